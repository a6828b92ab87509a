"""Warnings for a picture that is far too bright or too dark, with the key that mends it."""

import math

import numpy as np

from viewer.base import diagnostics
from viewer.gpu.evaluate import open_sky_at_eye
from viewer.gpu.layers import draw_layers
from viewer.gpu.pipeline import Pipeline
from viewer.gpu.quality import Quality
from viewer.gpu.view import View, view_of
from viewer.prepare.loaded_scene import LoadedScene
from viewer.scene.scene import is_traced

_METERED_ROWS = 64
_MAX_BURNT = 0.4  # of the models' pixels
_METERED_PERCENTILE = 90  # the suggested exposure brings this many of them into range
_MIN_OPEN_SKY = 0.05


class LightMeter:
    """It says each thing once for as long as the same meshes are drawn."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._metered: object = None  # the assets whose lights were
        self._enclosed: object = None  # and those that the eye was found inside

    def check_file_lights(self, loaded: LoadedScene, view: View) -> None:
        """Before the picture is drawn. Blender exports its lights hundreds of times too bright for us."""
        scene = loaded.scene
        render_list = loaded.render_list
        if not render_list.file_lights or scene.exposure or render_list.assets == self._metered:
            return
        self._metered = render_list.assets
        width = min(max(_METERED_ROWS * view.size[0] // view.size[1], 1), 4 * _METERED_ROWS)
        small = view_of(view.camera, render_list, (width, _METERED_ROWS))
        rasterised = loaded._replace(scene=scene.replace(trace=None, refine=1, show="all"))
        layers, _ = draw_layers(self._pipeline, rasterised, small, ["radiance", "depth"], Quality())
        peaks = layers["radiance"][layers["depth"] > 0].max(axis=1)
        burnt = (peaks > 1).mean() if len(peaks) else 0
        if burnt > _MAX_BURNT:
            stops = -math.ceil(math.log2(np.percentile(peaks, _METERED_PERCENTILE)))
            diagnostics.warn(
                f"{scene._name}: the file's own lights make {burnt:.0%} of the model too bright to show; "
                f"try exposure = {stops}."
            )

    def check_room(self, loaded: LoadedScene, view: View) -> None:
        """After the picture is drawn, as it asks the occlusion maps."""
        scene = loaded.scene
        render_list = loaded.render_list
        if not (scene.environment and scene.ambient_occlusion and render_list.batches) or is_traced(scene):
            return
        low, high = render_list.aabb
        is_within = ((low < view.camera.position) & (view.camera.position < high)).all()
        if (
            is_within
            and render_list.assets != self._enclosed
            and open_sky_at_eye(self._pipeline.gpu) < _MIN_OPEN_SKY
        ):
            self._enclosed = render_list.assets
            diagnostics.warn(
                f"{scene._name}: the camera is in a closed room, whose walls hide the environment; "
                "ambient_occlusion = false lets its light in."
            )
