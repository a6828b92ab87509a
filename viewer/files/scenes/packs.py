"""Opening a pack: a zip that holds a scene file, and every file that it needs."""

import atexit
import hashlib
import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from viewer.base import limits
from viewer.base.errors import InputError
from viewer.files.disk import make_folder, read_bytes, temporary_folder, write_bytes
from viewer.scene.render_modes import is_brdf_file
from viewer.scene.scene import Sweep
from viewer.schema.values import parse_value, series_of

SCENE_NAME = "scene.phongview.toml"  # which tells a pack from a zip of a mesh

# By each pack's digest. Its files are read again while its scene is drawn, so they last as the process does.
_scene_files: dict[str, Path] = {}
_folders = ExitStack()
atexit.register(_folders.close)


def is_pack(path: Path) -> bool:
    if path.suffix.lower() != ".zip" or not os.path.isfile(path):
        return False
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.rpartition("/")[2] == SCENE_NAME for name in archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False  # the reader of meshes says what is wrong


def unpacked(path: Path) -> Path:
    """Its scene file."""
    from viewer.files.formats.common.archive import Archive

    data = read_bytes(path, limits.FILE_BYTES)
    digest = hashlib.sha256(data).hexdigest()[:12]
    if digest not in _scene_files:
        files = Archive(data).extract(_folders.enter_context(temporary_folder()).resolve())
        scene_files = [file for file in files if file.name == SCENE_NAME]
        if not scene_files:
            raise InputError(f"its {SCENE_NAME} is damaged.")
        _scene_files[digest] = scene_files[0]
    return _scene_files[digest]


def pack_of(file: Path) -> str | None:
    """The digest of the pack that a file came out of."""
    packs = (digest for digest, scene in _scene_files.items() if file.is_relative_to(scene.parent))
    return next(packs, None)


def kept_beside(file: Path, scene_file: Path) -> Path:
    """Where a saved scene finds a file: one from a pack is copied out, with the rest of that pack."""
    if not (digest := pack_of(file)):
        return file
    source = _scene_files[digest].parent
    target = scene_file.absolute().with_name(f"pack-{digest}")
    for each in source.rglob("*"):
        copy = target / each.relative_to(source)
        if each.is_file() and each.name != SCENE_NAME and not os.path.lexists(copy):
            make_folder(copy.parent)
            write_bytes(copy, read_bytes(each))
    return target / file.relative_to(source)


def with_sweep_files_moved(sweep: Sweep, moved: Callable[[Path], Path | str]) -> Sweep:
    """Its steps may be meshes, environments or BRDFs."""

    def moved_series(series: str | None) -> str | None:
        key, values = series_of(series or "")
        names = [str(parse_value(value)) for value in values]
        steps = list(values)
        for index, name in enumerate(names):
            is_file = is_brdf_file(name) or (key.lower().endswith("path") and name != "none")
            if is_file and (new := Path(moved(Path(name)))) != Path(name):
                steps[index] = f'"{new.as_posix()}"'
        return series if steps == values else f"{key}={','.join(steps)}"

    return sweep.replace(across=moved_series(sweep.across), down=moved_series(sweep.down))
