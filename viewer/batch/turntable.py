"""Moving pictures: the camera or a light going round once, or the models' own animation."""

import os
import re
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path

from viewer.base import diagnostics, limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.disk import check_folder
from viewer.files.images.pictures import save_animation, save_image, save_video
from viewer.files.inputs import check_not_inputs
from viewer.picture.renderer import Renderer
from viewer.prepare.render_list import RenderList
from viewer.scene.moves import circled, swung
from viewer.scene.scene import Scene


def check_name(path: Path, size: tuple[int, int], count: int) -> None:
    if path.suffix.lower() not in (".gif", ".webp", ".mp4", ".png"):
        raise InputError(f"{path}: the name must end in .gif, .webp, .mp4 or .png.")
    if path.suffix.lower() == ".mp4" and not find_spec("av"):
        raise InputError(f"{path}: writing MP4 needs an extra, which pip install 'phongview[video]' adds.")
    if path.suffix.lower() in (".gif", ".webp") and size[0] * size[1] * count > limits.PICTURE_PIXELS:
        raise InputError(
            f"{path}: its frames are over the limit of {limits.PICTURE_PIXELS:,} pixels; write .png files."
        )
    if count > limits.FRAMES:
        raise InputError(f"{path}: it would have {count:,} frames, and the limit is {limits.FRAMES:,}.")
    check_folder(path)


def duration_of(scene: Scene) -> float:
    if duration := RenderList(scene).duration:
        return duration
    raise InputError(f"{scene._name}: it has no animation to play.")


def turning(
    scene: Scene, aspect: float, count: int, light: int | None = None, plays: bool = False
) -> Iterator[Scene]:
    """The scene at each of `count` even steps. If its animation `plays`, the camera does not go round."""
    render_list = RenderList(scene)
    lights = scene.lights
    camera = render_list.frame_camera(scene.camera, aspect, is_swept=plays)
    if light is not None and light >= len(lights):
        raise InputError(f"{scene._name}: there is no light {light}; it has {len(lights)}, counted from 0.")
    for step in range(count):
        changes: dict[str, object] = {"camera": camera}
        if plays:
            changes["time"] = render_list.duration * step / count
            changes["camera"] = scene.camera if render_list.file_camera else camera
        if light is not None:
            moved = swung(lights[light], camera, 360 * step / count, 0)
            changes["lights"] = (*lights[:light], moved, *lights[light + 1 :])
        elif not plays:
            changes["camera"] = circled(camera, 360 * step / count)
        yield scene.replace(**changes)


def frames_of(
    renderer: Renderer, scenes: Iterable[Scene], count: int, outputs: list[Path]
) -> Iterator[Array]:
    """With progress, and each warning only once."""
    heard = diagnostics.Collector()
    for step, scene in enumerate(scenes):
        diagnostics.progress("Rendering", step / count)
        with diagnostics.listening(heard):
            frame = renderer.render(scene)
        if step == 0:
            check_not_inputs(outputs, frame._inputs)
        yield frame.color
    for warning in heard.warnings:
        diagnostics.warn(warning)


def write_turntable(renderer: Renderer, scenes: Iterable[Scene], count: int, path: Path, rate: int) -> None:
    suffix = path.suffix.lower()
    digits = max(len(str(count - 1)), 3)
    series = [path.with_stem(f"{path.stem}-{step:0{digits}}") for step in range(count)]
    pictures = frames_of(renderer, scenes, count, series if suffix == ".png" else [path])
    if suffix == ".png":
        for output, picture in zip(series, pictures, strict=True):
            save_image(output, picture)
        _warn_of_other_frames(path, series)
    elif suffix == ".mp4":
        save_video(path, pictures, rate)
    else:
        save_animation(path, list(pictures), rate)


def _warn_of_other_frames(path: Path, series: list[Path]) -> None:
    """They may be the user's own, so they are not removed."""
    pattern = re.compile(rf"{re.escape(path.stem)}-\d{{3,}}{re.escape(path.suffix)}")
    others = set(filter(pattern.fullmatch, os.listdir(path.parent))) - {frame.name for frame in series}
    if others:
        diagnostics.warn(
            f"{path}: {len(others):,} frames from before, such as {min(others)}, are not in this series; "
            "remove them before you play it."
        )
