"""GLFW's events and clipboard, for ImGui."""

import warnings
from collections import deque
from collections.abc import Callable
from typing import Any

import glfw
from imgui_bundle import imgui

_KEYS = {
    **{
        getattr(glfw, f"KEY_{name.upper()}"): imgui.Key[name]
        for name in ("enter", "escape", "tab", "backspace", "delete", "home", "end")
    },
    **{
        getattr(glfw, f"KEY_{side.upper()}"): imgui.Key[f"{side}_arrow"]
        for side in ("left", "right", "up", "down")
    },
    glfw.KEY_KP_ENTER: imgui.Key.keypad_enter,
}
_MODIFIERS = {
    glfw.MOD_CONTROL: imgui.Key.mod_ctrl,
    glfw.MOD_SHIFT: imgui.Key.mod_shift,
    glfw.MOD_ALT: imgui.Key.mod_alt,
    glfw.MOD_SUPER: imgui.Key.mod_super,
}


class Inputs:
    """Events on their way to ImGui, which misses a click unless a frame saw the pointer there first."""

    def __init__(self) -> None:
        self.waiting: deque[tuple[str, tuple[Any, ...]]] = deque()

    def add(self, kind: str, *values: Any) -> None:
        if kind == "pointer" and self.waiting and self.waiting[-1][0] == kind:
            self.waiting.pop()
        self.waiting.append((kind, values))

    def add_key(self, key: int, name: str, is_down: bool, modifiers: int) -> None:
        """Letters are for select all, the clipboard and undo."""
        is_let_go = glfw.KEY_LEFT_SHIFT <= key <= glfw.KEY_RIGHT_SUPER and not is_down
        self.add("modifiers", 0 if is_let_go else modifiers)
        if known := imgui.Key[name.lower()] if name in set("ACVXYZ") else _KEYS.get(key):
            self.add("key", known, is_down)

    def deliver(self) -> None:
        """One frame's share: up to the first change that a widget may react to."""
        io = imgui.get_io()
        senders: dict[str, Callable[..., None]] = {
            "pointer": io.add_mouse_pos_event,
            "button": io.add_mouse_button_event,
            "wheel": io.add_mouse_wheel_event,
            "key": io.add_key_event,
            "character": io.add_input_character,
            "modifiers": _send_modifiers,
        }
        while self.waiting:
            kind, values = self.waiting.popleft()
            senders[kind](*values)
            if kind in ("pointer", "button", "key"):
                return


def _send_modifiers(modifiers: int) -> None:
    for bit, key in _MODIFIERS.items():
        imgui.get_io().add_key_event(key, bool(modifiers & bit))


def share_clipboard(handle: Any) -> None:
    def pasted(_: object) -> str:
        with warnings.catch_warnings(action="ignore"):  # an empty clipboard is an error to GLFW
            text = glfw.get_clipboard_string(handle) or ""
        return text.decode(errors="replace") if isinstance(text, bytes) else text

    platform = imgui.get_platform_io()
    platform.platform_get_clipboard_text_fn = pasted
    platform.platform_set_clipboard_text_fn = lambda _, text: glfw.set_clipboard_string(handle, text)
