"""The values of the shaders' uniform blocks. Each block's members are explained where GLSL declares them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, Vec3, normalize
from viewer.content.materials.brdf import Brdf
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Texture
from viewer.gpu.gl.std140 import Struct
from viewer.gpu.gl.textures import uv_scale
from viewer.gpu.view import View
from viewer.scene.drawn import has_backdrop
from viewer.scene.light import Light
from viewer.scene.render_modes import TERMS
from viewer.scene.scene import DepthCue, Scene

BINDINGS = {"View": 0, "MaterialUniforms": 1, "Lights": 2, "Shadows": 3, "Sky": 4}

VIEW = Struct("common/view.glsl", "View")
EXTENSIONS = Struct("material/extensions.glsl", "Extensions")
MATERIAL = Struct("material/material.glsl", "Material", EXTENSIONS)
UV_TRANSFORM = Struct("material/material.glsl", "UvTransform")
LIGHT = Struct("lighting/lights.glsl", "Light")
SHADOW_MAP = Struct("lighting/shadows.glsl", "ShadowMap")

_NO_CONE = 3.0  # 1 - cos is at most 2
_NO_CLAMP = 3e38
_NO_CUE = DepthCue()


def cue_range(cue: DepthCue, view: View) -> tuple[float, float]:
    front, back = view.depths
    return max(front, 0) if cue.near is None else cue.near, back if cue.far is None else cue.far


def mean_ambient(scene: Scene) -> Array:
    field = scene.ambient_field
    return np.mean([sample.color for sample in field.samples] if field else [scene.ambient], axis=0)


def backdrop_of(scene: Scene) -> tuple[float, float, float, float]:
    return (*scene.background, 1) if has_backdrop(scene) else (0, 0, 0, 0)


def pack_view(scene: Scene, view: View, up: Vec3, is_draft: bool = False) -> Array:
    cue = scene.depth_cue or _NO_CUE
    return VIEW.pack(
        projection=view.projection.T,
        pixel_to_ray=view.pixel_to_ray,
        to_world=view.camera.axes,
        shown=[scene.show in ("all", term) for term in (*TERMS, "emission")],
        ambient=mean_ambient(scene),
        scene_scale=view.scene_scale,
        is_orthographic=view.camera.is_orthographic,
        cue_color=cue.color or scene.background,
        is_eye_infinite=view.camera.is_orthographic or scene.eye == "infinite",
        cue_range=np.divide(cue_range(cue, view), view.scene_scale),
        cue_scales=(cue.near_scale, cue.far_scale),
        up=view.camera.axes @ up,
        is_cue_sigmoid=cue.curve == "sigmoid",
        picture_size=view.size,
        max_point_size=view.max_point_size,
        is_draft=is_draft,
        whole_height=view.whole_size[1],
        backdrop=backdrop_of(scene),
    )


def pack_material(
    surface: SurfaceMaterial, brdf: Brdf | None, mesh_unit: float = 1, **of_the_mesh: float
) -> Array:
    """Each member of the GLSL struct is filled from the Python field of the same name."""
    fields = vars(surface) | vars(surface.material)
    values: dict[str, Any] = {name: value for name, value in fields.items() if name in MATERIAL.members}
    values["point_size"] = values["point_size"] or 0
    factors = vars(surface.extensions) | {"thickness": surface.extensions.thickness / mesh_unit}
    values["extensions"] = EXTENSIONS.pack(**factors)
    parameters = brdf.values(dict(surface.material.parameters or ())) if brdf else []
    parameters += [0] * (limits.BRDF_PARAMETERS - len(parameters))
    values["parameters"], values["more_parameters"] = np.reshape(parameters, (2, 4, 4))
    reads_metallic = bool(brdf and "metallic" in brdf.reads)
    values["is_specular_glossiness"] &= reads_metallic
    if reads_metallic and surface.base_color:
        values["diffuse"] = surface.base_color
    return MATERIAL.pack(**values, **of_the_mesh)


def pack_uv_transforms(textures: Iterable[Texture | None], count: int) -> Array:
    packed = np.zeros((count, 4 * UV_TRANSFORM.rows), np.float32)
    for slot, texture in enumerate(textures):
        if texture:
            u_row, v_row = np.multiply(texture.transform, uv_scale(texture))
            packed[slot] = UV_TRANSFORM.pack(u_row=u_row, v_row=v_row, uv_set=texture.uv_set)
    return packed.ravel()


def pack_material_block(surface: SurfaceMaterial, brdf: Brdf | None, **of_the_mesh: float) -> Array:
    uv_transforms = pack_uv_transforms((texture for texture, _ in surface.distinct_maps), limits.MAPS)
    return np.concatenate([pack_material(surface, brdf, **of_the_mesh), uv_transforms])


class PackedLights:
    """The lights that are switched on. What does not depend on the camera is packed once."""

    def __init__(self, lights: tuple[Light, ...]) -> None:
        self.lights = lights
        enabled = [light for light in lights if light.enabled]
        self._packed = np.array([pack_light(light) for light in enabled], np.float32).reshape(
            -1, 4 * LIGHT.rows
        )
        self.first_spot = [*(light.type for light in enabled), "spot"].index("spot")
        casts = np.array([light.shadows for light in enabled], bool)
        self._member("shadow_index")[:, 0] = np.where(casts, np.cumsum(casts) - 1, -1)
        self._positions = np.reshape([light.position for light in enabled], (-1, 3))
        self._headings = normalize(np.reshape([light.heading for light in enabled], (-1, 3)))
        self._attenuations = self._member("attenuation").astype(float)
        self._area_lights = [(index, light) for index, light in enumerate(enabled) if light.type == "area"]
        self._follows_camera = np.array([light.follow_camera for light in enabled], bool)[:, None]

    def _member(self, name: str) -> Array:
        return LIGHT.member(self._packed, name)

    def in_view_space(self, view: View) -> Array:
        axes = view.camera.axes
        scale = view.scene_scale
        headings = np.where(self._follows_camera, self._headings, self._headings @ axes.T)
        positions = np.where(
            self._follows_camera, self._positions, (self._positions - view.camera.position) @ axes.T
        )
        position = self._member("position")
        position[:, :3] = np.where(position[:, 3:], positions / scale, -headings)
        self._member("spot_axis")[:] = headings
        self._member("attenuation")[:] = np.minimum(self._attenuations * (1, scale, scale**2), _NO_CLAMP)
        for index, light in self._area_lights:
            self._member("half_width")[index], self._member("half_height")[index] = (
                light.half_sides(view.camera) @ axes.T / scale
            )
        return self._packed


def pack_light(light: Light) -> Array:
    """All but its place, its direction and its shadow."""
    is_positional = light.type != "directional"
    is_spot = light.type == "spot"
    return LIGHT.pack(
        position=(0, 0, 0, is_positional),
        spot_exponent=light.exponent if is_spot else 0,
        attenuation=light.attenuation if light.type in ("point", "spot") else (1, 0, 0),
        max_attenuation=1 if light.clamp_attenuation else _NO_CLAMP,
        ambient=np.multiply(light.ambient, light.intensity),
        spot_outer=_one_minus_cos(light.cutoff) if is_spot else _NO_CONE,
        diffuse=np.multiply(light.diffuse or light.color, light.intensity),
        spot_inner=_one_minus_cos(max(light.cutoff - light.softness, 0)) if is_spot else _NO_CONE,
        specular=np.multiply(light.specular or light.color, light.intensity),
    )


def _one_minus_cos(degrees: float) -> float:
    return 2 * math.sin(math.radians(degrees) / 2) ** 2
