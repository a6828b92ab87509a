"""Opening the window. Nothing here needs a display until it is called."""

from collections.abc import Callable
from pathlib import Path

from viewer.app.editor.loader import with_clips_joined
from viewer.app.editor.preferences import Preferences
from viewer.app.editor.session import Exchange, Session
from viewer.app.window.display import load_glfw, open_window
from viewer.files.loading import loaded_models
from viewer.files.request import Request
from viewer.gpu.gl.targets import DEFAULT_SAMPLES, DEFAULT_SIZE, check_picture
from viewer.scene.scene import Scene, checked_scene

_MIN_WIDTH_WITH_PANEL = 600


def show(scene: Scene, size: tuple[int, int] = DEFAULT_SIZE, samples: int = DEFAULT_SAMPLES) -> Scene:
    """Show `scene` in a window until that is closed, and return the scene as it was left.

    `size` is the picture's width and height in pixels, and `samples` its anti-aliasing.
    """
    loaded = checked_scene(scene).replace(models=loaded_models(scene.models))

    def begin(session: Session) -> None:
        session.documents.adopt(loaded)
        session.present(with_clips_joined(loaded))

    session = run(Request(), size, samples, begin)
    return session.scene.replace(camera=session.camera)


def show_files(files: list[Path], request: Request, size: tuple[int, int], samples: int) -> None:
    run(request, size, samples, lambda session: session.documents.open_files(files, session.scene))


def run(
    request: Request,
    size: tuple[int, int],
    samples: int,
    begin: Callable[[Session], None],
    exchange: Exchange | None = None,
) -> Session:
    """Until the window is closed."""
    check_picture(size, samples)
    glfw = load_glfw()
    session = Session(request, wake=glfw.post_empty_event)
    session.samples = samples
    session.ui.shows_panel = size[0] >= _MIN_WIDTH_WITH_PANEL
    session.ui.preferences = Preferences.read()
    begin(session)  # the file loads while the window opens
    try:
        with open_window(size) as window:
            from viewer.app.window import loop

            loop.run(window, session, exchange)
    finally:
        session.documents.stop_loading()
        session.stop_export()
    return session
