"""Calling ufbx safely, and taking its lists as arrays."""

import ctypes
from functools import cache
from typing import Any

import numpy as np
import ufbx

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.formats.common.source import cut_short

_SPARE_REFERENCES = 2**28
_CAUSES = {
    "UnrecognizedFileFormatError": "it does not begin as an FBX file does",
    "UnsupportedVersionError": "its version of FBX is newer or older than any that can be read",
    "NodeDepthLimitError": f"its nodes are nested deeper than the limit, a depth of {limits.NODE_DEPTH:,}",
    "BadIndexError": "a face's index is out of range",
}


def kept(value: Any) -> Any:
    """For the rest of this process, by its count of references.

    Version 0.0.5 drops a reference that it does not own whenever it returns an
    element or gives up a buffer, and crashes if one of its objects is freed.
    """
    ctypes.c_ssize_t.from_address(id(value)).value = _SPARE_REFERENCES
    return value


def load(data: bytes) -> Any:
    """With y up, in the file's own unit. It opens no other file."""
    axis = ufbx.CoordinateAxis
    try:
        scene = ufbx.load_memory(
            data,
            file_format=ufbx.FileFormat.FBX,
            target_axes=ufbx.CoordinateAxes(axis.POSITIVE_X, axis.POSITIVE_Y, axis.POSITIVE_Z),
            inherit_mode_handling=ufbx.InheritModeHandling.HELPER_NODES,
            use_blender_pbr_material=True,
            node_depth_limit=limits.NODE_DEPTH,
        )
    except ufbx.TruncatedFileError:
        raise cut_short("it ends in the middle of a record") from None
    except ufbx.UfbxError as error:
        raise InputError(
            f"{_CAUSES.get(type(error).__name__, 'its records are damaged or cut short')}."
        ) from None
    for element in kept(scene).elements:
        kept(element)
    return scene


def array_of(values: Any, width: int = 0, dtype: type = float) -> Array:
    """A copy of one of its lists of numbers, or of vectors of that width. Only the latter have a buffer."""
    if not width:
        return np.fromiter(values, dtype, len(values))
    return np.array(memoryview(kept(values)) if len(values) else (), dtype).reshape(-1, width)


def matrix_of(columns: Any) -> Array:
    matrix = np.eye(4)
    matrix[:3] = np.transpose(columns)
    return matrix


def vector_of(element: Any, name: str) -> Array:
    """A property that is zero unless the file gives it."""
    prop = own_properties(element).get(name)
    return np.array(prop.value_vec4[:3] if prop else (0, 0, 0))


@cache
def own_properties(element: Any) -> dict[str, Any]:
    """Those that the file gives it, and not its type's defaults."""
    return {prop.name: prop for prop in element.props.props}
