"""For the formats in which a map names its set of texture coordinates. A mesh is drawn with two at most."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from viewer.base.arrays import Array
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.files.formats.common.source import Source
from viewer.files.meshes.raw import flipped_v, join_corners

Table = tuple[Array, Array]  # values, and the row of each triangle's corners


class UvSets:
    """While a file is read, a Texture's `uv_set` is the number that this gives to a name."""

    def __init__(self, source: Source) -> None:
        self._names = [""]
        self._source = source

    def number_of(self, name: str) -> int:
        if name not in self._names:
            self._names.append(name)
        return self._names.index(name)

    def laid(
        self,
        surfaces: Sequence[SurfaceMaterial],
        resolve: Callable[[str], str],
        table_of: Callable[[str], Table],
    ) -> tuple[tuple[SurfaceMaterial, ...], Table]:
        """The materials for one mesh, and its coordinates.

        `resolve` gives the mesh's set that serves for a name, and `table_of` that set, whose v runs up.
        """
        textures = (texture for surface in surfaces for texture in surface.maps.values())
        sets = {texture.uv_set: resolve(self._names[texture.uv_set]) for texture in textures}
        kept = list(dict.fromkeys(sets.values())) or [resolve("")]
        for name in kept[2:]:
            self._source.warn(f"a texture is left out: it is laid by {name}, and only two sets are drawn.")
        kept = kept[:2]

        def renumbered(surface: SurfaceMaterial) -> SurfaceMaterial:
            maps = {
                slot: replace(each, uv_set=kept.index(sets[each.uv_set]))
                if sets[each.uv_set] in kept
                else None
                for slot, each in surface.maps.items()
            }
            return surface.with_maps(maps) if maps else surface

        tables = list(map(table_of, kept))
        values, corners = flipped_v(tables[0][0]), tables[0][1]
        if kept[1:]:
            (first, second), corners = join_corners(corners, tables[1][1])
            values = np.hstack([values[first], flipped_v(tables[1][0])[second]])
        return tuple(map(renumbered, surfaces)), (values, corners)


def flipped_transform(matrix: Array) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    """A Texture's, from a 2 x 3 matrix for coordinates whose v runs up."""
    (a, b, c), (d, e, f) = matrix.tolist()
    return (a, 0 - b, b + c), (0 - d, e, 1 - e - f)
