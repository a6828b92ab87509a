"""The open files as a list that can be searched. The examples stand under their headings."""

from pathlib import Path

from imgui_bundle import imgui

from viewer.app.actions import file_actions
from viewer.app.editor.course import lesson_at
from viewer.app.editor.session import Session
from viewer.app.gui import theme, widgets
from viewer.base.diagnostics import printable

_MAX_ROWS = 18


def _title(path: Path) -> str:
    lesson = lesson_at(path)
    return lesson.title if lesson else printable(path.name)


def rows_of(files: list[Path], search: str) -> list[int | str]:
    """The numbers of the files that have all of those words, and the headings above them."""
    rows: list[int | str] = []
    last_heading = ""
    for index, path in enumerate(files):
        lesson = lesson_at(path)
        heading = lesson.heading if lesson else ""
        known_as = f"{heading or path.parent.name} {_title(path)}".casefold()
        if all(word in known_as for word in search.casefold().split()):
            rows += [heading, index] if heading and heading != last_heading else [index]
            last_heading = heading
    return rows


def file_list(session: Session) -> None:
    files = session.documents.files
    present = session.documents.index
    imgui.set_next_item_width(-1)
    shown = f"{present + 1} of {len(files)}   {_title(files[present])}"
    is_open = widgets.begin_list("file", shown)
    if not is_open:
        theme.tooltip("Jump to another file, or search for one. PageDown and PageUp step through them")
        return
    is_new = imgui.is_window_appearing()
    if is_new:
        session.ui.search = ""
        imgui.set_keyboard_focus_here()
    imgui.set_next_item_width(-1)
    flags = imgui.InputTextFlags_.enter_returns_true
    is_entered, session.ui.search = imgui.input_text_with_hint("##search", "Search", session.ui.search, flags)
    rows = rows_of(files, session.ui.search)
    chosen = next((row for row in rows if isinstance(row, int)), None) if is_entered else None

    pitch = imgui.get_text_line_height_with_spacing()
    room = imgui.get_io().display_size.y - imgui.get_cursor_screen_pos().y - 2 * pitch
    imgui.begin_child("files", (0, min(pitch * min(max(len(rows), 1), _MAX_ROWS), max(room, 4 * pitch))))
    if is_new:
        imgui.set_scroll_y(pitch * (rows.index(present) - 4))
    for row in map(rows.__getitem__, widgets.visible_rows(len(rows), pitch)):
        if isinstance(row, str):
            theme.text(row, theme.ACCENT)
        elif theme.choice(f"{row + 1}   {_title(files[row])}", row, row == present):
            chosen = row
    if not rows:
        theme.text("No file has those words.", theme.MUTED)
    imgui.end_child()
    if chosen is not None or imgui.is_key_pressed(imgui.Key.escape):
        imgui.close_current_popup()
    imgui.end_combo()
    if chosen is not None:
        file_actions.go_to(session, chosen)
