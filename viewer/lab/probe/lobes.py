"""A surface's reflection as plots want it, in axes whose z is the normal."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from viewer.base.arrays import Array, Vec3, normalize
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.brdfs.reading import brdf_of
from viewer.gpu.evaluate import evaluate_reflection
from viewer.gpu.gpu_scene import GpuScene

_LUMINANCE = np.array([0.2126, 0.7152, 0.0722])  # Rec. 709


def direction(polar: Array | float, azimuth: Array | float = 0.0) -> Array:
    polar, azimuth = np.broadcast_arrays(polar, azimuth)
    return np.stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1
    )


def brightness(
    gpu: GpuScene,
    surface: SurfaceMaterial,
    reflection: str,
    toward_light: Array,
    toward_eye: Array,
    has_diffuse: bool = True,
) -> Array:
    model = brdf_of(reflection) or reflection
    diffuse, specular = evaluate_reflection(gpu, surface, model, toward_light, toward_eye)
    return (diffuse * has_diffuse + specular) @ _LUMINANCE


def polar_curve(
    gpu: GpuScene, surface: SurfaceMaterial, reflection: str, toward_light: Array, has_diffuse: bool
) -> tuple[Array, Array]:
    """The brightness by angle from the normal, in the light's plane. The light is at a negative angle."""
    incidence = np.arccos(toward_light[2].clip(-1, 1))
    azimuth = np.arctan2(toward_light[1], toward_light[0])
    near_mirror = incidence + 0.6 * np.linspace(-1, 1, 101) ** 3
    angles = np.sort(np.append(np.linspace(-1, 1, 121) * np.pi / 2, near_mirror.clip(-np.pi / 2, np.pi / 2)))
    return angles, brightness(
        gpu, surface, reflection, toward_light, direction(-angles, azimuth), has_diffuse
    )


def lobe_surface(
    gpu: GpuScene, surface: SurfaceMaterial, reflection: str, toward_light: Array, has_diffuse: bool
) -> Array:
    """A grid of directions, each as long as the surface is bright that way, and finest round the mirror's."""
    mirror = toward_light * (-1, -1, 1)
    side = normalize(np.cross(mirror, (0, 0, 1)) if mirror[:2].any() else np.array([1.0, 0, 0]))
    around = direction(np.pi * np.linspace(0, 0.97, 25)[:, None] ** 2.5, np.linspace(0, 2 * np.pi, 25))
    grid = around @ [side, np.cross(mirror, side), mirror]
    grid = normalize(np.maximum(grid, (-1, -1, 1e-3)))  # what is under the surface folds up to its rim
    return grid * brightness(gpu, surface, reflection, toward_light, grid, has_diffuse)[..., None]


def albedo(
    gpu: GpuScene, surface: SurfaceMaterial, reflection: str, incidences: Array, steps: int = 96
) -> Array:
    """For light at each angle in radians, the share that leaves again. Above 1, a model makes energy.

    The integral runs over half vectors, in steps that crowd round the normal where lobes peak.
    """
    t = (np.arange(steps)[:, None] + 0.5) / steps
    polar = np.pi / 2 * t**3
    turns = 2 * np.pi * (np.arange(steps) + 0.5) / steps
    halves = direction(polar, turns)
    solid_angles = np.sin(polar) * (1.5 * np.pi * t**2 / steps) * (2 * np.pi / steps)
    toward_light = direction(incidences)[:, None, None]
    cosines = (toward_light * halves).sum(axis=-1)
    toward_eye = 2 * cosines[..., None] * halves - toward_light
    weights = np.maximum(toward_eye[..., 2], 0) * 4 * np.maximum(cosines, 0) * solid_angles
    leaving = (brightness(gpu, surface, reflection, toward_light, toward_eye) * weights).sum(axis=(1, 2))
    return leaving / (np.pi * np.cos(incidences))


def surface_axes(normal: ArrayLike, up: Vec3) -> Array:
    """The rows are a surface's tangents and its normal, as tangent_frame in common/math.glsl has them."""
    n = np.array(normal, float)
    east = np.cross(up, n)
    east = normalize(east if east @ east > 1e-8 else np.cross(n, np.eye(3)[int(abs(n[0]) > 0.7)]))
    return np.array([east, np.cross(n, east), n])


def surface_at(report: dict[str, Any], drawn: SurfaceMaterial) -> SurfaceMaterial:
    """The probed point's material, with its maps' values as plain coefficients."""
    terms = report["material"]
    material = drawn.material.replace(
        diffuse=terms["kd"],
        specular=terms["ks"],
        roughness=min(terms["roughness"], 1),
        metallic=min(terms["metallic"], 1),
    )
    return SurfaceMaterial(material=material, extensions=drawn.extensions)
