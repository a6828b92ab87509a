"""GLFW's events, turned into commands and drags."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import glfw

from viewer.app import actions, commands
from viewer.app.session import Session
from viewer.errors import InputError

_KEY_NAMES = {
    glfw.KEY_ESCAPE: "Esc",
    glfw.KEY_KP_ENTER: "Enter",
    **{getattr(glfw, f"KEY_{name.upper()}"): name for name in ("Enter", "Space", "Tab", "F11", "F12")},
    **{getattr(glfw, f"KEY_{name.upper()}"): name for name in ("Left", "Right", "Up", "Down")},
    **{first + digit: str(digit) for first in (glfw.KEY_0, glfw.KEY_KP_0) for digit in range(10)},
}
_CONTROL = glfw.MOD_CONTROL | glfw.MOD_SUPER  # Cmd on macOS
_ZOOM_A_NOTCH = 1.15


def _key_name(key: int, scancode: int) -> str:
    """Letters go by what is printed on the key, or on a layout that is not Latin by its place."""
    if key in _KEY_NAMES or not glfw.KEY_SPACE < key < 128:
        return _KEY_NAMES.get(key, "")
    printed = glfw.get_key_name(key, scancode)
    return printed.upper() if printed and printed.isascii() else chr(key)


class Events:
    def __init__(self, handle: Any, session: Session) -> None:
        self.happened = True  # since the window was last drawn
        self._handle, self._session = handle, session
        self.is_moving = False  # by a drag, the wheel or a held key, so that more is sure to come
        self._tool = ""
        self._pointer = 0.0, 0.0
        glfw.set_key_callback(handle, self._handler(self._key))
        glfw.set_mouse_button_callback(handle, self._handler(self._button))
        glfw.set_scroll_callback(handle, self._handler(self._scroll))
        glfw.set_drop_callback(handle, self._handler(self._drop))
        glfw.set_cursor_pos_callback(handle, self._moved)
        for watch in (
            glfw.set_window_refresh_callback,
            glfw.set_framebuffer_size_callback,
            glfw.set_window_content_scale_callback,
        ):
            watch(handle, self._handler(lambda *_: None))

    def _handler(self, respond: Callable[..., None]) -> Callable[..., None]:
        def handle(_window: Any, *arguments: Any) -> None:
            self.happened = True
            try:
                respond(*arguments)
            except InputError as error:  # a move past what a setting allows
                self._session.tell(str(error))

        return handle

    def _key(self, key: int, scancode: int, action: int, modifiers: int) -> None:
        self.is_moving = action == glfw.REPEAT
        if action != glfw.RELEASE and not modifiers & glfw.MOD_ALT:
            name = _key_name(key, scancode)
            prefix = "Ctrl+" * bool(modifiers & _CONTROL) + "Shift+" * bool(modifiers & glfw.MOD_SHIFT)
            # Shift means nothing on a key that has no command with it: a capital G is still G.
            name = prefix + name if commands.is_bound(prefix + name) else prefix.replace("Shift+", "") + name
            commands.press(self._session, name, is_repeat=action == glfw.REPEAT)

    def _button(self, button: int, action: int, modifiers: int) -> None:
        self.is_moving = False
        if action == glfw.RELEASE:
            self._tool = ""
        elif button == glfw.MOUSE_BUTTON_LEFT:
            self._tool = "pan" if modifiers & glfw.MOD_SHIFT else "light" if modifiers & _CONTROL else "orbit"
        else:
            self._tool = {glfw.MOUSE_BUTTON_MIDDLE: "pan", glfw.MOUSE_BUTTON_RIGHT: "zoom"}.get(button, "")
        if self._pointer == (0, 0):  # pressed before it ever moved
            self._pointer = glfw.get_cursor_pos(self._handle)

    def _moved(self, window: Any, x: float, y: float) -> None:
        (last_x, last_y), self._pointer = self._pointer, (x, y)
        if self._tool:
            self.is_moving = True
            height = max(glfw.get_window_size(self._handle)[1], 1)
            self._handler(actions.drag)(
                window, self._session, self._tool, (x - last_x) / height, (y - last_y) / height
            )

    def _scroll(self, _across: float, notches: float) -> None:
        self.is_moving = True
        actions.zoom(self._session, _ZOOM_A_NOTCH ** max(min(notches, 20), -20))

    def _drop(self, names: list[str]) -> None:
        self._session.drop([Path(name) for name in names])
