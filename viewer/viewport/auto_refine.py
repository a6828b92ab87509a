"""A live scene sets `refine` by itself while that gains something. So what is saved draws what was seen."""

from viewer.scene.drawn import samples_light
from viewer.scene.scene import Scene, compared_scenes

PASSES = 64


class AutoRefine:
    """It acts only when a scene starts or stops sampling its light, so a value set by hand stays."""

    def __init__(self) -> None:
        self._gained = False
        self._has_set = False

    def applied(self, scene: Scene) -> Scene:
        gains = any(map(samples_light, compared_scenes(scene)))
        starts = gains and not self._gained
        self._gained = gains
        if starts and scene.refine == 1:
            self._has_set = True
            return scene.replace(refine=PASSES)
        if self._has_set and not gains:
            self._has_set = False
            return scene.replace(refine=1) if scene.refine == PASSES else scene
        return scene
