"""What a check concludes, from the best recipe that a search has found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.homework.diagnosis.equation import color_of
from viewer.homework.diagnosis.findings import CONVENTIONS, MISTAKES
from viewer.homework.diagnosis.fitting import fit
from viewer.homework.diagnosis.search import MAX_MISTAKES, Explanation

_NO_LIGHT = "no light shows in the picture"

_MIN_HIGHLIGHT_SHARE = 0.002  # of pixels, that a highlight must change to be seen
_SAME_HUE = 0.04  # between colours whose channels sum to 1


class Comparison(NamedTuple):
    """Two pictures of floats from 0 to 1, and where they were compared."""

    theirs: Array
    reference: Array
    is_compared: Array
    stride: int = 1  # of their picture's pixels, in each of these


@dataclass(eq=False)
class Verdict:
    mistakes: list[str] = field(default_factory=list)  # ids
    conventions: list[str] = field(default_factory=list)
    doubt: str = ""  # why the picture is unexplained, if it is
    constants: dict[str, Any] = field(default_factory=dict)  # as they were fitted
    bindings: dict[str, str] = field(default_factory=dict)
    comparison: Callable[[], Comparison] | None = None  # it takes time, so it is made only on demand

    @property
    def word(self) -> str:
        return "wrong" if self.mistakes else "unexplained" if self.doubt else "right"

    @property
    def shows_light(self) -> bool:
        return not self.doubt.startswith(_NO_LIGHT)

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.word,
            "message": self.summary,
            "mistakes": [{"id": id, "message": MISTAKES[id].message} for id in self.mistakes],
            "conventions": [{"id": id, "message": CONVENTIONS[id]} for id in self.conventions],
            "constants": self.constants,
            "bindings": self.bindings,
        }

    @property
    def summary(self) -> str:
        if self.mistakes:
            count = ("one mistake", "two mistakes", "three mistakes")[len(self.mistakes) - 1]
            return f"Wrong: {count}." + (f" More is unexplained: {self.doubt}." if self.doubt else "")
        return f"Unexplained: {self.doubt}." if self.doubt else "Right: it computes the lighting equation."

    def add(self, other: "Verdict") -> None:
        """What another trial of the same program found. The first to find fault has the picture."""
        if self.comparison is None or (self.word == "right" and other.word != "right"):
            self.comparison = other.comparison
        self.mistakes = list(dict.fromkeys(self.mistakes + other.mistakes))[:MAX_MISTAKES]
        self.conventions = list(dict.fromkeys(self.conventions + other.conventions))
        self.doubt = self.doubt or other.doubt
        self.constants = other.constants | self.constants


def verdict_of(explanation: Explanation) -> Verdict:
    if doubt := _doubt(explanation):
        return Verdict(doubt=doubt)
    mistakes = explanation.fit.recipe.mistakes
    doubt = ""
    if mistakes and (rivals := explanation.rivals):
        certain = set(mistakes).intersection(*rivals)
        suspects = sorted(set(mistakes).union(*rivals) - certain)
        doubt = f"in this scene, {' and '.join(suspects)} give the same picture"
        mistakes = [id for id in mistakes if id in certain]
    if _has_swapped_channels(explanation):
        mistakes.append("channels-swapped")
    return Verdict(mistakes[:MAX_MISTAKES], _conventions(explanation), doubt, _constants(explanation))


def _changes_picture(explanation: Explanation, kind: str) -> float:
    """The share of the pixels that would be missed without those terms."""
    is_kept = [term.kind != kind for term in explanation.fit.terms]
    without = fit(
        explanation.evidence.whole,
        explanation.fit.recipe,
        explanation.fit.constants,
        explanation.fit.strengths * is_kept,
    )
    return float((without.misses & ~explanation.fit.misses).mean())


def _doubt(explanation: Explanation) -> str:
    """Why there is no explanation, if there is none.

    Free strengths can also fit what is no lighting at all.
    """
    evidence = explanation.evidence
    fitted = explanation.fit
    if not evidence.shows_light or (explanation.is_match and not _changes_picture(explanation, "diffuse")):
        is_spot = all(light.type == "spot" for light in evidence.lights)
        return _NO_LIGHT + (", as with spot-reversed or spot-angle-for-cosine" if is_spot else "")
    if not explanation.is_match:
        whole = fit(evidence.whole, fitted.recipe, fitted.constants)
        for index in evidence.missing_lights(whole) if whole.is_match else ():
            return f"a {evidence.lights[index].type} light adds nothing to the picture"
        return "no combination of up to three known mistakes gives this picture"
    ambient = fitted.part("ambient").mean(axis=(1, 2)).max()
    if "diffuse-not-clamped" in fitted.recipe.mistakes and ambient > 0.75 * fitted.part("diffuse").max():
        return "the light wraps round to the dark side, as with dot(N, L) / 2 + 1 / 2"
    return ""


def _hue(colors: Array) -> Array:
    """The sum of some colours, scaled so that its channels add up to 1."""
    total = np.nan_to_num(colors).reshape(3, -1).sum(axis=1)
    return total / (total.sum() or 1)


def _has_swapped_channels(explanation: Explanation) -> bool:
    """Where all has one colour, the strengths have made up for it."""
    evidence = explanation.evidence
    if not evidence.knows_colors or np.ptp(evidence.pixels.diffuse, axis=(1, 2)).any():
        return False
    fitted = explanation.fit
    colors = (
        np.abs(fitted.term("diffuse", index)).sum(axis=(1, 2)) * color_of(light, "diffuse")
        for index, light in enumerate(evidence.lights)
    )
    expected = _hue(np.sum(list(colors), axis=0))
    seen = _hue(np.abs(fitted.part("diffuse")))
    return bool(np.abs(seen[::-1] - expected).max() < _SAME_HUE < np.abs(seen - expected).max() / 3)


def _conventions(explanation: Explanation) -> list[str]:
    recipe = explanation.fit.recipe
    ids = {*recipe.ids, *recipe.corrected().ids}
    if _changes_picture(explanation, "specular") < _MIN_HIGHLIGHT_SHARE:
        ids -= {"phong", "blinn", "infinite-eye", "highlight-on-dark-side", "highlight-fades"}
        ids.add("no-specular")
    elif _is_tinted(explanation):
        ids.add("tinted-highlight")
    return [id for id in CONVENTIONS if id in ids]


def _is_tinted(explanation: Explanation) -> bool:
    """Whether the highlight's colour is nearer to that of the diffuse term than to the light's."""
    if explanation.fit.recipe.highlight_color != "ks":
        return True
    lights = explanation.evidence.lights
    brightest = max(
        range(len(lights)), key=lambda index: explanation.fit.part("specular", index).clip(0, 1).sum()
    )
    highlight = _hue(explanation.fit.part("specular", brightest))
    plastic = _hue(
        explanation.evidence.pixels.specular.mean(axis=(1, 2)) * color_of(lights[brightest], "specular")
    )
    metal = _hue(np.abs(explanation.fit.part("diffuse", brightest)))
    return bool(np.abs(highlight - metal).max() < np.abs(highlight - plastic).max() - _SAME_HUE)


def _constants(explanation: Explanation) -> dict[str, Any]:
    constants = explanation.fit.constants
    found: dict[str, Any] = {}
    if _changes_picture(explanation, "specular") >= _MIN_HIGHLIGHT_SHARE:
        found["shininess"] = explanation.evidence.pixels.shininess[0] * np.exp(constants.log_shininess)
    if constants.outer_cutoff is not None:
        found["cutoff"] = constants.outer_cutoff
    return {name: float(f"{value:.3g}") for name, value in found.items()}
