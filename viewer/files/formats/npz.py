"""NumPy's archive of the arrays that `Model.from_arrays` takes, in which a saved scene keeps them."""

import io

import numpy as np

from viewer.errors import InputError
from viewer.files.formats.archive import Archive
from viewer.files.formats.source import ReadResult, Source
from viewer.files.from_arrays import NAMES, checked_arrays, raw_meshes


def read(data: bytes, source: Source) -> ReadResult:
    archive = Archive(data)
    held = {member.filename.removesuffix(".npy") for member in archive.members.values()}
    if "vertices" not in held:
        raise InputError("it has no array named vertices.")
    arrays = {
        name: np.load(io.BytesIO(archive.part(f"{name}.npy")), allow_pickle=False)
        for name in NAMES
        if name in held
    }
    for name in sorted(held - {*NAMES}):
        source.leave_out(f"the array {name}")
    return ReadResult(raw_meshes(checked_arrays(arrays)))
