"""What a mesh is made of, whether as a file has it or as it is drawn: vertices, and a topology over them."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self

from viewer.base.arrays import Array

Topology = Literal["triangles", "lines", "points"]


class Attribute(NamedTuple):
    glsl_name: str  # of its input in shaders/raster/mesh.vert
    macro: str  # which is 1 in the shaders of a mesh that has it
    limit: float | None = None  # loading clamps it to this size, and turns NaN into 0


# The one list of what a vertex may have beside its position. Each is an array with a row for each vertex.
ATTRIBUTES = {
    "normals": Attribute("normal", "HAS_NORMALS"),  # in a file, a zero stands for "not given"
    "colors": Attribute("color", "HAS_VERTEX_COLOR"),  # linear RGBA
    "uvs": Attribute("uvs", "HAS_UV", limit=1e9),  # one set or two, whose v runs down the image
    "tangents": Attribute("tangent", "HAS_TANGENTS", limit=9),  # along u, and in w the bitangent's sign
}


@dataclass(frozen=True, eq=False)
class Geometry:
    positions: Array  # (V, 3)
    topology: Topology = "points"
    indices: Array | None = None  # (T, 3) for triangles and (L, 2) for lines. Points need none
    attributes: Mapping[str, Array] = field(default_factory=dict)  # by the names in ATTRIBUTES
    face_ids: Array | None = None  # each element's place in the input; None while they are in order

    @classmethod
    def of(cls, positions: Array, **parts: Any) -> Self:
        """`parts` are as for `replace`."""
        return cls(positions).replace(**parts)

    def replace(self, **changes: Any) -> Self:
        """It takes its fields, `triangles` or `lines`, and attributes by name, where None removes one."""
        attributes = dict(changes.pop("attributes", self.attributes))
        for name in ATTRIBUTES:
            attributes[name] = changes.pop(name, attributes.get(name))
        for topology in ("triangles", "lines"):
            if topology in changes:
                changes["topology"] = topology
                changes["indices"] = changes.pop(topology)
        present = {name: values for name, values in attributes.items() if values is not None}
        return dataclasses.replace(self, attributes=present, **changes)

    @property
    def size(self) -> int:
        """The count of its triangles, line segments or points."""
        return len(self.positions if self.indices is None else self.indices)

    @property
    def triangles(self) -> Array:
        assert self.topology == "triangles" and self.indices is not None
        return self.indices

    @property
    def normals(self) -> Array | None:
        return self.attributes.get("normals")

    @property
    def colors(self) -> Array | None:
        return self.attributes.get("colors")

    @property
    def uvs(self) -> Array | None:
        return self.attributes.get("uvs")

    @property
    def tangents(self) -> Array | None:
        return self.attributes.get("tangents")
