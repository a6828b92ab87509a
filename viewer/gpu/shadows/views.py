"""Where a light's shadow maps look: one over the whole scene, and cascades over what the camera sees."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viewer.base.arrays import Array, aabb_of, groups, normalize, vec3
from viewer.geometry import transforms
from viewer.geometry.lattice import Lattice
from viewer.gpu.view import View, framed
from viewer.prepare.batch import Batch
from viewer.prepare.render_list import RenderList
from viewer.scene.camera import Camera

MAX_CASCADES = 4

_MARGIN = 1.02  # a map sees a little past what it must, for the filter
_CASCADE_MARGIN = 1.1  # more, as it is fitted to a sample of the pixels
_WIDEST_SLOPE = math.tan(math.radians(62))  # a single map any wider is coarser than a cube
_COARSEST_TEXEL = 1 / 256  # of the picture's height. Where a texel looks larger, a cascade is added
_FAR_AWAY = 1e30
_CASCADE_DEPTH_RATIO = 2  # of a cascade's far end to its near end, unless that would take too many


class ShadowLight(NamedTuple):
    """All of a light that its shadow depends on."""

    type: str
    position: tuple[float, ...]
    heading: tuple[float, ...]
    cutoff: float
    half_sides: tuple[tuple[float, ...], ...] = ()  # of an area light
    points: Lattice | None = None  # on it, from each of which a shadow is cast


class ShadowView(NamedTuple):
    view: View
    to_map: Array  # from the world; see ShadowMap in shadows.glsl
    focus_depth: float = _FAR_AWAY  # as in ShadowMap

    def seen_from(self, offset: Array) -> View:
        """From another point of an area light. The frustum is sheared to keep its focus in the middle."""
        view = self.view
        moved = self.to_map[:, :3] @ offset
        projection = view.projection.copy()
        projection[:2] += np.outer(moved[:2] / (self.focus_depth - moved[2]), projection[3])
        camera = view.camera.replace(
            position=view.camera.position + offset, target=view.camera.target + offset
        )
        matrix = view.matrix @ transforms.translation(-offset)
        return replace(view, camera=camera, matrix=matrix, projection=projection)

    def texel_widths(self, points: Array) -> Array:
        """In scene units, at points of the world. 0 for a point outside the map."""
        x, y, depth = transforms.apply(self.to_map, points).T
        half = np.ones_like(depth) if self.view.camera.is_orthographic else depth
        is_inside = np.maximum(np.abs(x), np.abs(y)) <= half
        return is_inside * half * 2 / self.view.size[0] / np.linalg.norm(self.to_map[0, :3])


def scene_views(light: ShadowLight, render_list: RenderList, side: int) -> list[ShadowView]:
    """One view round all that can block the light, or a cube map's six at half the size: +x, +y, +z, -x..."""
    casters = _corners(_casters(light, render_list.batches) or render_list.batches)
    if light.type == "directional":
        return [_parallel(light, render_list, casters, _MARGIN, side)]
    if light.type == "area":
        return _area_views(light, render_list, casters, side)
    cones = [_cone_round(light, casters)]
    if light.type == "spot":
        cones.insert(0, (np.array(light.heading), math.tan(math.radians(light.cutoff))))
    axis, slope = min(cones, key=lambda cone: cone[1])
    if slope < _WIDEST_SLOPE:
        return [_perspective(light, render_list, axis, slope * _MARGIN, side)]
    return _cube(light, render_list, side)


def _cube(light: ShadowLight, render_list: RenderList, side: int) -> list[ShadowView]:
    margin = max(_MARGIN, 1 + 8 / side)  # for the filter, however small the faces are
    return [_perspective(light, render_list, axis, margin, side // 2) for axis in (*np.eye(3), *-np.eye(3))]


def _area_views(light: ShadowLight, render_list: RenderList, casters: Array, side: int) -> list[ShadowView]:
    """From the light's centre, and wide enough to hold the casters from each of its corners too."""
    focus = aabb_of(casters).mean(axis=0) - light.position
    if not focus.any():
        return _cube(light, render_list, side)
    axes = _camera(np.zeros(3), focus).axes * [[1], [1], [-1]]
    corners = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]) @ light.half_sides
    seen = (np.vstack([focus, casters - light.position]) - corners[:, None]) @ axes.T
    if seen[..., 2].min() <= 0:
        return _cube(light, render_list, side)
    slopes = seen[..., :2] / seen[..., 2:]
    slope = np.abs(slopes - slopes[:, :1]).max()
    if slope >= _WIDEST_SLOPE:
        return _cube(light, render_list, side)
    shadow_view = _perspective(light, render_list, normalize(focus), slope * _CASCADE_MARGIN, side)
    return [shadow_view._replace(focus_depth=float(np.linalg.norm(focus)) / shadow_view.view.scene_scale)]


def may_need_cascades(views: list[ShadowView], camera_view: View) -> bool:
    """False if even the largest texel would look small at the near plane."""
    first = views[0]
    largest = 2 / first.view.size[0] / np.linalg.norm(first.to_map[0, :3])
    return bool(largest > _COARSEST_TEXEL * camera_view.heights_at(np.array(camera_view.near)))


def cascade_views(
    light: ShadowLight,
    render_list: RenderList,
    views: list[ShadowView],
    points: Array,
    heights: Array,
    side: int,
) -> list[ShadowView]:
    """Finer maps, nearest first, round the visible `points` where those of `views` are too coarse.

    `heights` is the picture's at each point. This is sample distribution shadow mapping (Lauritzen,
    Salvi and Lefohn 2011): the depths that are really seen are split in equal ratios.
    """
    texels = np.max([view.texel_widths(points) for view in views], axis=0)
    is_coarse = texels > _COARSEST_TEXEL * heights
    if not is_coarse.any():
        return []
    points = points[is_coarse]
    texels = texels[is_coarse]
    octaves = np.log2(heights[is_coarse])
    step = max(math.log2(_CASCADE_DEPTH_RATIO), 1.001 * np.ptp(octaves) / MAX_CASCADES)
    cascades = []
    for _, members in groups(((octaves - octaves.min()) / step).astype(int)):
        covered = points[members]
        if light.type == "directional":
            cascade = _parallel(light, render_list, covered, _CASCADE_MARGIN, side)
        else:
            axis, slope = _cone_round(light, covered)
            cascade = _perspective(
                light, render_list, axis, min(slope, _WIDEST_SLOPE) * _CASCADE_MARGIN, side
            )
        if cascade.texel_widths(covered).mean() < texels[members].mean():
            cascades.append(cascade)
    return cascades


def _corners(batches: list[Batch]) -> Array:
    return np.concatenate([batch.corners.reshape(-1, 3) for batch in batches])


def _casters(light: ShadowLight, batches: list[Batch]) -> list[Batch]:
    """Without the floors and walls that have no other flat thing behind them. They would coarsen the map."""
    flats = [batch for batch in batches if batch.is_flat]
    flat_corners = _corners(flats) if flats else np.zeros((0, 3))

    def is_backdrop(batch: Batch) -> bool:
        for normal, corners in zip(
            batch.normals_to_world @ np.equal(*batch.mesh.aabb), batch.corners, strict=True
        ):
            toward = (
                np.negative(light.heading) if light.type == "directional" else light.position - corners[0]
            )
            heights = (flat_corners - corners[0]) @ normal * np.sign(toward @ normal)
            if heights.min() < -1e-6 * np.ptp(corners, axis=0).max():
                return False
        return True

    backdrops = set(filter(is_backdrop, flats))
    return [batch for batch in batches if batch not in backdrops]


def _cone_round(light: ShadowLight, points: Array) -> tuple[Array, float]:
    """The axis of a view from the light that holds the points, and the tangent of its half angle."""
    offsets = points - light.position
    axis = normalize(normalize(offsets).mean(axis=0))
    if not (offsets @ axis > 0).all():
        return np.eye(3)[0], math.inf
    seen = offsets @ _camera(np.zeros(3), axis).axes.T
    return axis, (np.abs(seen[:, :2]) / -seen[:, 2:]).max()


def _camera(position: Array, sight: Array, up: Array | None = None) -> Camera:
    return Camera(position=vec3(position), target=vec3(position + sight), up=None if up is None else vec3(up))


def _perspective(
    light: ShadowLight, render_list: RenderList, axis: Array, slope: float, side: int
) -> ShadowView:
    position = np.array(light.position)
    slope = max(slope, 1e-6)
    farthest = np.linalg.norm(_corners(render_list.batches) - position, axis=1).max()
    far = _MARGIN * float(farthest + np.linalg.norm(light.half_sides)) or 1.0
    camera = _camera(position, far * axis).replace(fov=2 * math.degrees(math.atan(slope)))
    view = framed(
        camera, (side, side), far, transforms.perspective(camera.fov, 1, 1e-5, 1), (0, far), 1e-5 * far
    )
    return ShadowView(view, view.matrix[:3] * [[1 / slope], [-1 / slope], [-1]])


def _parallel(
    light: ShadowLight, render_list: RenderList, points: Array, margin: float, side: int
) -> ShadowView:
    """An orthographic view that is as wide as the points, and as deep as the scene."""
    heading = np.array(light.heading)
    axes = _camera(np.zeros(3), heading).axes
    across = points @ axes[:2].T
    heights = _corners(render_list.batches) @ axes[2]
    half = margin * np.ptp(across, axis=0).max() / 2 or 1.0
    far = _MARGIN * np.ptp(heights) + half / 10
    eye = np.append((across.min(axis=0) + across.max(axis=0)) / 2, heights.max() + far / 200) @ axes
    camera = _camera(eye, far * heading, axes[1]).replace(projection="orthographic")
    projection = transforms.orthographic(2 * half / far, 1, 0, 1)
    view = framed(camera, (side, side), far, projection, (far / 200, far), 0)
    return ShadowView(view, view.matrix[:3] * [[far / half], [-far / half], [-1]])
