"""The instanced draw call of one batch, and the drawing of many with few changes of OpenGL's state."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import groupby
from operator import attrgetter

import moderngl
import numpy as np

from viewer.base.arrays import Array
from viewer.content.materials.brdf import Brdf
from viewer.geometry.meshlets import Runs
from viewer.gpu.gl.context import release
from viewer.gpu.meshes.instance_buffer import InstanceBuffer
from viewer.gpu.meshes.mesh_buffers import MeshBuffers
from viewer.gpu.programs import uniforms
from viewer.gpu.programs.program import Program
from viewer.gpu.programs.variants import batch_macros
from viewer.gpu.view import View
from viewer.prepare.batch import Batch
from viewer.prepare.coverage import covers_fully

# A polygon offset for all that is not opaque, so that a decal shows over a surface at the very same depth.
# This is the part that grows with the slope; view.glsl's to_clip() adds the constant part.
_DECAL_SLOPE_OFFSET = -0.05
_MAX_ERROR_PIXELS = 1.5  # how far simplifying may move a vertex, in a draft's own pixels
_ENOUGH_CELLS = 45  # with these, it moves by about a hundredth of its mesh's size, however near that is
_MODES = {"triangles": moderngl.TRIANGLES, "lines": moderngl.LINES, "points": moderngl.POINTS}
_MATERIAL_BINDING = uniforms.BINDINGS["MaterialUniforms"]


def _is_plain(batch: Batch) -> bool:
    """Whether it covers just its triangles, whatever its attributes and maps are."""
    return covers_fully(batch) and batch.mesh.topology == "triangles"


class DrawCall:
    """One batch, ready to draw with any program. It outlives a change of the instances' matrices."""

    def __init__(
        self, batch: Batch, mesh: MeshBuffers, maps: list[moderngl.Texture], instances: InstanceBuffer
    ) -> None:
        self.batch = batch
        self.macros = batch_macros(batch)
        self.coverage_macros = () if _is_plain(batch) else self.macros
        self.meshlets = mesh.meshlets
        self.winding = 0  # the mesh's, if that was worth finding out
        self.maps = maps
        self.first_instance = 0  # among all of the scene's
        self._context = mesh.context
        self._mesh = mesh
        self._instances = instances
        self._material: moderngl.Buffer | None = None
        self._brdf: Brdf | None = None  # what the material was packed for
        self._is_stale = True
        self._vertex_arrays: dict[tuple[Program, object], moderngl.VertexArray] = {}
        self._indices = mesh.indices
        self._mode = _MODES[batch.mesh.topology]
        self._is_single_sided = batch.is_single_sided
        self._culled_face: str | None = None  # of a solid that is seen from outside
        self._visible_runs: Runs | None = None  # what culling meshlets has left; None if all is drawn

    def move(self, batch: Batch, first_instance: int) -> None:
        """Take the instances of another batch with the same material and topology."""
        if first_instance != self.first_instance:
            for vertex_array in self._vertex_arrays.values():
                self._instances.attach(vertex_array, first_instance)
        self._is_stale |= batch.mesh is not self.batch.mesh
        self.batch = batch
        self.first_instance = first_instance
        vars(self).pop("_world_to_mesh", None)

    def update_material(self, brdf: Brdf | None) -> None:
        if self._is_stale or brdf is not self._brdf:
            batch = self.batch
            block = uniforms.pack_material_block(
                batch.surface,
                brdf,
                handedness=-1 if batch.is_mirrored else 1,
                point_spacing=batch.mesh.spacing,
                mesh_unit=batch.mesh.to_source[0, 0],
            )
            self._material = self._material or self._context.buffer(reserve=block.nbytes)
            self._material.write(block)
            self._brdf = brdf
            self._is_stale = False

    def update_view(self, view: View, detail: float, culls_meshlets: bool, keeps_shape: bool) -> None:
        """Decide what is culled. `detail` is the fraction of the triangles to draw, if the shape allows."""
        batch = self.batch
        meshlets = self.meshlets
        is_whole = detail == 1 or batch.mesh.is_posed or batch.mesh.topology == "lines"
        self._indices = self._mesh.indices
        if not is_whole:
            self._indices = self._mesh.simplified_indices(detail, self._min_cells(view) if keeps_shape else 0)
        self._culled_face = self._visible_runs = None
        # A single-sided material is culled in any case, and must keep its fronts even if they face inward.
        if not self.winding or (self._is_single_sided and self.winding < 0):
            return
        # Back-face culling changes no pixel only for an opaque solid that is seen from outside.
        if covers_fully(batch) and view.is_outside(batch.boxes):
            self._culled_face = "back" if self.winding > 0 else "front"
            if meshlets and is_whole and culls_meshlets and self._world_to_mesh is not None:
                eye = self._world_to_mesh @ view.eye
                self._visible_runs = meshlets.facing(eye / (eye[3] or np.abs(eye).max()))

    def _min_cells(self, view: View) -> float:
        """Screen-space error: the grid on which no vertex moves far enough to be seen, in any instance."""
        to_world = self.batch.to_world
        scales = np.linalg.norm(to_world[:, :3, :3], axis=1).max(axis=1)
        depths = np.linalg.norm(to_world[:, :3, 3] - view.camera.position, axis=1)
        pixel_sizes = view.heights_at(np.maximum(depths, view.near)) / view.whole_size[1]
        with np.errstate(divide="ignore"):
            return min(float((scales / pixel_sizes).max()) / _MAX_ERROR_PIXELS, _ENOUGH_CELLS)

    @cached_property
    def _world_to_mesh(self) -> Array | None:
        """None if there are several instances: a meshlet faces another way in each, so none can be culled."""
        to_world = self.batch.to_world
        is_invertible = len(to_world) == 1 and np.linalg.cond(to_world[0, :3, :3]) < 1e6
        return np.linalg.inv(to_world[0]) if is_invertible else None

    def bind_material(self, program: Program) -> None:
        assert self._material
        self._material.bind_to_uniform_block(_MATERIAL_BINDING)
        if self.maps:
            program.set(maps=self.maps)

    def render(self, program: Program, culls: bool = True) -> None:
        """Without `culls`, a solid keeps its far side. A single-sided material never has its backs."""
        with self._state(culls):
            self._issue(program, culls)

    def render_both_sides(self, program: Program) -> None:
        """Even of a single-sided material. The shader can tell them apart by gl_FrontFacing."""
        self._context.front_face = self._front_face
        self._issue(program, culls=False)

    @property
    def _front_face(self) -> str:
        return "ccw" if self.batch.is_mirrored else "cw"  # the projection flips y

    def _face_to_cull(self, culls: bool) -> str | None:
        if self._is_single_sided:
            return "back"
        return self._culled_face if culls else None

    @contextmanager
    def _state(self, culls: bool) -> Iterator[None]:
        context = self._context
        offset = self._context.polygon_offset
        context.front_face = self._front_face
        if face := self._face_to_cull(culls):
            context.cull_face = face
            context.enable(moderngl.CULL_FACE)
        if not self.batch.surface.is_opaque:
            context.polygon_offset = offset[0] + _DECAL_SLOPE_OFFSET, offset[1]
        yield
        context.polygon_offset = offset
        context.disable(moderngl.CULL_FACE)

    def _issue(self, program: Program, culls: bool) -> None:
        key = program, self._indices
        vertex_array = self._vertex_arrays.get(key)
        if vertex_array is None:
            vertex_array = self._vertex_arrays[key] = self._mesh.vertex_array(program.gl, self._indices)
            self._instances.attach(vertex_array, self.first_instance)
        self.bind_material(program)
        if culls and self._visible_runs is not None:
            for start, stop in self._visible_runs:
                program.set(first_face=start)
                vertex_array.render(vertices=3 * (stop - start), first=3 * start)
            program.set(first_face=0)
        else:
            vertex_array.render(self._mode, instances=len(self.batch.to_world))

    def release(self) -> None:
        release(*self._vertex_arrays.values(), self._material)


@contextmanager
def only_runs(runs: dict[DrawCall, Runs]) -> Iterator[None]:
    """Inside it, these transparent draws leave out their other triangles."""
    try:
        for draw, kept in runs.items():
            draw._visible_runs = kept
        yield
    finally:
        for draw in runs:
            draw._visible_runs = None


_STATE_OF = attrgetter("macros", "batch.is_mirrored", "_is_single_sided", "_culled_face")


def render_all(draws: Iterable[DrawCall], program_of: Callable[[DrawCall], Program]) -> None:
    """In order. Neighbours that differ only in mesh and material share one program and one state."""
    for _, alike in groupby(draws, _STATE_OF):
        first, *others = alike
        program = program_of(first)
        with first._state(culls=True):
            for draw in (first, *others):
                draw._issue(program, culls=True)
