"""GLFW's events, shared out among the commands, the viewport and Dear ImGui."""

import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import glfw
from imgui_bundle import imgui

from viewer.app.actions import commands, file_actions
from viewer.app.editor.session import Session
from viewer.app.gui.inputs import Inputs
from viewer.base.errors import InputError
from viewer.viewport.events import DoubleClick, Move, Press, Release, Wheel
from viewer.viewport.failures import surviving
from viewer.viewport.viewport import Viewport

_KEY_NAMES = {
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_KP_ENTER: "Enter",
    glfw.KEY_PAGE_UP: "PageUp",
    glfw.KEY_PAGE_DOWN: "PageDown",
    glfw.KEY_KP_ADD: "+",
    glfw.KEY_KP_SUBTRACT: "-",
    **{getattr(glfw, f"KEY_{name.upper()}"): name for name in ("Enter", "Space", "Tab", "F5", "F11", "F12")},
    **{getattr(glfw, f"KEY_{name.upper()}"): name for name in ("Left", "Right", "Up", "Down")},
    **{first + digit: str(digit) for first in (glfw.KEY_0, glfw.KEY_KP_0) for digit in range(10)},
}
_CONTROL = glfw.MOD_CONTROL | glfw.MOD_SUPER  # Cmd on macOS
_BUTTONS: dict[int, Any] = {
    glfw.MOUSE_BUTTON_LEFT: "left",
    glfw.MOUSE_BUTTON_MIDDLE: "middle",
    glfw.MOUSE_BUTTON_RIGHT: "right",
}
_DOUBLE_CLICK_SECONDS = 0.35
_DOUBLE_CLICK_PIXELS = 5
SETTLING_FRAMES = 3  # ImGui sizes a card from what it held the frame before


def _key_name(key: int, scancode: int) -> str:
    """Letters go by what is printed on the key, or on a layout that is not Latin by its place."""
    if key in _KEY_NAMES or not glfw.KEY_SPACE < key < 128:
        return _KEY_NAMES.get(key, "")
    printed = glfw.get_key_name(key, scancode)
    return printed.upper() if printed and printed.isascii() else chr(key)


def _with_modifiers(name: str, modifiers: int) -> str:
    """Shift means nothing on a key that has no command with it: a capital G is still G."""
    control = "Ctrl+" if modifiers & _CONTROL else ""
    shifted = f"{control}Shift+{name}"
    return shifted if modifiers & glfw.MOD_SHIFT and commands.is_bound(shifted) else control + name


class Events:
    def __init__(self, handle: Any, session: Session, viewport: Viewport) -> None:
        self.frames_due = SETTLING_FRAMES
        self.is_pressed = False
        self.picture_size = math.inf, math.inf  # in the window's units, as the last frame had it
        self.density = 1.0  # pixels to one of those units
        self.inputs = Inputs()
        self._handle = handle
        self._session = session
        self._viewport = viewport
        self._pointer = 0.0, 0.0
        self._last_press: tuple[Press | None, float] = None, 0.0
        self._is_typing = False
        self._held_keys: list[str] = []
        self._doubtful_frames = 0  # until a click in the panel has had its effect, such as to begin typing
        self._backlog: list[Callable[[], None]] = []
        glfw.set_key_callback(handle, self._in_order(self._handler(self._key)))
        glfw.set_char_callback(handle, self._in_order(self._handler(self._character)))
        glfw.set_mouse_button_callback(handle, self._in_order(self._handler(self._button), is_aimed=True))
        glfw.set_scroll_callback(handle, self._in_order(self._handler(self._scroll), is_aimed=True))
        glfw.set_cursor_pos_callback(handle, self._in_order(self._moved))
        glfw.set_drop_callback(handle, self._handler(self._drop))
        glfw.set_window_close_callback(handle, self._handler(self._close))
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
            held = [] if self._is_typing else self._held_keys
            self._held_keys = []
            for name in held:
                self._handler(commands.press)(None, self._session, name)
        if not self._doubtful_frames:
            backlog, self._backlog = self._backlog, []
            for replay in backlog:
                replay()

    def _in_order(self, callback: Callable[..., None], is_aimed: bool = False) -> Callable[..., None]:
        """ImGui takes a few frames over a click, and the picture none.

        So a button or wheel aimed at the picture waits for an earlier click in the panel, which may
        choose a tool or open a menu there. Later events wait behind it.
        """

        def handle(*arguments: Any) -> None:
            would_overtake = is_aimed and self._doubtful_frames and self._is_within_picture
            if would_overtake or self._backlog:
                self._backlog.append(partial(handle, *arguments))
            else:
                callback(*arguments)

        return handle

    def _handler(self, respond: Callable[..., None]) -> Callable[..., None]:
        def handle(_window: Any, *arguments: Any) -> None:
            self.wake()
            with surviving():
                try:
                    respond(*arguments)
                    if not self.is_pressed:
                        self._session.round_camera()
                except InputError as error:  # a move past what a setting allows
                    self._session.messages.tell(str(error))

        return handle

    @property
    def _is_within_picture(self) -> bool:
        (x, y), (width, height) = self._pointer, self.picture_size
        return x < width and y < height

    @property
    def _is_over_gui(self) -> bool:
        return self._session.ui.has_popup or not self._is_within_picture

    @property
    def _pixel(self) -> tuple[float, float]:
        return self._pointer[0] * self.density, self._pointer[1] * self.density

    def _key(self, key: int, scancode: int, action: int, modifiers: int) -> None:
        is_repeat = action == glfw.REPEAT
        name = _key_name(key, scancode)
        self._viewport.is_moving = is_repeat
        may_be_text = self._is_typing or self._doubtful_frames
        if self._is_typing or (may_be_text and name != "Tab") or action == glfw.RELEASE:
            self.inputs.add_key(key, name, action != glfw.RELEASE, modifiers)
        if action == glfw.RELEASE or modifiers & glfw.MOD_ALT or self._is_typing:
            return
        name = _with_modifiers(name, modifiers)
        if may_be_text:
            self._held_keys.append(name)
            return
        if not is_repeat:
            self._session.history.record(self._session.scene)
        commands.press(self._session, name, is_repeat)
        if self._session.ui.browsing:  # its field takes the keys
            self._doubtful_frames = SETTLING_FRAMES

    def _character(self, code: int) -> None:
        if self._is_typing or self._doubtful_frames:
            self.inputs.add("character", code)

    def _button(self, button: int, action: int, modifiers: int) -> None:
        self.is_pressed = action == glfw.PRESS
        self._viewport.is_moving = False
        self._find_pointer()
        if self.is_pressed and self._session.ui.shows_help:  # it covers what the click would reach
            self._session.ui.shows_help = False
            return
        if button in _BUTTONS:
            self.inputs.add("modifiers", modifiers)
            self.inputs.add("button", button, self.is_pressed)
        if action == glfw.RELEASE:
            self._viewport.feed(Release(*self._pixel))
        elif self._is_over_gui:
            self._doubtful_frames = SETTLING_FRAMES
        elif button in _BUTTONS:
            has_shift = bool(modifiers & glfw.MOD_SHIFT)
            has_control = bool(modifiers & _CONTROL)
            self._press(Press(*self._pixel, _BUTTONS[button], has_shift, has_control))

    def _find_pointer(self) -> None:
        if self._pointer == (0, 0):  # it has never moved
            self._pointer = glfw.get_cursor_pos(self._handle)
            self.inputs.add("pointer", *self._pointer)

    def _press(self, press: Press) -> None:
        """GLFW reports no double clicks."""
        last, when = self._last_press
        now = time.monotonic()
        is_again = last and last[2:] == press[2:] and math.dist(last[:2], press[:2]) < _DOUBLE_CLICK_PIXELS
        if is_again and now - when < _DOUBLE_CLICK_SECONDS and press == Press(press.x, press.y):
            self._last_press = None, now
            self._viewport.feed(DoubleClick(press.x, press.y))
        else:
            self._last_press = press, now
            self._viewport.feed(press)

    def _moved(self, window: Any, x: float, y: float) -> None:
        was_over_gui = self._is_over_gui
        self._pointer = x, y
        self.inputs.add("pointer", x, y)
        if self._viewport.gestures.is_dragging:
            self._handler(self._viewport.feed)(window, Move(*self._pixel))
            return
        self._viewport.is_moving = self.is_pressed  # a slider of the panel's
        if was_over_gui or self._is_over_gui or self.is_pressed:
            self.wake()

    def _scroll(self, across: float, notches: float) -> None:
        self._find_pointer()
        if self._is_over_gui:
            self.inputs.add("wheel", across, notches)
        else:
            self._viewport.feed(Wheel(notches, *self._pixel))

    def _drop(self, names: list[str]) -> None:
        file_actions.drop(self._session, [Path(name) for name in names])

    def _close(self) -> None:
        glfw.set_window_should_close(self._handle, False)
        file_actions.quit(self._session)
