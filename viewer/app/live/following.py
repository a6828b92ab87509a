"""A live scene that follows a program's, and what the program may read back."""

from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from viewer.base.arrays import Array
from viewer.content.asset import asset_of
from viewer.files.loading import arrays_of_model
from viewer.geometry import transforms
from viewer.scene.model import Model
from viewer.scene.scene import Scene
from viewer.schema.settings import Settings, settings_of
from viewer.viewport.live_scene import LiveScene
from viewer.viewport.probing import Click

_Record = TypeVar("_Record", bound=Settings)

_MAX_MERGED_MODELS = 100
_OF_THE_MESH = {"path", "shape", "detail", "overrides"}


def _with_edits(new: _Record, before: _Record, shown: _Record, keys: set[str]) -> _Record:
    """A three-way merge: where the program has changed nothing since `before`, what is shown stays."""
    edited = (key for key in keys if getattr(shown, key) != getattr(before, key) == getattr(new, key))
    edits = {key: getattr(shown, key) for key in edited}
    return new.replace(**edits) if edits else new


class Follower:
    def __init__(self, live: LiveScene, first: Scene) -> None:
        self._live = live
        self._given = first
        self._has_own_shading = False
        self._held_camera = first.camera  # as it is until the person moves it

    def merged(self, new: Scene) -> Scene:
        """The program's next scene, with what the person has changed."""
        shown = self._live.scene
        before = self._given
        self._given = new
        merged = _with_edits(new, before, shown, settings_of(Scene).keys() - {"models", "camera"})
        if len(new.models) == len(before.models) == len(shown.models) <= _MAX_MERGED_MODELS:
            keys = settings_of(Model).keys() - _OF_THE_MESH
            triples = zip(new.models, before.models, shown.models, strict=True)
            merged = merged.replace(models=[_with_edits(*triple, keys) for triple in triples])
        self._has_own_shading |= (shown.shading, shown.reflection) != (before.shading, before.reflection)
        if self._has_own_shading:
            merged = merged.replace(shading=shown.shading, reflection=shown.reflection)
        if shown.camera != self._held_camera:
            return merged.replace(camera=shown.camera)
        # The first framing is kept, or the view would follow the moving models.
        is_framed = shown.models and (new.camera == before.camera or not new.camera.position)
        self._held_camera = self._live.camera if is_framed else new.camera
        return merged.replace(camera=self._held_camera)


def picked_of(click: Click | None) -> dict[str, Any] | None:
    """Its report, with the row in `to_arrays` of the nearest corner of the face."""
    if not click:
        return None
    report = click.report
    models = click.scene.models
    has_none = report["model"] >= len(models) or click.picked.draw.batch.is_cap
    return report | {"vertex": None if has_none else _nearest_vertex(click, models[report["model"]])}


def _nearest_vertex(click: Click, model: Model) -> int:
    batch = click.picked.draw.batch
    mesh = batch.mesh
    face = int(click.report["face"])
    faces, lines = _indices_of(model.replace(colormap=None), asset_of(model))
    if mesh.indices is None or (faces is None and lines is None):  # a point, or its ball
        return face
    corners = transforms.apply(
        batch.to_world[click.picked.instance], mesh.positions[mesh.indices[click.picked.face]]
    )
    blends = mesh.piece_weights
    if blends is not None and (piece := click.picked.face - mesh.size + len(blends)) >= 0:
        corners = np.linalg.pinv(blends[piece]) @ corners  # those of the face before a section cut it
    nearest = np.linalg.norm(corners - click.report["position"], axis=1).argmin()
    rows, row = (faces, face) if mesh.topology == "triangles" else (lines, face - batch.first_face)
    return int(rows[row, nearest]) if rows is not None and row < len(rows) else face


@lru_cache(maxsize=1)
def _indices_of(model: Model, _asset: object) -> tuple[Array | None, Array | None]:
    """A file may have to be read again for them.

    The asset is in the key, as models are equal without theirs.
    """
    arrays = arrays_of_model(model)
    return arrays.get("faces"), arrays.get("lines")
