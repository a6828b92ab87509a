"""The passes of the grid and the axes. They are no meshes, so they have no layers and cast no shadows."""

import moderngl
import numpy as np

from viewer.gpu.gpu_scene import GpuScene
from viewer.gpu.meshes.scissor import scissored
from viewer.gpu.passes.post import blend_over, tone_mapping_of
from viewer.gpu.programs.variants import fullscreen_variant
from viewer.gpu.view import View
from viewer.scene.camera import UP_AXES, world_up

_GRID_RADII = 2.2
_GRID_GREY = 0.16  # lighter than a dark background, and darker than a light one
_ABOVE_FLOOR = 5e-4  # in radii of the models
_AXIS_LENGTH = 0.07  # of the picture's shorter side
_AXIS_COLORS = (0.85, 0.08, 0.08), (0.1, 0.5, 0.08), (0.08, 0.25, 0.95)
_LETTERS = (  # the ends of their strokes, with y down
    [(-1, -1, 1, 1), (-1, 1, 1, -1)],
    [(-1, -1, 0, 0), (1, -1, 0, 0), (0, 0, 0, 1)],
    [(-1, -1, 1, -1), (1, -1, -1, 1), (-1, 1, 1, 1)],
)


def _unexposed(gpu: GpuScene) -> float:
    """What keeps a guide as bright whatever the exposure."""
    return 2 ** -tone_mapping_of(gpu.scene)[1]


def draw_grid(gpu: GpuScene, output: moderngl.Framebuffer, view: View) -> None:
    scene = gpu.scene
    if not scene.grid:
        return
    render_list = gpu.render_list
    camera = view.camera
    axis = scene.floor or world_up(camera, scene._up) or "xyz"[render_list.up.index(1)]
    up = np.array(UP_AXES[axis])
    _, (centre, radius) = render_list.bounds_for_floor
    spacing = render_list.grid_spacing
    to_cells = np.eye(3)[up == 0] / spacing
    origin = 10 * np.round(to_cells @ centre / 10)  # near the models, so that float32 sees small numbers
    eye_height = up @ camera.position - render_list.floor_height(axis) - _ABOVE_FLOOR * radius

    output.use()
    gpu.context.enable_only(moderngl.DEPTH_TEST)
    blend_over(gpu.context)
    output.depth_mask = False
    gpu.programs[fullscreen_variant("overlay/grid.frag")].draw_fullscreen(
        plane=(*camera.axes @ up, eye_height / view.scene_scale),
        to_cells=tuple((view.scene_scale * camera.axes @ to_cells.T).ravel()),
        eye_cell=tuple(to_cells @ camera.position - origin),
        middle=tuple(to_cells @ centre - origin),
        reach=_GRID_RADII * radius / spacing,
        grey=_GRID_GREY * _unexposed(gpu),
    )
    output.depth_mask = True


def draw_axes(gpu: GpuScene, output: moderngl.Framebuffer, view: View) -> None:
    """At the top left of the whole picture, of which this view may be a tile."""
    if not gpu.scene.axes:
        return
    whole = view.whole or view
    length = max(_AXIS_LENGTH * min(whole.size), 12)
    reach = 1.6 * length
    origin = view.pixels_of(whole.points_at(np.array([(reach, reach, view.camera.distance)])))[0, :2]
    strokes = []
    colors = []
    for axis in np.argsort(view.camera.axes[2]):
        step = length * view.camera.axes[:2, axis] * (1, -1)
        letter_at = origin + step + 0.3 * length * step / max(np.hypot(*step), 0.3 * length)
        letter = np.multiply(_LETTERS[axis], np.tile((0.1 * length, 0.13 * length), 2)) + np.tile(
            letter_at, 2
        )
        strokes += [(*origin, *origin + step), *map(tuple, letter)]
        colors += [tuple(np.multiply(_AXIS_COLORS[axis], _unexposed(gpu)))] * (1 + len(letter))

    left, top = np.clip(origin - reach, 0, view.size).astype(int).tolist()
    right, bottom = np.clip(origin + reach, 0, view.size).astype(int).tolist()
    with scissored((left, top, right - left, bottom - top), output):
        output.use()
        gpu.context.enable_only(moderngl.NOTHING)
        blend_over(gpu.context)
        program = gpu.programs[fullscreen_variant("overlay/axes.frag")]
        program.draw_fullscreen(strokes=strokes, colors=colors, half_width=max(length / 45, 0.5))
