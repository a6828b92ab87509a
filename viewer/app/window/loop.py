"""The window's loop. It draws only when something has changed, and otherwise sleeps."""

import time
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import glfw
from imgui_bundle import imgui, implot

from viewer.app import handles
from viewer.app.actions import file_actions, light_actions
from viewer.app.editor.interface import Task
from viewer.app.editor.loader import MAX_REORDER_TRIANGLES
from viewer.app.editor.session import Exchange, Session
from viewer.app.gui import hud, panel, plots, theme
from viewer.app.gui.dialogs import Dialogs
from viewer.app.gui.inputs import share_clipboard
from viewer.app.gui.overlays import Overlay
from viewer.app.inspector import Inspector
from viewer.app.window.events import Events
from viewer.app.window.screen import Screen
from viewer.base import diagnostics
from viewer.base.arrays import Array
from viewer.files.images.pictures import save_image
from viewer.gpu.gl.context import checked
from viewer.gpu.gl.targets import read
from viewer.lab.figures import marks
from viewer.picture.painter import Painter
from viewer.scene.light import DEFAULT_RIG
from viewer.viewport.failures import surviving
from viewer.viewport.viewport import Viewport

_IDLE_SECONDS = 0.25  # Ctrl-C, changed files and fading hints are noticed this often
_BUSY_SECONDS = 0.05
_MAX_PANEL_SHARE = 0.55  # of the window's width


class _Notices(diagnostics.Listener):
    """Shows warnings in the window, and passes them on."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._outer = diagnostics.current_listener()

    def warn(self, message: str) -> None:
        if not self._session.messages.is_told(message):
            self._session.messages.tell(message, "warning")
            self._outer.warn(message)

    def fail(self, message: str) -> None:
        if not self._session.messages.is_told(message):
            self._session.messages.tell(message, "error")
            self._outer.fail(message)


def _surviving_in_gui() -> AbstractContextManager[None]:
    """After an error, Dear ImGui closes what the block had begun, so that the rest of the frame is drawn."""
    state = imgui.internal.ErrorRecoveryState()
    imgui.internal.error_recovery_store_state(state)
    return surviving(lambda: imgui.internal.error_recovery_try_to_recover_state(state))


def run(window: Any, session: Session, exchange: Exchange | None) -> None:
    gui = imgui.create_context()
    charts = implot.create_context()
    try:
        io = imgui.get_io()
        io.set_ini_filename("")
        io.config_input_text_cursor_blink = False  # it would need frames
        io.config_error_recovery_enable_assert = io.config_error_recovery_enable_debug_log = False
        theme.load_fonts()
        with diagnostics.listening(_Notices(session)):
            loop = _Loop(window, session, exchange)
            try:
                loop.spin()
            finally:
                loop.close()
    finally:
        implot.destroy_context(charts)
        imgui.destroy_context(gui)


class _Loop:
    def __init__(self, window: Any, session: Session, exchange: Exchange | None) -> None:
        self._window = window
        self._exchange = exchange
        self._session = session
        self._handle = glfw.get_current_context()
        self._screen = Screen(window.ctx)
        painter = Painter(window.ctx, session.samples, MAX_REORDER_TRIANGLES)
        self._viewport = Viewport(session, painter, time.perf_counter)
        self._viewport.gestures.tools["light"] = partial(light_actions.drag_light, session)
        self._events = Events(self._handle, session, self._viewport)
        self._inspector = Inspector(session, self._viewport)
        self._dialogs = Dialogs(session)
        self._last_gui_time = time.monotonic()
        share_clipboard(self._handle)
        if session.ui.shows_panel:
            self._make_room_for_panel()

    def _scales(self, is_fitted: bool = True) -> tuple[float, float]:
        """Pixels to a unit of the window, and those units to one of the theme's.

        macOS and Wayland scale the framebuffer; Windows and X11 scale the window's own coordinates.
        """
        pixels, _ = glfw.get_framebuffer_size(self._handle)
        units, height = glfw.get_window_size(self._handle)
        content_scale, _ = glfw.get_window_content_scale(self._handle)
        density = pixels / max(units, 1) or 1
        usual = content_scale / density
        scale = usual * self._session.ui.preferences.scale
        if (
            self._session.ui.has_panel and is_fitted
        ):  # the panel leaves room for the picture, and for its own tabs
            room = min(_MAX_PANEL_SHARE * units, height)
            scale = min(scale, max(room / (theme.PANEL_EMS * theme.FONT_SIZE), usual))
        return density, scale

    def _panel_width(self, is_fitted: bool = True) -> int:
        if not self._session.ui.has_panel:
            return 0
        _, scale = self._scales(is_fitted)
        return round(theme.PANEL_EMS * theme.FONT_SIZE * scale)

    def _picture_size(self, size: tuple[int, int]) -> tuple[int, int]:
        """In pixels: the window, less the panel at its right and the caption below."""
        density, scale = self._scales()
        caption_height = hud.caption_ems(self._session) * theme.FONT_SIZE * scale
        width = size[0] - round(self._panel_width() * density)
        height = size[1] - round(caption_height * density)
        return max(width, 1), max(height, 1)

    def _make_room_for_panel(self) -> None:
        """The size that was asked for is the picture's, as far as the screen allows."""
        width, height = glfw.get_window_size(self._handle)
        width += self._panel_width(is_fitted=False)
        monitor = glfw.get_primary_monitor()
        _, _, screen_width, screen_height = glfw.get_monitor_workarea(monitor) if monitor else (0, 0, 0, 0)
        if screen_width and screen_height:
            _, title_bar, _, _ = glfw.get_window_frame_size(self._handle)
            width = min(width, screen_width)
            height = min(height, screen_height - title_bar)
        glfw.set_window_size(self._handle, width, height)

    def close(self) -> None:
        self._viewport.painter.end_homework()

    def spin(self) -> None:
        session = self._session
        viewport = self._viewport
        while not session.ui.is_closing:
            with surviving():
                if session.catch_up() or viewport.is_due:
                    self._events.wake()
                if self._exchange and self._exchange(session, viewport):
                    self._events.wake()
            size = glfw.get_framebuffer_size(self._handle)
            if self._events.frames_due and min(size) > 0:  # minimised, it has no size
                self._frame(size)
            else:
                is_waiting = viewport.is_draft or viewport.is_refining  # for a held drag to rest
                glfw.wait_events_timeout(_BUSY_SECONDS if is_waiting else _IDLE_SECONDS)
            if (session.documents.load or session.export) and not viewport.is_moving:
                glfw.wait_events_timeout(_BUSY_SECONDS)

    def _frame(self, size: tuple[int, int]) -> None:
        session = self._session
        events = self._events
        viewport = self._viewport
        picture_size = self._picture_size(size)
        with surviving(), checked(self._window.ctx, "The window"):
            self._update_picture(picture_size)
        with surviving(), checked(self._window.ctx, "The window"):
            gui = self._gui(picture_size)
            self._screen.show(size, picture_size, theme.themed(theme.PANEL)[:3], gui)
        is_current = viewport.is_current
        if is_current and not (viewport.is_draft or viewport.is_refining):
            with surviving():
                self._take_screenshots()
        events.end_frame()
        if not is_current:
            events.wake()
        elif not (events.is_pressed or viewport.is_moving or imgui.is_any_item_active()):
            session.history.record(session.scene)
        title = session.title if is_current else self._window.title  # it never runs ahead of the picture
        self._window.swap_buffers()
        if self._window.title != title:
            self._window.title = title
        if self._window.fullscreen != session.ui.is_fullscreen:
            self._window.fullscreen = session.ui.is_fullscreen

    def _update_picture(self, size: tuple[int, int]) -> None:
        if self._session.ui.take(Task.RELOAD_SHADERS):
            self._viewport.reload_shaders()
        last_error = self._viewport.error
        if painting := self._viewport.update(size):
            self._screen.keep(painting.framebuffer or painting.color)
            self._session.messages.withdraw(last_error)
        self._inspector.update()

    def _gui(self, picture_size: tuple[int, int]) -> imgui.ImDrawData:
        session = self._session
        ui = session.ui
        width, height = (max(side, 1) for side in glfw.get_window_size(self._handle))
        density, scale = self._scales()
        picture_width, picture_height = (side / density for side in picture_size)

        self._begin_gui((width, height), density, scale)
        with _surviving_in_gui():
            self._overlays(picture_size, density)
        with _surviving_in_gui():
            hud.draw(session, self._viewport, (picture_width, picture_height), height)
        with _surviving_in_gui():
            panel_size = width - picture_width, height
            ui.tab = panel.draw(session, self._inspector, picture_width, panel_size) if ui.has_panel else ""
        with _surviving_in_gui():
            self._dialogs.draw()

        self._events.picture_size = picture_width, picture_height
        self._events.density = density
        self._viewport.gestures.em = theme.em(density)
        ui.has_popup = imgui.is_popup_open("", imgui.PopupFlags_.any_popup)
        imgui.render()
        return imgui.get_draw_data()

    def _begin_gui(self, size: tuple[int, int], density: float, scale: float) -> None:
        now = time.monotonic()
        io = imgui.get_io()
        io.display_size = imgui.ImVec2(*size)
        io.display_framebuffer_scale = imgui.ImVec2(density, density)
        io.delta_time = max(now - self._last_gui_time, 1e-6)
        self._last_gui_time = now
        theme.apply(scale, self._session.ui.preferences.is_light)
        self._events.inputs.deliver()
        imgui.new_frame()
        was_escaped = not self._session.ui.has_popup and imgui.is_popup_open("", imgui.PopupFlags_.any_popup)
        if was_escaped:
            imgui.internal.close_popups_except_modals()

    def _overlays(self, size: tuple[int, int], density: float) -> None:
        session = self._session
        viewport = self._viewport
        picture = viewport.picture
        viewport.gestures.handles = []
        if viewport.error or not picture:
            return
        pane = viewport.prober.pane_in(picture)
        view = picture.view(pane)
        shown = [] if session.ui.is_presenting else handles.split_handle(session, size)
        has_own_lights = (
            not picture.panes[pane].render_list.file_lights or session.scene.lights != DEFAULT_RIG
        )
        tab = session.ui.tab
        wants_lights = tab == "Lights" or (tab in ("Probe", "Lobes") and session.probe)
        if wants_lights and pane.size == size and has_own_lights:
            shown += handles.light_handles(session, view)
        if tab == "Model" and pane.size == size:
            shown += handles.section_handle(session, view)
        diagrams = self._inspector.diagrams(theme.em(density))
        pen = imgui.get_background_draw_list()
        pen.push_clip_rect((0, 0), (size[0] / density, size[1] / density))
        plots.paint(pen, marks.moved(diagrams, (0, 0), 1 / density), 1 / density)
        overlay = Overlay(pane, view, density)
        if tab == "Model":
            overlay.picked_part(session)
        overlay.handles(session, shown)
        overlay.ruler(session)
        pen.pop_clip_rect()
        viewport.gestures.handles = shown

    def _take_screenshots(self) -> None:
        if self._session.ui.take(Task.SCREENSHOT):
            picture = read(self._screen.kept, 4 if self._session.scene.transparent else 3, "f1")
            self._save(self._inspector.with_diagrams(picture))
        if self._session.ui.take(Task.WINDOW_SHOT):
            self._save(self._screen.read_all())

    def _save(self, pixels: Array) -> None:
        self._events.wake()
        path = file_actions.new_file(self._session, ".png")
        save_image(path, pixels)
        self._session.messages.tell(f"Saved {path}")
