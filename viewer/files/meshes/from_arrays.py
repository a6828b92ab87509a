"""A program's own arrays as a mesh."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from viewer.base import limits
from viewer.base.arrays import Array, to_numpy
from viewer.base.color import from_srgb
from viewer.base.errors import InputError
from viewer.content.asset import Asset, DeferredAsset, Extras
from viewer.content.fields import VALUES, Field
from viewer.content.materials.surface_material import SurfaceMaterial
from viewer.content.materials.texture import Bitmap, Texture
from viewer.files.images.textures import float_bitmap
from viewer.files.meshes.raw import RawMesh, blended_by_colors, flipped_v, with_alpha
from viewer.files.meshes.repairs import assemble
from viewer.scene.model import ARRAY_NAMES


def asset_from_arrays(given: dict[str, Any]) -> Asset:
    """It keeps a copy of the arrays, so that a scene can be saved."""
    return assembled(checked_arrays(given))


def changed_asset(arrays: dict[str, Array], changes: dict[str, Any], up: str) -> DeferredAsset:
    """With the same faces it is one pose of many, which takes over the last one's buffers."""
    kept = {name: array for name, array in arrays.items() if name not in changes}
    is_posed = not changes.keys() & {"faces", "lines"}
    return DeferredAsset(checked_arrays(changes, kept), up, partial(assembled, is_posed=is_posed, up=up))


def assembled(arrays: dict[str, Array], is_posed: bool = False, up: str = "y") -> Asset:
    with np.errstate(all="ignore"):
        asset = assemble(raw_meshes(arrays), source=None, up=up, extras=Extras(fields=fields_of(arrays)))
    posed = (replace(each, mesh=each.mesh.replace(is_posed=is_posed)) for each in asset.primitives)
    return replace(asset, primitives=tuple(posed), arrays=arrays)


def fields_of(arrays: dict[str, Array]) -> dict[str, Field]:
    """As with colours, a count that suits both is taken as the vertices'."""
    values = arrays.get(VALUES)
    return (
        {} if values is None else {VALUES: Field(values, is_on_faces=len(values) != len(arrays["vertices"]))}
    )


def checked_arrays(given: dict[str, Any], kept: dict[str, Array] | None = None) -> dict[str, Array]:
    """`kept` have been checked and copied before, and need only still suit the others."""
    arrays = (kept or {}) | {name: copy_of(name, value) for name, value in given.items() if value is not None}
    arrays = {name: arrays[name] for name in ARRAY_NAMES if name in arrays}
    if "vertices" not in arrays:
        raise InputError("vertices must be an array of N x 3 numbers, not None.")
    count = len(shaped("vertices", arrays["vertices"], "N x 3", (None, 3)))
    if not count:
        raise InputError("vertices must be N x 3 with at least one row, not 0 x 3.")
    for name, width in (("faces", 3), ("lines", 2)):
        if name in arrays:
            arrays[name] = _indices(name, arrays[name], width, count)
    for name, width in (("normals", 3), ("uv", 2)):
        if name in arrays:
            shaped(name, arrays[name], f"{count} x {width}, a row for each vertex", (count, width))
    if "colors" in arrays:
        rows = count, len(arrays.get("faces", ())) or count
        wanted = f"{count} x 3 or {count} x 4, a row for each vertex or else for each face"
        shaped("colors", arrays["colors"], wanted, *((n, width) for n in rows for width in (3, 4)))
    if VALUES in arrays:
        values = arrays[VALUES]
        faces = len(arrays.get("faces", ()))
        wanted = f"{count} numbers, one for each vertex" + (
            f", or {faces}, one for each face" if faces else ""
        )
        column = values[:, 0] if values.shape[1:] == (1,) else values
        arrays[VALUES] = shaped(VALUES, column, wanted, (count,), (faces or count,))
    if "texture" in arrays:
        shapes = (None, None), *((None, None, channels) for channels in (1, 3, 4))
        pixels = shaped("texture", arrays["texture"], "H x W, H x W x 3 or H x W x 4", *shapes)
        if not 0 < pixels.shape[0] * pixels.shape[1] <= limits.TEXTURE_PIXELS:
            raise InputError(f"texture must have from 1 to {limits.TEXTURE_PIXELS:,} pixels.")
        if "uv" not in arrays:
            raise InputError(f"texture needs uv, an array of {count} x 2.")
    for name in arrays.keys() & given.keys() & {"colors", "texture"}:
        values = arrays[name]
        is_float = arrays[name].dtype.kind == "f"
        most = 1 if is_float else 65535 if values.dtype == np.uint16 else 255
        if not -1e-3 <= values.min() <= values.max() <= most + 1e-3:
            raise InputError(
                f"{name} must be floats from 0 to 1 or whole numbers from 0 to 255, "
                f"not {values.dtype} from {values.min():g} to {values.max():g}."
            )
    return arrays


def copy_of(name: str, value: Any) -> Array:
    is_pillow_image = hasattr(value, "getbands")
    if is_pillow_image and not value.mode.startswith(("I", "F")):  # it may have a palette
        value = value.convert("RGBA")
    array = to_numpy(value)
    if array is None:
        raise InputError(
            f"{name} must be an array of numbers, with rows of one length and not on a GPU, "
            f"which this {type(value).__name__} is not."
        )
    return array.copy()


def shaped(name: str, array: Array, wanted: str, *shapes: tuple[int | None, ...]) -> Array:
    for shape in shapes:
        if array.ndim == len(shape) and all(
            n in (None, length) for n, length in zip(shape, array.shape, strict=True)
        ):
            return array
    raise InputError(f"{name} must be {wanted}, not {' x '.join(map(str, array.shape)) or 'one number'}.")


def _indices(name: str, array: Array, width: int, count: int) -> Array:
    if not array.size and array.ndim == 1:
        return np.zeros((0, width), np.int32)
    shaped(name, array, f"N x {width}", (None, width))
    if array.dtype.kind not in "iu" and array.size:
        raise InputError(f"{name} must be N x {width} whole numbers, not {array.dtype}.")
    if array.size and not 0 <= array.min() <= array.max() < count:
        worst = array.max() if array.max() >= count else array.min()
        raise InputError(f"{name} must be N x {width} indices from 0 to {count - 1}, but it holds {worst}.")
    return array.astype(np.int32, copy=False)


def raw_meshes(arrays: dict[str, Array]) -> list[RawMesh]:
    """The faces, then the lines; with neither, the points."""
    vertices = arrays["vertices"]
    colors = arrays.get("colors")
    uv = arrays.get("uv")
    raw = RawMesh.of(
        vertices if vertices.dtype in (np.float32, np.float64) else vertices.astype(float),
        normals=arrays["normals"].astype(np.float32) if "normals" in arrays else None,
        uvs=None if uv is None else flipped_v(uv.astype(np.float32)),
        surfaces=(_textured(arrays["texture"]) if "texture" in arrays else SurfaceMaterial(),),
    )
    if colors is not None:
        key = "colors" if len(colors) == len(vertices) else "face_colors"
        raw = blended_by_colors(
            raw.replace(**{key: _linear(colors)}, has_linear_colors=_white_of(colors) == 1)
        )
    meshes = [raw.replace(triangles=arrays["faces"])] if "faces" in arrays else []
    meshes += [raw.as_lines(arrays["lines"])] if "lines" in arrays else []
    return meshes or [raw]


def _white_of(values: Array) -> int:
    """A list such as [1, 0, 0] is of whole numbers only by chance."""
    if values.dtype.kind == "u" and values.itemsize <= 2:
        return int(np.iinfo(values.dtype).max)
    return 255 if values.dtype.kind in "iu" and values.max() > 1 else 1


def _linear(colors: Array) -> Array:
    """Whole numbers are sRGB, and floats are linear."""
    white = _white_of(colors)
    rgba = with_alpha(colors / white)
    if white > 1:
        rgba[:, :3] = from_srgb(rgba[:, :3])
    return rgba


def _textured(pixels: Array) -> SurfaceMaterial:
    pixels = np.atleast_3d(pixels)
    white = _white_of(pixels)
    rgba = np.full(
        (*pixels.shape[:2], 4), white, np.float32 if white == 1 else np.uint16 if white > 255 else np.uint8
    )
    rgba[..., : max(pixels.shape[2], 3)] = pixels
    if white == 1:
        texture = Texture(float_bitmap(rgba, "the texture"))
    else:
        texture = Texture(Bitmap((rgba // (white // 255)).astype(np.uint8), "the texture"))
    is_blended = bool(rgba[..., 3].min() < white)
    return SurfaceMaterial(
        diffuse_map=texture,
        alpha_map=texture if is_blended else None,
        is_blended=is_blended,
        multiplies_colors=True,
    )
