"""What a renderer gives."""

import os
from dataclasses import dataclass
from pathlib import Path

from viewer.base.arrays import Array
from viewer.base.errors import InputError
from viewer.files.images.pictures import (
    RAW_SUFFIXES,
    check_picture_name,
    layer_as_picture,
    png_chunks,
    save_array,
    save_image,
    save_scaled,
)
from viewer.files.inputs import check_not_inputs
from viewer.scene.camera import Camera


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """One picture: `color` is 8-bit sRGB, RGB or RGBA, or None; and `layers` holds the arrays asked for.

    All are top row first. `camera` is the one that saw it, with its position and target filled in.
    """

    color: Array
    layers: dict[str, Array]
    camera: Camera
    _inputs: tuple[Path, ...] = ()  # the files that it was drawn from
    _is_srgb: bool = True

    def save(
        self, path: str | os.PathLike[str], layer: str | None = None, scale: float | None = None
    ) -> None:
        """Write the picture or a layer as .png, .jpg or .webp; or its values (radiance's) as .npy or .exr.

        With `scale`, a layer is a 16-bit .png of its values times that, rounded.
        """
        path = Path(path)
        is_raw = check_picture_name(path) in RAW_SUFFIXES
        check_not_inputs([path], self._inputs)
        layer = layer or ("radiance" if is_raw else None)
        if scale is not None and (layer is None or path.suffix.lower() != ".png"):
            raise InputError(f"{path}: a scale is for a layer, written as .png.")
        if layer is None and self.color is None:
            raise InputError(f"{path}: this frame was drawn with color=False, so name one of its layers.")
        if layer is None:
            save_image(path, self.color)
        elif layer not in self.layers:
            raise InputError(f'{path}: to write the {layer}, render with layers=("{layer}",).')
        elif scale is not None:
            save_scaled(path, self.layers[layer], scale)
        elif is_raw:
            save_array(path, self.layers[layer])
        else:
            save_image(path, layer_as_picture(layer, self.layers[layer], self._is_srgb))

    def __repr__(self) -> str:
        arrays = [array for array in (self.color, *self.layers.values()) if array is not None]
        height, width = arrays[0].shape[:2] if arrays else (0, 0)
        return f"<Frame {width}x{height}, layers {list(self.layers)}>"

    def _repr_png_(self) -> bytes | None:
        """How a notebook shows it."""
        return None if self.color is None else b"".join(png_chunks(self.color))
