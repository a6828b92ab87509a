"""The table of commands. The keys, the help on H and docs/window.md all follow it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from viewer.app import actions
from viewer.app.session import Session

Action = Callable[[Session], None]


@dataclass(frozen=True)
class Command:
    help: str
    keys: dict[str, Action]
    label: str = ""  # where the keys are too many to list, or it is the mouse
    repeats: bool = False

    @property
    def shown_keys(self) -> str:
        return self.label or ", ".join(self.keys)


def _shading(key: str, name: str, help: str) -> Command:
    return Command(help, {key: partial(actions.shade, shading=name)})


def _setting(key: str, name: str, help: str) -> Command:
    return Command(help, {key: partial(actions.switch_setting, key=name)})


def _flag(name: str) -> Action:
    return partial(actions.switch_flag, name=name)


def _axis_views(prefix: str, sign: int) -> dict[str, Action]:
    return {prefix + axis.upper(): partial(actions.look_from, axis=axis, sign=sign) for axis in "xyz"}


def _quit(session: Session) -> None:
    session.wants_to_quit = True


_SWINGS = {"Left": (-10, 0), "Right": (10, 0), "Up": (0, -10), "Down": (0, 10)}

COMMANDS: dict[str, list[Command]] = {
    "Shading": [
        _shading("G", "gouraud", "Gouraud"),
        _shading("P", "phong", "Phong"),
        _shading("B", "blinn", "Blinn-Phong"),
        _shading("F", "flat", "Flat"),
        Command("Lambert: no highlights", {"L": actions.switch_lambert}),
        Command(
            "More or less shininess",
            {
                "Up": partial(actions.scale_shininess, factor=1.5),
                "Down": partial(actions.scale_shininess, factor=1 / 1.5),
            },
            repeats=True,
        ),
        _setting("W", "wireframe", "Wireframe"),
        _setting("K", "mark_back_faces", "Mark back faces"),
    ],
    "Lights": [
        Command(
            "Switch that light on or off",
            {str(index + 1): partial(actions.switch_light, index=index) for index in range(9)},
            label="1 to 9",
        ),
        Command(
            "Pick the next or previous light",
            {"N": partial(actions.pick_light, by=1), "Shift+N": partial(actions.pick_light, by=-1)},
            repeats=True,
        ),
        Command("Switch the picked light", {"Space": actions.switch_light}),
        Command(
            "Move the picked light, at first the key light",
            {
                f"Shift+{key}": partial(actions.swing_light, across=x, down=y)
                for key, (x, y) in _SWINGS.items()
            },
            label="Shift+arrows, Ctrl+drag",
            repeats=True,
        ),
    ],
    "Camera": [
        Command("Orbit", {}, label="Drag"),
        Command("Pan", {}, label="Middle drag, Shift+drag"),
        Command("Zoom", {}, label="Wheel, right drag"),
        Command("Frame the model again", {"Enter": Session.frame_again}),
        Command("Perspective or orthographic", {"O": actions.switch_projection}),
        Command(
            "View from that axis; Shift for its far end",
            _axis_views("", 1) | _axis_views("Shift+", -1),
            "X, Y, Z",
        ),
    ],
    "Window": [
        Command(
            "Next or previous model",
            {"Right": partial(Session.step, by=1), "Left": partial(Session.step, by=-1)},
        ),
        Command("Screenshot", {"F12": _flag("wants_screenshot")}),
        Command("Full screen", {"F11": _flag("is_fullscreen")}),
        Command("This help", {"H": _flag("shows_help")}),
        Command("Quit", {"Esc": _quit, "Ctrl+Q": _quit}),
    ],
}

_BY_KEY = {key: command for section in COMMANDS.values() for command in section for key in command.keys}


def is_bound(key: str) -> bool:
    return key in _BY_KEY


def press(session: Session, key: str, is_repeat: bool = False) -> None:
    command = _BY_KEY.get(key)
    if command and (command.repeats or not is_repeat):
        command.keys[key](session)
