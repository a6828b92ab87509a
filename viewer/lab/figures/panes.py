"""Where each view of a comparison or a sweep stands in the picture."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from viewer.base.arrays import Array, Vec3, aabb_of
from viewer.base.errors import InputError
from viewer.files.scenes.packs import pack_of
from viewer.geometry import transforms
from viewer.gpu.view import View, view_of
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera
from viewer.scene.edit import swept_scenes
from viewer.scene.render_modes import TERMS
from viewer.scene.scene import Scene, Sweep, compared_scenes, mode_name
from viewer.schema.values import series_of

_MAX_OUTLINE_POINTS = 50_000
_SYMBOLS = {
    "ambient": "Ia",
    "material.ambient": "ka",
    "material.diffuse": "kd",
    "material.specular": "ks",
    "material.emission": "ke",
    "material.shininess": "n",
}


@dataclass(frozen=True, eq=False)
class Pane:
    scene: Scene
    left: int
    top: int
    size: tuple[int, int]
    columns: slice  # of its own picture, those that show


@dataclass(frozen=True)
class Label:
    text: str
    x: float
    y: float
    anchor: str  # as Pillow's: l, m or r across, then t or m down
    room: float  # in pixels; longer text is set smaller


@dataclass(frozen=True)
class Plan:
    panes: list[Pane]
    labels: list[Label]
    em: float  # the height of the text
    swept: Scene | None = None  # the sweep that it is of, if its panes all have one camera

    def pane_at(self, x: float, y: float) -> Pane | None:
        def holds(pane: Pane) -> bool:
            return (
                0 <= y - pane.top < pane.size[1] and int(x - pane.left) in range(pane.size[0])[pane.columns]
            )

        return next(filter(holds, self.panes), None)

    def showing(self, views: Mapping[Pane, View], point: Vec3) -> list[Pane]:
        """The panes in which a point of the world falls, and is not covered by another pane."""
        places = ((pane, views[pane].pixels_of(np.array([point]))[0]) for pane in self.panes)
        return [pane for pane, (x, y, _) in places if self.pane_at(x + pane.left, y + pane.top) is pane]


def plan_of(
    scene: Scene, render_list: RenderList, size: tuple[int, int], earlier: Plan | None = None
) -> Plan:
    """While only the camera moves, a sweep takes its panes' scenes from `earlier`."""
    width, height = size
    em = _em(width, height)
    if scene.sweep:
        return _grid(scene, scene.sweep, render_list, size, earlier)
    if not scene.compare:
        return Plan([Pane(scene, 0, 0, size, slice(None))], [], em)
    views = compared_scenes(scene)
    names = [
        mode.capitalize() if mode in TERMS else mode_name(view)
        for mode, view in zip(scene.compare.views, views, strict=True)
    ]
    if any(view.trace for view in views):
        names = [
            name if view.trace else f"{name}, rasterised" for name, view in zip(names, views, strict=True)
        ]
    if scene.compare.mode == "side":
        return side_by_side(views, names, render_list, size)
    if scene.compare.mode == "difference":
        panes = [Pane(view, 0, 0, size, slice(None)) for view in views]
        return Plan(panes, [Label(f"{names[0]} against {names[1]}", width / 2, em, "mt", width - 2 * em)], em)
    split = round(scene.compare.split * width)
    panes = [Pane(views[0], 0, 0, size, slice(split)), Pane(views[1], 0, 0, size, slice(split, None))]
    room = width / 2 - 3 * em
    top = _label_top(scene.camera, render_list, size, em)
    middle = min(max(split, min(12 * em, width / 2)), max(width - 12 * em, width / 2))
    rooms = min(room, middle - 2.5 * em), min(room, width - middle - 2.5 * em)
    left = middle - 1.3 * em
    right = middle + 1.3 * em
    return Plan(
        panes, [Label(names[0], left, top, "rt", rooms[0]), Label(names[1], right, top, "lt", rooms[1])], em
    )


def side_by_side(
    views: list[Scene], names: list[str], render_list: RenderList, size: tuple[int, int]
) -> Plan:
    em = _em(*size)
    columns, rows = (2, 2) if len(views) == 4 else (len(views), 1)
    cell = width, height = _cell(size[0] / columns, size[1] / rows, size, views[0])
    camera = _widened(views[0].camera, width / height, size[0] / size[1])
    camera = filling(camera, render_list, cell, headroom=min(2.4 * em, height / 4))
    panes = []
    labels = []
    label_top = _label_top(camera, render_list, cell, em)
    for index, (view, name) in enumerate(zip(views, names, strict=True)):
        left = index % columns * width
        top = index // columns * height
        panes.append(Pane(view.replace(camera=camera), left, top, cell, slice(None)))
        labels.append(Label(name, left + width / 2, top + label_top, "mt", width - 2.4 * em))
    return Plan(panes, labels, em)


def _outline(view: View, render_list: RenderList) -> Array:
    """The top left and bottom right of the models in the picture, from a sample of their vertices."""
    batches = [batch for batch in render_list.model_batches if batch.is_framed]
    seen = []
    for batch in batches:
        points = batch.mesh.positions
        step = 1 + len(points) * len(batch.to_world) * len(batches) // _MAX_OUTLINE_POINTS
        points = batch.mesh.aabb_corners if step > len(points) / 100 + 1 else points[::step]
        seen.append(view.pixels_of(transforms.apply(batch.to_world, points).reshape(-1, 3))[:, :2])
    return aabb_of(np.concatenate(seen)) if seen else np.array([(0, 0), view.size])


def _label_top(camera: Camera, render_list: RenderList, size: tuple[int, int], em: float) -> float:
    """Just above the models."""
    top = _outline(view_of(camera, render_list, size), render_list)[0, 1] - 2.4 * em
    return float(max(min(top, size[1] / 2), 0.5 * em))


def filling(
    camera: Camera, render_list: RenderList, size: tuple[int, int], headroom: float = 0, share: float = 0.92
) -> Camera:
    """A camera with no place is zoomed until the models fill that share of the pane below `headroom`."""
    view = view_of(camera, render_list, size)
    if camera.position or camera.target or camera.height or camera.intrinsics or render_list.file_camera:
        return view.camera
    low, high = _outline(view, render_list)
    shrink = max(((high - low) / (share * np.subtract(size, (0, headroom)))).max(), 0.05)
    x, y = (low + high) / 2 - (0, shrink * headroom / 2)
    target = view.points_at(np.array([(x, y, view.camera.distance)]))[0]
    fov = 2 * math.degrees(math.atan(view.camera.slope * shrink))
    position = target + view.camera.offset if camera.is_orthographic else view.camera.position
    return view.camera.replace(position=position, target=target, fov=fov)


def _cell(width: float, height: float, size: tuple[int, int], scene: Scene) -> tuple[int, int]:
    if min(width, height) < 1:
        raise InputError(f"{scene._name}: a picture of {size[0]}x{size[1]} is too small for its views.")
    return int(width), int(height)


def _widened(camera: Camera, aspect: float, whole_aspect: float) -> Camera:
    """A narrow pane must not cut off the sides of what a placed camera was aimed at."""
    factor = min(whole_aspect, 1.15) / aspect
    if factor <= 1 or not camera.is_placed or camera.intrinsics:
        return camera
    fov = 2 * math.degrees(math.atan(camera.slope * factor))
    return camera.replace(fov=fov, height=camera.height and camera.height * factor)


def size_of_sweep(sweep: Sweep, cell: int = 200) -> tuple[int, int]:
    """A picture that just holds square cells of about that many pixels."""
    columns, rows = (len(series_of(series)[1]) if series else 1 for series in (sweep.across, sweep.down))
    left, top = _margins(sweep)
    em = _em(columns * cell * 1.1, 1e9)
    return int(columns * cell + (left + 0.5) * em), int(rows * cell + (top + 0.5) * em)


def _em(width: float, height: float) -> float:
    return max(min(width / 66, height / 11), 14 if width > 400 else 10)


def _margins(sweep: Sweep) -> tuple[float, float]:
    """The room for labels on the left and at the top, in ems."""
    return 5.5 if sweep.down else 0.5, 4.2 if sweep.title else 2.2


def _grid(
    scene: Scene, sweep: Sweep, render_list: RenderList, size: tuple[int, int], earlier: Plan | None
) -> Plan:
    em = _em(*size)
    columns = step_labels(sweep.across)
    rows = step_labels(sweep.down) if sweep.down else [""]

    # The cells are from square to 16:9, and their grid is centred in what the labels leave.
    left, top = (int(em * margin) for margin in _margins(sweep))
    room_across = size[0] - left - em / 2
    room_down = size[1] - top - em / 2
    most_width, most_height = _cell(room_across / len(columns), room_down / len(rows), size, scene)
    width = min(most_width, most_height * 16 // 9 or 1)
    height = min(most_height, most_width)
    x0 = left + int(room_across - width * len(columns)) // 2
    y0 = top + int(room_down - height * len(rows)) // 2

    camera = _sweep_camera(scene, render_list, (width, height))
    if earlier and earlier.swept and _differ_only_in_camera(earlier.swept, scene):
        scenes = [pane.scene.replace(camera=camera) for pane in earlier.panes]
    else:
        scenes = swept_scenes(scene.replace(camera=camera))
    panes = []
    for number, cell in enumerate(scenes):
        row, column = divmod(number, len(columns))
        panes.append(Pane(cell, x0 + column * width, y0 + row * height, (width, height), slice(None)))

    labels = [Label(sweep.title, size[0] / 2, y0 - 2.8 * em, "mm", size[0] - em)]
    for column, text in enumerate(columns):
        labels.append(Label(text, x0 + (column + 0.5) * width, y0 - 0.8 * em, "mm", width - em / 2))
    for row, text in enumerate(rows):
        labels.append(Label(text, x0 - em / 2, y0 + (row + 0.5) * height, "rm", left - em))
    has_one_camera = not any(key.startswith("camera") for key in _swept_keys(scene))
    return Plan(panes, [label for label in labels if label.text], em, scene if has_one_camera else None)


def cells_of_sweep(scene: Scene, render_list: RenderList, cell: tuple[int, int]) -> list[Scene]:
    """Row by row, as its grid would show them in cells of that size."""
    return swept_scenes(scene.replace(camera=_sweep_camera(scene, render_list, cell)))


def _swept_keys(scene: Scene) -> list[str]:
    assert scene.sweep
    return [series_of(series)[0].lower() for series in (scene.sweep.across, scene.sweep.down) if series]


def _sweep_camera(scene: Scene, render_list: RenderList, cell: tuple[int, int]) -> Camera:
    """What the cells share of their camera."""
    keys = _swept_keys(scene)
    changes_outline = any(re.match(r"camera|time|models(?!\.\d+\.material)", key) for key in keys)
    if not changes_outline:
        return filling(scene.camera, render_list, cell)
    if any(key.startswith("camera") or key.endswith(("path", "shape")) for key in keys):
        return scene.camera  # each cell frames its own models
    return render_list.frame_camera(scene.camera, cell[0] / cell[1])


def _differ_only_in_camera(a: Scene, b: Scene) -> bool:
    return a.models is b.models and a.replace(camera=b.camera) == b


def step_labels(series: str) -> list[str]:
    """For each of its values."""
    key, values = series_of(series)
    words = key.split(".")
    name = _SYMBOLS.get(key.lower()) or (words[-1] if not words[-1].isdigit() else ".".join(words[-2:]))
    prefix = "" if name in ("shading", "reflection", "material", "show") else f"{name} = "
    files = (Path(value.strip('"')) for value in values)
    return [
        prefix + (file.name if pack_of(file) else value) for file, value in zip(files, values, strict=True)
    ]
