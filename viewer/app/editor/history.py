"""Undo and redo. A scene is data, so a step is just an earlier scene."""

from viewer.scene.scene import Scene
from viewer.schema.settings import Role, keys_with_role

VIEWING = keys_with_role(Scene, Role.VIEW, Role.STYLE)

_MAX_STEPS = 500


def viewed_as(scene: Scene, other: Scene) -> Scene:
    """The content of `scene`, looked at as `other` is."""
    return with_viewing(scene, {key: getattr(other, key) for key in VIEWING}).replace(_name=other._name)


def with_viewing(scene: Scene, viewing: dict[str, object]) -> Scene:
    if scene.sweep:  # which cannot be compared
        viewing = viewing | {"compare": None, "homework": None}
    return scene.replace(**viewing)


class History:
    def __init__(self, scene: Scene) -> None:
        self.past: list[Scene] = []
        self.future: list[Scene] = []
        self._present = scene

    def record(self, scene: Scene) -> None:
        """Called when a gesture is over, so that a whole drag is one step."""
        if scene is not self._present and viewed_as(self._present, scene) != scene:
            self.past = [*self.past[-_MAX_STEPS:], self._present]
            self.future = []
        self._present = scene

    def step(self, scene: Scene, is_forward: bool) -> Scene | None:
        self.record(scene)
        source, other = (self.future, self.past) if is_forward else (self.past, self.future)
        if not source:
            return None
        other.append(scene)
        self._present = viewed_as(source.pop(), scene)
        return self._present
