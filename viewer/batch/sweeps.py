"""A sweep, one step at a time: as a web page with sliders, or as a film."""

import base64
import html
import string
from pathlib import Path

from viewer.base import diagnostics, resources
from viewer.batch.turntable import frames_of
from viewer.files.disk import write_bytes
from viewer.files.images.pictures import png_chunks
from viewer.lab.figures.panes import cells_of_sweep, size_of_sweep, step_labels
from viewer.picture.renderer import Renderer
from viewer.prepare.render_list import RenderList
from viewer.scene.scene import Scene
from viewer.schema.values import series_of


def film_scenes(scene: Scene) -> list[Scene]:
    """Each is one column of the grid, with its labels."""
    assert scene.sweep
    key, values = series_of(scene.sweep.across)
    return [scene.replace(sweep=scene.sweep.replace(across=f"{key}={value}")) for value in values]


def film_size(scene: Scene) -> tuple[int, int]:
    sweep = film_scenes(scene)[0].sweep
    assert sweep
    rows = len(step_labels(sweep.down)) if sweep.down else 1
    return size_of_sweep(sweep, cell=min(480, max(960 // rows, 160)))


def write_page(renderer: Renderer, scene: Scene, size: tuple[int, int], path: Path) -> None:
    """One file, which holds its pictures and fetches nothing."""
    sweep = scene.sweep
    assert sweep
    cells = cells_of_sweep(scene, RenderList(scene), size)
    pictures = frames_of(renderer, cells, len(cells), [path])
    sources = (base64.b64encode(b"".join(png_chunks(picture))).decode() for picture in pictures)
    page = string.Template(resources.SWEEP_PAGE.read_text(encoding="utf-8")).substitute(
        title=_text(sweep.title or scene.title or Path(scene._name).stem),
        caption=_text(scene.caption),
        width=size[0],
        sliders="\n".join(_slider(series) for series in (sweep.across, sweep.down) if series),
        pictures="\n".join(f'<img alt="" hidden src="data:image/png;base64,{each}">' for each in sources),
    )
    write_bytes(path, page.encode())


def _slider(series: str) -> str:
    labels = step_labels(series)
    steps = "".join(f"<span hidden>{_text(label)}</span>" for label in labels)
    return f'<label><output>{steps}</output><input type="range" max="{len(labels) - 1}" value="0"></label>'


def _text(words: str) -> str:
    return html.escape(diagnostics.printable(" ".join(words.split())))
