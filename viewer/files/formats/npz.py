"""NumPy's archive of the arrays that `Model.from_arrays` takes, in which a saved scene keeps them."""

import io
import math

import numpy as np

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.content.asset import Extras
from viewer.content.fields import VALUES
from viewer.files.formats.common.archive import Archive
from viewer.files.formats.common.source import ReadResult, Source, cut_short
from viewer.files.meshes.from_arrays import checked_arrays, fields_of, raw_meshes
from viewer.prepare.render_list import check_counts
from viewer.scene.model import ARRAY_NAMES


def read(data: bytes, source: Source) -> ReadResult:
    arrays, other_names = read_arrays(data)
    arrays = checked_arrays(arrays)
    fields = fields_of(arrays)
    archive = Archive(data)
    for name in other_names:
        try:
            values = _array(name, archive.part(f"{name}.npy"))
            fields[name] = fields_of(checked_arrays({VALUES: values}, arrays))[VALUES]
        except ValueError:  # it is no number for each vertex or face
            source.leave_out(f"the array {name}")
    return ReadResult(raw_meshes(arrays), extras=Extras(fields=fields), arrays=arrays)


def read_arrays(data: bytes) -> tuple[dict[str, Array], list[str]]:
    """Those that a model takes, and the names of the others."""
    archive = Archive(data)
    held = {member.filename.removesuffix(".npy") for member in archive.members.values()}
    if "vertices" not in held:
        raise InputError("it has no array named vertices.")
    arrays = {name: _array(name, archive.part(f"{name}.npy")) for name in ARRAY_NAMES if name in held}
    return arrays, sorted(held - set(ARRAY_NAMES))


def _array(name: str, data: bytes) -> Array:
    """NumPy would take the memory that the header claims, and only then find the data missing."""
    file = io.BytesIO(data)
    is_first_version = np.lib.format.read_magic(file) == (1, 0)
    read_header = (
        np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    )
    shape, _, dtype = read_header(file)
    if not dtype.hasobject and math.prod(shape) * max(dtype.itemsize, 1) > len(data) - file.tell():
        raise cut_short(f"its array {name} claims the shape {shape}, and holds less")
    if name in ("faces", "lines") and shape:
        check_counts(shape[0], 0)
    return np.load(io.BytesIO(data), allow_pickle=False)
