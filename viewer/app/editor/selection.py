"""What the keys and the panel act on."""

from dataclasses import dataclass, field

from viewer.scene.scene import Scene


@dataclass
class Selection:
    light: int = 0
    model: int = 0
    material: int | None = None  # one of the model's, or None for all of them
    before_solo: list[bool] = field(default_factory=list)  # which lights were on before one shone alone

    def keep_within(self, scene: Scene) -> None:
        self.light = max(min(self.light, len(scene.lights) - 1), 0)
        self.model = max(min(self.model, len(scene.models) - 1), 0)
