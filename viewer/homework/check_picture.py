"""Checking a picture that a program in any language drew of a given scene."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError, naming
from viewer.files.disk import read_bytes
from viewer.files.formats.common.sniff import refuse_stand_ins
from viewer.files.images.textures import decode_image
from viewer.files.isolated import Worker
from viewer.geometry import transforms
from viewer.homework.diagnosis.evidence import Evidence
from viewer.homework.diagnosis.pixels import Pixels, instance_map, neighbours_range, normal_map, pixels_of
from viewer.homework.diagnosis.search import Explanation, explain
from viewer.homework.diagnosis.steps import Recipe
from viewer.homework.reference import comparison_of
from viewer.homework.running.runner import draw_barycentrics
from viewer.homework.shot import Shot, shot_of
from viewer.homework.verdict import Comparison, Verdict, verdict_of
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.drawn import has_shadow_floor
from viewer.scene.scene import reflection_of

_MAX_PIXELS = 16_000  # that are compared
_MIN_PIXELS = 300
_FIGURE_WIDTH = 520
_EDGE_REACH = 2  # in pixels
_CREASE = 0.5  # the change in a unit normal that makes an edge
_MAX_OUTLINE_ERROR = 0.005  # of the models' pixels
_USUAL_ASPECTS = 4 / 3, 16 / 9, 1, 3 / 2, 16 / 10, 3 / 4


class Picture(NamedTuple):
    path: Path
    colors: Array  # RGB from 0 to 1
    is_lossy: bool

    @property
    def noise(self) -> float:
        """That its format adds."""
        return (7 if self.is_lossy else 1.3) / 255


class _Framing(NamedTuple):
    """A way in which the picture may show the scene."""

    mistakes: tuple[str, ...]
    colors: Array  # turned upright
    shot: Shot
    barycentrics: Array
    outline_error: float


def read_picture(path: Path) -> Picture:
    with naming(path):
        data = read_bytes(path, limits.FILE_BYTES)
        refuse_stand_ins(data)
        pixels = decode_image(data, str(path), limits.CHECKED_PIXELS).pixels
    is_lossy = data.startswith(b"\xff\xd8") or data[12:16] == b"VP8 "
    return Picture(path, pixels[..., :3] / np.float32(255), is_lossy)


def check_picture(picture: Picture, loaded: LoadedScene, worker: Worker) -> Verdict:
    _refuse_what_is_beyond(loaded)
    height, width = picture.colors.shape[:2]
    too_small = (
        f"{picture.path}: at {width}x{height}, too few pixels of {loaded.scene._name} are away from an edge."
    )
    if min(width, height) < 8:
        raise InputError(too_small)
    shot = shot_of(loaded.scene, loaded.render_list, (width, height))
    framings = _framings(picture, shot, partial(draw_barycentrics, worker))
    upright = framings[0]
    fitting = [framing for framing in framings if framing.outline_error <= _MAX_OUTLINE_ERROR]
    readings = {}
    for framing in fitting or [upright]:
        pixels = _pixels(framing, picture.noise, max_pixels=_MAX_PIXELS)
        if len(pixels) < _MIN_PIXELS:
            raise InputError(too_small)
        readings[Evidence(pixels, shot.lights, are_tied=True)] = framing
    start = Recipe(highlight="blinn" if reflection_of(loaded.scene) == "blinn" else "phong")
    is_other_camera = not fitting and _background_of(picture.colors, picture.noise) is not None
    explanation = explain(list(readings), [start], looks_for_mistakes=not is_other_camera)
    framing = readings[explanation.evidence]
    verdict = verdict_of(explanation)
    if not explanation.is_match and (is_other_camera or _is_shrunken(framing, picture.noise)):
        verdict = Verdict(["other-camera"])
    elif explanation.is_match or upright not in fitting:
        verdict.mistakes[:0] = framing.mistakes
    if explanation.is_match and _adds_ambient_per_light(explanation, shot):
        verdict.conventions.append("ambient-per-light")
    if verdict.doubt and picture.is_lossy:
        verdict.doubt += "; its compression may be the cause, so try a PNG"
    verdict.comparison = partial(_comparison, explanation, framing, picture.noise)
    return verdict


def _refuse_what_is_beyond(loaded: LoadedScene) -> None:
    scene = loaded.scene
    batches = loaded.render_list.batches
    lights = [light for light in scene.lights if light.enabled]
    beyond = {
        "no triangles": not any(batch.mesh.triangle_count for batch in batches),
        "no light": not lights,
        f"more than {limits.CHECKED_LIGHTS} lights": len(lights) > limits.CHECKED_LIGHTS,
        f"more than {limits.CHECKED_TRIANGLES:,} triangles": loaded.render_list.size
        > limits.CHECKED_TRIANGLES,
        "textures": any(batch.surface.maps for batch in batches),
        "transparency": bool(loaded.render_list.transparent_batches),
        "a BRDF": bool(loaded.brdf),
        "an area light": any(light.type == "area" for light in lights),
        "shadows": any(light.shadows for light in lights) or has_shadow_floor(scene),
        "light from all round": bool(scene.environment or scene.ambient_field or scene.ambient_occlusion),
        "depth cueing": bool(scene.depth_cue),
        "tone mapping": scene.tone_mapping != "none",
        "several views": bool(scene.compare or scene.sweep),
        "path tracing": bool(scene.trace),
    }
    for feature in (feature for feature, is_there in beyond.items() if is_there):
        raise InputError(
            f"{scene._name}: it has {feature}, and a picture is checked against the plain lighting equation; "
            "`phongview homework` writes a scene that suits."
        )


def _background_of(colors: Array, noise: float) -> Array | None:
    """Whether each pixel has the colour of most of the border; None if the border has no one colour."""
    border = np.concatenate([colors[0], colors[-1], colors[:, 0], colors[:, -1]])
    background = np.median(border, axis=0)
    if (np.abs(border - background).max(axis=1) <= noise).mean() < 0.6:
        return None
    return np.abs(colors - background).max(axis=2) <= 1.5 * noise


def _framings(picture: Picture, shot: Shot, barycentrics_of: Callable[[Shot], Array]) -> list[_Framing]:
    """The first is the picture as it is."""
    is_background = _background_of(picture.colors, picture.noise)
    is_dark = is_background is not None and picture.colors[is_background].mean() < 0.03

    def flips(shot: Shot, mistakes: tuple[str, ...]) -> Iterator[_Framing]:
        barycentrics = barycentrics_of(shot)
        is_covered = barycentrics[..., 3] >= 0
        is_clear = neighbours_range(is_covered.astype(np.int8), _EDGE_REACH) == 0
        for axes in ((), (0,), (1,), (0, 1)):
            error = 0.0
            if is_background is not None:
                is_wrong = is_clear & (np.flip(is_background, axes) == is_covered)
                is_wrong &= ~(is_covered & is_dark)  # a model's dark side may be as black as that
                error = is_wrong.sum() / max(is_covered.sum(), 1)
            flipped = ("picture-flipped",) if axes else ()
            yield _Framing(mistakes + flipped, np.flip(picture.colors, axes), shot, barycentrics, error)

    framings = list(flips(shot, ()))
    if is_background is not None:
        for stretch in _stretches(framings[0], is_background):
            if all(framing.outline_error > _MAX_OUTLINE_ERROR for framing in framings):
                projection = transforms.scaling((stretch, 1, 1)) @ shot.projection
                framings += flips(replace(shot, projection=projection), ("other-size",))
    return framings


def _stretches(upright: _Framing, is_background: Array) -> list[float]:
    """Those of the usual shapes of picture, and what the outlines' widths suggest."""
    width, height = upright.shot.size
    stretches = [width / height / aspect for aspect in _USUAL_ASPECTS]
    theirs, ours = (
        np.flatnonzero(inside.any(axis=0)) for inside in (~is_background, upright.barycentrics[..., 3] >= 0)
    )
    if len(theirs) > 1 and len(ours) > 1:
        measured = float(np.ptp(theirs) / np.ptp(ours))
        stretches = [*sorted(stretches, key=lambda stretch: abs(stretch - measured)), measured]
    return [stretch for stretch in stretches if abs(stretch - 1) > 0.01]


def _is_shrunken(framing: _Framing, noise: float) -> bool:
    """Whether the background shows nearly all round, inside where the outlines should be."""
    is_background = _background_of(framing.colors, noise)
    is_covered = framing.barycentrics[..., 3] >= 0
    is_rim = is_covered & (neighbours_range(is_covered.astype(np.int8), _EDGE_REACH) > 0)
    if is_background is None or is_background.all() or not is_rim.any():
        return False
    return bool(is_background[is_rim].mean() > 0.9)


def _pixels(framing: _Framing, noise: float, max_pixels: float, stride: int = 1) -> Pixels:
    """Away from edges, where anti-aliasing mixes surfaces. Elsewhere a sample may be half a pixel off."""
    shot = framing.shot
    instances = instance_map(shot, framing.barycentrics)
    is_edge = neighbours_range(instances, _EDGE_REACH) > 0
    is_edge |= neighbours_range(normal_map(shot, framing.barycentrics), _EDGE_REACH).max(axis=2) > _CREASE
    is_wanted = ~is_edge & (instances >= 0)
    ranges = neighbours_range(framing.colors)
    # On a slope that is half of the neighbours' range, and across a step, as at a spot's rim, all of it.
    bends = sum(neighbours_range(np.gradient(framing.colors, axis=axis)) for axis in (0, 1))
    tolerance = noise + np.minimum(ranges / 2 + 2 * np.maximum(bends - noise, 0), ranges)
    stride = max(stride, int(np.ceil(np.sqrt(is_wanted.sum() / max_pixels))))
    arrays = framing.barycentrics, framing.colors, tolerance, is_wanted
    return pixels_of(shot, 0, *(array[::stride, ::stride] for array in arrays))


def _comparison(explanation: Explanation, framing: _Framing, noise: float) -> Comparison:
    stride = -(-framing.shot.size[0] // _FIGURE_WIDTH)
    pixels = _pixels(framing, noise, np.inf, stride)
    return comparison_of(explanation, framing.colors[::stride, ::stride], pixels)._replace(stride=stride)


def _adds_ambient_per_light(explanation: Explanation, shot: Shot) -> bool:
    count = len(shot.lights)
    once = (explanation.evidence.pixels.ambient.mean(axis=(1, 2)) * shot.scene.ambient).sum()
    fitted = explanation.fit.part("ambient").mean(axis=(1, 2)).sum()
    has_own = any(any(light.ambient) for light in shot.lights)
    return bool(count > 1 and once and not has_own and abs(fitted / once / count - 1) < 0.15)
