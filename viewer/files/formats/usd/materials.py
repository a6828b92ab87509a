"""UsdPreviewSurface, which is close enough to glTF's material to be read as one."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from pxr import Usd

from viewer.base.arrays import vec3
from viewer.content.materials.surface_material import SurfaceMaterial, from_metallic_roughness
from viewer.content.materials.texture import Texture, Wrap
from viewer.files.formats.common.archive import Archive
from viewer.files.formats.common.habits import one_channel
from viewer.files.formats.common.source import Source

FIRST_FRAME = Usd.TimeCode.EarliestTime()
_WRAPS: dict[str, Wrap] = {"clamp": "clamp", "black": "clamp", "mirror": "mirror"}


def _input(shader: Any, name: str, usual: Any = None) -> tuple[Any, Any, str]:
    """Its value, or else the shader that it is connected to and that one's output."""
    given = shader.GetInput(name)
    attributes = given.GetValueProducingAttributes() if given else []
    if attributes and attributes[0].GetName().startswith("outputs:"):
        return usual, type(shader)(attributes[0].GetPrim()), attributes[0].GetBaseName()
    value = attributes[0].Get(FIRST_FRAME) if attributes else None
    return usual if value is None else value, None, ""


def read_surface(material: Any, source: Source, archive: Archive | None) -> tuple[SurfaceMaterial, str]:
    """And the name of the primvar that lays its maps."""
    name = material.GetPrim().GetName()
    shader = material.ComputeSurfaceSource()[0]
    uv_names = list[str]()
    if not shader or shader.GetIdAttr().Get() != "UsdPreviewSurface":
        source.warn(f"the material {name} is no UsdPreviewSurface, so the default is used.")
        return SurfaceMaterial(name), ""

    def term(key: str, usual: Any, is_scalar: bool = False) -> tuple[Any, Texture | None]:
        """A factor, and perhaps a map."""
        value, node, output = _input(shader, key, usual)
        if node and node.GetIdAttr().Get() != "UsdUVTexture":
            source.leave_out(f"the shader {node.GetIdAttr().Get()}")
        elif node and (texture := _texture(node, source, archive, uv_names)):
            scale = np.array(_input(node, "scale", (1, 1, 1, 1))[0])
            if not is_scalar:
                return scale[:3], texture
            channel = "rgba".index(output[0])
            return float(scale[channel]), texture.showing(one_channel(texture.bitmap, "rgbm"[channel]))
        return np.array(value, float), None

    base, base_map = term("diffuseColor", (0.18, 0.18, 0.18))
    emission, emission_map = term("emissiveColor", (0, 0, 0))
    metallic, metallic_map = term("metallic", 0, is_scalar=True)
    roughness, roughness_map = term("roughness", 0.5, is_scalar=True)
    opacity, alpha_map = term("opacity", 1, is_scalar=True)
    _, occlusion_map = term("occlusion", 1, is_scalar=True)
    for key in ("clearcoat", "displacement", "useSpecularWorkflow"):
        if any(_input(shader, key)[:2]):
            source.leave_out(f"UsdPreviewSurface's {key}")
    factors = {"metallic": float(np.clip(metallic, 0, 1)), "roughness": float(np.clip(roughness, 0, 1))}
    means = (
        factor * (each.bitmap.pixels.mean() / 255 if each else 1)
        for factor, each in zip(factors.values(), (metallic_map, roughness_map), strict=True)
    )
    cutoff = float(_input(shader, "opacityThreshold", 0)[0])
    opacity = float(np.clip(opacity, 0, 1))
    normal_map = term("normal", (0, 0, 1))[1]
    terms = from_metallic_roughness(vec3(base.clip(0)), *means)
    surface = SurfaceMaterial(
        name,
        terms.replace(**factors, emission=emission.clip(0), opacity=None if cutoff else opacity),
        base_map,
        emission_map=emission_map,
        normal_map=normal_map and normal_map.showing(normal_map.bitmap.as_data),
        alpha_map=alpha_map,
        roughness_map=roughness_map,
        metallic_map=metallic_map,
        occlusion_map=occlusion_map,
        alpha_cutoff=cutoff / max(opacity, 1e-9),
        is_blended=bool(alpha_map and not cutoff),
        base_color=vec3(base.clip(0)),
    )
    return surface, next(filter(None, uv_names), "")


def _texture(node: Any, source: Source, archive: Archive | None, uv_names: list[str]) -> Texture | None:
    file = _input(node, "file")[0]
    if not file or not file.path:
        return None
    if archive:
        bitmap = source.bitmap(file.path, lambda: archive.read(file.path))
    else:
        bitmap = (
            source.texture_file(Path(file.resolvedPath).name, Path(file.resolvedPath).parent)
            if file.resolvedPath
            else source.texture_file(file.path)
        )
    reader = _input(node, "st")[1]
    su, sv = 1, 1
    ou, ov = 0, 0
    angle = 0.0
    if reader and reader.GetIdAttr().Get() == "UsdTransform2d":
        su, sv = _input(reader, "scale", (1, 1))[0]
        ou, ov = _input(reader, "translation", (0, 0))[0]
        angle = math.radians(_input(reader, "rotation", 0)[0])
        reader = _input(reader, "in")[1]
    uv_names.append(str(_input(reader, "varname", "")[0]) if reader else "")
    across, down = (_WRAPS.get(_input(node, f"wrap{axis}")[0], "repeat") for axis in "ST")
    cos = math.cos(angle)
    sin = math.sin(angle)
    transform = (
        (cos * su, sin * sv, ou - sin * sv),
        (-sin * su, cos * sv, 1 - ov - cos * sv),
    )  # USD's v runs up
    return Texture(bitmap, (across, down), transform=transform) if bitmap else None
