"""The camera or a light going round once."""

from collections.abc import Iterator
from pathlib import Path

from viewer import diagnostics, limits
from viewer.errors import InputError
from viewer.files.disk import check_folder
from viewer.files.inputs import check_not_inputs
from viewer.files.pictures import save_animation
from viewer.render_list import RenderList
from viewer.renderer import Renderer
from viewer.scene.moves import circled, swung
from viewer.scene.scene import Scene


def check_name(path: Path, size: tuple[int, int], count: int) -> None:
    if path.suffix.lower() not in (".gif", ".webp", ".png"):
        raise InputError(f"{path}: the name must end in .gif, .webp or .png.")
    if path.suffix.lower() != ".png" and size[0] * size[1] * count > limits.PICTURE_PIXELS:
        raise InputError(
            f"{path}: its frames are over the limit of {limits.PICTURE_PIXELS:,} pixels; write .png files."
        )
    check_folder(path)


def turning(scene: Scene, aspect: float, count: int, light: int | None = None) -> Iterator[Scene]:
    """The scene at each of `count` even steps, starting as it is."""
    camera, lights = RenderList(scene).frame_camera(scene.camera, aspect), scene.lights
    if light is not None and light >= len(lights):
        raise InputError(f"{scene._name}: there is no light {light}; it has {len(lights)}, counted from 0.")
    for step in range(count):
        if light is None:
            yield scene.replace(camera=circled(camera, 360 * step / count))
        else:
            moved = swung(lights[light], camera, 360 * step / count, 0)
            yield scene.replace(camera=camera, lights=(*lights[:light], moved, *lights[light + 1 :]))


def write_turntable(
    renderer: Renderer, scene: Scene, path: Path, count: int, rate: int, light: int | None
) -> None:
    is_series, digits = path.suffix.lower() == ".png", max(len(str(count - 1)), 3)
    outputs = (
        [path.with_stem(f"{path.stem}-{step:0{digits}}") for step in range(count)] if is_series else [path]
    )
    pictures, heard = [], diagnostics.Collector()
    width, height = renderer._size
    for step, turned in enumerate(turning(scene, width / height, count, light)):
        diagnostics.progress("Rendering", step / count)
        with diagnostics.listening(heard):
            frame = renderer.render(turned)
        if step == 0:
            check_not_inputs(outputs, frame._inputs)
        if is_series:
            frame.save(outputs[step])
        else:
            pictures.append(frame.color)
    for warning in heard.warnings:
        diagnostics.warn(warning)
    if pictures:
        save_animation(path, pictures, min(rate, 50))  # viewers slow a faster GIF down
