"""How well a picture is to be drawn, which is no part of its scene."""

from typing import NamedTuple


class Quality(NamedTuple):
    is_draft: bool = False  # simplified meshes, with no anti-aliasing, no refinement and no tracing
    divisor: int = 1  # of a draft's sides
    seconds: float | None = None  # stop refining or tracing after this long; the next call goes on from there
    needs_radiance: bool = False  # whether `hdr` will be read, and not only `ldr`
