"""How well a picture is to be drawn, which is no part of its scene."""

from typing import NamedTuple

from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.scene import is_traced


class Quality(NamedTuple):
    is_draft: bool = False  # simplified meshes, with no anti-aliasing, no refinement and no tracing
    refines: bool = True  # without it, a scene's `refine` is left for later
    divisor: int = 1  # of a draft's sides
    seconds: float | None = None  # stop refining or tracing after this long; the next call goes on from there
    has_color: bool = True  # without it only the layers are drawn, and nothing is lit that they do not need
    needs_radiance: bool = False  # whether `hdr` will be read, and not only `ldr`

    def applied(self, loaded: LoadedScene) -> LoadedScene:
        """The scene as it is drawn at this quality."""
        is_refined = self.refines and not self.is_draft and not is_traced(loaded.scene)
        return loaded if is_refined else loaded.unrefined
