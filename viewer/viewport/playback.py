"""Playing the models' animation."""

from viewer.viewport.live_scene import LiveScene


def seek(live: LiveScene, seconds: float) -> None:
    """A default camera would frame each pose anew, so it is fixed where it shows them all."""
    camera = live.scene.camera
    if not live.render_list.file_camera:
        camera = live.render_list.frame_camera(camera, live.aspect, is_swept=True)
    live.change(time=seconds, camera=camera)


def advance(live: LiveScene, seconds: float) -> None:
    """By that long, round and round."""
    live.is_playing = False  # an error leaves it paused
    if duration := live.render_list.duration:
        seek(live, ((live.scene.time or 0) + seconds) % duration)
        live.is_playing = True
