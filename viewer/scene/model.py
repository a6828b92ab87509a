"""A mesh file or a shape, placed in the scene."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Protocol, Self

from numpy.typing import ArrayLike

from viewer.base import limits
from viewer.base.arrays import Array, Vec3
from viewer.geometry import transforms
from viewer.geometry.shapes import DEFAULT_DETAIL, SHAPES
from viewer.scene.camera import Camera
from viewer.scene.colormap import Colormap
from viewer.scene.material import NAMED_MATERIALS, Material, Override
from viewer.schema.field_types import (
    Affine,
    Choice,
    FilePath,
    Flag,
    NameOrIndex,
    NamesOrIndices,
    Number,
    Table,
    Tables,
    Vector,
)
from viewer.schema.settings import SettingError, Settings, from_table, setting

ARRAY_NAMES = "vertices", "faces", "lines", "normals", "colors", "uv", "texture", "values"


class Loaded(Protocol):
    """All that a model knows of its loaded mesh, which viewer/content defines."""

    @property
    def source(self) -> Path | tuple[str, int] | None: ...


@dataclass(frozen=True, kw_only=True)
class Model(Settings):
    """A mesh file, a built-in shape or a program's arrays, with its place and its material."""

    path: Path | None = setting(
        FilePath(), "A mesh file, relative to the scene file", None, applies=lambda model: model.path
    )
    shape: str | None = setting(
        Choice(*SHAPES), "A built-in shape, in place of path", None, applies=lambda model: model.shape
    )
    detail: int = setting(
        Number(1, limits.SHAPE_DETAIL, whole=True),
        "How finely a shape is divided",
        DEFAULT_DETAIL,
        applies=lambda model: model.shape,
    )
    transform: tuple[tuple[float, ...], ...] | None = setting(
        Affine(), "A 4x4 matrix by rows, which comes before scale, rotate and translate", None, group="matrix"
    )
    scale: Vec3 = setting(Vector(uniform=True), "The stretch along each axis; negative mirrors", 1)
    rotate: Vec3 = setting(Vector(), "Counter-clockwise turns about x, y and z, in that order", (0, 0, 0))
    translate: Vec3 = setting(Vector(), "Where the model's origin goes, after scale and rotate", (0, 0, 0))
    material: Material = setting(
        Table(Material, NAMED_MATERIALS),
        "Overrides the file's own material, key by key",
        Material(),
        group="material",
    )
    overrides: tuple[Override, ...] = setting(
        Tables(Override, limits.INSTANCES), "Changes to single materials of the file", (), group="material"
    )
    colormap: Colormap | None = setting(
        Table(Colormap), "Colours it by one of its fields, in place of its own colours", None, group="values"
    )
    wireframe: bool = setting(Flag(), "Draw this model's edges over the picture", False)
    hidden: tuple[str | int, ...] = setting(
        NamesOrIndices(),
        "Parts to leave out, with what hangs from them: names or paths, which may have a *, or numbers",
        (),
        group="parts",
    )
    animation: str | int | None = setting(
        NameOrIndex(),
        'Which of the file\'s animations plays, or "all"; by default the first',
        None,
        group="file",
    )
    variant: str | int | None = setting(
        NameOrIndex(), "One of the file's material variants", None, group="file"
    )
    camera: str | int | None = setting(
        NameOrIndex(), "One of the file's cameras, used if the scene's has no position", None, group="file"
    )
    lights: bool = setting(
        Flag(),
        "Use the file's lights, in place of the default three",
        False,
        group="file",
        label="its lights",
    )
    _synonyms: ClassVar = {
        "color": "material.diffuse",
        "cmap": "colormap.name",
        "scalars": "values, in Model.from_arrays",
        "alpha": "material.opacity",
        "pose": "transform",
        "matrix": "transform",
        "position": "translate",
        "translation": "translate",
        "rotation": "rotate",
        "size": "scale",
        "file": "path",
        "mesh": "path",
    }
    # Filled in by loading, and carried along by `replace`.
    _asset: Loaded | None = field(default=None, repr=False, compare=False)

    def _check(self) -> None:
        if self.path and self.shape:
            raise SettingError("shape", "cannot be given together with path")
        if self._asset and self._asset.source != self.source:
            object.__setattr__(self, "_asset", None)
        if not (self.source or self._asset):
            raise SettingError("path", "is missing: a model needs a path or a shape")
        if not all(self.scale):
            raise SettingError("scale", "must not be zero along any axis")

    def __repr__(self) -> str:
        text = Settings.__repr__(self)
        if self.source:
            return text
        return "Model(<in memory>)" if text == "Model()" else text.replace("(", "(<in memory>, ", 1)

    @classmethod
    def from_arrays(
        cls,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        lines: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        uv: ArrayLike | None = None,
        texture: ArrayLike | None = None,
        values: ArrayLike | None = None,
        **settings: Any,
    ) -> Self:
        """A model from a copy of any arrays that NumPy can read, such as tensors on the CPU.

        vertices: N x 3.
        faces, lines: F x 3 and L x 2 indices into the vertices. With neither, the vertices are points.
        normals: N x 3. By default they are computed, smooth over curves and sharp at creases.
        colors: N x 3 or N x 4, or a row for each face. Whole numbers are sRGB to 255, floats linear to 1,
            so matplotlib's floats come out pale: give `values` and `colormap` in their place.
        uv: N x 2, with v running up the texture.
        texture: H x W, H x W x 3 or H x W x 4, top row first, with numbers as for colors.
        values: N numbers, or one for each face, which `colormap` turns into colours.
        settings: any other arguments of Model, such as transform and material.
        """
        for key in settings.keys() & {"path", "shape"}:
            raise SettingError(key, "cannot be given together with arrays")
        from viewer.files.meshes.from_arrays import asset_from_arrays  # a call up a layer

        asset = asset_from_arrays(
            {
                "vertices": vertices,
                "faces": faces,
                "lines": lines,
                "normals": normals,
                "colors": colors,
                "uv": uv,
                "texture": texture,
                "values": values,
            }
        )
        return from_table(cls, settings, _asset=asset)

    @classmethod
    def arrows(
        cls,
        origins: ArrayLike,
        vectors: ArrayLike,
        *,
        values: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        radius: float | None = None,
        **settings: Any,
    ) -> Self:
        """Lit arrows, from each of N x 3 `origins` along each of N x 3 `vectors`.

        `values` and `colors` have a row for each arrow. `radius` is the shafts', and by default suits their
        lengths. `settings` are any other arguments of Model.
        """
        from viewer.files.meshes.annotations import arrow_arrays  # a call up a layer

        return cls.from_arrays(
            **arrow_arrays(origins, vectors, radius, values=values, colors=colors), **settings
        )

    @classmethod
    def frustum(
        cls, camera: Camera, size: tuple[int, int] | None = None, depth: float = 0.3, **settings: Any
    ) -> Self:
        """Lines round what a placed `camera` sees, out to `depth`, with a triangle that marks its top.

        `size` is its picture's: by default the one calibrated, or 640 x 480. `settings` are as for `arrows`.
        """
        from viewer.files.meshes.annotations import frustum_arrays  # a call up a layer

        return cls.from_arrays(**frustum_arrays(camera, size, depth), **settings)

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed, or any arrays of `from_arrays`. The others are shared."""
        arrays = {name: changes.pop(name) for name in ARRAY_NAMES if name in changes}
        if arrays:
            from viewer.files.loading import with_arrays  # a call up a layer

            changes = {"path": None, "shape": None, "_asset": with_arrays(self, arrays)} | changes
            if self.colormap and self.colormap.field:  # whichever it showed is now its values
                label = self.colormap.field if self.colormap.label is None else self.colormap.label
                changes.setdefault("colormap", self.colormap.replace(field=None, label=label))
            if "values" in arrays and arrays["values"] is None:
                changes["colormap"] = None
        return super().replace(**changes)

    def to_arrays(self) -> dict[str, Array]:
        """Copies of its arrays, for `from_arrays`, before its own placement.

        `faces[face_id]` is that face.
        """
        from viewer.files.loading import arrays_of_model  # a call up a layer

        return {name: array.copy() for name, array in arrays_of_model(self).items()}

    @cached_property
    def matrix(self) -> Array:
        placement = transforms.placement(self.scale, self.rotate, self.translate)
        return placement @ self.transform if self.transform else placement

    @property
    def source(self) -> Path | tuple[str, int] | None:
        return (self.shape, self.detail) if self.shape else self.path
