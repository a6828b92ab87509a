"""The table of commands. The keys, the help on H and docs/window.md all follow it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from viewer.app.actions import file_actions, light_actions, model_actions, scene_actions
from viewer.app.editor.changes import what_changed
from viewer.app.editor.interface import Task
from viewer.app.editor.messages import Messages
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
    return Command(help, {key: partial(scene_actions.shade, shading=name)})


def _setting(key: str, name: str, help: str) -> Command:
    return Command(help, {key: partial(scene_actions.switch_setting, key=name)})


def _flag(name: str) -> Action:
    return partial(scene_actions.switch_flag, name=name)


def _task(task: Task) -> Action:
    return lambda session: session.ui.request(task)


def _axis_views(prefix: str, sign: int) -> dict[str, Action]:
    return {prefix + axis.upper(): partial(scene_actions.look_from, axis=axis, sign=sign) for axis in "xyz"}


_SWINGS = {"Left": (-10, 0), "Right": (10, 0), "Up": (0, -10), "Down": (0, 10)}

COMMANDS: dict[str, list[Command]] = {
    "Shading": [
        _shading("G", "gouraud", "Gouraud"),
        _shading("P", "phong", "Phong"),
        _shading("B", "blinn", "Blinn-Phong"),
        _shading("F", "flat", "Flat"),
        Command("Lambert: no highlights", {"L": scene_actions.switch_lambert}),
        Command(
            "Next or previous reflection model",
            {
                "R": partial(scene_actions.step_reflection, by=1),
                "Shift+R": partial(scene_actions.step_reflection, by=-1),
            },
        ),
        Command("Next look: plain, lesson, studio, paper", {"Q": scene_actions.step_look}),
        Command("Path tracing", {"T": scene_actions.switch_trace}),
        Command(
            "More or less shininess",
            {
                "Up": partial(scene_actions.scale_shininess, factor=1.5),
                "Down": partial(scene_actions.scale_shininess, factor=1 / 1.5),
            },
            repeats=True,
        ),
    ],
    "Lab": [
        Command("Probe that pixel", {}, label="Click"),
        Command("Compare: split, side by side, difference", {"C": scene_actions.step_compare}),
        Command("One term alone, or a property as colours", {"V": scene_actions.step_shown}),
        _setting("M", "normal_lines", "Normals as lines"),
        _setting("W", "wireframe", "Wireframe"),
        _setting("K", "mark_back_faces", "Mark back faces"),
        _setting("U", "double_sided", "Both sides of single-sided materials"),
    ],
    "In the file": [
        Command("Play or pause the animation", {"A": model_actions.switch_playing}),
        Command("Next animation", {"Shift+A": partial(model_actions.step, key="animation")}),
        Command("Next material variant", {"E": partial(model_actions.step, key="variant")}),
        Command("Next of the file's cameras", {"J": partial(model_actions.step, key="camera")}),
        Command("The file's lights", {"I": model_actions.switch_lights}),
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
        Command("A floor to catch them", {"D": scene_actions.switch_floor}),
    ],
    "Camera": [
        Command("Orbit", {}, label="Drag"),
        Command("Pan", {}, label="Middle drag, Shift+drag"),
        Command("Zoom to the pointer, or to the middle", {}, label="Wheel, right drag"),
        Command("Turn about that point", {}, label="Double click"),
        Command("Frame the model again", {"Enter": Session.frame_again}),
        Command("Perspective or orthographic", {"O": scene_actions.switch_projection}),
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
                **dict.fromkeys(("Right", "PageDown"), partial(file_actions.step, by=1)),
                **dict.fromkeys(("Left", "PageUp"), partial(file_actions.step, by=-1)),
            },
            label="Right, Left; PageDown, PageUp",
        ),
        Command("Open a file", {"Ctrl+O": partial(scene_actions.browse, purpose="open")}),
        Command(
            "Save the scene, or save it as",
            {
                "Ctrl+S": Session.save,
                "Ctrl+Shift+S": partial(scene_actions.browse, purpose="save"),
            },
        ),
        Command(
            "Undo, redo",
            {
                "Ctrl+Z": scene_actions.undo,
                **dict.fromkeys(("Ctrl+Y", "Ctrl+Shift+Z"), partial(scene_actions.undo, is_forward=True)),
            },
            label="Ctrl+Z, Ctrl+Y",
            repeats=True,
        ),
        Command(
            "Export a picture or a turntable", {"Ctrl+E": partial(scene_actions.browse, purpose="export")}
        ),
        Command(
            "Screenshot of the picture, or of all",
            {"F12": _task(Task.SCREENSHOT), "Shift+F12": _task(Task.WINDOW_SHOT)},
        ),
        Command("The panel", {"Tab": _flag("shows_panel")}),
        Command("Only the picture and its caption", {"F5": _flag("is_presenting")}),
        Command(
            "Larger or smaller interface; Ctrl+0 as at first",
            {
                f"Ctrl+{key}": partial(scene_actions.step_scale, by=by)
                for key, by in {"+": 1, "=": 1, "-": -1, "0": 0}.items()
            },
            label="Ctrl+plus, Ctrl+minus",
        ),
        Command("Light or dark theme", {"Ctrl+L": scene_actions.switch_theme}),
        Command("Full screen", {"F11": _flag("is_fullscreen")}),
        Command("This help", {"H": _flag("shows_help")}),
        Command("Close what is open, or else quit", {"Esc": file_actions.escape}),
        Command("Quit", {"Ctrl+Q": file_actions.quit}),
    ],
}

_BY_KEY = {key: command for section in COMMANDS.values() for command in section for key in command.keys}


def is_bound(key: str) -> bool:
    return key in _BY_KEY


def help_of(key: str) -> str:
    return _BY_KEY[key].help


def press(session: Session, key: str, is_repeat: bool = False) -> None:
    if session.messages.question:
        if not is_repeat:
            _answer(session.messages, key)
    elif session.ui.browsing:
        if key == "Esc":
            session.ui.browsing = ""
    elif key in _BY_KEY and (_BY_KEY[key].repeats or not is_repeat):
        scene = session.scene
        notices = session.messages.notices
        _BY_KEY[key].keys[key](session)
        change = what_changed(scene, session.scene)
        if change and session.messages.notices is notices:  # unless the action has spoken for itself
            session.messages.tell(change)


def _answer(messages: Messages, key: str) -> None:
    assert messages.question
    labels = list(messages.question.answers)
    by_key = {"Enter": labels[0], "Esc": None} | {label[0]: label for label in labels}
    if key in by_key:
        messages.answer(by_key[key])
