"""A glTF file's container, buffers and accessors. Each accessor is checked, then decoded by trimesh."""

import base64
import io
import json
import struct
from collections import Counter
from typing import Any

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.formats.common.sniff import refuse_stand_ins
from viewer.files.formats.common.source import Source, cut_short
from viewer.files.formats.common.trimesh_readers import reader
from viewer.files.meshes.raw import check_indices
from viewer.files.text import decode, plain_bytes

Json = dict[str, Any]

DRACO = "KHR_draco_mesh_compression"
MESHOPT = "EXT_meshopt_compression", "KHR_meshopt_compression"
_BYTES = {5120: 1, 5121: 1, 5122: 2, 5123: 2, 5125: 4, 5126: 4}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_NOTHING = {"componentType": 5126, "type": "VEC3", "count": 0}
# The numbers that accessors with no data may stand for: in any file, and for each byte of it.
_FREE_ZEROS = 2**22
_ZEROS_A_BYTE = 100


def extensions_of(item: Json) -> Json:
    return item.get("extensions") or {}


class Document:
    def __init__(self, data: bytes, source: Source) -> None:
        self.source = source
        text, self._binary = _chunks(data) if data.startswith(b"glTF") else (data, None)
        self.json = _parse(text)
        self._size = len(data)
        self._buffers: dict[int, memoryview] = {}
        self._accessors: dict[int, Array] = {}
        self._unpacked: dict[int, memoryview] = {}
        self._spent: Counter[str] = Counter()

    def item(self, kind: str, index: Any) -> Json:
        items = self.json.get(kind) or ()
        if type(index) is not int or not 0 <= index < len(items):
            raise InputError(f"the index {index!r} into its {kind} is out of range: it has {len(items):,}.")
        return items[index]

    def items(self, kind: str, extension: str = "") -> list[Json]:
        return (extensions_of(self.json).get(extension, {}) if extension else self.json).get(kind) or []

    def spend(self, what: str, count: int, limit: int) -> None:
        """Count toward a limit on the whole file, before the memory is taken."""
        self._spent[what] += count
        if self._spent[what] > limit:
            raise InputError(f"its {what} hold more numbers than the limit, {limit:,}.")

    def fetch(self, uri: str) -> bytes:
        if not uri.startswith("data:"):
            return self.source.side_file(uri)
        try:
            return base64.b64decode(uri.partition(",")[2] + "==")
        except ValueError:
            raise InputError("its base64 text is damaged.") from None

    def _buffer(self, index: int) -> memoryview:
        uri = self.item("buffers", index).get("uri")
        if index not in self._buffers:
            try:
                if uri is None and (index or self._binary is None):
                    raise InputError("it is missing.")
                content = self._binary if uri is None else self.fetch(uri)
                if isinstance(content, bytes) and content[:1] in (b"v", b"<"):
                    refuse_stand_ins(content)
            except InputError as error:
                raise InputError(f"{self._buffer_name(index)} cannot be read: {error}") from None
            self._buffers[index] = memoryview(content or b"")
            self._size += len(self._buffers[index])
        return self._buffers[index]

    def _buffer_name(self, index: int) -> str:
        uri = self.item("buffers", index).get("uri", "data:")
        return f"buffer {index}" if uri.startswith("data:") else f"the buffer {uri}"

    def view(self, index: Any) -> memoryview:
        view = self.item("bufferViews", index)
        packed = next(filter(None, map(view.get("extensions", {}).get, MESHOPT)), None)
        if not packed:
            return self._bytes_of(view)
        if index not in self._unpacked:
            self._unpacked[index] = self._meshopt(packed)
        return self._unpacked[index]

    def _meshopt(self, packed: Json) -> memoryview:
        import meshopt

        data = bytes(self._bytes_of(packed))
        count = _count(packed["count"])
        stride = _count(packed["byteStride"])
        # The codec packs at most about a thousand bytes into one.
        room = min(limits.UNPACKED_BYTES - sum(map(len, self._unpacked.values())), 1100 * len(data))
        if count * stride > room:
            raise InputError(
                f"its meshopt data unpacks to {count * stride:,} bytes, and the limit is {room:,}."
            )
        filter = None if packed.get("filter", "NONE") == "NONE" else packed["filter"]
        try:
            values = meshopt.decode_gltf_buffer(data, count, stride, packed["mode"], filter)
        except (ValueError, RuntimeError):
            raise InputError("its meshopt data is damaged.") from None
        self._size += count * stride
        return memoryview(
            (values if packed["mode"] == "ATTRIBUTES" else values.astype(f"<u{stride}")).tobytes()
        )

    def _bytes_of(self, view: Json) -> memoryview:
        buffer = self._buffer(view["buffer"])
        start = _count(view.get("byteOffset", 0))
        end = start + _count(view["byteLength"])
        if end > len(buffer):
            name = self._buffer_name(view["buffer"])
            raise InputError(f"{name} is cut short: it has {len(buffer):,} bytes, and {end:,} are needed.")
        return buffer[start:end]

    def count(self, index: Any) -> int:
        return _count(self.item("accessors", index)["count"])

    def accessor(self, index: Any) -> Array:
        """Rows of numbers, with sparse changes made and normalised integers scaled."""
        accessor = self.item("accessors", index)
        is_new = index not in self._accessors
        # Such an accessor costs a file nothing, but each use of it is built. Sparse ones are morph targets.
        if "bufferView" not in accessor and (is_new or "sparse" not in accessor):
            self._spent["zeros"] += self.count(index) * _WIDTHS[accessor["type"]]
            if self._spent["zeros"] > _FREE_ZEROS + _ZEROS_A_BYTE * self._size:
                raise InputError(f"it claims {self._spent['zeros']:,} numbers in accessors with no data.")
        if is_new:
            values = self._decoded(accessor)
            if sparse := accessor.get("sparse"):
                count = {"count": sparse["count"], "byteOffset": 0}
                places = self._decoded(count | sparse["indices"] | {"type": "SCALAR"})[:, 0]
                check_indices(places, len(values), "sparse")
                values = values.copy()
                values[places] = self._decoded(accessor | count | sparse["values"])
            self._accessors[index] = _scaled(values, accessor)
        return self._accessors[index]

    def _decoded(self, accessor: Json) -> Array:
        count = _count(accessor["count"])
        width = _WIDTHS[accessor["type"]]
        plain = {key: accessor[key] for key in ("componentType", "type")} | {"count": count}
        content = memoryview(b"")
        view = {}
        if "bufferView" in accessor and count:
            content = self.view(accessor["bufferView"])[_count(accessor.get("byteOffset", 0)) :]
            row = width * _BYTES[accessor["componentType"]]
            stride = _count(self.item("bufferViews", accessor["bufferView"]).get("byteStride", 0)) or row
            if stride < row or (count - 1) * stride + row > len(content):
                raise cut_short(f"an accessor claims {count:,} elements, and its buffer view holds fewer")
            plain["bufferView"] = 0
            view = {"byteStride": stride} if stride > row else {}
        elif count > max(self._size, 2**20):
            raise InputError(f"an accessor claims {count:,} elements, and the file holds no data for them.")
        loaded = _load_primitive({"attributes": {"_VALUES": 1}}, [plain], content, view)
        return loaded["vertex_attributes"]["_VALUES"].reshape(count, width)

    def draco(self, primitive: Json) -> tuple[dict[str, Array], Array]:
        """A compressed primitive's attributes and indices."""
        extension = primitive["extensions"][DRACO]
        names = [name for name in extension["attributes"] if name in primitive["attributes"]]
        stand_in = {
            "attributes": {f"_{name}": number for number, name in enumerate(names, 2)},
            "indices": 1,
            "extensions": {
                DRACO: {
                    "bufferView": 0,
                    "attributes": {f"_{name}": extension["attributes"][name] for name in names},
                }
            },
        }
        loaded = _load_primitive(
            stand_in, [_NOTHING] * (len(names) + 1), bytes(self.view(extension["bufferView"])), {}
        )
        decoded = {name: np.asarray(loaded["vertex_attributes"][f"_{name}"]) for name in names}
        if not len(decoded["POSITION"]):
            raise InputError("its Draco data is damaged.")
        accessors = {name: self.item("accessors", primitive["attributes"][name]) for name in names}
        return {name: _scaled(decoded[name], accessors[name]) for name in names}, np.ravel(loaded["faces"])


def _load_primitive(primitive: Json, accessors: list[Json], content: bytes | memoryview, view: Json) -> Json:
    """Have trimesh read one primitive. It leaves attributes named with an underscore as they are."""
    primitive["attributes"]["POSITION"] = 0
    document = {
        "buffers": [{"uri": "content"}],
        "bufferViews": [{"buffer": 0, "byteLength": len(content), **view}],
        "accessors": [_NOTHING, *accessors],
        "meshes": [{"primitives": [primitive]}],
    }
    gltf = reader("gltf")
    gltf.log.addFilter(_not_about_draco)
    try:
        loaded = gltf.load_gltf(io.StringIO(json.dumps(document)), {"content": content}, skip_materials=True)
    finally:
        gltf.log.removeFilter(_not_about_draco)
    return next(iter(loaded["geometry"].values()))


def _not_about_draco(record: Any) -> bool:
    """trimesh logs damaged Draco data and goes on. Here it becomes an error, which needs no echo."""
    return DRACO not in record.getMessage()


def _scaled(values: Array, accessor: Json) -> Array:
    if not accessor.get("normalized") or values.dtype.kind == "f":
        return values
    return np.maximum(values / np.iinfo(values.dtype).max, -1).astype(np.float32)


def _count(value: Any) -> int:
    if isinstance(value, int | float) and value >= 0 and value % 1 == 0:
        return int(value)
    raise InputError(f"it has {value!r} where a count or an offset should be.")


def _chunks(data: bytes) -> tuple[bytes, memoryview | None]:
    if len(data) < 20:
        raise cut_short("it ends inside the header")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise InputError(f"this is glTF {version}, and only version 2 is supported.")
    if length > len(data) + 3:  # some writers count padding that they do not write
        raise cut_short(f"its header claims {length:,} bytes, and it has {len(data):,}")
    chunks: dict[bytes, memoryview] = {}
    at = 12
    while at + 8 <= len(data) and len(chunks) < 8 and b"BIN\0" not in chunks:
        size, kind = struct.unpack_from("<I4s", data, at)
        if at + 8 + size > len(data) + 3:
            raise cut_short(f"a chunk claims {size:,} bytes, and {len(data) - at - 8:,} are left")
        if kind in chunks:
            break
        chunks[kind] = memoryview(data)[at + 8 : at + 8 + size]
        at = at + 8 + size
    if b"JSON" not in chunks:
        raise InputError("it has no JSON chunk.")
    return bytes(chunks[b"JSON"]), chunks.get(b"BIN\0")


def _parse(data: bytes) -> Json:
    text = decode(plain_bytes(data)).strip()
    try:
        parsed = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        if text.startswith("{") and text.count("{") > text.count("}"):
            raise cut_short("its JSON never closes") from None
        raise InputError(f"this is not glTF: its JSON is not valid at line {error.lineno}.") from None
    if not isinstance(parsed, dict):
        raise InputError("this is JSON, but not glTF.")
    version = str(
        parsed.get("asset", {}).get("version", "1" if isinstance(parsed.get("meshes"), dict) else "2")
    )
    if not version.startswith("2"):
        raise InputError(f"this is glTF {version}, and only version 2 is supported.")
    needed = str(parsed.get("asset", {}).get("minVersion", "2.0"))
    if needed not in ("2", "2.0"):
        raise InputError(f"it needs a reader of glTF version {needed}, and only 2.0 is supported.")
    return parsed
