"""Lights, and the rig that a scene gets when it names none."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from viewer.base.arrays import Array, Vec3, normalize
from viewer.scene.camera import Camera
from viewer.schema.field_types import Choice, Color, Flag, Number, Size, Vector
from viewer.schema.settings import Settings, setting

LIGHT_TYPES = "directional", "point", "spot", "area"


def _of_type(*types: str) -> Callable[["Light"], bool]:
    return lambda light: light.type in types


@dataclass(frozen=True, kw_only=True)
class Light(Settings):
    """A directional, point, spot or area light. It ignores the keys that its type has no use for."""

    type: str = setting(Choice(*LIGHT_TYPES), "The kind of light")
    position: Vec3 = setting(
        Vector(),
        "Where it is, unless it is directional",
        (2, 3, 4),
        applies=_of_type("point", "spot", "area"),
    )
    direction: Vec3 | None = setting(
        Vector(nonzero=True),
        "The way the light travels; by default from position to the origin",
        None,
        applies=_of_type("directional", "spot", "area"),
    )
    color: Vec3 = setting(Color(is_radiance=True), "The colour of the light", 1, label="colour")
    intensity: float = setting(Number(0), "Multiplies all of the light's colours", 1)
    ambient: Vec3 = setting(
        Color(is_radiance=True),
        "A: light that reaches every side of a surface",
        0,
        group="terms",
        label="A  ambient",
    )
    diffuse: Vec3 | None = setting(
        Color(is_radiance=True),
        "D: the colour in the diffuse term; by default color",
        None,
        group="terms",
        label="D  diffuse",
    )
    specular: Vec3 | None = setting(
        Color(is_radiance=True),
        "S: the colour in the highlight; by default color",
        None,
        group="terms",
        label="S  specular",
    )
    attenuation: Vec3 = setting(
        Vector(0, nonzero=True),
        "a, b, c in 1 / (a + b d + c d²)",
        (1, 0, 0),
        group="fall-off",
        applies=_of_type("point", "spot"),
        label=("constant", "linear", "quadratic"),
    )
    clamp_attenuation: bool = setting(
        Flag(),
        "Keep the attenuation at or below 1",
        False,
        group="fall-off",
        applies=_of_type("point", "spot"),
        label="at most 1",
    )
    cutoff: float = setting(
        Number(0, 90), "Half the angle of a spot's cone", 30, group="cone", applies=_of_type("spot")
    )
    exponent: float = setting(
        Number(0, 1e6), "How fast a spot fades away from its axis", 0, group="cone", applies=_of_type("spot")
    )
    softness: float = setting(
        Number(0, 90),
        "The width of a spot's faded rim, inside the cutoff",
        0,
        group="cone",
        applies=_of_type("spot"),
    )
    size: tuple[float, float] = setting(
        Size(), "An area light's width and height", (1, 1), applies=_of_type("area")
    )
    follow_camera: bool = setting(
        Flag(), "Use the camera's axes: x right, y up, z backward", False, label="follows camera"
    )
    shadows: bool = setting(Flag(), "Whether models block this light", False)
    enabled: bool = setting(Flag(), "Whether the light shines", True, group="switch")

    _synonyms: ClassVar = {
        "kind": "type",
        "pose": "position and direction",
        "power": "intensity",
        "angle": "cutoff",
    }

    @property
    def heading(self) -> Vec3:
        """The direction, given or implied. Not of unit length."""
        x, y, z = self.position
        return self.direction or ((-x, -y, -z) if any(self.position) else (0.0, 0.0, -1.0))

    def in_world(self, camera: Camera) -> tuple[Array, Array]:
        """The position and the unit heading, given a placed camera."""
        position = np.array(self.position)
        heading = normalize(np.array(self.heading))
        if self.follow_camera:
            return position @ camera.axes + camera.position, heading @ camera.axes
        return position, heading

    def half_sides(self, camera: Camera) -> Array:
        """In the world: from an area light's centre to its side, and to its top, which leans toward y."""
        axes = Camera(position=(0, 0, 0), target=self.heading).axes[:2] * np.reshape(self.size, (2, 1)) / 2
        return axes @ camera.axes if self.follow_camera else axes


def _rig_light(direction: Vec3, color: Vec3, intensity: float) -> Light:
    return Light(
        type="directional", direction=direction, color=color, intensity=intensity, follow_camera=True
    )


DEFAULT_RIG = (
    _rig_light((0.55, -0.65, -0.6), (1.0, 0.96, 0.9), 0.95),  # key: above the left shoulder
    _rig_light((-0.8, 0.25, -0.55), (0.8, 0.88, 1.0), 0.22),  # fill: low on the right
    _rig_light((-0.6, -0.45, 0.7), (0.9, 0.95, 1.0), 0.4),  # rim: from behind
)
