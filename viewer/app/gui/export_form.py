"""The dialog that asks what to export."""

import os
from functools import partial
from pathlib import Path

from imgui_bundle import imgui

from viewer.app.actions import export, file_actions
from viewer.app.actions.export import SUFFIXES, Export
from viewer.app.editor.session import Session
from viewer.app.gui import theme, widgets
from viewer.app.gui.theme import em
from viewer.base.diagnostics import printable

_SIZES = {
    "Slide": (1920, 1080),
    "Small slide": (1280, 720),
    "Print": (3840, 2160),
    "Square": (1080, 1080),
    "Web": (640, 480),
}
_FIRST = {
    "picture": Export("picture", _SIZES["Slide"], has_caption=True),
    "turntable": Export("turntable", _SIZES["Web"]),
}


class ExportForm:
    """It remembers what was last chosen for each kind."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._choices = dict(_FIRST)
        self._kind = "picture"
        self._name = ""

    def suggest_name(self) -> None:
        self._name = file_actions.new_file(self._session, SUFFIXES[self._kind][0]).name

    def draw(self) -> None:
        session = self._session
        imgui.dummy((em(24), 0))
        theme.text("Export", theme.ACCENT)
        width = widgets.columns(2)
        for number, kind in enumerate(SUFFIXES):
            if number:
                widgets.next_column()
            if widgets.button(kind.capitalize(), " or ".join(SUFFIXES[kind]), width, kind == self._kind):
                self._kind = kind
                self.suggest_name()
        chosen = self._choices[self._kind] = self._rows(self._choices[self._kind])
        widgets.label(
            "file",
            printable(f"A name in {Path.cwd()}, or a path. It ends in {' or '.join(SUFFIXES[self._kind])}"),
        )
        self._name = imgui.input_text("##name", self._name)[1]
        imgui.spacing()
        if widgets.button("Write", "The window goes on answering meanwhile", width, True, not session.export):
            self._start(chosen, Path(os.path.expanduser(self._name.strip())).absolute())
        widgets.next_column()
        if widgets.button("Cancel", "Esc", width):
            session.ui.browsing = ""

    def _rows(self, chosen: Export) -> Export:
        scene = self._session.scene
        present = next((name for name, size in _SIZES.items() if size == chosen.size), "Other")
        if name := widgets.pick("for", "A usual size", present, list(_SIZES)):
            chosen = chosen._replace(size=_SIZES[name])
        widgets.label("pixels", "The width and the height")
        width, height = imgui.input_int2("##size", list(chosen.size))[1]
        chosen = chosen._replace(size=(max(width, 1), max(height, 1)))
        if chosen.kind == "turntable":
            widgets.label("frames", "For once round, at 20 a second")
            return chosen._replace(frames=max(imgui.input_int("##frames", chosen.frames, 0)[1], 1))
        if scene.title or scene.caption:
            widgets.label("with caption", "The title and the caption, in a strip at the foot")
            return chosen._replace(has_caption=imgui.checkbox("##caption", chosen.has_caption)[1])
        return chosen

    def _start(self, chosen: Export, path: Path) -> None:
        session = self._session
        session.ui.browsing = ""
        start = partial(export.start, session, chosen, path)
        if os.path.isfile(path):
            session.messages.ask(f"{path.name} exists already.", {"Replace": start})
        else:
            start()
