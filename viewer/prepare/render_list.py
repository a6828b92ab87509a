"""A scene's models as a renderer wants them: few batches of instances, and their bounds."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import attrgetter

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, aabb_of
from viewer.base.errors import InputError
from viewer.content import choices
from viewer.content.asset import Asset, asset_of, build_shape, with_assets
from viewer.content.fields import Scale
from viewer.geometry.bounds import farthest_distance
from viewer.geometry.mesh import Mesh
from viewer.prepare.batch import Batch
from viewer.prepare.instancing import Batcher, shows_vertex_color
from viewer.scene.camera import UP_AXES, Camera
from viewer.scene.drawn import rasterises_glass, shows_backs
from viewer.scene.light import Light
from viewer.scene.material import Material
from viewer.scene.model import Model
from viewer.scene.scene import Scene
from viewer.schema.settings import SettingError

_FLOOR = Material().replace(diffuse=0.25, specular=0, roughness=1)
_CHOICES_OF = attrgetter("floor", "floor_mode", "floor_height", "gamma_correction", "section")
_FLOOR_RADII = 3
_SWEPT_POSES = 17
_MIN_REORDER_TRIANGLES = 2000
_MIN_CULLED_TRIANGLES = 256
_MAX_SMALL_CULLED = 32


class RenderList:
    def __init__(
        self, scene: Scene, assets: Sequence[Asset] = (), earlier: "RenderList | None" = None
    ) -> None:
        """`assets` has one for each model, if any is not loaded. What `earlier` worked out is reused."""
        models = scene.models
        self._scene = scene
        self._assets = assets or [asset_of(model) for model in models]
        uses = Counter(self._assets)
        self.assets = list(uses)
        self.up = UP_AXES[self.assets[0].up if models else "y"]
        self.counts = _counts(uses)
        self.size = self.counts.total() - self.counts["instances"]
        check_counts(self.size, self.counts["instances"], "The scene")

        self._batcher: Batcher = Batcher(earlier._batcher if earlier else None)
        self.model_batches = self._batcher.batches(models, self._assets, scene)  # all but the floor
        self._framed = [batch for batch in self.model_batches if batch.is_framed]  # before any cut
        if scene.section:
            from viewer.prepare.section import cut

            self.model_batches = cut(self.model_batches, self._assets, scene.section, self._batcher.memo)
        if earlier and earlier._has_models_of(scene) and "swept" in vars(earlier):
            self.swept = earlier.swept
        self.batches = list(self.model_batches)
        if scene.floor and scene.floor_mode == "solid" and models:
            floor = self._floor_model(scene.floor)
            self.batches += self._batcher.batches((floor,), [asset_of(floor)], scene, first_id=len(models))
        self._batcher.forget_previous()

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """The scene's, all loaded."""
        return with_assets(self._scene.models, self._assets)

    @cached_property
    def opaque_batches(self) -> list[Batch]:
        """Cut-outs are among them."""
        return [batch for batch in self.batches if not batch.surface.is_transparent]

    @cached_property
    def transparent_batches(self) -> list[Batch]:
        return [batch for batch in self.batches if batch.surface.is_transparent]

    @cached_property
    def scales(self) -> list[Scale]:
        return list(dict.fromkeys(batch.scale for batch in self.batches if batch.scale))

    @cached_property
    def has_own_wireframes(self) -> bool:
        return any(batch.has_wireframe for batch in self.batches)

    @cached_property
    def max_disc_size(self) -> float:
        return max((batch.surface.material.point_size or 0 for batch in self.batches), default=0)

    @property
    def triangle_count(self) -> int:
        return self.counts["triangles"]

    @cached_property
    def unit(self) -> float | None:
        """Metres in one of the scene's units, if every model's file says the same and none is scaled."""
        units = {asset.extras.unit for asset in self.assets}
        stretches = (np.linalg.svd(model.matrix[:3, :3], compute_uv=False) for model in self._scene.models)
        return units.pop() if len(units) == 1 and all(np.allclose(each, 1) for each in stretches) else None

    def part_ids(self, batch: Batch, instances: Array, faces: Array) -> Array:
        """For faces of some of a batch's instances: the number of each one's part, in its own model."""
        model = batch.model_ids[0]  # a mesh belongs to one asset
        if model >= len(self._assets):  # the floor
            return np.full(faces.shape, -1)
        asset = self._assets[model]
        runs = None if batch.is_cap else asset.tree.face_runs
        return asset.parts.at_places[
            runs.places_of(batch.face_ids(faces)) if runs else batch.places[instances]
        ]

    def _has_models_of(self, scene: Scene) -> bool:
        return scene.models is self._scene.models or scene.models is vars(self).get("models")

    def serves(self, scene: Scene) -> bool:
        made_for = self._scene
        is_same_pose = scene.time == made_for.time or not any(asset.extras.clips for asset in self.assets)
        is_same_look = _CHOICES_OF(scene) == _CHOICES_OF(made_for) and shows_backs(scene) == shows_backs(
            made_for
        )
        is_same_glass = not self._batcher.has_glass or rasterises_glass(scene) == rasterises_glass(made_for)
        return self._has_models_of(scene) and is_same_pose and is_same_look and is_same_glass

    def assets_read_for(self, scene: Scene) -> list[Asset]:
        """Of a scene that it serves: those of the models that name a file, and hold no mesh of their own."""
        return self._read_assets if scene.models is self._scene.models else []

    @cached_property
    def _read_assets(self) -> list[Asset]:
        return list({asset: None for model, asset in self._each_model() if model.path and not model._asset})

    def _each_model(self) -> Iterator[tuple[Model, Asset]]:
        return zip(self._scene.models, self._assets, strict=True)

    @cached_property
    def duration(self) -> float:
        """Of the longest animation that is chosen, in seconds."""
        clips = (choices.clip_of(model, asset) for model, asset in self._each_model() if asset.extras.clips)
        return max((clip.duration for clip in clips if clip), default=0.0)

    @cached_property
    def swept(self) -> tuple[Array, tuple[Array, float]]:
        """A box and a sphere round poses from all through the animation, for what must not move with it."""
        times = np.linspace(0, self.duration, _SWEPT_POSES)
        poses = (
            RenderList(self._scene.replace(time=time, floor=None, section=None), self._assets)
            for time in times
        )
        boxes, spheres = zip(*((pose.aabb, pose.bounding_sphere) for pose in poses), strict=True)
        aabb = aabb_of(np.concatenate(boxes))
        centre = aabb.mean(axis=0)
        return aabb, (centre, max(math.dist(centre, pose_centre) + radius for pose_centre, radius in spheres))

    @cached_property
    def file_lights(self) -> list[Light]:
        time = self._scene.time
        return [
            light
            for model, asset in self._each_model()
            if model.lights
            for light in choices.lights_of(model, asset, time)
        ]

    @cached_property
    def file_camera(self) -> Camera | None:
        for model, asset in self._each_model():
            if model.camera is not None:
                return choices.camera_of(model, asset, self._scene.time, self.aabb.mean(axis=0))
        return None

    @property
    def bounds_for_floor(self) -> tuple[Array, tuple[Array, float]]:
        is_playing = self._scene.time is not None and self.duration
        return self.swept if is_playing else (self.aabb, self.bounding_sphere)

    @property
    def grid_spacing(self) -> float:
        """A power of ten."""
        _, (_, radius) = self.bounds_for_floor
        return 10.0 ** math.floor(math.log10(radius / 1.5))

    def floor_height(self, axis: str) -> float:
        if self._scene.floor_height is not None:
            return self._scene.floor_height
        aabb, (_, radius) = self.bounds_for_floor
        return float(aabb[0] @ UP_AXES[axis]) - 1e-3 * radius  # just clear of a flat base

    def _floor_model(self, axis: str) -> Model:
        _, (centre, radius) = self.bounds_for_floor
        place = np.where(UP_AXES[axis], self.floor_height(axis), centre)
        rotate = ((0, 0, -90), (0, 0, 0), (90, 0, 0))["xyz".index(axis)]
        floor = Model(shape="plane", detail=64, material=_FLOOR, _asset=build_shape("plane", 64))
        return floor.replace(scale=_FLOOR_RADII * radius, rotate=rotate, translate=place)

    @cached_property
    def instance_aabbs(self) -> tuple[Array, Array]:
        centres, halves = np.concatenate([np.zeros((2, 0, 3)), *(batch.boxes for batch in self.batches)], 1)
        return centres, halves

    @cached_property
    def aabb(self) -> Array:
        """The lowest and highest corner of the models."""
        return _aabb(self._framed)

    @cached_property
    def bounding_sphere(self) -> tuple[Array, float]:
        """The centre of the box, and the radius about it that holds all that is drawn."""
        return _bounding_sphere(self._framed)

    @cached_property
    def occluder_sphere(self) -> tuple[Array, float]:
        """Round all but the largest flat thing. A floor cannot hide itself, so it needs no map of its own."""
        batches = list(self.batches)
        floors = [batch for batch in batches if batch.is_flat and len(batch.to_world) == 1]
        if floors and len(batches) > 1:
            batches.remove(max(floors, key=lambda batch: np.ptp(batch.corners[0], axis=0).max()))
        return self.bounding_sphere if batches == self._framed else _bounding_sphere(batches)

    @cached_property
    def geometry_key(self) -> tuple[object, ...]:
        """Equal for two lists with the same batches in the same places, whatever their colours."""
        return tuple(
            (batch.mesh, batch.surface.is_single_sided, batch.to_world.tobytes()) for batch in self.batches
        )

    def worth_reordering(self, max_triangles: int) -> set[Mesh]:
        large = (batch.mesh for batch in self.batches if batch.size >= _MIN_REORDER_TRIANGLES)
        return {mesh for mesh in large if 0 < mesh.triangle_count <= max_triangles and not mesh.is_posed}

    def small_but_worth_culling(self) -> set[Batch]:
        """Too small to reorder. If they are few, testing whether they are solids soon repays."""
        small = {
            batch
            for batch in self.opaque_batches
            if _MIN_CULLED_TRIANGLES <= batch.size < _MIN_REORDER_TRIANGLES
            and batch.mesh.topology == "triangles"
            and not (batch.mesh.is_posed or batch.is_single_sided)
        }
        return small if len(small) <= _MAX_SMALL_CULLED else set()

    def frame_camera(self, camera: Camera, aspect: float, is_swept: bool = False) -> Camera:
        """The camera with its gaps filled, to show this pose or with `is_swept` all of the animation."""
        if camera.is_placed:
            return camera
        if camera.position is None and self.file_camera:
            return self.file_camera
        try:
            return camera.placed(*(self.swept[1] if is_swept else self.bounding_sphere), aspect, self.up)
        except SettingError as error:
            if self._framed and np.abs(self.aabb).max() > limits.MAGNITUDE / 1e3:
                raise self._too_far() from error
            raise

    def _too_far(self) -> InputError:
        batch = max(self._framed, key=lambda batch: np.abs(batch.exact_aabbs).max())
        return InputError(
            f"{choices.name_of(self._scene.models[batch.model_ids[0]])}: it reaches "
            f"{np.abs(self.aabb).max():.3g} units from the origin, too far for a camera to show; "
            "scale it down."
        )


def _aabb(batches: list[Batch]) -> Array:
    boxes = [batch.exact_aabbs.reshape(-1, 3) for batch in batches]
    return aabb_of(np.concatenate(boxes)) if boxes else np.zeros((2, 3))


def _bounding_sphere(batches: list[Batch]) -> tuple[Array, float]:
    centre = _aabb(batches).mean(axis=0)
    radius = 0.0
    for batch in batches:
        radius = farthest_distance(batch.measured_points, batch.to_world, batch.exact_aabbs, centre, radius)
    return centre, radius or 1.0


def _counts(uses: Counter[Asset]) -> Counter[str]:
    """Of instances, and of each topology's elements in them all."""
    counts: Counter[str] = Counter()
    for asset, models in uses.items():
        for primitive in asset.primitives:
            instances = models * len(primitive.instance_transforms)
            counts["instances"] += instances
            counts[primitive.mesh.topology] += instances * primitive.mesh.size
    return counts


def material_of(model: Model) -> Material:
    """The coefficients that a model's first primitive is drawn with."""
    primitive = choices.primitives_of(model, asset_of(model), None)[0]
    override = choices.overrides_of(model, asset_of(model)).get(primitive.surface, model.material)
    return primitive.surface.overridden(override, shows_vertex_color(primitive, override)).material


def check_counts(primitives: int, instances: int, holder: str = "it") -> None:
    if primitives > limits.TRIANGLES:
        raise InputError(
            f"{holder} has {primitives:,} triangles, lines or points with instances counted, "
            f"and the limit is {limits.TRIANGLES:,}."
        )
    if instances > limits.INSTANCES:
        raise InputError(f"{holder} has {instances:,} instances, and the limit is {limits.INSTANCES:,}.")
