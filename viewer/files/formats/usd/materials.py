"""UsdPreviewSurface, which is close enough to glTF's material to be read as one."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pxr import UsdShade

from viewer.content.materials.extensions import Extensions
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.formats.common.physical import Term, physical_surface, reflectance_of
from viewer.files.formats.usd.context import Context, shader_id
from viewer.files.formats.usd.layers import content_key
from viewer.files.formats.usd.textures import read_term

# Each input's kind and default.
_INPUTS = {
    "diffuseColor": ("color", 0.18),
    "emissiveColor": ("color", 0),
    "metallic": ("number", 0),
    "specularColor": ("color", 0),
    "roughness": ("number", 0.5),
    "opacity": ("number", 1),
    "occlusion": ("number", 1),
    "clearcoat": ("number", 0),
    "clearcoatRoughness": ("number", 0.01),
    "ior": ("number", 1.5),
    "normal": ("normal", 0),
}
_AT_VERTICES = "diffuseColor", "opacity"  # which vertex colours can vary


class Look(NamedTuple):
    """A material on one prim."""

    surface: SurfaceMaterial
    colors: str = ""  # the primvars that vary its colour and its opacity
    opacities: str = ""


class _Network(NamedTuple):
    name: str
    terms: dict[str, Term]
    primvars: dict[str, str]  # for each input that is read from one
    cutoff: float


class Materials:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._by_path: dict[object, _Network | None] = {}
        self._by_content: dict[object, _Network | None] = {}
        self._looks: dict[object, Look] = {}

    def look_of(self, bound: Any, prim: Any) -> Look | None:
        """`bound` is a prim or one of its subsets. None if it has no material that can be drawn."""
        material = UsdShade.MaterialBindingAPI(bound).ComputeBoundMaterial(UsdShade.Tokens.preview)[0]
        if not material:
            return None
        path = material.GetPath()
        if path not in self._by_path:
            content = material.GetPrim().GetName(), content_key(material.GetPrim())
            if content not in self._by_content:
                self._by_content[content] = self._network(material)
            self._by_path[path] = self._by_content[content]
        if not (network := self._by_path[path]):
            return Look(SurfaceMaterial(material.GetPrim().GetName()))
        constants, varying = self._primvars(network, prim)
        key = id(network), *constants.items(), *varying.items()
        if key not in self._looks:
            terms = network.terms | {name: Term(np.squeeze(value)) for name, value in constants.items()}
            terms |= {name: Term(1) for name in varying}
            surface = _surface(network, terms, is_blended="opacity" in varying)
            self._looks[key] = Look(surface, *(varying.get(name, "") for name in _AT_VERTICES))
        return self._looks[key]

    def _primvars(self, network: _Network, prim: Any) -> tuple[dict[str, tuple[float, ...]], dict[str, str]]:
        """The values of the inputs whose primvar is the same all over, and the primvars of the others."""
        constants = {}
        varying = {}
        for input, name in network.primvars.items():
            if not (primvar := self._context.primvar(prim, name)):
                continue
            is_even = (primvar.values == primvar.values[0]).all()
            if input in _AT_VERTICES and not is_even:
                varying[input] = name
                continue
            if not is_even:
                self._context.source.warn(f"the primvar {name} varies {input}, and only its mean is drawn.")
            constants[input] = tuple(primvar.values.mean(axis=0)[: 3 if _INPUTS[input][0] == "color" else 1])
        return constants, varying

    def _network(self, material: Any) -> _Network | None:
        context = self._context
        name = material.GetPrim().GetName()
        shader = material.ComputeSurfaceSource()[0]
        if not shader or shader_id(shader) != "UsdPreviewSurface":
            context.source.warn(f"the material {name} is no UsdPreviewSurface, so the default is used.")
            return None
        terms = {}
        primvars = {}
        is_specular_workflow = context.input(shader, "useSpecularWorkflow").value
        unused = "metallic" if is_specular_workflow else "specularColor"
        for input, (kind, usual) in _INPUTS.items():
            if input == unused:
                continue
            value, node, output, _ = context.input(shader, input)
            term = None
            if node and shader_id(node) == "UsdUVTexture":
                term = read_term(context, node, output, kind)
            elif node and shader_id(node).startswith("UsdPrimvarReader") and kind != "normal":
                primvars[input] = str(context.input(node, "varname").value or "")
                value = context.input(node, "fallback").value
            elif node:
                context.source.leave_out(f"the shader {shader_id(node)}")
            given = np.array(usual if value is None else value, float).ravel()
            terms[input] = term or Term(given[:3] if kind == "color" else given[0])
        if any(context.input(shader, "displacement")[:2]):
            context.source.leave_out("UsdPreviewSurface's displacement")
        if terms["ior"].map:
            context.source.leave_out("a map of ior")
        return _Network(name, terms, primvars, float(context.input(shader, "opacityThreshold").value or 0))


def _surface(network: _Network, terms: dict[str, Term], is_blended: bool) -> SurfaceMaterial:
    metallic = terms.get("metallic", Term(0))
    surface = physical_surface(
        network.name, terms["diffuseColor"], metallic, terms["roughness"], terms["emissiveColor"]
    )
    opacity, coat, coat_roughness = (terms[name] for name in ("opacity", "clearcoat", "clearcoatRoughness"))
    ior = float(np.clip(np.nan_to_num(terms["ior"].factor), 1, 10))
    extensions = Extensions(f0=reflectance_of(ior))
    maps = {
        "normal_map": terms["normal"].map,
        "alpha_map": opacity.map,
        "occlusion_map": terms["occlusion"].map,
    }
    if reflectance := terms.get("specularColor"):  # the specular workflow gives F0 itself
        extensions = Extensions(f0=1, specular_color=reflectance.color)
        maps["specular_color_map"] = reflectance.map
    if coat.fraction:
        extensions = replace(extensions, clearcoat=coat.fraction, clearcoat_roughness=coat_roughness.fraction)
        maps |= {"clearcoat_map": coat.map, "clearcoat_roughness_map": coat_roughness.map}
    return replace(
        surface.with_maps(maps),
        material=surface.material.replace(opacity=None if network.cutoff else opacity.fraction, ior=ior),
        extensions=extensions,
        alpha_cutoff=network.cutoff / max(opacity.fraction, 1e-9),
        is_blended=bool(is_blended or opacity.map) and not network.cutoff,
    )
