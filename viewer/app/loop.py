"""The window's loop. It draws only when something has changed, and otherwise sleeps."""

import time
from pathlib import Path
from typing import Any

import glfw
from imgui_bundle import imgui

from viewer import feedback
from viewer.app import hud, theme
from viewer.app.events import Events
from viewer.app.loader import MOST_ORDERED
from viewer.app.session import Session
from viewer.errors import InputError, OpenGLError
from viewer.files.disk import unused_name
from viewer.files.pictures import save_image
from viewer.gpu.painter import Painter
from viewer.gpu.screen import Screen
from viewer.gpu.view import view_of

_IDLE_SECONDS = 0.25  # Ctrl-C and fading hints are noticed this often
_LOADING_SECONDS = 0.05
_SLOW_SECONDS = 1 / 30  # a scene that takes longer is drawn as a draft while it moves
_RESTING_SECONDS = 0.25
_SETTLING_FRAMES = 3  # ImGui sizes a card from what it held the frame before


class _Notices(feedback.Listener):
    """Shows warnings in the window, and passes them on."""

    def __init__(self, session: Session) -> None:
        self._session, self._outer = session, feedback.current_listener()

    def warn(self, message: str) -> None:
        self._session.tell(message, "warning")
        self._outer.warn(message)

    def fail(self, message: str) -> None:
        self._session.tell(message, "error")
        self._outer.fail(message)


class Loop:
    def __init__(self, window: Any, session: Session, samples: int) -> None:
        self._window, self._session = window, session
        self._handle = glfw.get_current_context()
        self._events = Events(self._handle, session)
        self._painter = Painter(window.ctx, samples, MOST_ORDERED)
        self._targets = self._painter.targets((1, 1), 1)
        self._painted: object = None
        self._is_draft = False
        self._exact_seconds = self._painted_at = 0.0
        self._frame_seconds = 0.0
        self._last_gui_time = time.monotonic()

    def run(self) -> None:
        gui = imgui.create_context()
        try:
            imgui.get_io().set_ini_filename("")
            theme.load_fonts()
            with feedback.listening(_Notices(self._session)):
                self._spin(Screen(self._window.ctx))
        finally:
            imgui.destroy_context(gui)

    def _spin(self, screen: Screen) -> None:
        session, window, frames_due = self._session, self._window, 0
        while not (window.is_closing or session.wants_to_quit):
            if session.catch_up() or self._events.happened or (self._is_draft and self._is_resting):
                self._events.happened, frames_due = False, _SETTLING_FRAMES
            size = glfw.get_framebuffer_size(self._handle)
            if frames_due and min(size) > 0:  # minimised, it has no size
                frames_due -= 1
                self._paint(size)
                screen.show(self._targets.color_texture, size, self._gui(size))
                window.swap_buffers()
                self._follow_session()
            else:
                glfw.wait_events_timeout(_LOADING_SECONDS if self._is_draft else _IDLE_SECONDS)
            if session.load and not self._events.happened:
                glfw.wait_events_timeout(_LOADING_SECONDS)

    def _paint(self, size: tuple[int, int]) -> None:
        session = self._session
        session.aspect = size[0] / size[1]
        is_changed = session.scene is not self._painted or size != self._targets.size
        if not (is_changed or (self._is_draft and self._is_resting)):
            return
        self._is_draft = is_changed and self._events.is_moving and self._exact_seconds > _SLOW_SECONDS
        self._painted = session.scene
        started = time.perf_counter()
        try:
            view = view_of(session.scene.camera, session.layout, size)
            self._targets = self._painter.paint(session.scene, session.layout, view, is_draft=self._is_draft)
        except (InputError, OpenGLError) as error:
            feedback.fail(str(error))
        self._window.ctx.finish()
        self._painted_at = time.perf_counter()
        self._frame_seconds = self._painted_at - started
        if not self._is_draft:
            self._exact_seconds = self._frame_seconds

    @property
    def _is_resting(self) -> bool:
        return not self._events.is_moving or time.perf_counter() - self._painted_at > _RESTING_SECONDS

    def _gui(self, size: tuple[int, int]) -> imgui.ImDrawData:
        io, now = imgui.get_io(), time.monotonic()
        width, height = (max(side, 1) for side in glfw.get_window_size(self._handle))
        # macOS and Wayland scale the framebuffer; Windows and X11 scale the window's own coordinates.
        density = size[0] / width
        io.display_size, io.display_framebuffer_scale = (
            imgui.ImVec2(width, height),
            imgui.ImVec2(density, density),
        )
        io.delta_time, self._last_gui_time = max(now - self._last_gui_time, 1e-6), now
        theme.apply(glfw.get_window_content_scale(self._handle)[0] / density)
        imgui.new_frame()
        hud.draw(self._session, self._frame_seconds, width, height)
        imgui.render()
        return imgui.get_draw_data()

    def _follow_session(self) -> None:
        """Done after a frame is shown, so that the title never runs ahead of the picture."""
        session, window = self._session, self._window
        if session.scene is not self._painted:
            return
        if window.title != session.title:
            window.title = session.title
        if window.fullscreen != session.is_fullscreen:
            window.fullscreen = session.is_fullscreen
        if session.wants_screenshot and not self._is_draft:
            session.wants_screenshot, self._events.happened = False, True
            try:
                path = unused_name(Path.cwd(), Path(session.scene._name).stem[:100] or "phongview", ".png")
                save_image(path, self._targets.read_color())
                session.tell(f"Saved {path}")
            except InputError as error:
                feedback.fail(str(error))
