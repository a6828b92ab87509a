"""The coefficients of one reflection model that come nearest to another. The GPU evaluates both."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.materials.brdf import Brdf, keys_read_by
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.brdfs.reading import brdf_of
from viewer.gpu.evaluate import evaluate_reflection
from viewer.gpu.gpu_scene import GpuScene
from viewer.lab.figures import marks
from viewer.lab.fit.least_squares import minimised
from viewer.lab.probe.diagrams import Curve
from viewer.lab.probe.lobes import direction, polar_curve
from viewer.scene.material import MAX_SHININESS, Material
from viewer.scene.render_modes import reflection_name

_TRIED_PAIRS = 8192  # about half of them are kept
_MAX_DEGREES = 80  # from the normal; beyond it, measurements are not reliable
_DARK = 1e-6  # added before the square root, whose slope at 0 is endless


class Fit(NamedTuple):
    reflection: str
    material: dict[str, Any]  # the keys that the model reads, as a scene takes them
    error: float

    @property
    def surface(self) -> SurfaceMaterial:
        return _surface_of(self.material)

    def lobes_beside(
        self,
        gpu: GpuScene,
        target: str,
        surface: SurfaceMaterial,
        toward_light: Array,
        has_diffuse: bool = True,
    ) -> list[Curve]:
        """The target's polar curve, and its own."""
        theirs = polar_curve(gpu, surface, target, toward_light, has_diffuse)
        own = polar_curve(gpu, self.surface, self.reflection, toward_light, has_diffuse)
        return [
            Curve(reflection_name(target), marks.TEXT, *theirs),
            Curve(f"{reflection_name(self.reflection)}, fitted", marks.BLUE, *own),
        ]

    @property
    def numbers(self) -> str:
        given = self.material | self.material.get("parameters", {})
        return ", ".join(
            f"{name} {' '.join(map(three_digits, np.ravel(value)))}"
            for name, value in given.items()
            if name != "parameters"
        )


class _Unknown(NamedTuple):
    name: str
    size: int
    low: float
    high: float
    is_logarithmic: bool = False  # for what spans many powers of ten
    is_parameter: bool = False  # the BRDF's own, and not the material's

    def value(self, shares: Array) -> float | list[float]:
        if self.is_logarithmic:
            numbers = self.low * (self.high / self.low) ** shares
        else:
            numbers = self.low + (self.high - self.low) * shares
        numbers = numbers.clip(self.low, self.high)
        return numbers.tolist() if self.size > 1 else float(numbers[0])


_OF_THE_MATERIAL = (
    _Unknown("diffuse", 3, 1e-5, 2, is_logarithmic=True),
    _Unknown("specular", 3, 1e-6, 1e4, is_logarithmic=True),
    _Unknown("shininess", 1, 0.5, MAX_SHININESS, is_logarithmic=True),
    _Unknown("roughness", 1, 0.03, 1),
    _Unknown("metallic", 1, 0, 1),
)


def three_digits(number: float) -> str:
    """With no exponent, up to a million."""
    return f"{float(f'{number:.3g}'):g}"


def fit(gpu: GpuScene, target: str, surface: SurfaceMaterial, reflection: str) -> Fit:
    """`target` is a reflection model too, and `surface` has its coefficients."""
    unknowns = list(_unknowns(reflection))
    wanted = _root_energies(gpu, surface, _evaluable(target))
    model = _evaluable(reflection)

    def material_at(point: Array) -> dict[str, Any]:
        material: dict[str, Any] = {}
        shares = np.split(point, np.cumsum([unknown.size for unknown in unknowns]))
        for unknown, own_shares in zip(unknowns, shares, strict=False):
            table = material.setdefault("parameters", {}) if unknown.is_parameter else material
            table[unknown.name] = unknown.value(own_shares)
        return material

    point, cost = minimised(
        lambda point: _root_energies(gpu, _surface_of(material_at(point)), model) - wanted,
        sum(unknown.size for unknown in unknowns),
    )
    return Fit(reflection, material_at(point), float(np.sqrt(cost / (wanted @ wanted))))


def _surface_of(material: dict[str, Any]) -> SurfaceMaterial:
    return SurfaceMaterial(material=Material().replace(**material).completed())


def _evaluable(reflection: str) -> Brdf | str:
    brdf = brdf_of(reflection)
    if brdf and brdf.is_shade:
        raise InputError(f"{brdf.path}: shade() is not a BRDF, so it cannot be fitted.")
    return brdf or reflection


def _unknowns(reflection: str) -> Iterator[_Unknown]:
    """Switches keep their defaults."""
    brdf = brdf_of(reflection)
    keys = keys_read_by(reflection, brdf)
    parameters = [parameter for parameter in (brdf.parameters if brdf else ()) if not parameter.is_switch]
    if not (keys or parameters):
        raise InputError(f"{reflection}: it has no parameters to fit.")
    yield from (unknown for unknown in _OF_THE_MATERIAL if unknown.name in keys)
    for each in parameters:
        yield _Unknown(each.name.lower(), each.size, each.low, each.high, is_parameter=True)


def _root_energies(gpu: GpuScene, surface: SurfaceMaterial, model: Brdf | str) -> Array:
    """Terms whose squares sum to the light that is reflected from an even sky.

    The distance between two of these is Hellinger's. Under it each lobe counts by its
    energy, while a plain difference of f would let a highlight's peak decide alone.
    """
    toward_light, toward_eye, solid_angles = _direction_pairs()
    diffuse, specular = evaluate_reflection(gpu, surface, model, toward_light, toward_eye)  # pi f N.L
    weights = toward_eye[:, 2:] * solid_angles[:, None]
    return np.sqrt(weights * (np.maximum(diffuse + specular, 0) + _DARK)).ravel()


@cache
def _direction_pairs() -> tuple[Array, Array, Array]:
    """L, V, and the solid angles that each pair stands for. They crowd into the highlight."""
    shares = np.random.default_rng(0).random((4, _TRIED_PAIRS))
    theta_h = np.pi / 2 * shares[0] ** 2
    phi_h = 2 * np.pi * shares[1]
    half = direction(theta_h, phi_h)
    outward = direction(theta_h + np.pi / 2, phi_h)
    d = direction(np.pi / 2 * shares[2], 2 * np.pi * shares[3])
    aside = d[:, :1] * outward + d[:, 1:2] * np.cross(half, outward)
    toward_light = d[:, 2:] * half + aside
    toward_eye = d[:, 2:] * half - aside
    is_kept = np.minimum(toward_light[:, 2], toward_eye[:, 2]) > np.cos(np.radians(_MAX_DEGREES))
    solid_angles = np.sin(theta_h) * shares[0] * np.hypot(d[:, 0], d[:, 1]) * d[:, 2]  # but for a factor
    return toward_light[is_kept], toward_eye[is_kept], solid_angles[is_kept]
