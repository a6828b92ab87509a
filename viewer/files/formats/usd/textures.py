"""UsdUVTexture. Its tiles, border, colour space, scale and bias are all baked into one bitmap."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from viewer.base.arrays import Array
from viewer.base.color import from_srgb, to_srgb
from viewer.content.materials.texture import Bitmap, Texture, Wrap
from viewer.files.formats.common.habits import one_channel
from viewer.files.formats.common.physical import Term
from viewer.files.formats.common.uv_sets import flipped_transform
from viewer.files.formats.usd.context import Context, shader_id
from viewer.files.formats.usd.layers import bitmap_named

_WRAPS: dict[str, Wrap] = {"clamp": "clamp", "black": "clamp", "mirror": "mirror"}
_UDIM_COLUMNS = 10
_MAX_ATLAS_SIDE = 16_384
_BYTES = np.arange(256) / 255


def read_term(context: Context, node: Any, output: str, kind: str) -> Term | None:
    """`kind` is "color", "number" or "normal". None if it has no image, and gives no fallback either."""
    channels = [0, 1, 2] if output == "rgb" else ["rgba".find(output[0]) % 4] * 3
    texture = _texture(context, node)
    if not texture:
        fallback = context.input(node, "fallback").value
        return (
            None
            if fallback is None
            else Term(np.array(fallback)[channels if kind == "color" else channels[0]])
        )
    scale, bias = (context.input(node, name).value for name in ("scale", "bias"))
    if kind == "normal" and scale is None:  # which exporters forget
        scale, bias = (2, 2, 2, 1), (-1, -1, -1, 0)
    scale, bias = np.array(scale or (1, 1, 1, 1))[channels], np.array(bias or (0, 0, 0, 0))[channels]
    # Unless the file says, colours are sRGB, and numbers are raw.
    space = context.input(node, "sourceColorSpace").value
    is_srgb = output != "a" and (space == "sRGB" or (kind == "color" and space != "raw"))
    bitmap = texture.bitmap
    if bitmap.linear_pixels is not None:  # of floats, whose colour space is no choice
        is_srgb = kind == "color"
    bitmap = bitmap if is_srgb else bitmap.as_data
    if output != "rgb":
        bitmap = _channel(bitmap, channels[0])

    values = np.nan_to_num((from_srgb(_BYTES) if is_srgb else _BYTES)[:, None] * scale + bias)
    factor = np.ones(3) if kind == "normal" else values.clip(0).max(axis=0)
    shares = (values + 1) / 2 if kind == "normal" else values / np.where(factor > 0, factor, 1)
    table = np.rint(255 * (to_srgb if kind == "color" else np.asarray)(shares.clip(0, 1))).astype(np.uint8)
    is_same = ((table == np.arange(256)[:, None]) | (factor == 0)).all()
    bitmap = bitmap if is_same else _looked_up(bitmap, table.tobytes(), is_number=kind == "number")
    return Term(factor[0] if kind == "number" else factor, texture.showing(bitmap))


@lru_cache(maxsize=256)
def _channel(bitmap: Bitmap, channel: int) -> Bitmap:
    return one_channel(Bitmap(bitmap.pixels, bitmap.name), "rgbm"[channel])


@lru_cache(maxsize=256)
def _looked_up(bitmap: Bitmap, table: bytes, is_number: bool) -> Bitmap:
    columns = np.frombuffer(table, np.uint8).reshape(256, 3).T
    pixels = bitmap.pixels.copy()
    for channel in range(4 if is_number else 3):
        pixels[..., channel] = columns[channel % 3][pixels[..., channel]]
    return Bitmap(pixels, bitmap.name)


def _texture(context: Context, node: Any) -> Texture | None:
    file, _, _, attribute = context.input(node, "file")
    if not (file and getattr(file, "path", "")):
        return None
    specs = attribute.GetPropertyStack(context.time)
    layer = next((spec.layer for spec in specs if spec.HasDefaultValue()), specs[0].layer)
    matrix, uv_name = _coordinates(context, context.input(node, "st").node)
    modes = [context.input(node, f"wrap{axis}").value for axis in "ST"]
    bitmap: Bitmap | None
    if "<UDIM>" in file.path:
        bitmap, tiles = _atlas(context, layer, file.path)
        matrix = np.diag([1 / tiles[0], 1 / tiles[1], 1]) @ matrix
        modes = ["clamp", "clamp"]
    else:
        bitmap = bitmap_named(file.path, layer, context.source)
    if not bitmap:
        return None
    if "black" in modes:
        borders = np.array([mode == "black" for mode in modes], int)
        sides = np.array(bitmap.pixels.shape[1::-1])
        matrix[:2] = (matrix[:2] * sides[:, None] + np.outer(borders, (0, 0, 1))) / (sides + 2 * borders)[
            :, None
        ]
        bitmap = _bordered(bitmap, *borders.tolist())
    across, down = (_WRAPS.get(mode, "repeat") for mode in modes)
    return Texture(
        bitmap,
        (across, down),
        uv_set=context.uv_sets.number_of(uv_name),
        transform=flipped_transform(matrix[:2]),
    )


def _coordinates(context: Context, node: Any) -> tuple[Array, str]:
    """Their 3 x 3 transform, and the primvar that they come from."""
    matrix = np.eye(3)
    for _ in range(16):
        if not (node and shader_id(node) == "UsdTransform2d"):
            break
        su, sv = context.input(node, "scale").value or (1, 1)
        ou, ov = context.input(node, "translation").value or (0, 0)
        angle = math.radians(context.input(node, "rotation").value or 0)
        cos, sin = math.cos(angle), math.sin(angle)
        matrix = matrix @ [(cos * su, -sin * sv, ou), (sin * su, cos * sv, ov), (0, 0, 1)]
        node = context.input(node, "in").node
    return matrix, str(context.input(node, "varname").value or "") if node else ""


@lru_cache(maxsize=64)
def _bordered(bitmap: Bitmap, across: int, down: int) -> Bitmap:
    """With a clear black texel on those sides, which clamping then repeats."""

    def pad(pixels: Array) -> Array:
        return np.pad(pixels, ((down, down), (across, across), (0, 0)))

    return Bitmap(
        pad(bitmap.pixels), bitmap.name, None if bitmap.linear_pixels is None else pad(bitmap.linear_pixels)
    )


@lru_cache(maxsize=64)
def _atlas(context: Context, layer: Any, name: str) -> tuple[Bitmap | None, tuple[int, int]]:
    """UDIM's tiles in one image, and its columns and rows. Tile 1001 is at the origin, and ten make a row."""
    from PIL import Image

    tiles = {}
    for number in range(100):
        if tile := bitmap_named(
            name.replace("<UDIM>", str(1001 + number)), layer, context.source, must_exist=False
        ):
            tiles[number % _UDIM_COLUMNS, number // _UDIM_COLUMNS] = tile
    if not tiles:
        context.source.warn(f"the texture {name} is left out: none of its tiles is there.")
        return None, (1, 1)
    columns, rows = (np.max(list(tiles), axis=0) + 1).tolist()
    height, width, _ = np.max([tile.pixels.shape for tile in tiles.values()], axis=0).tolist()
    size = min(max(width, 64), _MAX_ATLAS_SIDE // columns), min(max(height, 64), _MAX_ATLAS_SIDE // rows)
    if size[0] < width or size[1] < height:
        context.source.warn(
            f"the tiles of {name} are scaled down to {size[0]}x{size[1]}, to fit one texture."
        )

    def joined(pixels_of: Callable[[Bitmap], Array]) -> Array:
        atlas = Image.new("RGBA", (columns * size[0], rows * size[1]), "black")
        for (column, row), tile in tiles.items():
            bands = (
                band.resize(size, Image.Resampling.BILINEAR)
                for band in Image.fromarray(pixels_of(tile)).split()
            )
            atlas.paste(Image.merge("RGBA", list(bands)), (column * size[0], (rows - 1 - row) * size[1]))
        return np.asarray(atlas)

    has_floats = any(tile.linear_pixels is not None for tile in tiles.values())
    linear = joined(lambda tile: tile.as_data.pixels) if has_floats else None
    return Bitmap(joined(lambda tile: tile.pixels), name, linear), (columns, rows)
