"""MTL material libraries. trimesh keeps their colours in 8 bits and reads only the diffuse map."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from viewer.base.arrays import Array, Vec3, vec3
from viewer.base.errors import InputError
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture, Wrap
from viewer.files.formats.common.habits import (
    as_normals,
    believed_ambient,
    believing_no_zero_opacity,
    one_channel,
    with_alpha_map,
)
from viewer.files.formats.common.numbers import mended
from viewer.files.formats.common.sniff import refuse_stand_ins
from viewer.files.formats.common.source import Source
from viewer.files.text import decode, plain_bytes
from viewer.scene.material import MAX_SHININESS, Material

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_OPTION = re.compile(
    rf"-(s|o|t|mm)((?:\s+{_NUMBER}(?=\s)){{1,3}})\s+|-(blendu|blendv|cc|clamp|bm|boost|texres|imfchan|type)\s+(\S+)\s+",
    re.IGNORECASE,
)
_MAPS = {f"map_{name}" for name in ("kd", "ks", "ke", "d", "opacity", "pr", "pm", "kn", "bump")}
_NO_MATERIAL = ("", "(null)", "none", "default", "off")


@dataclass
class MtlEntry:
    """One `newmtl`: the text after each keyword, and the folder where its maps are looked for."""

    name: str
    folder: Path
    statements: dict[str, str] = field(default_factory=dict)


def surfaces_for(
    names: list[str | None], libraries: list[str], source: Source
) -> tuple[tuple[SurfaceMaterial, ...], Array]:
    """The distinct materials that some names stand for, and each name's index among them."""
    if not libraries and any(names) and source.find(f"{source.path.stem}.mtl"):
        libraries = [f"{source.path.stem}.mtl"]
    files = dict.fromkeys(name for line in dict.fromkeys(libraries) for name in _file_names(line, source))
    contents = [_entries(name, source) for name in files]
    entries = [entry for library in contents for entry in library or ()]
    # A # may be part of a name or begin a comment, and letter case may differ. The exact name wins.
    spellings: list[Callable[[str], str]] = [str, _uncommented, lambda name: _uncommented(name).casefold()]
    tables = [{spell(entry.name): entry for entry in reversed(entries)} for spell in spellings]
    surfaces: dict[str | None, SurfaceMaterial] = {}
    for name in dict.fromkeys(names):
        matches = (
            table.get(spell(name)) for spell, table in zip(spellings, tables, strict=True) if name is not None
        )
        entry = next(filter(None, matches), None)
        surfaces[name] = mtl_surface(entry, source) if entry else SurfaceMaterial()
        if not entry and None not in contents and (name or "").lower() not in _NO_MATERIAL:
            source.warn(f"the material {name} is not defined, so the default is used.")
    surfaces = dict(zip(surfaces, believing_no_zero_opacity(list(surfaces.values()), source), strict=True))
    numbers = {surface: number for number, surface in enumerate(dict.fromkeys(surfaces.values()))}
    return tuple(numbers), np.array([numbers[surfaces[name]] for name in names], np.int32)


def _uncommented(text: str) -> str:
    return re.split(r"(?:^|\s+)#", text)[0]


def _file_names(line: str, source: Source) -> list[str]:
    """A space may be inside a name or between two."""
    if source.find(line):
        return [line]
    names = re.split(r'(?i)(?:(?<=\.mtl)|(?<=\.mtl"))\s+', _uncommented(line))
    return [name for name in names if name]


def _entries(name: str, source: Source) -> list[MtlEntry] | None:
    try:
        data = source.side_file(name)
        refuse_stand_ins(data)
    except InputError as error:
        source.warn(f"the material library {name} is left out: {error}")
        return None
    folder = (source.find(name) or source.path).parent
    entries = []
    for line in plain_bytes(data).split(b"\n"):
        keyword, rest = [*decode(line).replace("\t", " ").strip().split(None, 1), "", ""][:2]
        if keyword.lower() == "newmtl":
            entries.append(MtlEntry(rest, folder))
        elif entries:
            entries[-1].statements[keyword.lower()] = rest
    return entries


def _numbers(text: str) -> list[float]:
    """None at all, if any is not a finite number."""
    try:
        values = [float(word) for word in mended(text.encode(errors="replace") + b" ").split()]
    except ValueError:
        return []
    return values if all(abs(value) < 1e15 for value in values) else []


def mtl_surface(entry: MtlEntry, source: Source, diffuse_map: Texture | None = None) -> SurfaceMaterial:
    """`diffuse_map` stands for a map_Kd that is loaded already."""

    def given(keyword: str) -> list[float]:
        text = entry.statements.get(keyword, "")
        if text and not _numbers(text):
            source.warn(
                f"{keyword.capitalize()} of the material {entry.name} is left out: {text!r} is not numbers."
            )
        return _numbers(text)

    def color(keyword: str, texture: Texture | None = None) -> Vec3 | None:
        values = np.maximum((given(keyword) * 3)[:3], 0)
        # Exporters write black under a map to say that only the map counts.
        return None if not len(values) or (texture and not values.any()) else vec3(values)

    def texture(*keywords: str) -> tuple[Texture | None, dict[str, str]]:
        return _texture(next(filter(None, map(entry.statements.get, keywords)), ""), entry.folder, source)

    def scalar_map(*keywords: str) -> Texture | None:
        image, options = texture(*keywords)
        if not image:
            return None
        return image.showing(one_channel(image.bitmap, options.get("imfchan", ""), "map_d" in keywords))

    def fraction(keyword: str, varying: Texture | None) -> float | None:
        """A map with no number beside it stands alone."""
        value = next((min(max(number, 0), 1) for number in given(keyword)), None)
        return 1 if varying and not value else value

    _warn_of_what_is_left_out(entry, source)
    diffuse, specular, emission = (texture(f"map_{name}")[0] for name in ("kd", "ks", "ke"))
    diffuse = diffuse_map or diffuse
    alpha = scalar_map("map_d", "map_opacity")
    roughness = scalar_map("map_pr")
    metallic = scalar_map("map_pm")
    bump, bump_options = texture("norm", "map_kn", "map_bump", "bump")
    # Exporters write Ns 0 for a matte surface, where the equation would flood the lit side with Ks.
    has_highlight = given("illum") not in ([0], [1]) and given("ns") != [0]
    material = Material(
        ambient=believed_ambient(color("ka")),
        diffuse=color("kd", diffuse),
        specular=color("ks", specular) if has_highlight else (0, 0, 0),
        emission=color("ke", emission),
        shininess=next((min(max(value, 0), MAX_SHININESS) for value in given("ns")), None),
        opacity=_opacity(given("d"), given("tr")),
        roughness=fraction("pr", roughness),
        metallic=fraction("pm", metallic),
    )
    surface = SurfaceMaterial(
        entry.name,
        material,
        roughness_map=roughness,
        metallic_map=metallic,
        diffuse_map=diffuse,
        specular_map=specular,
        emission_map=emission,
        normal_map=bump and bump.showing(as_normals(bump.bitmap, bump_options.get("imfchan", ""))),
        normal_scale=[*_numbers(bump_options.get("bm", "")), 1][0],
    )
    return replace(surface, alpha_map=alpha, alpha_cutoff=0.5) if alpha else with_alpha_map(surface, diffuse)


def _warn_of_what_is_left_out(entry: MtlEntry, source: Source) -> None:
    statements = entry.statements
    for keyword, text in statements.items():
        is_other_map = (
            keyword.startswith("map_") and keyword not in _MAPS and text != statements.get("map_kd")
        )
        is_set = keyword in ("ps", "pc", "aniso") and any(_numbers(text))
        is_tinted = keyword == "tf" and set(_numbers(text)) not in (set(), {0}, {1})
        if text and (is_other_map or is_set or is_tinted or keyword in ("disp", "decal", "refl")):
            source.leave_out(f"MTL's {re.sub(r'(?<=map_)[kn]|^[pt]', lambda m: m[0].upper(), keyword)}")
    numbers = {keyword: _numbers(statements.get(keyword, "")) for keyword in ("illum", "ks", "ni", "d", "tr")}
    illum = [*numbers["illum"], 2][0]
    bends_light = numbers["ni"] not in ([], [0], [1]) and (_opacity(numbers["d"], numbers["tr"]) or 1) < 1
    if illum in (3, 5, 8) and any(numbers["ks"]) and "pm" not in statements:
        source.leave_out(f"MTL's mirror reflection (illum {illum:g}), which makes a metal,")
    elif illum in (6, 7) or (illum in (4, 9) and bends_light):
        source.leave_out(f"MTL's refraction (illum {illum:g}), which makes glass,")


def _opacity(d: list[float], tr: list[float]) -> float | None:
    """Some exporters write Tr 1 for an opaque surface, so d wins, and a lone Tr 1 is not believed."""
    shares = d or [1 - value for value in tr if value < 1]
    return min(max(shares[0], 0), 1) if shares else None


def _levelled(bitmap: Bitmap, base: float, gain: float) -> Bitmap:
    """Each value, as the image has it, becomes base + gain times it."""
    table = np.rint(255 * base + gain * np.arange(256)).clip(0, 255).astype(np.uint8)
    return Bitmap(np.dstack([table[bitmap.pixels[..., :3]], bitmap.pixels[..., 3]]), bitmap.name)


def _texture(statement: str, folder: Path, source: Source) -> tuple[Texture | None, dict[str, str]]:
    """A map, and its options."""
    options = {}
    while match := _OPTION.match(statement):
        options[(match[1] or match[3]).lower()] = match[2] or match[4]
        statement = statement[match.end() :]
    if not source.find(statement, folder):
        statement, *after = re.split(
            r"\s+(?=-(?:bm|s|o|t|mm|clamp|imfchan|blend[uv])\s)", _uncommented(statement)
        )
        options |= {option.split()[0][1:]: option.split(None, 1)[1] for option in after}
    bitmap = source.texture_file(statement, folder) if statement else None
    if not bitmap:
        return None, options
    if any(_numbers(options.get("t", ""))):
        source.leave_out("a map's option -t, its turbulence,")
    base, gain = [*(_numbers(options.get("mm", "")) or [0]), 1][:2]
    if (base, gain) != (0, 1):
        bitmap = _levelled(bitmap, base, gain)
    su, sv = [*_numbers(options.get("s", "")), 1, 1][:2]
    ou, ov = [*_numbers(options.get("o", "")), 0, 0][:2]
    wrap: Wrap = "clamp" if options.get("clamp", "").lower() == "on" else "repeat"
    transform = (su, 0, ou), (0, sv, 1 - sv - ov)  # the file's v runs up the image
    return Texture(bitmap, (wrap, wrap), transform=transform), options
