"""The window's loop. It draws only when something has changed, and otherwise sleeps."""

import time
from contextlib import AbstractContextManager
from typing import Any

import glfw
from imgui_bundle import imgui, implot

from viewer.app import handles, playback
from viewer.app.actions import file_actions
from viewer.app.canvas import Canvas
from viewer.app.editor.session import Session
from viewer.app.gui import hud, panel, plots, theme
from viewer.app.gui.dialogs import Dialogs
from viewer.app.gui.inputs import share_clipboard
from viewer.app.gui.overlays import Overlay
from viewer.app.inspector import Inspector
from viewer.app.window.events import Events
from viewer.app.window.failures import surviving
from viewer.app.window.screen import Screen
from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.files.images.pictures import save_image
from viewer.gpu.gl.context import checked
from viewer.gpu.gl.targets import read
from viewer.lab.figures import marks
from viewer.scene.light import DEFAULT_RIG

_IDLE_SECONDS = 0.25  # Ctrl-C, changed files and fading hints are noticed this often
_BUSY_SECONDS = 0.05


class _Notices(diagnostics.Listener):
    """Shows warnings in the window, and passes them on."""

    def __init__(self, session: Session) -> None:
        self._session, self._outer = session, diagnostics.current_listener()

    def warn(self, message: str) -> None:
        if not self._session.is_told(message):
            self._session.tell(message, "warning")
            self._outer.warn(message)

    def fail(self, message: str) -> None:
        if not self._session.is_told(message):
            self._session.tell(message, "error")
            self._outer.fail(message)


def _surviving_in_gui() -> AbstractContextManager[None]:
    """After an error, Dear ImGui closes what the block had begun, so that the rest of the frame is drawn."""
    state = imgui.internal.ErrorRecoveryState()
    imgui.internal.error_recovery_store_state(state)
    return surviving(lambda: imgui.internal.error_recovery_try_to_recover_state(state))


def run(window: Any, session: Session, samples: int) -> None:
    gui, charts = imgui.create_context(), implot.create_context()
    try:
        io = imgui.get_io()
        io.set_ini_filename("")
        io.config_input_text_cursor_blink = False  # it would need frames
        io.config_error_recovery_enable_assert = io.config_error_recovery_enable_debug_log = False
        theme.load_fonts()
        with diagnostics.listening(_Notices(session)):
            _Loop(window, session, samples).spin()
    finally:
        implot.destroy_context(charts)
        imgui.destroy_context(gui)


class _Loop:
    def __init__(self, window: Any, session: Session, samples: int) -> None:
        self._window, self._session = window, session
        self._handle = glfw.get_current_context()
        self._events = Events(self._handle, session)
        self._screen = Screen(window.ctx)
        self._canvas = Canvas(window.ctx, self._screen, session, samples)
        self._inspector = Inspector(session, self._canvas)
        self._dialogs = Dialogs(session)
        self._last_gui_time = time.monotonic()
        share_clipboard(self._handle)
        if session.shows_panel:
            self._make_room_for_panel()

    def _scales(self) -> tuple[float, float]:
        """Pixels to a unit of the window, and those units to one of the theme's.

        macOS and Wayland scale the framebuffer; Windows and X11 scale the window's own coordinates.
        """
        density = (
            glfw.get_framebuffer_size(self._handle)[0] / max(glfw.get_window_size(self._handle)[0], 1) or 1
        )
        return density, glfw.get_window_content_scale(self._handle)[
            0
        ] / density * self._session.preferences.scale

    def _panel_width(self) -> int:
        return round(theme.PANEL_EMS * theme.FONT_SIZE * self._scales()[1]) * self._session.has_panel

    def _picture_size(self, size: tuple[int, int]) -> tuple[int, int]:
        """In pixels: the window, less the panel at its right and the caption below."""
        density, scale = self._scales()
        caption = hud.caption_ems(self._session) * theme.FONT_SIZE * scale
        return max(size[0] - round(self._panel_width() * density), 1), max(
            size[1] - round(caption * density), 1
        )

    def _make_room_for_panel(self) -> None:
        """The size that was asked for is the picture's, as far as the screen allows."""
        (width, height), monitor = glfw.get_window_size(self._handle), glfw.get_primary_monitor()
        _, _, across, down = glfw.get_monitor_workarea(monitor) if monitor else (0, 0, 0, 0)
        down -= glfw.get_window_frame_size(self._handle)[1] * bool(down)  # the title bar
        glfw.set_window_size(
            self._handle, min(width + self._panel_width(), across or width), min(height, down or height)
        )

    def spin(self) -> None:
        session, events = self._session, self._events
        while not session.wants_to_quit:
            with surviving():
                if session.catch_up() | playback.advance(session) or self._canvas.is_due(events.is_moving):
                    events.wake()
            size = glfw.get_framebuffer_size(self._handle)
            if events.frames_due and min(size) > 0:  # minimised, it has no size
                self._frame(size)
            else:
                glfw.wait_events_timeout(_BUSY_SECONDS if self._canvas.is_draft else _IDLE_SECONDS)
            if session.documents.load and not events.is_moving:
                glfw.wait_events_timeout(_BUSY_SECONDS)

    def _frame(self, size: tuple[int, int]) -> None:
        session, events, canvas = self._session, self._events, self._canvas
        picture = self._picture_size(size)
        session.aspect = picture[0] / picture[1]
        canvas.update(picture, events.is_moving or session.played_at is not None)
        with surviving(self._inspector.stop), checked(self._window.ctx, "The probe"):
            self._inspector.update()
        with surviving(), checked(self._window.ctx, "The window"):
            gui = self._gui(picture)
            self._screen.show(size, picture, theme.themed(theme.PANEL)[:3], gui)
        is_current = session.scene is canvas.scene
        if is_current and not canvas.is_draft:
            with surviving():
                self._take_screenshots()
        events.end_frame()
        if not is_current:
            events.wake()
        elif not (events.is_pressed or events.is_moving or imgui.is_any_item_active()):
            session.history.record(session.scene)
        title = session.title if is_current else self._window.title  # it never runs ahead of the picture
        self._window.swap_buffers()
        if self._window.title != title:
            self._window.title = title
        if self._window.fullscreen != session.is_fullscreen:
            self._window.fullscreen = session.is_fullscreen

    def _gui(self, picture: tuple[int, int]) -> imgui.ImDrawData:
        session, events, io, now = self._session, self._events, imgui.get_io(), time.monotonic()
        width, height = (max(side, 1) for side in glfw.get_window_size(self._handle))
        density, scale = self._scales()
        io.display_size, io.display_framebuffer_scale = (
            imgui.ImVec2(width, height),
            imgui.ImVec2(density, density),
        )
        io.delta_time, self._last_gui_time = max(now - self._last_gui_time, 1e-6), now
        theme.apply(scale, session.preferences.is_light)
        events.inputs.deliver()
        imgui.new_frame()
        if not session.has_popup and imgui.is_popup_open("", imgui.PopupFlags_.any_popup):  # Esc was pressed
            imgui.internal.close_popups_except_modals()
        left = picture[0] / density
        with _surviving_in_gui():
            self._overlays(picture, density)
        with _surviving_in_gui():
            hud.draw(session, self._canvas, (left, picture[1] / density), height)
        with _surviving_in_gui():
            size = width - left, height
            session.tab = panel.draw(session, self._inspector, left, size) if session.has_panel else ""
        with _surviving_in_gui():
            self._dialogs.draw()
        events.picture_width, events.density, events.em = left, density, theme.em()
        session.has_popup = imgui.is_popup_open("", imgui.PopupFlags_.any_popup)
        imgui.render()
        return imgui.get_draw_data()

    def _overlays(self, picture: tuple[int, int], density: float) -> None:
        session, inspector, self._events.handles = self._session, self._inspector, []
        if self._canvas.error or not (pane := inspector.pane):
            return
        loaded, view = self._canvas.seen(pane)
        shown = [] if session.is_presenting else handles.split_handle(session, picture)
        has_own_lights = not loaded.render_list.file_lights or session.scene.lights != DEFAULT_RIG
        if session.has_panel and pane.size == picture and not session.shows_help and has_own_lights:
            shown += handles.light_handles(session, view)
        pen, overlay = imgui.get_background_draw_list(), Overlay(pane, view, density)
        pen.push_clip_rect((0, 0), (picture[0] / density, picture[1] / density))
        plots.paint(pen, marks.moved(inspector.diagrams(theme.em(density)), (0, 0), 1 / density), 1 / density)
        overlay.handles(session, shown)
        pen.pop_clip_rect()
        self._events.handles = shown

    def _take_screenshots(self) -> None:
        session = self._session
        of_picture, of_window = session.wants_screenshot, session.wants_window_shot
        session.wants_screenshot = session.wants_window_shot = False
        if of_picture:
            picture = read(self._screen.kept, 4 if session.scene.transparent else 3, "f1")
            self._save(self._inspector.with_diagrams(picture))
        if of_window:
            self._save(self._screen.read_all())

    def _save(self, pixels: Array) -> None:
        self._events.wake()
        save_image(path := file_actions.new_file(self._session, ".png"), pixels)
        self._session.tell(f"Saved {path}")
