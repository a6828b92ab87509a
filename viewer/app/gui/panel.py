"""The panel beside the picture."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from imgui_bundle import imgui

from viewer.app.actions import file_actions, model_actions, scene_actions
from viewer.app.editor.session import Session
from viewer.app.gui import lab_tabs, scene_tabs, theme, widgets
from viewer.app.gui.homework_tab import homework_tab
from viewer.app.gui.material_tab import material_tab
from viewer.app.inspector import Inspector
from viewer.base import resources
from viewer.base.diagnostics import printable
from viewer.base.errors import InputError
from viewer.files.loading import is_scene_file
from viewer.files.scenes.scene_file import read_scene
from viewer.viewport import playback

_TABS = {
    "Check": homework_tab,
    "View": scene_tabs.view_tab,
    "Lights": scene_tabs.lights_tab,
    "Material": material_tab,
    "Probe": lab_tabs.probe_tab,
    "Lobes": lab_tabs.lobes_tab,
}
_FLAGS = imgui.WindowFlags_


def draw(session: Session, inspector: Inspector, left: float, size: tuple[float, float]) -> str:
    """Gives the name of the open tab."""
    imgui.set_next_window_pos((left, 0))
    imgui.set_next_window_size(size)
    imgui.begin(
        "panel",
        None,
        _FLAGS.no_decoration | _FLAGS.no_move | _FLAGS.no_background | _FLAGS.no_bring_to_front_on_focus,
    )
    imgui.get_background_draw_list().add_line((left, 0), (left, size[1]), theme.packed(theme.LINE))
    _toolbar(session)
    if len(session.documents.files) > 1:
        _file_list(session)
    if duration := session.render_list.duration:
        _scrubber(session, duration)
    shown = ""
    wanted = session.ui.wanted_tab
    session.ui.wanted_tab = ""
    if imgui.begin_tab_bar("tabs"):
        for name, tab in _TABS.items():
            if tab is homework_tab and not session.scene.homework:
                continue
            flags = imgui.TabItemFlags_.set_selected if name == wanted else 0
            is_open, _ = imgui.begin_tab_item(name, None, flags)
            if is_open:
                shown = name
                imgui.begin_child(name)
                imgui.dummy((0, 0))
                try:
                    tab(session, inspector)
                except InputError as error:  # a value past what a setting allows
                    if not session.messages.is_told(str(error)):
                        session.messages.tell(str(error))
                imgui.end_child()
                imgui.end_tab_item()
        imgui.end_tab_bar()
    imgui.end()
    return shown


def _toolbar(session: Session) -> None:
    documents = session.documents
    history = session.history
    buttons: dict[str, tuple[Callable[[], object], bool, str]] = {
        "Open": (
            partial(scene_actions.browse, session, "open"),
            True,
            "A mesh, a scene or a shader (Ctrl+O)",
        ),
        "Save": (session.save, True, ""),
        "Save as": (partial(scene_actions.browse, session, "save"), True, "Ctrl+Shift+S"),
        "Undo": (partial(scene_actions.undo, session), bool(history.past), "Ctrl+Z"),
        "Redo": (partial(scene_actions.undo, session, True), bool(history.future), "Ctrl+Y"),
    }
    for name, (act, is_enabled, help) in buttons.items():
        imgui.begin_disabled(not is_enabled)
        is_pressed = imgui.button(name)
        imgui.end_disabled()
        if imgui.is_item_hovered():
            theme.tooltip(help or f"To {printable(str(documents.save_path(session.scene)))} (Ctrl+S)")
        imgui.same_line(spacing=theme.em(1.2 if name == "Save as" else 0.3))
        if is_pressed:
            act()
    imgui.new_line()
    imgui.spacing()


def _file_list(session: Session) -> None:
    files = session.documents.files
    index = session.documents.index
    help = "Jump to another. Right and Left step through them"
    chosen = widgets.pick("file", help, index, range(len(files)), lambda i: f"{i + 1}   {_title(files[i])}")
    if chosen is not None:
        file_actions.go_to(session, chosen)
    imgui.spacing()


@cache
def _title(path: Path) -> str:
    """An example's title, or another file's name."""
    return read_scene(path).title if is_scene_file(path) and resources.example_name(path) else path.name


def _scrubber(session: Session, duration: float) -> None:
    if imgui.button("Pause###play" if session.is_playing else "Play###play", (theme.em(4), 0)):
        model_actions.switch_playing(session)
    theme.tooltip("The animation (A)")
    imgui.same_line()
    imgui.set_next_item_width(-theme.em(3.6))
    seconds = session.scene.time
    is_moved, new = imgui.slider_float(
        "##time", seconds or 0, 0, duration, "at rest" if seconds is None else "%.2f s"
    )
    if is_moved:
        session.is_playing = False
        playback.seek(session, round(new, 3))
    imgui.same_line()
    if imgui.button("Rest", (-1, 0)):
        session.is_playing = False
        session.change(time=None)
    theme.tooltip("The pose that the file has with no animation")
    imgui.spacing()
