"""The top of the panel: the shadings, the look, a few tools, and playback."""

from functools import partial

from imgui_bundle import imgui

from viewer.app.actions import commands, model_actions, scene_actions
from viewer.app.editor.effects import swept_keys
from viewer.app.editor.session import Session
from viewer.app.gui import theme, widgets
from viewer.app.gui.file_list import file_list
from viewer.app.gui.theme import em
from viewer.content.asset import asset_of
from viewer.scene.scene import compared_scenes, reflection_of
from viewer.viewport import playback

_SHADINGS = {"Flat": "F", "Gouraud": "G", "Phong": "P", "Blinn": "B"}
_FILE_MENU = {
    "Open": "Ctrl+O",
    "Save": "Ctrl+S",
    "Save as": "Ctrl+Shift+S",
    "Undo": "Ctrl+Z",
    "Redo": "Ctrl+Y",
}


def header(session: Session) -> None:
    width = widgets.columns(4)
    _shadings(session, width)
    scene = session.scene
    tool = partial(_tool, session, width)

    _look(session, width)
    tool("Compare", "C", is_on=scene.compare is not None, is_enabled=not (scene.sweep or scene.homework))
    tool("Wireframe", "W", is_on=scene.wireframe)
    tool("Shadows", "S", is_on=any(light.shadows for light in scene.lights))

    if name := widgets.menu("File", list(_FILE_MENU), width, keys=_FILE_MENU):
        commands.press(session, _FILE_MENU[name])
    tool("Frame", "Enter")
    tool("Export", "Ctrl+E")
    tool("Help", "H", is_on=session.ui.shows_help)

    if len(session.documents.files) > 1:
        file_list(session)
    if duration := session.render_list.duration:
        _playback(session, duration, width)
    imgui.spacing()


def _tool(
    session: Session, width: float, name: str, key: str, is_on: bool = False, is_enabled: bool = True
) -> None:
    """A button does what its key does."""
    widgets.next_column()
    if widgets.button(name, f"{commands.help_of(key)} ({key})", width, is_on, is_enabled):
        commands.press(session, key)


def _shadings(session: Session, width: float) -> None:
    """Under another reflection model, neither Phong nor Blinn is lit.

    In a comparison they are its last view's.
    """
    scene = compared_scenes(session.scene)[-1]
    is_swept = "shading" in swept_keys(scene, "")
    is_own = scene.shading in ("flat", "gouraud") or reflection_of(scene) == scene.shading
    imgui.push_style_var(imgui.StyleVar_.frame_padding, (0, em(0.55)))
    for number, (name, key) in enumerate(_SHADINGS.items()):
        if number:
            widgets.next_column()
        is_on = is_own and not is_swept and scene.shading == name.lower()
        if widgets.button(name, f"{commands.help_of(key)} shading ({key})", width, is_on, not is_swept):
            commands.press(session, key)
    imgui.pop_style_var()


def _look(session: Session, width: float) -> None:
    present = scene_actions.present_look(session)
    if look := widgets.menu(
        f"{present.capitalize()}###look", scene_actions.NAMED_LOOKS, width, name_of=str.capitalize
    ):
        scene_actions.choose_look(session, look)
    theme.tooltip("The look: lights, background and more at once (Q)")


def _playback(session: Session, duration: float, width: float) -> None:
    name = "Pause###play" if session.is_playing else "Play###play"
    if widgets.button(name, "The animation (A)", width, session.is_playing):
        model_actions.switch_playing(session)
    widgets.next_column()
    _clip_chooser(session)
    if widgets.button("Rest", "The pose that the file has with no animation", width):
        session.is_playing = False
        session.change(time=None)
    widgets.next_column()
    imgui.set_next_item_width(-1)
    seconds = session.scene.time
    is_moved, new = imgui.slider_float(
        "##time", seconds or 0, 0, duration, "at rest" if seconds is None else "%.2f s"
    )
    if is_moved:
        session.is_playing = False
        playback.seek(session, round(new, 3))


def _clip_chooser(session: Session) -> None:
    """For the picked model, or else the first that moves."""
    models = session.scene.models
    order = [session.selection.model, *range(len(models))]
    index = next(index for index in order if asset_of(models[index]).extras.clips)
    options = model_actions.options(session, "animation", index)
    imgui.set_next_item_width(-1)
    present = model_actions.chosen(session, "animation", index)
    row = widgets.combo("clip", present, range(len(options)), lambda row: options[row][0])
    theme.tooltip("Which animation (Shift+A)")
    if row is not None:
        session.selection.pick_model(index)
        model_actions.choose(session, "animation", options[row][1])
