"""What decides where a scene's surfaces are, as shaders/material/coverage.glsl finds it.

Whatever is kept from frame to frame and depends only on that, such as a depth map, is keyed by it.
"""

from typing import NamedTuple

from viewer.content.materials.brdf import Brdf
from viewer.prepare.batch import Batch
from viewer.prepare.render_list import RenderList


class Coverage(NamedTuple):
    """Equal for two scenes that hide the same things from every point of view, whatever their colours."""

    geometry: object
    materials: list[object]


def coverage_of(render_list: RenderList, brdf: Brdf | None) -> Coverage:
    return Coverage(render_list.geometry_key, [_of_material(batch, brdf) for batch in render_list.batches])


def covers_fully(batch: Batch) -> bool:
    """Whether each of its triangles hides all that is behind it, so that a solid's far side can be culled."""
    return batch.surface.is_opaque


def _of_material(batch: Batch, brdf: Brdf | None) -> object:
    """Any part of a material that is not opaque may decide what passes it, so all of it counts."""
    if covers_fully(batch):
        return batch.surface.material.line_width, batch.surface.material.point_size
    return batch.surface, batch.has_vertex_color, brdf
