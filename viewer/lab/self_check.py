"""Small scenes whose pictures follow from the lighting equation, to tell whether a driver draws them right.

Each is the plane y = 0, seen from straight above, so a pixel's point, N and V are known without a renderer.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from viewer.base.arrays import Array, normalize
from viewer.content.environment.environment_map import polar_angles
from viewer.content.environment.skies import built_in_environment
from viewer.scene.model import Model
from viewer.scene.scene import Scene

SIZE = 32, 32

PROBED = 9, 20
TOLERANCE = 2e-3  # a driver may shade an edge's pixel a little off its centre

_UP = np.array([0, 1, 0])
_KD = np.array([0.6, 0.4, 0.2])
_KS = 0.3
_SHININESS = 20
_AMBIENT = 0.1
_LAMP = np.array([0.3, 2, -0.2])


class Check(NamedTuple):
    name: str
    scene: Scene
    samples: int
    expected: Array
    layer: str = "radiance"  # or "probe", for the radiance that the probe reports at PROBED


def _points() -> Array:
    """What each pixel's centre shows."""
    z, x = (np.mgrid[: SIZE[1], : SIZE[0]] + 0.5) / SIZE[0] * 2 - 1
    return np.stack([x, 0 * x, z], axis=-1)


def _direct_light(points: Array, highlight: Callable[[Array], Array]) -> Array:
    """att · (kd · N·L + ks · spec) from an inverse square lamp."""
    toward_light = normalize(_LAMP - points)
    attenuation = 1 / ((_LAMP - points) ** 2).sum(axis=-1, keepdims=True)
    return attenuation * (_KD * toward_light[..., 1:2] + _KS * highlight(toward_light) ** _SHININESS)


def _blinn(toward_light: Array) -> Array:
    return normalize(toward_light + _UP)[..., 1:2]


def _phong(toward_light: Array) -> Array:
    return toward_light[..., 1:2]  # R·V, since V is N


def _scene(
    *others: dict[str, Any], detail: int = 1, opacity: float = 1, shadows: bool = False, **settings: Any
) -> Scene:
    material = {"diffuse": _KD, "specular": _KS, "shininess": _SHININESS, "opacity": opacity}
    camera = {"position": (0, 1, 0), "target": (0, 0, 0), "up": (0, 0, -1), "projection": "orthographic"}
    return Scene().replace(
        models=[{"shape": "plane", "detail": detail, "scale": 2, "material": material}, *others],
        lights=[{"type": "point", "position": _LAMP, "attenuation": (0, 0, 1), "shadows": shadows}],
        camera=camera | {"height": 2},
        **{"ambient": _AMBIENT, "background": 0} | settings,
    )


def _pixel_triangles(points: Array) -> Model:
    """A small triangle round each point, so that the faces are numbered as the pixels are."""
    corners = np.array([(-1, 0, -1), (0, 0, 1), (1, 0, -1)]) * 0.5 / SIZE[0]
    vertices = (points[:, :, None] + corners).reshape(-1, 3)
    return Model.from_arrays(vertices, np.arange(len(vertices)).reshape(-1, 3))


def _textured_square(texture: Array, **settings: Any) -> Model:
    corners = [(-1, 0, 1), (1, 0, 1), (1, 0, -1), (-1, 0, -1)]
    uv = [(0, 0), (1, 0), (1, 1), (0, 1)]
    return Model.from_arrays(corners, [(0, 1, 2), (0, 2, 3)], uv=uv, texture=texture, **settings)


def checks() -> Iterator[Check]:
    yield from _lighting_checks()
    yield from _surface_checks()
    yield from _numbering_checks()


def _lighting_checks() -> Iterator[Check]:
    ambient = _AMBIENT * _KD
    blinn = _direct_light(_points(), _blinn)
    phong = _direct_light(_points(), _phong)
    yield Check("Blinn-Phong", _scene(), 1, ambient + blinn)
    yield Check("flat shading", _scene(shading="flat"), 1, ambient + phong)
    # Its vertices are at the pixels' centres and corners.
    yield Check("Gouraud shading", _scene(shading="gouraud", detail=4 * SIZE[0]), 1, ambient + phong)
    yield Check("deferred shading", _scene(detail=4 * SIZE[0]), 1, ambient + blinn)
    yield Check("anti-aliasing", _scene(), 4, ambient + blinn)
    yield Check("transparency", _scene(opacity=0.25), 1, 0.25 * (ambient + blinn))
    card = {"shape": "plane", "scale": 0.5, "translate": _LAMP * 0.8}  # behind the camera
    yield Check("shadows", _scene(card, shadows=True), 1, ambient + 0 * blinn)
    yield Check("path tracing", _scene(ambient=0, trace={"samples": 1, "bounces": 1}), 1, blinn)
    column, row = PROBED
    yield Check("the probe", _scene(), 1, (ambient + blinn)[row, column], "probe")


def _surface_checks() -> Iterator[Check]:
    unlit = _scene().replace(lights=[], ambient=1)
    texels = np.random.default_rng(0).integers(0, 2, (*SIZE, 3))
    square = _textured_square(255 * texels.astype(np.uint8))
    yield Check("textures", unlit.replace(models=[square]), 1, texels)

    # A level matte surface reflects kd times the cosine-weighted mean of the sky above it.
    matte = {"shape": "plane", "scale": 2, "material": {"diffuse": _KD, "specular": 0}}
    under_a_sky = unlit.replace(models=[matte], ambient=0, environment={"name": "overcast", "up": "y"})
    sky = built_in_environment("overcast").pixels
    weights = np.sin(2 * polar_angles(len(sky))).clip(0)
    yield Check("an environment", under_a_sky, 1, _KD * np.average(sky.mean(axis=1), 0, weights))

    decal = {"shape": "plane", "scale": 2, "material": {"diffuse": 1, "opacity": 0.5}}
    far_floor = {"shape": "plane", "translate": (0, -50, 0)}  # which puts the decal at a small depth
    yield Check("a decal", unlit.replace(models=[matte, decal, far_floor]), 1, (_KD + 1) / 2)


def _numbering_checks() -> Iterator[Check]:
    points = _points()
    rows, columns = np.indices(SIZE)
    triangles = _scene().replace(models=[_pixel_triangles(points)])
    yield Check("face ids", triangles, 1, rows * SIZE[0] + columns, "face_id")

    right_half = {"shape": "plane", "translate": (1, 0.1, 0)}
    yield Check("model ids", _scene(right_half), 1, columns >= SIZE[0] // 2, "model_id")

    # A line along each row of pixels.
    ends = (points[:, [0, -1]] * (2, 1, 1)).reshape(-1, 3)
    lines = Model.from_arrays(ends, lines=np.arange(len(ends)).reshape(-1, 2))
    yield Check("lines", _scene().replace(models=[lines]), 1, rows, "face_id")

    # A point is two pixels wide, so one stands at the middle of each block of 2x2.
    middles = (points[::2, ::2] + points[1::2, 1::2]) / 2
    cloud = _scene().replace(models=[Model.from_arrays(middles.reshape(-1, 3))])
    yield Check("points", cloud, 1, rows // 2 * (SIZE[0] // 2) + columns // 2, "face_id")
