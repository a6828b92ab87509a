"""The picked model's parts as a tree, with what can be done to the picked one."""

from imgui_bundle import imgui

from viewer.app.actions import part_actions
from viewer.app.editor.session import Session
from viewer.app.gui import theme, widgets
from viewer.app.gui.theme import em
from viewer.base.diagnostics import printable
from viewer.content.parts import Parts

_MAX_ROWS = 7.5  # before it scrolls
_MAX_INDENTS = 10


def parts_tree(session: Session) -> None:
    parts = part_actions.parts_of(session)
    is_hidden = part_actions.hidden_flags(session)
    selection = session.selection
    picked = selection.part
    reveals = session.ui.reveals_part and picked is not None
    session.ui.reveals_part = False
    if reveals and picked is not None:
        ancestors = parts.with_relatives(picked)[:picked].nonzero()[0].tolist()
        selection.folded -= {(selection.model, part) for part in ancestors}
    listed = _unfolded(parts, {part for model, part in selection.folded if model == selection.model})

    imgui.push_style_var(imgui.StyleVar_.frame_padding, (em(0.2), em(0.07)))
    pitch = imgui.get_frame_height_with_spacing()
    imgui.begin_child("parts", (0, pitch * min(len(listed), _MAX_ROWS)))
    if reveals and picked is not None:
        imgui.set_scroll_y(pitch * (listed.index(picked) - _MAX_ROWS // 2))
    for row in widgets.visible_rows(len(listed), pitch):
        _row(session, parts, listed[row], bool(is_hidden[listed[row]]))
    imgui.end_child()
    imgui.pop_style_var()
    _buttons(session, picked, picked is not None and bool(is_hidden[picked]), bool(is_hidden.any()))


def _unfolded(parts: Parts, folded: set[int]) -> list[int]:
    listed = []
    part = 0
    while part < len(parts.names):
        listed.append(part)
        part = parts.ends[part] if part in folded else part + 1
    return listed


def _row(session: Session, parts: Parts, part: int, is_hidden: bool) -> None:
    selection = session.selection
    imgui.push_id(part)
    if imgui.checkbox("##shown", not is_hidden)[0]:
        part_actions.switch(session, part)
    theme.tooltip("Show or hide it")
    indent = em(1.6 + 0.9 * min(parts.depths[part], _MAX_INDENTS))
    if parts.ends[part] > part + 1:
        imgui.same_line(indent)
        is_folded = (selection.model, part) in selection.folded
        with theme.without("button"):
            if imgui.arrow_button("##fold", imgui.Dir.right if is_folded else imgui.Dir.down):
                selection.folded ^= {(selection.model, part)}
    imgui.same_line(indent + em(1.3))
    color = theme.MUTED if is_hidden else theme.ACCENT if part == selection.part else theme.TEXT
    if theme.choice(printable(parts.names[part]), part, part == selection.part, color):
        selection.part = None if part == selection.part else part
    imgui.pop_id()


def _buttons(session: Session, part: int | None, is_hidden: bool, is_any_hidden: bool) -> None:
    width = widgets.columns(4)
    actions = {
        "Show" if is_hidden else "Hide": (
            "The picked part. Click one in the picture or the tree",
            part_actions.switch,
        ),
        "Isolate": ("Hide all but the picked part", part_actions.isolate),
        "Zoom to": ("Frame the picked part", lambda session, _: part_actions.frame(session)),
    }
    for name, (help, act) in actions.items():
        if widgets.button(name, help, width, is_enabled=part is not None) and part is not None:
            act(session, part)
        widgets.next_column()
    if widgets.button("Show all", "Every part of this model", width, is_enabled=is_any_hidden):
        part_actions.show_all(session)
