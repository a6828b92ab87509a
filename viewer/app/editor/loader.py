"""Loading a scene, with all that would keep its first picture waiting."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from viewer.app.editor.job import Job
from viewer.base import diagnostics
from viewer.content.animation import are_one_motion
from viewer.content.asset import asset_of
from viewer.geometry.meshlets import meshlets_of
from viewer.prepare.render_list import RenderList
from viewer.scene.model import Model
from viewer.scene.scene import Scene

MAX_REORDER_TRIANGLES = 2_000_000  # triangles; ordering a larger mesh would keep its first picture waiting

Load = Job[tuple[Scene, RenderList]]


def start_loading(path: Path, open_file: Callable[[Path], Scene], wake: Callable[[], None]) -> Load:
    return Job("Loading", path, partial(_loaded, path, open_file), wake)


def _loaded(path: Path, open_file: Callable[[Path], Scene]) -> tuple[Scene, RenderList]:
    diagnostics.progress("Reading")
    scene = with_clips_joined(open_file(path))
    render_list = RenderList(scene)
    _ = render_list.bounding_sphere  # measured here, not in the first frame
    for mesh in render_list.worth_reordering(MAX_REORDER_TRIANGLES):
        meshlets_of(mesh)
    return scene, render_list


def with_clips_joined(scene: Scene) -> Scene:
    """The window plays a file's clips together, if they are pieces of one motion and none is chosen."""

    def is_split(model: Model) -> bool:
        return model.animation is None and are_one_motion(asset_of(model).extras.clips)

    if not any(map(is_split, scene.models)):
        return scene
    return scene.replace(
        models=[each.replace(animation="all") if is_split(each) else each for each in scene.models]
    )
