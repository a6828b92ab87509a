"""Checking a vertex and a fragment shader, on the trial scenes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.isolated import Worker
from viewer.homework import trials
from viewer.homework.diagnosis import display
from viewer.homework.diagnosis.evidence import Evidence, Unknowns
from viewer.homework.diagnosis.pixels import Pixels, joined, neighbours_range, pixels_of
from viewer.homework.diagnosis.search import Explanation, explain
from viewer.homework.diagnosis.steps import Recipe
from viewer.homework.reference import comparison_of, corrected_fit
from viewer.homework.running.handover import Handover, ambient_as_handed, bindings_in_words, handovers
from viewer.homework.running.interface import LIGHT_COLORS, Interface
from viewer.homework.running.runner import Runner
from viewer.homework.running.sandbox import UNCOVERED
from viewer.homework.running.sources import MAX_TURNS, Shaders, with_loops_counted
from viewer.homework.shot import Shot
from viewer.homework.verdict import Comparison, Verdict, verdict_of

_FIGURE_SIZE = 400, 300
_MAX_PIXELS = 16_000
_MAX_OUTLINE_ERROR = 0.02  # of the model's pixels
_LIGHT_TYPE_NUMBERS = range(4)
_ATTENUATION_ROLES = {"light.attenuation", "light.constant", "light.linear", "light.quadratic"}
_AXES = np.concatenate([np.eye(3), -np.eye(3)]) + 0.2


class Trial(NamedTuple):
    """One way to run their program."""

    handover: Handover
    types: dict[int, str]  # of the slots that are lit
    brightness: float = 1.0


class Solved(NamedTuple):
    trial: Trial
    explanation: Explanation


@dataclass(frozen=True, eq=False)
class CheckedShaders:
    runner: Runner
    verdict: Verdict
    solved: list[Solved]  # for each kind of light that it has
    unlit: Array  # the radiance of the trials' material with every light black


def check_shaders(worker: Worker, shaders: Shaders, asked: Mapping[str, str]) -> CheckedShaders:
    """`asked` is what --bind says.

    Each kind of light is tried apart, as a program has a function for each.
    """
    runner = Runner(worker, shaders, asked)
    _refuse_endless_loops(worker, shaders, asked)
    interface = runner.interface
    choices = handovers(interface)
    if (outline := _outline_verdict(runner)).mistakes:
        outline.bindings = bindings_in_words(interface, choices[0])
        return CheckedShaders(runner, outline, [], np.zeros(3))

    solved: list[Solved] = []
    verdicts = []
    recipe = Recipe()
    light_types = _LIGHT_TYPE_NUMBERS if "light.type" in interface.roles else [0]
    for lit, light_type in product(_lit_slots(interface), light_types):
        readings = _readings(runner, [choice._replace(light_type=light_type) for choice in choices], lit)
        if any(_is_known_picture(evidence, solved) for evidence in readings):
            continue
        explanation = explain(list(readings), [recipe])
        trial = readings[explanation.evidence]
        verdict = verdict_of(explanation)
        verdict.comparison = partial(_comparison, runner, trial, explanation)
        verdicts.append(verdict)
        solved.append(Solved(trial, explanation))
        if not explanation.is_match:
            break
        if verdict.shows_light:
            recipe = explanation.fit.recipe
            choices.sort(key=lambda choice: sum(a != b for a, b in zip(choice, trial.handover, strict=True)))
    if len(light_types) > 1:  # some number may mean that the light is off
        verdicts = [verdict for verdict in verdicts if verdict.shows_light] or verdicts

    whole = Verdict(bindings=bindings_in_words(interface, solved[-1].trial.handover))
    for verdict in verdicts:
        whole.add(verdict)
    unlit = _unlit(runner, solved[0], len(interface.slots))
    if whole.conventions and _adds_ambient_per_light(runner, solved[0], unlit):
        whole.conventions.append("ambient-per-light")
    return CheckedShaders(runner, whole, solved, unlit)


def _is_known_picture(evidence: Evidence, solved: list[Solved]) -> bool:
    observed = evidence.pixels.observed
    return any(np.array_equal(observed, earlier.evidence.pixels.observed) for _, earlier in solved)


def _first_picture(runner: Runner) -> tuple[Shot, Array]:
    """With every light on."""
    slots = runner.interface.slots
    shot = trials.trial_shots(slots, {index: slot.types[0] for index, slot in enumerate(slots)}, 1)[0]
    return shot, runner.draw(shot, handovers(runner.interface)[0], shot.lights)


def _refuse_endless_loops(worker: Worker, shaders: Shaders, asked: Mapping[str, str]) -> None:
    counted = with_loops_counted(shaders)
    try:
        runner = Runner(worker, counted, asked) if counted else None
    except InputError:  # such as a loop that declares a variable in its test; the time limit remains
        return
    if runner and (_first_picture(runner)[1][..., 3] != UNCOVERED).any():
        raise InputError(
            f"{shaders.name}: a loop never ends, so they were stopped at the limit, "
            f"{MAX_TURNS:,} turns a pixel."
        )


def _outline_verdict(runner: Runner) -> Verdict:
    shot, drawn = _first_picture(runner)
    barycentrics = runner.barycentrics(shot)
    is_covered = barycentrics[..., 3] >= 0
    is_drawn = drawn[..., 3] != UNCOVERED
    if (is_covered != is_drawn).sum() <= _MAX_OUTLINE_ERROR * is_covered.sum():
        return Verdict()
    outlines = (np.dstack([0.7 * inside] * 3) for inside in (is_drawn, is_covered))
    comparison = Comparison(next(outlines), next(outlines), is_covered | is_drawn)
    return Verdict(["other-camera"], comparison=lambda: comparison)


def _lit_slots(interface: Interface) -> Iterator[list[int]]:
    """Two of each array, and with them any light that cannot be switched off."""
    slots = interface.slots
    is_counted = "light-count" in interface.roles
    arrays: dict[str, list[int]] = {}
    for index, slot in enumerate(slots):
        arrays.setdefault(slot.array, []).append(index)
    always = [index for index, slot in enumerate(slots) if not (slot.can_be_dark or is_counted)]
    pairs = (members[:2] if is_counted else [members[0], members[-1]] for members in arrays.values())
    yield from map(list, dict.fromkeys(tuple(sorted({*pair, *always})) for pair in pairs))


def _readings(runner: Runner, choices: list[Handover], lit: list[int]) -> dict[Evidence, Trial]:
    """Without those in which the program draws the same."""
    slots = runner.interface.slots
    readings = {}
    seen = set()
    for handover, choice in product(choices, range(max(len(slots[index].types) for index in lit))):
        types = {index: slots[index].types[min(choice, len(slots[index].types) - 1)] for index in lit}
        trial, shots, pictures = _metered(runner, Trial(handover, types))
        key = choice, *(picture.tobytes() for picture in pictures)
        if key not in seen:
            seen.add(key)
            pixels = joined(
                [
                    _pixels(runner, shot, *numbered)
                    for shot, numbered in zip(shots, enumerate(pictures), strict=True)
                ]
            )
            pixels = pixels.take(slice(None, None, len(pixels) // _MAX_PIXELS + 1))
            lights = shots[0].lights
            roles = {role for index in types for role in slots[index].roles}
            if not _uses_attenuation(runner, handover, shots, pictures):
                lights = [light.replace(attenuation=(1, 0, 0)) for light in lights]
                roles -= _ATTENUATION_ROLES
            evidence = Evidence(
                pixels,
                lights,
                _unknowns(roles, set(types.values())),
                _knows_colors(runner.interface),
                can_mistake_units=handover.cutoff == "cosine" or handover.cutoff_sign > 0,
            )
            readings[evidence] = trial
    return readings


def _uses_attenuation(runner: Runner, handover: Handover, shots: list[Shot], pictures: list[Array]) -> bool:
    """Lights of several kinds may share a struct, and not all use every member."""
    for shot, picture in (
        zip(shots, pictures, strict=True) if runner.interface.roles & _ATTENUATION_ROLES else ()
    ):
        lights = [light.replace(attenuation=(2, 1, 1)) for light in shot.scene.lights]
        if runner.draw(shot, handover, lights).tobytes() != picture.tobytes():
            return True
    return False


def _knows_colors(interface: Interface) -> bool:
    return "material.diffuse" in interface.roles and bool(interface.color_roles & LIGHT_COLORS)


def _draw(
    runner: Runner, trial: Trial, size: tuple[int, int] = trials.SIZE
) -> tuple[list[Shot], list[Array]]:
    shots = trials.trial_shots(runner.interface.slots, trial.types, trial.brightness, size)
    return shots, [runner.draw(shot, trial.handover, list(shot.scene.lights)) for shot in shots]


def _metered(runner: Runner, trial: Trial) -> tuple[Trial, list[Shot], list[Array]]:
    """With the lights so bright that red just overflows, whatever the program multiplies them by."""
    shots, pictures = _draw(runner, trial)
    for _ in range(3 if runner.interface.roles & LIGHT_COLORS else 0):
        colors = np.concatenate([_shown(picture)[picture[..., 3] != UNCOVERED] for picture in pictures])
        peak = float(np.percentile(colors.max(axis=1), 99.9))
        if np.ptp(colors, axis=0).max() == 0 and peak < 1:
            break
        if peak < 0.97:
            factor = min(1.3 / max(peak, 1e-3), 30)
        elif (colors.min(axis=1) >= 1).mean() > 0.45:
            factor = 1 / 8
        else:
            break
        trial = trial._replace(brightness=trial.brightness * factor)
        shots, pictures = _draw(runner, trial)
    return trial, shots, pictures


def _shown(picture: Array) -> Array:
    """As an 8-bit framebuffer would clamp it."""
    return np.fmax(picture[..., :3], 0).clip(0, 1)


def _pixels(runner: Runner, shot: Shot, number: int, picture: Array) -> Pixels:
    observed = _shown(picture)
    levels = observed * 255
    is_quantised = np.abs(levels - np.rint(levels)).max() < 0.01
    base = 1.2 / 255 if is_quantised else 0.5 / 255 * max(observed.max(), 0.05)
    tolerance = base + 0.02 * neighbours_range(observed)
    return pixels_of(
        shot, number, runner.barycentrics(shot), observed, tolerance, picture[..., 3] != UNCOVERED
    )


def _unknowns(roles: set[str], types: set[str]) -> Unknowns:
    """The constants that no uniform carries, and values to start from."""
    unknowns = []
    if not roles & {"light.position", "light.direction", "light.toward"}:
        x, y, z = (4 * _AXES).T.tolist()
        unknowns.append({"light_x": x, "light_y": y, "light_z": z})
    if types != {"directional"} and "light.attenuation" not in roles:
        starts = {"constant": [1.0, 1.0, 0.0], "linear": [0.0, 0.09, 0.0], "quadratic": [0.0, 0.032, 0.1]}
        if "light.linear" in roles or "light.quadratic" in roles:
            del starts["constant"]
        unknowns.append({name: values for name, values in starts.items() if f"light.{name}" not in roles})
    if "spot" in types:
        if "light.cutoff" not in roles:
            unknowns.append({"outer_cutoff": [20.0, *np.geomspace(4, 90, 150).tolist()]})
        if "light.inner-cutoff" not in roles:
            unknowns.append({"inner_share": [0.7, 0.01, 0.9]})
        if "light.exponent" not in roles:
            unknowns.append({"spot_exponent": [0.0, 4.0, 30.0]})
    return tuple(filter(None, unknowns))


def _comparison(runner: Runner, trial: Trial, explanation: Explanation) -> Comparison:
    """Of the shot that differs most."""
    pixels = explanation.evidence.pixels
    errors = np.abs(corrected_fit(explanation, pixels).predicted - pixels.observed).max(axis=0)
    number = int(np.bincount(pixels.places[0], errors > 2 / 255).argmax())
    shots, pictures = _draw(runner, trial, _FIGURE_SIZE)
    shown = _pixels(runner, shots[number], number, pictures[number])
    return comparison_of(explanation, _shown(pictures[number]), shown)


def _unlit(runner: Runner, solved: Solved, count: int) -> Array:
    """The least radiance, with that many lights switched on and all of them black."""
    trial, explanation = solved
    shot = trials.trial_shots(runner.interface.slots, trial.types, trial.brightness)[3]
    lights = [light.replace(intensity=0, enabled=at < count) for at, light in enumerate(shot.scene.lights)]
    picture = runner.draw(shot, trial.handover, lights)
    colors = _shown(picture)[picture[..., 3] != UNCOVERED]
    return display.decoded(colors.min(axis=0, initial=1), explanation.fit.recipe.gamma)


def _adds_ambient_per_light(runner: Runner, solved: Solved, unlit: Array) -> bool:
    """Told in blue, which does not overflow."""
    interface = runner.interface
    count = len(interface.slots)
    if count == 1:
        return False
    comes_from_lights = unlit[2] < 0.1 * solved.explanation.fit.part("ambient")[2].mean() - 1e-4
    grows_with_count = unlit[2] > 1.2 * _unlit(runner, solved, 1)[2] + 1e-4
    once = ambient_as_handed(interface, trials.MATERIAL, (trials.AMBIENT,) * 3)[2]
    is_multiple = (
        bool(interface.roles & {"ambient", "material.ambient"}) and abs(unlit[2] / once / count - 1) < 0.05
    )
    return bool(comes_from_lights or grows_with_count or is_multiple)
