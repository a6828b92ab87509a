"""GLFW's keys and clipboard, for ImGui's text fields."""

import warnings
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


def send_modifiers(modifiers: int) -> None:
    for bit, key in _MODIFIERS.items():
        imgui.get_io().add_key_event(key, bool(modifiers & bit))


def send_key(key: int, name: str, is_down: bool, modifiers: int) -> None:
    """Letters are for select all, the clipboard and undo."""
    send_modifiers(0 if glfw.KEY_LEFT_SHIFT <= key <= glfw.KEY_RIGHT_SUPER and not is_down else modifiers)
    if known := imgui.Key[name.lower()] if name in set("ACVXYZ") else _KEYS.get(key):
        imgui.get_io().add_key_event(known, is_down)


def share_clipboard(handle: Any) -> None:
    def pasted(_: object) -> str:
        with warnings.catch_warnings(action="ignore"):  # an empty clipboard is an error to GLFW
            text = glfw.get_clipboard_string(handle) or ""
        return text.decode(errors="replace") if isinstance(text, bytes) else text

    platform = imgui.get_platform_io()
    platform.platform_get_clipboard_text_fn = pasted
    platform.platform_set_clipboard_text_fn = lambda _, text: glfw.set_clipboard_string(handle, text)
