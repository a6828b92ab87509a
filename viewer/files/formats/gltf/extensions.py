"""Which glTF extensions are drawn. Of the others, each that can change the look gets a warning."""

from viewer.base.errors import InputError
from viewer.content.materials.extensions import EXTENSIONS
from viewer.files.formats.gltf.accessors import DRACO, MESHOPT, Document, extensions_of

MATERIAL_EXTENSIONS = {extension.name for extension in EXTENSIONS}
_SUPPORTED = MATERIAL_EXTENSIONS | {
    DRACO, *MESHOPT, "KHR_mesh_quantization", "EXT_mesh_gpu_instancing", "KHR_node_visibility",
    "KHR_animation_pointer", "KHR_lights_punctual", "KHR_materials_variants", "KHR_materials_unlit",
    "KHR_materials_emissive_strength", "KHR_materials_pbrSpecularGlossiness",
    "KHR_texture_transform", "KHR_texture_basisu", "EXT_texture_webp", "EXT_texture_avif", "MSFT_texture_dds",
}  # fmt: skip
_WITHOUT_A_LOOK = (
    "KHR_xmp", "KHR_audio", "KHR_node_hoverability", "KHR_node_selectability", "KHR_physics",
    "KHR_implicit_shapes", "EXT_mesh_features", "EXT_instance_features", "EXT_structural_metadata",
    "EXT_mesh_manifold", "MSFT_lod", "OMI_",
)  # fmt: skip
# Even if a file requires one of these, its geometry is right without it.
_OF_MATERIALS = "common", "diffuse_transmission", "dispersion", "volume_scatter"
_OPTIONAL = {
    *(f"KHR_materials_{name}" for name in _OF_MATERIALS),
    "KHR_techniques_webgl",
    "KHR_technique_webgl",
}


def check_extensions(document: Document) -> None:
    for name in document.json.get("extensionsRequired", ()):
        if name not in _SUPPORTED | _OPTIONAL and not name.startswith(_WITHOUT_A_LOOK):
            raise InputError(f"it needs the glTF extension {name}, which is not supported.")
    # Not every writer declares what it uses.
    in_materials = (name for material in document.items("materials") for name in extensions_of(material))
    used = dict.fromkeys(
        [
            *document.json.get("extensionsUsed", ()),
            *document.json.get("extensionsRequired", ()),
            *in_materials,
        ]
    )
    for name in used:
        if name not in _SUPPORTED and not name.startswith(_WITHOUT_A_LOOK):
            document.source.leave_out(f"the glTF extension {name}")
