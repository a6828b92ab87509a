"""How one rasterised frame will be drawn. Deciding it touches no OpenGL; pipeline.py carries it out."""

from typing import Literal, NamedTuple

import numpy as np

from viewer.gpu.meshes.scissor import Rectangle, bounding_rectangle
from viewer.gpu.passes import deferred
from viewer.gpu.quality import Quality
from viewer.gpu.view import View
from viewer.prepare.batch import Batch
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.drawn import has_shadow_floor, shown_environment

Output = Literal["ldr", "hdr", "msaa"]  # the names of framebuffers in Targets


class FramePlan(NamedTuple):
    samples: int
    output: Output  # what the surfaces are drawn into
    rectangle: Rectangle  # outside it there is only the background, so nothing is drawn or resolved
    sample_views: list[View]  # the surfaces are drawn through each, and the pictures averaged
    deferred: Batch | None  # the opaque batch that is lit from a G-buffer
    reads_hdr: bool  # whether all of `hdr` is read afterwards, and not only the rectangle

    @property
    def is_accumulated(self) -> bool:
        return len(self.sample_views) > 1


def plan_frame(loaded: LoadedScene, view: View, samples: int, quality: Quality) -> FramePlan:
    scene = loaded.scene
    render_list = loaded.render_list
    if quality.is_draft:
        samples = 1
    has_transparency = bool(render_list.transparent_batches)
    # These are blended and depth tested, after the opaque surfaces. All but a wireframe reach past the
    # models.
    reaches_out = scene.normal_lines or has_shadow_floor(scene) or scene.grid or scene.axes
    has_overlays = loaded.has_wireframe or reaches_out
    is_toned = scene.exposure or scene.tone_mapping != "none" or not scene.gamma_correction
    is_checked_for_nan = bool(loaded.brdf and loaded.brdf.is_users)
    reads_hdr = quality.needs_radiance or has_transparency
    heavy = deferred.worth_deferring(scene, loaded.brdf, render_list.opaque_batches)
    is_lone_deferred = heavy is not None and len(render_list.batches) == 1 and not has_overlays

    output: Output
    if samples == 1 and not (reads_hdr or is_checked_for_nan or has_overlays or is_toned):
        output = "ldr"  # with nothing to average or blend, each surface applies the display transform itself
    elif samples == 1 or has_transparency or is_lone_deferred:
        output = "hdr"  # deferred shading can resolve the samples as it lights them
    else:
        output = "msaa"

    if output == "ldr" or shown_environment(scene) or reaches_out:
        rectangle = 0, 0, *view.size
    else:
        rectangle = bounding_rectangle(render_list.batches, view)

    # OpenGL 3.3 cannot peel a pixel's samples apart, so with transparency each gets a whole, shifted picture.
    sample_views = _shifted_views(view, samples) if has_transparency and samples > 1 else [view]
    return FramePlan(samples, output, rectangle, sample_views, heavy, reads_hdr)


def _shifted_views(view: View, count: int) -> list[View]:
    """N-rooks sampling: one sample in each row and each column of the pixel."""
    columns = np.arange(count)
    rows = np.argsort(np.argsort((columns * 0.618 + 0.3) % 1))  # the golden ratio scatters them
    shifts = (np.column_stack([columns, rows]) + 0.5) / count - 0.5
    return [view.part(x, y, view.size) for x, y in shifts]
