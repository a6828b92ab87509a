"""The file being read: its name for messages, and the side files that it names."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from viewer.base import diagnostics, limits
from viewer.base.arrays import Array, map_in_threads
from viewer.base.errors import InputError
from viewer.content.asset import Extras, Lookup
from viewer.content.materials.texture import Bitmap
from viewer.content.nodes import NodeTree
from viewer.files.disk import read_bytes
from viewer.files.formats.common.sniff import refuse_stand_ins
from viewer.files.images.sizes import TooLargeError
from viewer.files.images.textures import decode_image, is_png_or_jpeg
from viewer.files.inputs import look_up
from viewer.files.meshes.raw import RawMesh
from viewer.files.side_files import is_remote

_MAX_WARNINGS = 50


@dataclass(frozen=True)
class ReadResult:
    meshes: list[RawMesh]
    up: str = "y"
    lookups: tuple[Lookup, ...] = ()
    extras: Extras = field(default_factory=Extras)
    arrays: dict[str, Array] | None = None  # as in Asset
    tree: NodeTree | None = None  # None if the file has no nodes


class ImageFile(NamedTuple):
    """The arguments of `Source.bitmap`."""

    name: str
    fetch: Callable[[], bytes]
    key: Hashable  # the same wherever the file names this image


def cut_short(detail: str) -> InputError:
    return InputError(f"the file is cut short: {detail}.")


class Source:
    def __init__(self, path: Path, name: object = None) -> None:
        """`name` is for messages: the archive's, for a file that was unpacked from one."""
        self.path = path
        self.name = name or path
        self.lookups: dict[tuple[Path, str], Lookup] = {}
        self._warned: set[str] = set()
        self._bitmaps: dict[Hashable, Bitmap | None] = {}
        self._texture_pixels = 0

    def warn(self, message: str) -> None:
        """Each warning is given once."""
        if message not in self._warned and len(self._warned) <= _MAX_WARNINGS:
            self._warned.add(message)
            is_last = len(self._warned) > _MAX_WARNINGS
            diagnostics.warn(f"{self.name}: {'there are more warnings, not shown.' if is_last else message}")

    def leave_out(self, what: str) -> None:
        """For whatever the file holds that would change its look, and that is not drawn."""
        self.warn(f"{what} is not supported, so it is left out.")

    def find(self, name: str, folder: Path | None = None) -> Path | None:
        """A side file, looked for from `folder` and then from the file's own."""
        for start in (folder or self.path.parent, self.path.parent):
            if (start, name) not in self.lookups:
                self.lookups[start, name] = look_up(start, name)
            if path := self.lookups[start, name].found:
                return path
        return None

    def side_file(self, name: str, folder: Path | None = None) -> bytes:
        """The errors read as the end of a sentence that has named the file."""
        if path := self.find(name, folder):
            return read_bytes(path)
        if is_remote(name):
            raise InputError("it is on a network, and only local files are read.")
        raise InputError("it is missing, or not a regular file.")

    def image_file(self, name: str, folder: Path | None = None) -> ImageFile:
        return ImageFile(name, lambda: self.side_file(name, folder), key=self.find(name, folder) or name)

    def texture_file(self, name: str, folder: Path | None = None) -> Bitmap | None:
        return self.bitmap(*self.image_file(name, folder))

    def decode_ahead(self, images: Iterable[ImageFile]) -> None:
        """In threads, for `bitmap` to find. One that fails is left for it to meet again and report."""
        new = {image.key: image for image in images if image.key not in self._bitmaps}
        if len(new) < 2:
            return
        diagnostics.progress("Reading textures")
        room = (limits.ALL_TEXTURE_PIXELS - self._texture_pixels) // len(new)
        fetched = {}
        for key, image in new.items():
            with suppress(InputError):
                fetched[key] = image.fetch()

        def decode(key: Hashable) -> Bitmap | None:
            with suppress(InputError, TooLargeError):
                if is_png_or_jpeg(fetched[key]):  # other decoders may not be safe in threads
                    return decode_image(fetched[key], self._texture_name(new[key].name), room)
            return None

        for key, bitmap in zip(fetched, map_in_threads(decode, fetched), strict=True):
            if bitmap:
                self._keep(key, bitmap)

    def bitmap(self, name: str, fetch: Callable[[], bytes], key: Hashable = None) -> Bitmap | None:
        """An image, decoded once. One that cannot be had is a warning, and the model is drawn without it."""
        key = name if key is None else key
        if key not in self._bitmaps:
            diagnostics.progress("Reading textures")
            try:
                data = fetch()
                refuse_stand_ins(data)
                room = limits.ALL_TEXTURE_PIXELS - self._texture_pixels
                self._keep(key, decode_image(data, self._texture_name(name), room))
            except TooLargeError as error:
                raise InputError(f"the texture {name} {error}") from None
            except InputError as error:
                self._bitmaps[key] = None
                self.warn(f"the texture {name} is left out: {error}")
        return self._bitmaps[key]

    def _texture_name(self, name: str) -> str:
        return f"{self.name}: the texture {name}"

    def _keep(self, key: Hashable, bitmap: Bitmap) -> None:
        self._bitmaps[key] = bitmap
        self._texture_pixels += bitmap.pixels.size // 4
