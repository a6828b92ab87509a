"""The uniform blocks of shaders/blocks.glsl, packed to std140."""

import math

import numpy as np

from viewer import limits
from viewer.gpu.textures import uv_scale
from viewer.gpu.view import View
from viewer.scene.arrays import Array, unit
from viewer.scene.layout import Batch
from viewer.scene.light import Light
from viewer.scene.scene import DepthCue, Scene

BINDINGS = {"View": 0, "Material": 1, "Lights": 2}
MAPS = ("diffuse_map", "specular_map", "emission_map", "normal_map", "alpha_map")
UNITS = {name: unit for unit, name in enumerate((*MAPS, "normals_and_depths", "tints"))}  # of textures

_NO_CONE = 3.0  # a versine is at most 2
_NO_CLAMP = 3e38
_NO_CUE = DepthCue()


def _std140(**floats: int) -> np.dtype[np.void]:
    """Members must be in an order that needs no padding but at the end."""
    padding = -sum(floats.values()) % 4
    return np.dtype([(name, "f4", (count,)) for name, count in (floats | {"padding": padding}).items()])


VIEW = _std140(
    projection=16, pixel_to_ray=8, ambient=3, orthographic=1, cue_color=3, parallel_eye=1,
    cue_range=2, cue_scales=2, cue_sigmoid=1, picture_height=1,
)  # fmt: skip
MATERIAL = _std140(
    ambient=3, shininess=1, diffuse=3, handedness=1, specular=3, point_spacing=1, emission=3, normal_scale=1,
    uv_rows=8 * len(MAPS), alpha_cutoff=1,
)  # fmt: skip
LIGHT = _std140(
    position=4, spot_axis=3, spot_exponent=1, attenuation=3, most_attenuation=1, ambient=3, spot_rim=1,
    diffuse=3, spot_core=1, specular=3,
)  # fmt: skip
LIGHTS_BYTES = limits.LIGHTS * LIGHT.itemsize


def _record(layout: np.dtype[np.void], **values: object) -> Array:
    record = np.zeros(1, layout)
    for name, value in values.items():
        record[name] = value
    return record


def pack_view(scene: Scene, view: View) -> Array:
    cue, (front, back) = scene.depth_cue or _NO_CUE, view.depths
    near, far = max(front, 0) if cue.near is None else cue.near, back if cue.far is None else cue.far
    return _record(
        VIEW,
        projection=view.projection.T.ravel(),
        pixel_to_ray=np.insert(view.pixel_to_ray, 3, 0, axis=1).ravel(),
        ambient=scene.ambient,
        orthographic=view.camera.is_orthographic,
        cue_color=cue.color or scene.background,
        parallel_eye=view.camera.is_orthographic or scene.eye == "infinite",
        cue_range=(near / view.unit, far / view.unit),
        cue_scales=(cue.near_scale, cue.far_scale),
        cue_sigmoid=cue.curve == "sigmoid",
        picture_height=view.size[1],
    )


def pack_material(batch: Batch) -> Array:
    skin, mesh = batch.skin, batch.mesh
    uv_rows = np.zeros((len(MAPS), 2, 4))
    for rows, name in zip(uv_rows, MAPS, strict=True):
        if texture := getattr(skin, name):
            rows[:, :3], rows[:, 3] = np.multiply(texture.transform, uv_scale(texture)), texture.uv_set
    return _record(
        MATERIAL,
        **vars(skin.material),
        handedness=-1 if batch.mirrored else 1,
        point_spacing=1.5 * math.dist(*mesh.box) / math.sqrt(len(mesh.positions)) or 1.0,
        normal_scale=skin.normal_scale,
        uv_rows=uv_rows.ravel(),
        alpha_cutoff=skin.alpha_cutoff,
    )


class PackedLights:
    """The lights that shine. What no camera changes is packed once."""

    def __init__(self, lights: tuple[Light, ...]) -> None:
        self.lights = lights
        shining = [light for light in lights if light.enabled]
        self._records = np.concatenate([np.zeros(0, LIGHT), *map(_pack_light, shining)])
        self._positions = np.reshape([light.position for light in shining], (-1, 3))
        self._headings = unit(np.reshape([light.heading for light in shining], (-1, 3)))
        self._attenuations = self._records["attenuation"].astype(float)
        self._follow = np.array([light.follow_camera for light in shining], bool)[:, None]

    def seen_from(self, view: View) -> Array:
        records, axes = self._records, view.camera.axes
        headings = np.where(self._follow, self._headings, self._headings @ axes.T)
        positions = np.where(self._follow, self._positions, (self._positions - view.camera.position) @ axes.T)
        records["position"][:, :3] = np.where(records["position"][:, 3:], positions / view.unit, -headings)
        records["spot_axis"] = headings
        records["attenuation"] = np.minimum(self._attenuations * (1, view.unit, view.unit**2), _NO_CLAMP)
        return records


def _pack_light(light: Light) -> Array:
    is_local, is_spot = light.type != "directional", light.type == "spot"
    return _record(
        LIGHT,
        position=(0, 0, 0, is_local),
        spot_exponent=light.exponent if is_spot else 0,
        attenuation=light.attenuation if is_local else (1, 0, 0),
        most_attenuation=1 if light.clamp_attenuation else _NO_CLAMP,
        ambient=np.multiply(light.ambient, light.intensity),
        spot_rim=_versine(light.cutoff) if is_spot else _NO_CONE,
        diffuse=np.multiply(light.diffuse or light.color, light.intensity),
        spot_core=_versine(max(light.cutoff - light.softness, 0)) if is_spot else _NO_CONE,
        specular=np.multiply(light.specular or light.color, light.intensity),
    )


def _versine(degrees: float) -> float:
    return 2 * math.sin(math.radians(degrees) / 2) ** 2
