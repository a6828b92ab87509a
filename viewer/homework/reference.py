"""What their program would draw without its mistakes, in its own conventions and with its own constants."""

import numpy as np

from viewer.base.arrays import Array
from viewer.homework.diagnosis.equation import Equation
from viewer.homework.diagnosis.fitting import Fit, fit
from viewer.homework.diagnosis.pixels import Pixels
from viewer.homework.diagnosis.search import Explanation
from viewer.homework.verdict import Comparison

_MAX_HIGHLIGHT = 20  # times the diffuse term's strength


def corrected_strengths(theirs: Fit) -> dict[tuple[str, int | None, str], Array]:
    """By their terms' keys. A highlight that a mistake has hidden or scaled gets the diffuse term's."""
    strengths = theirs.strengths_by_term
    for term in theirs.terms:
        if term.kind == "specular" and theirs.recipe.mistakes:
            diffuse = strengths["diffuse", term.light, ""]
            if not 1 / _MAX_HIGHLIGHT < strengths[term.key].max() / (diffuse.max() or 1) < _MAX_HIGHLIGHT:
                strengths[term.key] = diffuse
    return strengths


def corrected_fit(explanation: Explanation, pixels: Pixels) -> Fit:
    theirs = explanation.fit
    recipe = theirs.recipe.corrected()
    equation = Equation(pixels, explanation.evidence.lights)
    known = corrected_strengths(theirs)
    with np.errstate(all="ignore"):
        strengths = [known.get(term.key, np.zeros(3)) for term in equation.terms(recipe, theirs.constants)]
        return fit(equation, recipe, theirs.constants, np.transpose(strengths))


def comparison_of(explanation: Explanation, picture: Array, pixels: Pixels) -> Comparison:
    """`pixels` are of that one picture."""
    _, rows, columns = pixels.places
    reference = picture.copy()
    reference[rows, columns] = corrected_fit(explanation, pixels).predicted.T
    is_compared = np.zeros(picture.shape[:2], bool)
    is_compared[rows, columns] = True
    return Comparison(picture, reference, is_compared)
