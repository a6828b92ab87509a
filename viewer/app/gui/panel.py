"""The panel beside the picture."""

from collections.abc import Iterator
from contextlib import contextmanager

from imgui_bundle import imgui

from viewer.app.editor.session import Session
from viewer.app.gui import lab_tabs, theme
from viewer.app.gui.header import header
from viewer.app.gui.homework_tab import homework_tab
from viewer.app.gui.lights_tab import lights_tab
from viewer.app.gui.material_tab import material_tab
from viewer.app.gui.model_tab import model_tab
from viewer.app.gui.view_tab import view_tab
from viewer.app.inspector import Inspector
from viewer.base.errors import InputError

_TABS = {
    "Check": homework_tab,
    "View": view_tab,
    "Lights": lights_tab,
    "Material": material_tab,
    "Model": model_tab,
    "Probe": lab_tabs.probe_tab,
    "Lobes": lab_tabs.lobes_tab,
}
_FLAGS = imgui.WindowFlags_


@contextmanager
def _telling(session: Session) -> Iterator[None]:
    try:
        yield
    except InputError as error:  # a value past what a setting allows
        if not session.messages.is_told(str(error)):
            session.messages.tell(str(error))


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
    with _telling(session):
        header(session)
    tabs = {name: tab for name, tab in _TABS.items() if tab is not homework_tab or session.scene.homework}
    shown = _tab_bar(list(tabs), session.ui.wanted_tab)
    session.ui.wanted_tab = ""
    imgui.begin_child(shown)
    imgui.dummy((0, 0))
    with _telling(session):
        tabs[shown](session, inspector)
    imgui.end_child()
    imgui.end()
    return shown


def _tab_bar(names: list[str], wanted: str) -> str:
    """Its tabs share the width. Gives the open one."""
    spare = imgui.get_content_region_avail().x - sum(imgui.calc_text_size(name).x + 2 for name in names)
    padding = max(spare // (2 * len(names)), 0), imgui.get_style().frame_padding.y
    imgui.push_style_var(imgui.StyleVar_.frame_padding, padding)
    imgui.push_style_var(imgui.StyleVar_.item_inner_spacing, (0, 0))
    shown = names[0]
    if imgui.begin_tab_bar("tabs"):
        for name in names:
            if imgui.begin_tab_item(name, None, imgui.TabItemFlags_.set_selected if name == wanted else 0)[0]:
                shown = name
                imgui.end_tab_item()
        imgui.end_tab_bar()
    imgui.pop_style_var(2)
    return shown
