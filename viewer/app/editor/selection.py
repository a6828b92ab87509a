"""What the keys and the panel act on."""

from dataclasses import dataclass, field

from viewer.base.arrays import Vec3
from viewer.content.asset import asset_of
from viewer.scene.model import Model
from viewer.scene.scene import Scene


@dataclass
class Selection:
    light: int = 0
    model: int = 0
    material: int | None = None  # one of the model's, or None for all of them
    part: int | None = None  # of the model
    folded: set[tuple[int, int]] = field(default_factory=set)  # a model and a part, in the tree of parts
    ruler: list[Vec3] | None = None  # its ends so far, while clicks measure
    before_solo: list[bool] = field(default_factory=list)  # which lights were on before one shone alone

    def keep_within(self, scene: Scene) -> None:
        self.light = max(min(self.light, len(scene.lights) - 1), 0)
        self.model = max(min(self.model, len(scene.models) - 1), 0)
        if self.part is not None and not (scene.models and self.part < _part_count(scene.models[self.model])):
            self.part = None

    def pick_model(self, index: int) -> None:
        if index != self.model:
            self.model = index
            self.material = self.part = None


def _part_count(model: Model) -> int:
    return len(asset_of(model).parts.names)
