"""All that drawing needs. With this in hand, no file is read."""

from typing import NamedTuple

from viewer.content.environment.environment_map import EnvironmentMap
from viewer.content.materials.brdf import Brdf
from viewer.prepare.render_list import RenderList
from viewer.scene.scene import Scene


class LoadedScene(NamedTuple):
    scene: Scene  # neither a comparison nor a sweep
    render_list: RenderList
    brdf: Brdf | None  # None for Lambert, Phong and Blinn
    environment: EnvironmentMap | None
    companions: tuple[RenderList, ...]  # those of all the picture's panes, which stay on the GPU together

    @property
    def has_wireframe(self) -> bool:
        has_own = self.render_list.has_own_wireframes and any(model.wireframe for model in self.scene.models)
        return self.scene.wireframe or has_own

    @property
    def unrefined(self) -> "LoadedScene":
        return self._replace(scene=self.scene.replace(refine=1)) if self.scene.refine > 1 else self
