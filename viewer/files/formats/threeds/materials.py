"""3DS's materials."""

import numpy as np

from viewer.base.arrays import Vec3
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Texture, Wrap
from viewer.files.formats.common.habits import as_normals, one_channel, with_alpha_map
from viewer.files.formats.common.physical import Term
from viewer.files.formats.common.source import Source
from viewer.files.formats.common.uv_sets import flipped_transform
from viewer.files.formats.threeds.chunks import Chunk
from viewer.scene.material import Material

NO_MATERIAL = SurfaceMaterial("", Material().replace(diffuse=0.3, specular=0))

_NAME, _DIFFUSE, _SPECULAR, _EMISSION, _SHADING = 0xA000, 0xA020, 0xA030, 0xA080, 0xA100
_SHININESS, _STRENGTH, _TRANSPARENCY = 0xA040, 0xA041, 0xA050
_FLOAT_COLORS, _BYTE_COLORS, _WHOLE_PERCENT, _FLOAT_PERCENT = (0x10, 0x13), (0x11, 0x12), 0x30, 0x31
_PHONG = 3  # and metal is 4; the shadings before them have no highlight
_COLOR_MAPS = {"diffuse_map": 0xA200, "specular_map": 0xA204, "emission_map": 0xA33D}
_OPACITY_MAP, _BUMP_MAP = 0xA210, 0xA230
_OTHER_MAPS = {0xA220: "a reflection map", 0xA33A: "a second colour map", 0xA33C: "a shininess map"}
_FILE, _TILING, _U_SCALE, _V_SCALE, _U_OFFSET, _V_OFFSET, _ANGLE = 0xA300, 0xA351, *range(0xA354, 0xA35E, 2)
_MIRROR, _NO_TILING = 0x2, 0x10


def read_surface(material: Chunk, source: Source) -> SurfaceMaterial:
    """A map takes the place of its colour."""
    maps = {slot: _texture(material.first(code), source) for slot, code in _COLOR_MAPS.items()}
    for chunk in material.all(*_OTHER_MAPS):
        source.leave_out(_OTHER_MAPS[chunk.code])
    shading = material.first(_SHADING)
    strength = _percent(material.first(_STRENGTH), 100) / 100
    has_highlight = shading is not None and shading.number("<u2") >= _PHONG and strength > 0
    shininess = _percent(material.first(_SHININESS), 0) if has_highlight else 0
    specular = None if maps["specular_map"] else np.multiply(_color(material.first(_SPECULAR), 0), strength)
    terms = Material().replace(
        diffuse=None if maps["diffuse_map"] else _color(material.first(_DIFFUSE), 0.6),
        specular=specular if shininess else 0,
        emission=None if maps["emission_map"] else _color(material.first(_EMISSION), 0),
        shininess=shininess or None,
        opacity=1 - _percent(material.first(_TRANSPARENCY), 0) / 100,
    )
    if bump := _texture(material.first(_BUMP_MAP), source):
        maps["normal_map"] = bump.showing(as_normals(bump.bitmap))
    mask = _texture(material.first(_OPACITY_MAP), source)
    alpha = mask.showing(one_channel(mask.bitmap, prefers_alpha=True)) if mask else maps["diffuse_map"]
    name = material.first(_NAME)
    return with_alpha_map(SurfaceMaterial(name.name() if name else "", terms).with_maps(maps), alpha)


def _color(holder: Chunk | None, usual: float) -> Vec3:
    chunk = holder and holder.first(*_FLOAT_COLORS, *_BYTE_COLORS)
    if not chunk:
        return Term(usual).color
    return Term(chunk.array("<f4", 3) if chunk.code in _FLOAT_COLORS else chunk.array("u1", 3) / 255).color


def _percent(holder: Chunk | None, usual: float) -> float:
    chunk = holder and holder.first(_WHOLE_PERCENT, _FLOAT_PERCENT)
    return (
        min(max(chunk.number("<i2" if chunk.code == _WHOLE_PERCENT else "<f4"), 0), 100) if chunk else usual
    )


def _texture(map: Chunk | None, source: Source) -> Texture | None:
    file = map and map.first(_FILE)
    bitmap = file and source.texture_file(file.name())
    if not (map and bitmap):
        return None

    def number(code: int, dtype: str = "<f4") -> float:
        chunk = map.first(code)
        return chunk.number(dtype) if chunk else 0

    tiling = int(number(_TILING, "<u2"))
    wrap: Wrap = "mirror" if tiling & _MIRROR else "clamp" if tiling & _NO_TILING else "repeat"
    if number(_ANGLE):
        source.leave_out("a map's rotation")
    matrix = [(number(_U_SCALE) or 1, 0, -number(_U_OFFSET)), (0, number(_V_SCALE) or 1, number(_V_OFFSET))]
    return Texture(bitmap, (wrap, wrap), transform=flipped_transform(np.array(matrix)))
