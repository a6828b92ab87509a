"""The probe's report as a sum that can be checked by hand. The panel and the command both show these rows."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from viewer.base.diagnostics import printable
from viewer.lab.probe.report import Report
from viewer.scene.render_modes import CLASSIC_REFLECTIONS, TERMS, reflection_name

TIMES = "\u00d7"

MEANINGS = {
    "P": "The point, in world space",
    "d": "The distance from the point to the light",
    "angle": "In degrees, between the spot's axis and its line to the point",
    "N": "The surface's normal, in world space",
    "V": "The direction toward the eye",
    "L": "The direction toward the light",
    "R": "L mirrored about N: 2 (N·L) N - L",
    "H": "Halfway between L and V: their sum, normalised",
    "ke": "Emission: the light that the surface gives off by itself",
    "ka": "The fraction of ambient light that the surface reflects",
    "kd": "The surface's diffuse colour, with its texture",
    "ks": "The colour of the surface's highlight",
    "n": "Shininess: the larger, the tighter the highlight",
    "Ia": "The scene's ambient light",
    "AO": "Ambient occlusion: the fraction of this point's sky that no model hides",
    "sky": "The environment's light, as this surface would reflect it under an open sky",
    "A": "The light's ambient colour, times its intensity",
    "D": "The light's colour, times its intensity",
    "S": "The light's colour in highlights, times its intensity",
    "att": "Attenuation: what the distance leaves of the light. For an area light, its form factor",
    "spot": "What the spot's cone leaves of the light",
    "vis": "The fraction of the light that no shadow blocks",
    "N·L": "The cosine of the angle between the normal and the light, or 0 on the unlit side",
    "R·V": "The cosine of the angle between the mirrored light and the eye",
    "N·H": "The cosine of the angle between the normal and the half vector",
    "spec": "The highlight: that cosine to the power n, or 0 on the unlit side. For an area light, its mean",
    "π·f": "That part of the BRDF, for this L and V, times π",
    "shade": "What the shader's function gives",
    "weight": "How near the pixel is to this vertex: its barycentric coordinate",
    "colour": "The equation's result at that vertex",
    "s": "Depth cueing: the fraction of the surface's own colour that is kept",
    "1 - s": "Depth cueing: the fraction that the distance takes",
    "fog": "The colour that depth cueing fades to",
    "sum": "All of the terms together",
    "I": "The radiance: linear, so twice the number is twice the light",
    "2^exposure": "Each stop of exposure doubles the light",
    "clipped": "A screen shows nothing brighter than 1",
    "tone curve": "Tone mapping rolls bright light off toward white",
    "sRGB": "Gamma correction, the screen's encoding: 1.055 c^(1/2.4) - 0.055, or 12.92 c below 0.0031",
    "pixel": "The picture's three bytes",
}


class Row(NamedTuple):
    """A heading has no numbers. A product is a row with no sign, rows of TIMES, and one of "="."""

    sign: str
    name: str
    numbers: tuple[str, ...] = ()
    light: int | None = None  # in a light's heading, its index

    @property
    def meaning(self) -> str:
        return MEANINGS.get(self.name, "The product of the rows above" if self.sign == "=" else "")


def _row(sign: str, name: str, values: Any, decimals: int = 4) -> Row:
    def written(value: float) -> str:
        if abs(value) < 5e-8 or 0.01 <= abs(value) < 10 or name in "NVLRH":
            return f"{round(value, decimals) + 0.0:.{decimals}f}"
        return f"{value:.{5 if 10 <= abs(value) < 1e5 else 3}g}"

    return Row(sign, name, tuple(map(written, np.ravel(values).tolist())))


def _product(name: str, result: Any, factors: dict[str, Any]) -> Iterator[Row]:
    for index, (symbol, value) in enumerate(factors.items()):
        yield _row(TIMES if index else "", symbol, value)
    yield _row("=", name, result)


def equation(report: Report) -> str:
    highlights = {"lambert": "", "phong": " + ks·S·(R·V)^n", "blinn": " + ks·S·(N·H)^n"}
    highlight = highlights.get(report["reflection"])
    direct = "shade·D" if report["is_shade"] else "π·f·D·N·L" if highlight is None else f"kd·D·N·L{highlight}"
    return f"I = ke + ka·Ia + Σ att·spot·vis·({direct})"


def worksheet(report: Report, first_number: int) -> Iterator[Row]:
    """Lights are numbered from `first_number`."""
    if not report["is_lit"]:
        yield Row("", "It has no normal, so it shows its own colour")
    for letter, vertex in zip("ABC", report.get("vertices", ()), strict=False):
        yield from _equation(report | vertex, f"Vertex {letter}: ", first_number)
        yield Row("", f"Vertex {letter}: its share of the pixel")
        share = vertex["weight"] * np.array(vertex["color"])
        yield from _product("share", share, {"colour": vertex["color"], "weight": vertex["weight"]})
    if "vertices" not in report and report["is_lit"]:
        yield from _equation(report, "", first_number)
    yield Row("", "The three shares together" if "vertices" in report else "All terms together")
    yield _row("", "sum", report["sum"])
    cue = report["depth_cue"]
    if cue and report["show"] == "all":
        kept = cue["share"]
        total = np.array(report["sum"])
        fog = np.array(cue["color"])
        yield Row("", "Depth cueing: I is kept + faded")
        yield from _product("kept", kept * total, {"sum": total, "s": kept})
        yield from _product("faded", (1 - kept) * fog, {"fog": fog, "1 - s": 1 - kept})
    yield from _display(report)


def as_text(report: Report, first_number: int) -> str:
    """For the command and the clipboard. Models and lights are numbered from `first_number`."""
    if not report["hit"]:
        background = "".join(f"{value:10.4f}" for value in report["radiance"])
        return f"No surface is at this pixel.\nBackground{background}"
    reflection = printable(reflection_name(report["reflection"]))
    place = f"Model {report['model'] + first_number}, triangle {report['face']}"
    lines = [
        f"{place}: {report['shading']} shading, {reflection} reflection",
        "Position " + ", ".join(f"{value:.7g}" for value in report["position"]),
    ]
    if report["value"] is not None:
        lines.append(f"Value {report['value']:.10g}")
    if "yours" in report:
        lines.append("Your program's pixel is " + ", ".join(map(str, report["yours"])))
    if report["opacity"] < 1:
        lines.append(f"The surface gives {report['opacity']:.0%} of the pixel; the rest is from behind it.")
    for sign, name, numbers, _ in worksheet(report, first_number):
        columns = "".join(f" {number:>9}" for number in numbers)
        lines.append(f"{sign:>3} {name:<12}{columns}" if numbers else f"\n{name}")
    return "\n".join(lines)


def _equation(point: Report, prefix: str, first_number: int) -> Iterator[Row]:
    material = point["material"]
    occlusion = {"AO": point["occlusion"]} if point["occlusion"] < 1 else {}
    yield Row("", f"{prefix}The surface")
    yield Row("", "P", tuple(f"{value:.6g}" for value in point["position"]))
    yield _row("", "N", point["normal"])
    yield _row("", "V", point["V"])
    if any(point["emission"]):
        yield _row("", "ke", point["emission"])
    yield Row("", f"{prefix}Ambient light")
    constant = np.subtract(point["ambient"], point["environment"]).clip(0)
    yield from _product("ambient", constant, {"ka": material["ka"], "Ia": point["Ia"]} | occlusion)
    if any(point["environment"]):
        factors = {"sky": point["open_environment"]} | _shadowing(point)
        yield from _product("environment", point["environment"], factors)
    for index, light in enumerate(point["lights"]):
        if light["enabled"]:
            yield Row("", f"{prefix}Light {index + first_number}, {light['type']}", light=index)
            yield from _light(point, light)


def _shadowing(point: Report) -> dict[str, Any]:
    """What multiplies the open sky's light. In a refined picture each direction has its own shadow."""
    left = np.divide(point["environment"], np.maximum(point["open_environment"], 1e-30))
    if not np.allclose(point["environment"], point["occlusion"] * np.array(point["open_environment"])):
        return {"vis": left}
    return {"AO": point["occlusion"]} if point["occlusion"] < 1 else {}


def _light(point: Report, light: Report) -> Iterator[Row]:
    material = point["material"]
    reflection = point["reflection"]
    cosine = max(light["n_dot_l"], 0)
    reach = {} if light["type"] == "directional" else {"att": light["attenuation"]}
    if light["type"] == "spot":
        reach["spot"] = light["spot"]
    if light["distance"] is not None:
        yield _row("", "d", light["distance"])
    if light["spot_angle"] is not None:
        yield _row("", "angle", light["spot_angle"])
    if any(light["A"]):
        yield from _product("ambient", light["ambient"], {"ka": material["ka"], "A": light["A"]} | reach)
    if light["visibility"] < 1:
        reach["vis"] = light["visibility"]
    yield _row("", "L", light["L"])
    if point["is_shade"]:
        factors = {"shade": light["diffuse_factor"], "D": light["D"]}
        yield from _product("diffuse", light["diffuse"], factors | reach)
    elif reflection not in CLASSIC_REFLECTIONS:
        for term in TERMS[1:]:
            factors = {
                "π·f": np.divide(light[f"{term}_factor"], cosine or np.inf),
                "D": light["D"],
                "N·L": cosine,
            }
            yield from _product(term, light[term], factors | reach)
    else:
        factors = {"kd": material["kd"], "D": light["D"], "N·L": cosine}
        yield from _product("diffuse", light["diffuse"], factors | reach)
    if reflection in ("phong", "blinn"):
        vector, name, key = ("R", "R·V", "r_dot_v") if reflection == "phong" else ("H", "N·H", "n_dot_h")
        yield _row("", vector, light[vector])
        yield _row("", name, light[key], decimals=6)  # the power magnifies its last digits
        yield _row("", "n", material["shininess"])
        factors = {"spec": light["specular_factor"][0], "ks": material["ks"], "S": light["S"]}
        yield from _product("specular", light["specular"], factors | reach)


def _display(report: Report) -> Iterator[Row]:
    display = report["display"]
    radiance = np.array(report["radiance"])
    show = report["show"]
    yield Row("", "To the screen" if show == "all" else f"To the screen, with show = {show}")
    if display["exposure"]:
        gain = 2.0 ** display["exposure"]
        yield from _product("exposed", gain * radiance, {"I": radiance, "2^exposure": gain})
    else:
        yield _row("", "I", radiance)
    yield _row("", "clipped" if display["tone_mapping"] == "none" else "tone curve", display["toned"])
    if display["gamma_correction"]:
        yield _row("", "sRGB", display["srgb"])
    yield Row(TIMES, "255", ("255",))
    yield Row("=", "pixel", tuple(map(str, display["bytes"])))
