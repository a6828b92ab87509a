"""Questions, and choosing a file. The systems' own file dialogs need tools that a Linux desktop may lack."""

import os
from functools import partial
from pathlib import Path

from imgui_bundle import imgui

from viewer.app.actions import file_actions
from viewer.app.editor.session import Session
from viewer.app.gui import theme, widgets
from viewer.app.gui.export_form import ExportForm
from viewer.app.gui.theme import em
from viewer.base.diagnostics import printable
from viewer.files.formats import FORMATS
from viewer.scene.render_modes import BRDF_SUFFIXES

_FLAGS = imgui.WindowFlags_.no_decoration | imgui.WindowFlags_.always_auto_resize | imgui.WindowFlags_.no_move
_OPENED = (
    *(suffix for format in FORMATS for suffix in format.suffixes),
    ".gz",
    ".zip",
    ".hdr",
    ".exr",
    ".toml",
    *BRDF_SUFFIXES,
    ".vert",
    ".frag",
    ".vs",
    ".fs",
)


def _begin(name: str, is_wanted: bool) -> bool:
    if is_wanted and not imgui.is_popup_open(name):
        imgui.open_popup(name)
    imgui.set_next_window_pos(imgui.get_main_viewport().get_center(), pivot=(0.5, 0.5))
    if not imgui.begin_popup_modal(name, None, _FLAGS)[0]:
        return False
    if not is_wanted:
        imgui.close_current_popup()
        imgui.end_popup()
    return is_wanted


class Dialogs:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._folder = Path()
        self._typed = ""
        self._entries: list[tuple[bool, str]] = []
        self._purpose = ""
        self._export_form = ExportForm(session)

    def draw(self) -> None:
        session = self._session
        if session.ui.browsing == "export" and not self._purpose:
            self._export_form.suggest_name()
        elif session.ui.browsing and not self._purpose:
            self._start_browsing()
        self._purpose = session.ui.browsing
        if _begin("files", bool(session.ui.browsing)):
            (self._export_form.draw if self._purpose == "export" else self._browser)()
            imgui.end_popup()
        question = session.messages.question
        is_asked = question is not None and not imgui.is_popup_open("files")
        if _begin("question", is_asked) and question:
            imgui.push_text_wrap_pos(em(24))
            theme.text(printable(question.text))
            imgui.pop_text_wrap_pos()
            imgui.spacing()
            for label in (*question.answers, None):
                if imgui.button(f"{label} ({label[0]})" if label else "Cancel (Esc)"):
                    session.messages.answer(label)
                imgui.same_line()
            imgui.end_popup()

    def _start_browsing(self) -> None:
        documents = self._session.documents
        suggested = documents.save_path(self._session.scene)
        if self._session.ui.browsing == "save":
            self._enter(suggested.parent)
            self._typed = suggested.name
        else:
            self._enter((documents.own_path or suggested).parent)
            self._typed = ""

    def _enter(self, folder: Path) -> None:
        suffixes = (".toml",) if self._session.ui.browsing == "save" else _OPENED
        try:
            entries = [
                (not os.path.isdir(entry), entry.name) for entry in folder.iterdir() if entry.name[0] != "."
            ]
        except OSError as error:
            self._session.messages.tell(f"{folder}: the folder cannot be read ({error.strerror}).")
            return
        shown = [
            (is_file, name) for is_file, name in entries if not is_file or name.lower().endswith(suffixes)
        ]
        self._folder = Path(os.path.abspath(folder))
        self._entries = [(False, ".."), *sorted(shown, key=lambda entry: (entry[0], entry[1].casefold()))]

    def _browser(self) -> None:
        verb = self._purpose.capitalize()
        chosen = None
        theme.text(verb, theme.ACCENT)
        imgui.same_line(spacing=em())
        theme.text(printable(str(self._folder))[-60:], theme.MUTED)
        room = imgui.get_io().display_size
        imgui.begin_child(
            "entries",
            (min(em(32), room.x - em(3)), min(em(20), room.y - em(9))),
            imgui.ChildFlags_.frame_style,
        )
        for number in widgets.visible_rows(len(self._entries), imgui.get_text_line_height_with_spacing()):
            is_file, name = self._entries[number]
            if theme.choice(printable(name if is_file else f"{name}/"), number):
                chosen = name
        imgui.end_child()
        if imgui.is_window_appearing():
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-em(9))
        is_entered, self._typed = imgui.input_text_with_hint(
            "##name", "a name or a path", self._typed, imgui.InputTextFlags_.enter_returns_true
        )
        imgui.same_line()
        if (imgui.button(verb) or is_entered) and self._typed.strip():
            chosen = os.path.expanduser(self._typed.strip())
        imgui.same_line()
        if imgui.button("Cancel") or imgui.is_key_pressed(imgui.Key.escape):
            self._session.ui.browsing = ""
        elif chosen:
            self._choose(self._folder / chosen)

    def _choose(self, path: Path) -> None:
        session = self._session
        if os.path.isdir(path):
            self._enter(path)
            return
        session.ui.browsing = ""
        if self._purpose == "open":
            file_actions.drop(session, [path])
            return
        if self._purpose == "add":
            session.documents.add(path)
            return
        path = path if path.suffix.lower() == ".toml" else path.with_name(f"{path.name}.toml")
        if os.path.exists(path) and path != session.documents.path:
            session.messages.ask(f"{path.name} exists already.", {"Replace": partial(session.save, path)})
        else:
            session.save(path)
