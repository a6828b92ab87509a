"""A mesh file or a shape, placed in the scene."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Protocol

from viewer import limits
from viewer.arrays import Array, Vec3
from viewer.geometry import transforms
from viewer.geometry.shapes import DEFAULT_DETAIL, SHAPES
from viewer.scene.material import NAMED_MATERIALS, Material, Override
from viewer.schema.field_types import Choice, FilePath, Flag, NameOrIndex, Number, Table, Tables, Vector
from viewer.schema.settings import SettingError, Settings, setting


class Loaded(Protocol):
    """All that a model knows of its loaded mesh, which viewer/content defines."""

    @property
    def source(self) -> Path | tuple[str, int] | None: ...


@dataclass(frozen=True, kw_only=True)
class Model(Settings):
    """A mesh file or a built-in shape: scaled, then rotated, then translated."""

    path: Path | None = setting(FilePath(), "A mesh file, relative to the scene file", None)
    shape: str | None = setting(Choice(*SHAPES), "A built-in shape, in place of path", None)
    detail: int = setting(
        Number(1, limits.SHAPE_DETAIL, whole=True), "How finely a shape is divided", DEFAULT_DETAIL
    )
    scale: Vec3 = setting(Vector(uniform=True), "The stretch along each axis; negative mirrors", 1)
    rotate: Vec3 = setting(Vector(), "Counter-clockwise turns about x, y and z, in that order", (0, 0, 0))
    translate: Vec3 = setting(Vector(), "Where the model's origin goes, after scale and rotate", (0, 0, 0))
    material: Material = setting(
        Table(Material, NAMED_MATERIALS), "Overrides the file's own material, key by key", Material()
    )
    overrides: tuple[Override, ...] = setting(
        Tables(Override, limits.INSTANCES), "Changes to single materials of the file", ()
    )
    animation: str | int | None = setting(
        NameOrIndex(), 'Which of the file\'s animations plays, or "all"; by default the first', None
    )
    variant: str | int | None = setting(NameOrIndex(), "One of the file's material variants", None)
    camera: str | int | None = setting(
        NameOrIndex(), "One of the file's cameras, used if the scene's has no position", None
    )
    lights: bool = setting(Flag(), "Use the file's lights, in place of the default three", False)
    # Filled in by loading, and carried along by `replace`.
    _asset: Loaded | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.path and self.shape:
            raise SettingError("shape", "cannot be given together with path")
        if self._asset and self._asset.source != self.source:
            object.__setattr__(self, "_asset", None)
        if not (self.source or self._asset):
            raise SettingError("path", "is missing: a model needs a path or a shape")
        if not all(self.scale):
            raise SettingError("scale", "must not be zero along any axis")

    @cached_property
    def matrix(self) -> Array:
        return transforms.placement(self.scale, self.rotate, self.translate)

    @property
    def source(self) -> Path | tuple[str, int] | None:
        return (self.shape, self.detail) if self.shape else self.path
