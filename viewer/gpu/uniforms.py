"""The uniform blocks of shaders/blocks.glsl, packed to std140."""

import math

import numpy as np

from viewer import limits
from viewer.arrays import Array, Vec3, normalize
from viewer.content.surface_material import MAPS, SurfaceMaterial
from viewer.gpu.brdfs import Brdf
from viewer.gpu.textures import uv_scale
from viewer.gpu.view import View
from viewer.scene.light import Light
from viewer.scene.render_modes import TERMS
from viewer.scene.scene import DepthCue, Scene

BINDINGS = {"View": 0, "MaterialUniforms": 1, "Lights": 2, "Shadows": 3}
_TEXTURES = (*MAPS, "normals_and_depths", "tints", "shadow_atlas", "peeled_depths")
_TRACED = ("nodes", "corners", "vertices", "materials", "emitters", "bitmaps")
UNITS = {name: normalize for names in (_TEXTURES, _TRACED) for normalize, name in enumerate(names)}

_NO_CONE = 3.0  # a versine is at most 2
_NO_CLAMP = 3e38
_NO_CUE = DepthCue()


def _std140(**floats: int) -> np.dtype[np.void]:
    """Members must be in an order that needs no padding but at the end."""
    padding = -sum(floats.values()) % 4
    return np.dtype([(name, "f4", (count,)) for name, count in (floats | {"padding": padding}).items()])


VIEW = _std140(
    projection=16, pixel_to_ray=8, to_world=12, shown=4, ambient=3, orthographic=1, cue_color=3,
    parallel_eye=1, cue_range=2, cue_scales=2, up=3, cue_sigmoid=1, picture_height=1, max_point_size=1,
)  # fmt: skip
MATERIAL = _std140(
    ambient=3, shininess=1, diffuse=3, opacity=1, specular=3, roughness=1, emission=3, metallic=1,
    mirror=3, ior=1, transmission=3, alpha_cutoff=1, handedness=1, point_spacing=1, normal_scale=1, blended=1,
    parameters=limits.BRDF_PARAMETERS, unlit=4, uv_rows=8 * len(MAPS),
)  # fmt: skip
LIGHT = _std140(
    position=4, spot_axis=3, spot_exponent=1, attenuation=3, max_attenuation=1, ambient=3, spot_rim=1,
    diffuse=3, spot_core=1, specular=3, shadow=1,
)  # fmt: skip
SHADOW_MAP = _std140(
    to_map=12, atlas_centre=2, atlas_half_size=2, texel_size=1, is_perspective=1, is_cube=1, cascade_count=1
)
LIGHTS_BYTES = limits.LIGHTS * LIGHT.itemsize


def record(dtype: np.dtype[np.void], **values: object) -> Array:
    packed = np.zeros(1, dtype)
    for name, value in values.items():
        packed[name] = value
    return packed


def cue_range(cue: DepthCue, view: View) -> tuple[float, float]:
    front, back = view.depths
    return max(front, 0) if cue.near is None else cue.near, back if cue.far is None else cue.far


def _columns(rows: Array) -> Array:
    """Columns of three floats are padded to four."""
    padded = np.zeros((len(rows), 4))
    padded[:, :3] = rows
    return padded.ravel()


def pack_view(scene: Scene, view: View, up: Vec3) -> Array:
    cue = scene.depth_cue or _NO_CUE
    return record(
        VIEW,
        projection=view.projection.T.ravel(),
        pixel_to_ray=_columns(view.pixel_to_ray),
        to_world=_columns(view.camera.axes),
        shown=[scene.show in ("all", term) for term in (*TERMS, "emission")],
        ambient=scene.ambient,
        orthographic=view.camera.is_orthographic,
        cue_color=cue.color or scene.background,
        parallel_eye=view.camera.is_orthographic or scene.eye == "infinite",
        cue_range=np.divide(cue_range(cue, view), view.scene_scale),
        cue_scales=(cue.near_scale, cue.far_scale),
        up=view.camera.axes @ up,
        cue_sigmoid=cue.curve == "sigmoid",
        picture_height=view.size[1],
        max_point_size=view.max_point_size,
    )


def pack_material(
    surface: SurfaceMaterial, brdf: Brdf | None, mirrored: bool = False, point_spacing: float = 1
) -> Array:
    uv_rows = np.zeros((len(MAPS), 2, 4))
    for rows, name in zip(uv_rows, MAPS, strict=True):
        if texture := getattr(surface, name):
            rows[:, :3], rows[:, 3] = np.multiply(texture.transform, uv_scale(texture)), texture.uv_set
    terms, given = dict(vars(surface.material)), dict(surface.material.parameters or ())
    own = brdf.values(given) if brdf else []
    terms["parameters"] = own + [0] * (limits.BRDF_PARAMETERS - len(own))
    if brdf and "metallic" in brdf.reads and surface.base_color:
        terms["diffuse"] = surface.base_color
    return record(
        MATERIAL,
        **terms,
        alpha_cutoff=surface.alpha_cutoff,
        handedness=-1 if mirrored else 1,
        point_spacing=point_spacing,
        normal_scale=surface.normal_scale,
        unlit=surface.is_unlit,
        blended=surface.is_blended,
        uv_rows=uv_rows.ravel(),
    )


class PackedLights:
    """The lights that shine. What no camera changes is packed once."""

    def __init__(self, lights: tuple[Light, ...]) -> None:
        self.lights = lights
        shining = [light for light in lights if light.enabled]
        self._records = np.concatenate([np.zeros(0, LIGHT), *map(pack_light, shining)])
        casts = np.array([light.shadows for light in shining], bool)
        self._records["shadow"][:, 0] = np.where(casts, np.cumsum(casts) - 1, -1)
        self._positions = np.reshape([light.position for light in shining], (-1, 3))
        self._headings = normalize(np.reshape([light.heading for light in shining], (-1, 3)))
        self._attenuations = self._records["attenuation"].astype(float)
        self._follow = np.array([light.follow_camera for light in shining], bool)[:, None]

    def seen_from(self, view: View) -> Array:
        records, axes = self._records, view.camera.axes
        headings = np.where(self._follow, self._headings, self._headings @ axes.T)
        positions = np.where(self._follow, self._positions, (self._positions - view.camera.position) @ axes.T)
        records["position"][:, :3] = np.where(
            records["position"][:, 3:], positions / view.scene_scale, -headings
        )
        records["spot_axis"] = headings
        records["attenuation"] = np.minimum(
            self._attenuations * (1, view.scene_scale, view.scene_scale**2), _NO_CLAMP
        )
        return records


def pack_light(light: Light) -> Array:
    is_local, is_spot = light.type != "directional", light.type == "spot"
    return record(
        LIGHT,
        position=(0, 0, 0, is_local),
        spot_exponent=light.exponent if is_spot else 0,
        attenuation=light.attenuation if is_local else (1, 0, 0),
        max_attenuation=1 if light.clamp_attenuation else _NO_CLAMP,
        ambient=np.multiply(light.ambient, light.intensity),
        spot_rim=_one_minus_cos(light.cutoff) if is_spot else _NO_CONE,
        diffuse=np.multiply(light.diffuse or light.color, light.intensity),
        spot_core=_one_minus_cos(max(light.cutoff - light.softness, 0)) if is_spot else _NO_CONE,
        specular=np.multiply(light.specular or light.color, light.intensity),
    )


def _one_minus_cos(degrees: float) -> float:
    return 2 * math.sin(math.radians(degrees) / 2) ** 2
