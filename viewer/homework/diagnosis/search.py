"""Finding the recipe that gives their pixels with the fewest mistakes, by best-first search.

A node is a set of mistakes. The best so far is taken one stage further: its conventions and constants are
tuned, roughly and then finely; then it gets a child for each other mistake; and last for each combination in
a group.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from enum import IntEnum
from itertools import count, product
from typing import NamedTuple

import numpy as np

from viewer.base import diagnostics
from viewer.homework.diagnosis.equation import Constants, color_of
from viewer.homework.diagnosis.evidence import Evidence
from viewer.homework.diagnosis.findings import MISTAKES
from viewer.homework.diagnosis.fitting import Fit, with_constants_fitted
from viewer.homework.diagnosis.steps import DEPENDS_ON, GROUPS, ROUGH_WAYS, WAYS, Recipe

MAX_MISTAKES = 3

_MAX_WORK = 75_000  # as `Evidence.work` counts it: a few seconds
_TURN = 4_000
_PATIENCE = 20_000
_MISTAKE_COST = 0.2  # costs are logarithms of losses
_LOG_SHININESSES = np.log([1, 4, 1 / 4, 16, 2, 1 / 2, 64]).tolist()


class _Stage(IntEnum):
    ROUGH_TUNING = 0
    CHILDREN = 1
    FINE_TUNING = 2
    COMBINATIONS = 3


# A node that is not tuned yet will look better once it is, and the late stages are the dear ones.
_STAGE_COSTS = -0.3, 0.0, 0.2, 0.4
_NEAR = 0.03  # a loss, over the contrast, from which fine tuning may well give a match
_SINGLE_STEPS = [(step,) for step in WAYS]


class Explanation(NamedTuple):
    evidence: Evidence
    fit: Fit  # a match on all of the pixels; or if there is none, the nearest with no mistake
    is_match: bool
    rivals: list[set[str]]  # other sets of as many mistakes, which match too


def explain(readings: list[Evidence], starts: list[Recipe], looks_for_mistakes: bool = True) -> Explanation:
    """Of readings that do equally well, the first wins."""
    lit = [evidence for evidence in readings if evidence.shows_light]
    readings = lit or readings[:1]
    with np.errstate(all="ignore"):  # a mistake may overflow
        searches = []
        for evidence in readings:
            searches.append(_Search(evidence, starts))
            if match := _verified(evidence, searches[-1].nearest_right):
                return _explanation(evidence, match)
        if lit and looks_for_mistakes and (found := _first_match(searches)):
            return _explanation(*_simplest(readings, *found))
    nearest = min(searches, key=lambda search: _cost(search.evidence, search.nearest_right))
    return Explanation(nearest.evidence, nearest.nearest_right, False, [])


def _explanation(evidence: Evidence, match: Fit) -> Explanation:
    """H = (L + V) / 2 may look like a small ks.

    If the scene's own ks and n then fit too, that is the cause.
    """
    if evidence.whole.are_tied and match.recipe.highlight == "blinn" and _has_own_highlight(evidence, match):
        gammas = [way for way, id in WAYS["gamma"].items() if id == WAYS["gamma"][match.recipe.gamma]]
        for highlight, gamma in product(("blinn", "blinn, halved"), gammas):
            recipe = match.recipe._replace(highlight=highlight, gamma=gamma)
            exact = evidence.verified(evidence.fit(recipe, match.constants._replace(log_shininess=0)))
            if exact and not _has_own_highlight(evidence, exact):
                return Explanation(evidence, exact, True, [])
    return Explanation(evidence, match, True, _rivals(evidence, match))


def _has_own_highlight(evidence: Evidence, match: Fit) -> bool:
    """Whether one shows, with a strength that is neither the scene's nor that times kd."""
    if (evidence.whole.interpolated(match.part("specular"))[:, 0] < 2 * evidence.pixels.tolerance).all():
        return False
    strengths = match.strengths_by_term
    diffuse, specular = (
        strengths[kind, 0, ""] / color_of(evidence.lights[0], kind) for kind in ("diffuse", "specular")
    )
    tints = 1, evidence.pixels.diffuse.mean(axis=(1, 2))
    return not any(abs(np.median(specular / diffuse / tint) - 1) < 0.1 for tint in tints)


def _first_match(searches: list["_Search"]) -> tuple[Evidence, Fit] | None:
    """Each has a short turn, and then the most promising goes on, the less so the longer it has."""
    matches = []
    for search in searches:
        search.add_first_children()
        if match := search.run(_TURN):
            matches.append((search.evidence, match))
            if len(match.recipe.mistakes) == 1:
                break
    while not matches and sum(search.evidence.work for search in searches) < _MAX_WORK:
        search = min(searches, key=lambda search: search.promise + search.evidence.work / _PATIENCE)
        if search.promise == math.inf:
            break
        if match := search.run(1):
            matches.append((search.evidence, match))
    return min(matches, key=lambda pair: len(pair[1].recipe.mistakes), default=None)


def _cost(evidence: Evidence, fitted: Fit) -> float:
    return math.log(fitted.loss / (evidence.contrast + 1e-9)) + _MISTAKE_COST * len(fitted.recipe.mistakes)


class _Search:
    def __init__(self, evidence: Evidence, starts: list[Recipe]) -> None:
        self.evidence = evidence
        self._queue: list[tuple[float, int, _Stage, Fit]] = []
        self._losses: dict[object, float] = {}  # the least that each node has had
        self._order = count()
        self._starts = [evidence.allowed(start) for start in starts]
        self._untuned = evidence.fit(self._starts[0].corrected(), evidence.first_constants)
        self._rough = _tuned(evidence, self._untuned, is_rough=True)
        self.nearest_right = _tuned(evidence, self._rough)

    @property
    def promise(self) -> float:
        """Lower is better."""
        return self._queue[0][0] if self._queue else math.inf

    def add_first_children(self) -> None:
        evidence = self.evidence
        for start in self._starts:
            self._add(evidence.fit(start, evidence.first_constants))
        right = self.nearest_right if self.nearest_right.loss < self._rough.loss / 2 else self._rough
        if right.loss > _NEAR * evidence.contrast:  # its conventions may only make up for a mistake
            self._add_children(self._untuned, _SINGLE_STEPS)
        self._add_children(right, _SINGLE_STEPS)
        self._add(right, _Stage.COMBINATIONS)

    def _add(self, fitted: Fit, stage: _Stage = _Stage.ROUGH_TUNING) -> None:
        """A node that is known comes in again only if it has become much better."""
        recipe = fitted.recipe
        key = recipe.space if recipe.mistakes else "", *recipe.wrong_ways.items()
        known = self._losses.get(key, math.inf)
        if stage == _Stage.ROUGH_TUNING and fitted.loss > 0.7 * known:
            return
        self._losses[key] = min(fitted.loss, known)
        priority = _cost(self.evidence, fitted) + _STAGE_COSTS[stage]
        heapq.heappush(self._queue, (priority, next(self._order), stage, fitted))

    def _add_children(self, fitted: Fit, groups: Iterable[tuple[str, ...]]) -> None:
        recipes = dict.fromkeys(_children(self.evidence, fitted.recipe, groups))
        children = (_changed(self.evidence, fitted, recipe) for recipe in recipes)
        for child in sorted(children, key=lambda child: child.loss):
            if (
                fitted.is_match or abs(child.loss / fitted.loss - 1) > 1e-6
            ):  # else its new mistake changes nothing
                self._add(child)

    def run(self, work: int) -> Fit | None:
        """Until it has a match, or has done that much more work."""
        end = self.evidence.work + work
        while self._queue and self.evidence.work < end:
            diagnostics.progress("Looking for the cause")
            *_, stage, fitted = heapq.heappop(self._queue)
            fitted = self.evidence.fit(fitted.recipe, fitted.constants)  # the sample may have grown
            if stage == _Stage.CHILDREN:
                self._add_children(fitted, _SINGLE_STEPS)
                self._add(fitted, _Stage.FINE_TUNING)
            elif stage == _Stage.COMBINATIONS:
                self._add_children(fitted, GROUPS)
            elif match := self._tune(fitted, stage):
                return match
        return None

    def _tune(self, fitted: Fit, stage: _Stage) -> Fit | None:
        evidence = self.evidence
        is_changed = stage == _Stage.ROUGH_TUNING
        if stage == _Stage.ROUGH_TUNING:
            fitted = _tuned(evidence, fitted, is_rough=True)
        if stage == _Stage.FINE_TUNING or fitted.loss < _NEAR * evidence.contrast:
            fine = _tuned(evidence, fitted)
            if match := _verified(evidence, fine):
                return match
            if fine.loss < fitted.loss / 2:  # a smaller gain may only make up for a mistake
                fitted = evidence.fit(fine.recipe, fine.constants)
                is_changed = True
        self._add(fitted, _Stage.CHILDREN if is_changed else _Stage.COMBINATIONS)
        return None


def _is_wrong(step: str, way: str) -> bool:
    return WAYS[step][way] in MISTAKES


def _children(evidence: Evidence, recipe: Recipe, groups: Iterable[tuple[str, ...]]) -> Iterator[Recipe]:
    """With other mistakes in one group of steps."""
    corrected = recipe.corrected()
    for group, space in product(groups, evidence.ways["space"]):
        options = {
            step: [getattr(corrected, step), *(way for way in evidence.ways[step] if _is_wrong(step, way))]
            for step in group
        }
        for convention in (convention for step in group for convention in DEPENDS_ON.get(step, ())):
            if convention in group or convention not in recipe.wrong_ways:
                usual = [way for way in ROUGH_WAYS[convention] if way in evidence.ways[convention]]
                options[convention] = [*usual, *options.get(convention, ())]
        for ways in product(*options.values()):
            child = recipe._replace(**dict(zip(options, ways, strict=True)) | {"space": space})
            is_new = child.wrong_ways != recipe.wrong_ways and (
                space == recipe.space or child.depends_on_space
            )
            if is_new and len(child.mistakes) <= MAX_MISTAKES and child.is_distinct:
                yield child


def _changed(evidence: Evidence, fitted: Fit, recipe: Recipe) -> Fit:
    """The exponent of a misplaced highlight means nothing, so another highlight starts afresh."""
    old = fitted.recipe
    constants = [fitted.constants]
    if (recipe.highlight, recipe.view, recipe.view_space) != (old.highlight, old.view, old.view_space):
        constants += [fitted.constants._replace(log_shininess=value) for value in _LOG_SHININESSES[:2]]
    return _best(evidence.fit(recipe, each) for each in dict.fromkeys(constants))


def _best(fits: Iterable[Fit]) -> Fit:
    """A later one must be plainly better, as equal ways differ in their rounding, and matches in noise."""
    fits = iter(fits)
    best = next(fits)
    for fitted in fits:
        if fitted.loss < (0.6 if best.is_match else 0.999) * best.loss - 1e-5:
            best = fitted
    return best


def _tuned(evidence: Evidence, fitted: Fit, is_rough: bool = False) -> Fit:
    """With the conventions and the constants that suit its mistakes best, by coordinate descent."""
    for _ in range(1 if is_rough else 4):
        before = fitted.loss
        for step, ways in evidence.ways.items():
            recipe = fitted.recipe
            ways = [way for way in ROUGH_WAYS.get(step, ()) if way in ways] if is_rough else ways
            others = [recipe._replace(**{step: way}) for way in ways if way != getattr(recipe, step)]
            if step == "highlight":
                others += [
                    other._replace(dark_side=way) for other in others for way in ROUGH_WAYS["dark_side"]
                ]
            alike = [other for other in dict.fromkeys(others) if other.mistakes == recipe.mistakes]
            tried = [_changed(evidence, fitted, other) for other in alike]
            if step in ("highlight", "gamma", "rim") and not (is_rough or fitted.is_match):
                # These trade off against the constants, so the present ones are unfair to them.
                leaders = sorted(tried, key=lambda each: each.loss)[:2]
                tried += [
                    with_constants_fitted(evidence.fit, each, evidence.unknown_names, 3) for each in leaders
                ]
            fitted = _best([fitted, *tried])
        if not fitted.is_match:
            fitted = _best(
                [
                    fitted,
                    *(evidence.fit(fitted.recipe, each) for each in _restarts(evidence, fitted, is_rough)),
                ]
            )
        fitted = with_constants_fitted(evidence.fit, fitted, evidence.unknown_names, 2 if is_rough else 12)
        if fitted.loss > 0.9 * before:
            break
    return fitted


def _restarts(evidence: Evidence, fitted: Fit, is_rough: bool) -> Iterator[Constants]:
    """Levenberg-Marquardt finds only the nearest minimum, and none across a hard edge."""
    for together in ({"log_shininess": _LOG_SHININESSES}, *evidence.unknowns):
        starts = list(zip(*together.values(), strict=True))
        for values in starts[:: len(starts) // 16 + 1 if is_rough else 1]:
            yield fitted.constants._replace(**dict(zip(together, values, strict=True)))
    constants = fitted.constants
    if (
        constants.outer_cutoff and constants.inner_share and not is_rough
    ):  # a hard rim, within the present one
        inner = constants.outer_cutoff * (1 if fitted.recipe.rim == "hard" else constants.inner_share)
        for cutoff in np.linspace(0.98 * inner, 1.02 * constants.outer_cutoff, 40):
            yield constants._replace(outer_cutoff=cutoff, inner_share=0.999)


def _verified(evidence: Evidence, fitted: Fit) -> Fit | None:
    """A failure adds pixels to the sample, which may show that only a convention was amiss."""
    for _ in range(3):
        if not fitted.is_match:
            break
        if match := evidence.verified(fitted):
            return match
        fitted = evidence.fit(fitted.recipe, fitted.constants)
        if fitted.is_match:  # so what failed is that a light is missing
            break
        fitted = _tuned(evidence, fitted)
    return None


def _simplest(readings: list[Evidence], evidence: Evidence, match: Fit) -> tuple[Evidence, Fit]:
    """A mistake may be needless, or may only undo a wrong reading."""
    recipe = match.recipe
    for mistake, reading in product(recipe.mistakes, dict.fromkeys([evidence, *readings])):
        fewer = reading.allowed(recipe.corrected(only=mistake))
        constants = (
            match.constants if reading.unknown_names == evidence.unknown_names else reading.first_constants
        )
        fitted = _tuned(reading, reading.fit(fewer, constants), is_rough=True)
        is_near = fitted.is_match or fitted.loss < 2 * _NEAR * reading.contrast
        if is_near and (simpler := _verified(reading, _tuned(reading, fitted))):
            return _simplest(readings, reading, simpler)
    return evidence, match


def _rivals(evidence: Evidence, match: Fit) -> list[set[str]]:
    """Those that have one mistake in place of another."""
    own = set(match.recipe.mistakes)
    rivals: list[set[str]] = []
    for mistake in own:
        for recipe in _children(evidence, match.recipe.corrected(only=mistake), _SINGLE_STEPS):
            mistakes = set(recipe.mistakes)
            if mistakes not in (own, *rivals):
                fitted = evidence.fit(recipe, match.constants)
                if fitted.is_match and evidence.verified(fitted):
                    rivals.append(mistakes)
    return rivals
