"""Writing a pack. Its names say nothing of the folders above the files."""

import io
import os
import re
import zipfile
from pathlib import Path

from viewer.base import diagnostics, limits
from viewer.base.errors import InputError, naming
from viewer.content.asset import Lookup
from viewer.files.disk import read_bytes, write_bytes
from viewer.files.formats import format_named
from viewer.files.formats.common.archive import Archive, unpacked_name
from viewer.files.inputs import check_not_inputs, lookups_of
from viewer.files.loading import loaded_models
from viewer.files.scenes import saved_arrays
from viewer.files.scenes.lenient_toml import parse_toml
from viewer.files.scenes.packs import SCENE_NAME, with_sweep_files_moved
from viewer.files.scenes.scene_file import text_of
from viewer.files.scenes.scene_writer import table_of, toml_bytes
from viewer.scene.edit import swept_scenes
from viewer.scene.scene import Scene

_ABSOLUTE = re.compile(r"""\s*"?([/\\]|[a-z]:|file:)""", re.IGNORECASE)


def write_pack(scene: Scene, path: Path) -> None:
    with naming(path):
        if path.suffix.lower() != ".zip":
            raise InputError("a pack's name must end in .zip.")
    contents = _Contents(scene)
    if scene.sweep:
        scene = scene.replace(sweep=with_sweep_files_moved(scene.sweep, contents.name_of))
    with naming(path):
        table, side_files = table_of(scene, path, contents.name_of)
        for model, entry in zip(scene.models, table.get("models", ()), strict=False):
            if model.path:  # even an .npz that `save` wrote, which is packed as any file is
                side_files.pop(entry["path"], None)
                entry["path"] = contents.name_of(model.path)
        members = {SCENE_NAME: toml_bytes(_own_text(scene), table)}
    members |= {name: saved_arrays.bytes_of(content) for name, content in side_files.items()}
    for name, file in contents.files.items():
        with naming(file):
            members[name] = read_bytes(file, limits.FILE_BYTES)
    check_not_inputs([path], [*contents.files.values(), *filter(None, [scene._path])])

    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        for name, data in members.items():
            member = zipfile.ZipInfo(name)  # with no date, so that the same scene gives the same bytes
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    with naming(path):
        Archive(zipped.getvalue())  # which refuses what could not be opened again
    write_bytes(path, zipped.getvalue())


def _own_text(scene: Scene) -> str:
    """Of its file, whose comments are kept."""
    if not (scene._path and scene._path.suffix.lower() == ".toml" and os.path.isfile(scene._path)):
        return ""
    return parse_toml(text_of(read_bytes(scene._path, limits.SCENE_FILE_BYTES)))[0]


class _Contents:
    """Each file that the scene names gets a numbered folder, in which its side files are where it looks."""

    def __init__(self, scene: Scene) -> None:
        self.files: dict[str, Path] = {}  # by their names in the pack
        self._names: dict[Path, str] = {}
        models = (model for each in (scene, *swept_scenes(scene)) for model in each.models if model.path)
        first_of_each = {model.path: model for model in reversed(list(models))}
        loaded = loaded_models(tuple(first_of_each.values()))
        self._lookups = {model.path: lookups_of((model,)) for model in loaded}

    def name_of(self, file: Path) -> str:
        file = Path(os.path.abspath(file)) if not file.is_absolute() else file
        if file not in self._names:
            places = _places(file, self._lookups.get(file, []))
            root = os.path.commonpath([place.parent for place in places])
            names = [f"files/{len(self._names) + 1}/{place.relative_to(root).as_posix()}" for place in places]
            for name, source in zip(names, places.values(), strict=True):
                if unpacked_name(name) != name:
                    raise InputError(f"{source}: not every system can hold a file of this name; rename it.")
                self.files[name] = source
            self._names[file] = names[0]
        return self._names[file]


def _places(file: Path, lookups: list[Lookup]) -> dict[Path, Path]:
    """The file and its side files, by where each must be for the search to find it on another machine."""
    places = {Path(os.path.normpath(file)): file}
    folders = {file.parent: file.parent}
    absolute = {each.found for each in lookups if each.found and _ABSOLUTE.match(each.name)}
    # The search tries ever shorter ends of an absolute name. These are the shortest that differ.
    steps = next((n for n in range(1, 8) if len({each.parts[-n:] for each in absolute}) == len(absolute)), 8)
    for folder, name, found, _ in lookups:
        if not found:
            continue
        is_absolute = _ABSOLUTE.match(name)
        way = Path(*found.parts[1:][-steps:]) if is_absolute else os.path.relpath(found, folder)
        place = Path(os.path.normpath(folders.get(folder, folder) / way))
        folders.setdefault(found.parent, place.parent)
        if places.setdefault(place, found) != found and not os.path.samefile(places[place], found):
            raise InputError(f"{file}: two of its side files are named {found.name}; rename one.")
        format = format_named(found.name)
        if is_absolute and format and format.library and found != file:
            diagnostics.warn(
                f"{file}: if it names {found.name} by its whole path, a pack cannot follow that."
            )
    return places
