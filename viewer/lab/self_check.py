"""Small scenes whose pictures follow from the lighting equation, to tell whether a driver draws them right.

Each is the plane y = 0, seen from straight above, so a pixel's point, N and V are known without a renderer.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from viewer.arrays import Array, normalize
from viewer.scene.scene import Scene

SIZE = 32, 32
TOLERANCE = 2e-3  # a driver may shade an edge's pixel a little off its centre

_UP = np.array([0, 1, 0])
_KD, _KS, _SHININESS, _AMBIENT = np.array([0.6, 0.4, 0.2]), 0.3, 20, 0.1
_LAMP = np.array([0.3, 2, -0.2])


class Check(NamedTuple):
    name: str
    scene: Scene
    samples: int
    expected: Array  # the radiance


def _points() -> Array:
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


def checks() -> Iterator[Check]:
    points, ambient = _points(), _AMBIENT * _KD
    blinn, phong = _direct_light(points, _blinn), _direct_light(points, _phong)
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
