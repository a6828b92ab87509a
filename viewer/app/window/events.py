"""GLFW's events, turned into commands and drags."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import glfw
import numpy as np
from imgui_bundle import imgui

from viewer.app.actions import commands, file_actions
from viewer.app.actions import scene_actions as actions
from viewer.app.editor.session import Session
from viewer.app.gui.inputs import Inputs
from viewer.app.handles import Handle
from viewer.app.window.failures import surviving
from viewer.base.errors import InputError

_KEY_NAMES = {
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_KP_ENTER: "Enter",
    glfw.KEY_KP_ADD: "+",
    glfw.KEY_KP_SUBTRACT: "-",
    **{getattr(glfw, f"KEY_{name.upper()}"): name for name in ("Enter", "Space", "Tab", "F5", "F11", "F12")},
    **{getattr(glfw, f"KEY_{name.upper()}"): name for name in ("Left", "Right", "Up", "Down")},
    **{first + digit: str(digit) for first in (glfw.KEY_0, glfw.KEY_KP_0) for digit in range(10)},
}
_CONTROL = glfw.MOD_CONTROL | glfw.MOD_SUPER  # Cmd on macOS
_ZOOM_A_NOTCH = 1.15
_CLICK_EMS = 0.3  # a press that moves less is a click
SETTLING_FRAMES = 3  # ImGui sizes a card from what it held the frame before


def _key_name(key: int, scancode: int) -> str:
    """Letters go by what is printed on the key, or on a layout that is not Latin by its place."""
    if key in _KEY_NAMES or not glfw.KEY_SPACE < key < 128:
        return _KEY_NAMES.get(key, "")
    printed = glfw.get_key_name(key, scancode)
    return printed.upper() if printed and printed.isascii() else chr(key)


class Events:
    def __init__(self, handle: Any, session: Session) -> None:
        self.frames_due = SETTLING_FRAMES
        self.is_moving = False  # by a drag, the wheel or a held key, so that more is sure to come
        self.is_pressed = False
        # What the last frame showed.
        self.handles: list[Handle] = []
        self.picture_width, self.density, self.em = float("inf"), 1.0, 15.0
        self.inputs = Inputs()
        self._handle, self._session = handle, session
        self._tool: str | Handle = ""
        self._pointer = 0.0, 0.0
        self._pressed_at: tuple[float, float] | None = None  # while it may still be a click
        self._is_typing = False
        self._held_keys: list[str] = []
        self._doubtful_frames = 0  # until ImGui knows whether a click has begun typing
        glfw.set_key_callback(handle, self._handler(self._key))
        glfw.set_char_callback(handle, self._handler(self._character))
        glfw.set_mouse_button_callback(handle, self._handler(self._button))
        glfw.set_scroll_callback(handle, self._handler(self._scroll))
        glfw.set_drop_callback(handle, self._handler(self._drop))
        glfw.set_window_close_callback(handle, self._handler(self._close))
        glfw.set_cursor_pos_callback(handle, self._moved)
        for watch in (
            glfw.set_window_refresh_callback,
            glfw.set_framebuffer_size_callback,
            glfw.set_window_content_scale_callback,
        ):
            watch(handle, self._handler(lambda *_: None))

    def wake(self) -> None:
        self.frames_due = max(self.frames_due, SETTLING_FRAMES)

    def end_frame(self) -> None:
        if not self.inputs.waiting:
            self.frames_due = max(self.frames_due - 1, 0)
            self._doubtful_frames = max(self._doubtful_frames - 1, 0)
        self._is_typing = imgui.get_io().want_text_input
        if self._is_typing or not self._doubtful_frames:
            held, self._held_keys = self._held_keys, []
            for name in held * (not self._is_typing):
                self._handler(commands.press)(None, self._session, name)

    def _handler(self, respond: Callable[..., None]) -> Callable[..., None]:
        def handle(_window: Any, *arguments: Any) -> None:
            self.wake()
            with surviving():
                try:
                    respond(*arguments)
                    if not self.is_pressed:
                        self._session.round_camera()
                except InputError as error:  # a move past what a setting allows
                    self._session.tell(str(error))

        return handle

    @property
    def _is_over_gui(self) -> bool:
        return self._session.has_popup or self._pointer[0] >= self.picture_width

    def _key(self, key: int, scancode: int, action: int, modifiers: int) -> None:
        self.is_moving, name = action == glfw.REPEAT, _key_name(key, scancode)
        may_be_text = self._is_typing or self._doubtful_frames
        if self._is_typing or (may_be_text and name != "Tab") or action == glfw.RELEASE:
            self.inputs.add_key(key, name, action != glfw.RELEASE, modifiers)
        if action == glfw.RELEASE or modifiers & glfw.MOD_ALT or self._is_typing:
            return
        prefix = "Ctrl+" * bool(modifiers & _CONTROL) + "Shift+" * bool(modifiers & glfw.MOD_SHIFT)
        # Shift means nothing on a key that has no command with it: a capital G is still G.
        name = prefix + name if commands.is_bound(prefix + name) else prefix.replace("Shift+", "") + name
        if may_be_text:
            self._held_keys.append(name)
        else:
            if not self.is_moving:
                self._session.history.record(self._session.scene)
            commands.press(self._session, name, is_repeat=action == glfw.REPEAT)
            self._doubtful_frames = SETTLING_FRAMES * bool(self._session.browsing)  # its field takes the keys

    def _character(self, code: int) -> None:
        if self._is_typing or self._doubtful_frames:
            self.inputs.add("character", code)

    def _button(self, button: int, action: int, modifiers: int) -> None:
        session, self.is_moving, self.is_pressed = self._session, False, action == glfw.PRESS
        if self._pointer == (0, 0):  # pressed before it ever moved
            self._moved(None, *glfw.get_cursor_pos(self._handle))
        if button <= glfw.MOUSE_BUTTON_MIDDLE:
            self.inputs.add("modifiers", modifiers)
            self.inputs.add("button", button, self.is_pressed)
        if action == glfw.RELEASE:
            if self._pressed_at and self._tool == "orbit":
                session.clicked = self._pointer[0] * self.density, self._pointer[1] * self.density
            self._tool, self._pressed_at = "", None
        elif self._is_over_gui:
            self._doubtful_frames = SETTLING_FRAMES
        elif button != glfw.MOUSE_BUTTON_LEFT:
            self._tool = {glfw.MOUSE_BUTTON_MIDDLE: "pan", glfw.MOUSE_BUTTON_RIGHT: "zoom"}.get(button, "")
        elif modifiers & (glfw.MOD_SHIFT | _CONTROL):
            self._tool = "pan" if modifiers & glfw.MOD_SHIFT else "light"
        elif handle := self._handle_under_pointer():
            self._tool = handle
            if handle.kind == "light":
                session.light, session.wanted_tab = (
                    handle.index,
                    "Lights" * (session.tab not in ("Probe", "Lobes")),
                )
        else:
            self._tool, self._pressed_at = "orbit", self._pointer

    def _handle_under_pointer(self) -> Handle | None:
        def distance(handle: Handle) -> float:
            across, down = handle.at / self.density - self._pointer
            return abs(across) + 0.3 * self.em if handle.kind == "split" else float(np.hypot(across, down))

        return min(
            (handle for handle in self.handles if distance(handle) < self.em), key=distance, default=None
        )

    def _moved(self, window: Any, x: float, y: float) -> None:
        was_over_gui, last, self._pointer = self._is_over_gui, self._pressed_at or self._pointer, (x, y)
        self.inputs.add("pointer", x, y)
        across, down = x - last[0], y - last[1]
        if self._pressed_at and np.hypot(across, down) < _CLICK_EMS * self.em:
            return
        self._pressed_at = None
        if isinstance(self._tool, Handle):
            self._handler(self._tool.drag)(window, across * self.density, down * self.density)
        elif self._tool:
            height = max(glfw.get_window_size(self._handle)[1], 1)
            self._handler(actions.drag)(window, self._session, self._tool, across / height, down / height)
        elif was_over_gui or self._is_over_gui or self.is_pressed:
            self.wake()
        self.is_moving = self.is_pressed

    def _scroll(self, across: float, notches: float) -> None:
        if self._is_over_gui:
            self.inputs.add("wheel", across, notches)
        else:
            self.is_moving = True
            actions.zoom(self._session, _ZOOM_A_NOTCH ** max(min(notches, 20), -20))

    def _drop(self, names: list[str]) -> None:
        file_actions.drop(self._session, [Path(name) for name in names])

    def _close(self) -> None:
        glfw.set_window_should_close(self._handle, False)
        file_actions.quit(self._session)
