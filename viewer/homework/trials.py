"""Scenes that are made to expose mistakes.

On a ball at the origin, seen down z, many mistakes change no pixel. So the mesh is coarse and no ball, and it
is turned, moved and scaled unevenly. The cameras are oblique, and the light comes from all round.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.base import resources
from viewer.base.arrays import Array, Vec3, normalize
from viewer.files.loading import load
from viewer.geometry import transforms
from viewer.homework.running.interface import Slot
from viewer.homework.shot import Shot, shot_of
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.light import Light
from viewer.scene.material import Material
from viewer.scene.model import Model
from viewer.scene.scene import Scene

SIZE = 200, 150
# Red overflows in the highlight, and blue is still in range where a mistake makes the rest white.
MATERIAL = Material(
    diffuse=(0.95, 0.5, 0.2), ambient=(0.28, 0.15, 0.06), specular=(0.6, 0.6, 0.6), shininess=16
)
AMBIENT = 0.3

_ATTENUATION = {"light.constant": 1.0, "light.linear": 0.14, "light.quadratic": 0.07}
_SPOT_EXPONENT = 6


class _Setup(NamedTuple):
    """Angles are in degrees."""

    scale: Vec3
    rotate: Vec3
    translate: Vec3
    eye: Vec3  # from the model
    from_eye: float  # the angle at the model, between the eye and the light
    around: float  # the light's turn about the line of sight
    distance: float  # of the light
    off_aim: float = 9  # the angle by which a spot misses the model
    cutoff: float = 22


_POSES = (
    ((1.5, 0.75, 1.0), (20, 35, -25), (0.9, 0.4, -0.6)),
    ((0.7, 1.2, 1.4), (-40, 110, 15), (-0.8, 0.7, 0.5)),
)
_SETUPS = (
    _Setup(*_POSES[0], (2.2, 2.6, 3.6), from_eye=42, around=130, distance=3.2),
    _Setup(*_POSES[1], (-4.2, 1.4, 2.2), from_eye=12, around=40, distance=2.6, off_aim=16),
    _Setup(*_POSES[0], (4.0, -2.2, -1.4), from_eye=95, around=-20, distance=3.6),
    _Setup(*_POSES[1], (-1.6, 4.2, 2.3), from_eye=152, around=70, distance=4.5),
)
# The mistakes that hide a spot do not hide these: some aimed backward, one aside, and cutoffs below 1.
_SPOT_SETUPS = (
    _SETUPS[0]._replace(off_aim=171),
    _SETUPS[1]._replace(off_aim=168),
    _SETUPS[3]._replace(off_aim=175),
    _SETUPS[1]._replace(off_aim=66),
    _SETUPS[0]._replace(cutoff=0.96),
    _SETUPS[1]._replace(cutoff=0.9),
)


@cache
def _pebble() -> Model:
    return load(resources.ASSETS / "homework/pebble.obj").models[0].replace(material=MATERIAL)


def trial_shots(
    slots: tuple[Slot, ...], types: dict[int, str], brightness: float, size: tuple[int, int] = SIZE
) -> list[Shot]:
    """With a light for each slot. Those in `types` are switched on."""
    shots = []
    for setup in _SETUPS + (_SPOT_SETUPS if "spot" in types.values() else ()):
        model = _pebble().replace(scale=setup.scale, rotate=setup.rotate, translate=setup.translate)
        centre = RenderList(Scene(models=(model,))).aabb.mean(axis=0)
        camera = Camera(position=centre + setup.eye, target=centre + np.array([0.1, -0.05, 0.1]), fov=34)
        lights = []
        for index, slot in enumerate(slots):
            turn = 100 * list(types).index(index) if index in types else 0
            light = _light(slot, types.get(index, slot.types[0]), setup, centre, turn)
            lights.append(light.replace(enabled=index in types, intensity=brightness / len(types) ** 0.5))
        scene = Scene().replace(
            models=[model], camera=camera, lights=lights, ambient=AMBIENT, gamma_correction=False
        )
        shots.append(shot_of(scene, RenderList(scene), size))
    return shots


def _light(slot: Slot, type: str, setup: _Setup, centre: Array, turn: float) -> Light:
    sight = normalize(np.array(setup.eye))
    across = transforms.rotation(sight, setup.around + turn)[:3, :3] @ normalize(np.cross(sight, (0, 1, 0)))
    outward = transforms.rotation(across, setup.from_eye)[:3, :3] @ sight
    aim = transforms.rotation(across, setup.off_aim if type == "spot" else 0)[:3, :3] @ -outward
    has_all_terms = "light.attenuation" in slot.roles
    attenuation = [
        value if has_all_terms or role in slot.roles else 0 for role, value in _ATTENUATION.items()
    ]
    return Light(type=type).replace(
        position=centre + setup.distance * outward,
        direction=aim,
        ambient=AMBIENT,
        attenuation=(1, *attenuation[1:]),
        cutoff=setup.cutoff,
        softness=0.4 * setup.cutoff,
        exponent=_SPOT_EXPONENT if "light.exponent" in slot.roles else 0,
    )
