"""The table of commands. The keys, the help on H and docs/window.md all follow it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from viewer.app import playback
from viewer.app.actions import file_actions, light_actions
from viewer.app.actions import scene_actions as actions
from viewer.app.editor.changes import what_changed
from viewer.app.editor.session import Session

Action = Callable[[Session], object]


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


_SWINGS = {"Left": (-10, 0), "Right": (10, 0), "Up": (0, -10), "Down": (0, 10)}

COMMANDS: dict[str, list[Command]] = {
    "Shading": [
        _shading("G", "gouraud", "Gouraud"),
        _shading("P", "phong", "Phong"),
        _shading("B", "blinn", "Blinn-Phong"),
        _shading("F", "flat", "Flat"),
        Command("Lambert: no highlights", {"L": actions.switch_lambert}),
        Command(
            "Next or previous reflection model",
            {"R": partial(actions.step_reflection, by=1), "Shift+R": partial(actions.step_reflection, by=-1)},
        ),
        Command("Next look: plain, lesson, studio", {"Q": actions.step_look}),
        Command("Path tracing", {"T": actions.switch_trace}),
        Command(
            "More or less shininess",
            {
                "Up": partial(actions.scale_shininess, factor=1.5),
                "Down": partial(actions.scale_shininess, factor=1 / 1.5),
            },
            repeats=True,
        ),
    ],
    "Lab": [
        Command("Probe that pixel", {}, label="Click"),
        Command("Compare: split, side by side, difference", {"C": actions.step_compare}),
        Command("One term alone, or the normals", {"V": actions.step_shown}),
        _setting("M", "normal_lines", "Normals as lines"),
        _setting("W", "wireframe", "Wireframe"),
        _setting("K", "mark_back_faces", "Mark back faces"),
        _setting("U", "double_sided", "Both sides of single-sided materials"),
    ],
    "In the file": [
        Command("Play or pause the animation", {"A": playback.switch_playing}),
        Command("Next animation", {"Shift+A": partial(playback.step, key="animation")}),
        Command("Next material variant", {"E": partial(playback.step, key="variant")}),
        Command("Next of the file's cameras", {"J": partial(playback.step, key="camera")}),
        Command("The file's lights", {"I": playback.switch_lights}),
    ],
    "Lights": [
        Command(
            "Switch that light on or off",
            {str(index + 1): partial(light_actions.switch_light, index=index) for index in range(9)},
            label="1 to 9",
        ),
        Command(
            "Pick the next or previous light",
            {
                "N": partial(light_actions.pick_light, by=1),
                "Shift+N": partial(light_actions.pick_light, by=-1),
            },
            repeats=True,
        ),
        Command("Switch the picked light", {"Space": light_actions.switch_light}),
        Command(
            "Move the picked light, at first the key light",
            {
                f"Shift+{key}": partial(light_actions.swing_light, across=x, down=y)
                for key, (x, y) in _SWINGS.items()
            },
            label="Shift+arrows, Ctrl+drag",
            repeats=True,
        ),
        Command("Shadows", {"S": light_actions.switch_shadows}),
        Command("A floor to catch them", {"D": actions.switch_floor}),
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
            "Next or previous file",
            {
                "Right": lambda session: file_actions.step(session, 1),
                "Left": lambda session: file_actions.step(session, -1),
            },
        ),
        Command("Open a file", {"Ctrl+O": partial(actions.browse, purpose="open")}),
        Command(
            "Save the scene, or save it as",
            {
                "Ctrl+S": Session.save,
                "Ctrl+Shift+S": partial(actions.browse, purpose="save"),
            },
        ),
        Command(
            "Undo, redo",
            {
                "Ctrl+Z": actions.undo,
                **dict.fromkeys(("Ctrl+Y", "Ctrl+Shift+Z"), partial(actions.undo, is_forward=True)),
            },
            label="Ctrl+Z, Ctrl+Y",
            repeats=True,
        ),
        Command(
            "Screenshot of the picture, or of all",
            {"F12": _flag("wants_screenshot"), "Shift+F12": _flag("wants_window_shot")},
        ),
        Command("The panel", {"Tab": _flag("shows_panel")}),
        Command("Only the picture and its caption", {"F5": _flag("is_presenting")}),
        Command(
            "Larger or smaller interface; Ctrl+0 as at first",
            {
                f"Ctrl+{key}": partial(actions.step_scale, by=by)
                for key, by in {"+": 1, "=": 1, "-": -1, "0": 0}.items()
            },
            label="Ctrl+plus, Ctrl+minus",
        ),
        Command("Light or dark theme", {"Ctrl+L": actions.switch_theme}),
        Command("Full screen", {"F11": _flag("is_fullscreen")}),
        Command("This help", {"H": _flag("shows_help")}),
        Command("Close what is open, or else quit", {"Esc": file_actions.escape}),
        Command("Quit", {"Ctrl+Q": file_actions.quit}),
    ],
}

_BY_KEY = {key: command for section in COMMANDS.values() for command in section for key in command.keys}


def is_bound(key: str) -> bool:
    return key in _BY_KEY


def press(session: Session, key: str, is_repeat: bool = False) -> None:
    if session.question:
        keys = {label[0]: label for label in session.question.answers}
        keys["Enter"] = next(iter(session.question.answers))
        if not is_repeat and (key in keys or key == "Esc"):
            session.answer(keys.get(key))
    elif session.browsing:
        if key == "Esc":
            session.browsing = ""
    elif (command := _BY_KEY.get(key)) and (command.repeats or not is_repeat):
        before, notices = session.scene, session.notices
        command.keys[key](session)
        if session.notices is notices and (change := what_changed(before, session.scene)):
            session.tell(change)
