"""The caption, the status line, notices, progress and help."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from imgui_bundle import imgui

from viewer.app.actions import file_actions
from viewer.app.actions.commands import COMMANDS
from viewer.app.editor.job import Job
from viewer.app.editor.messages import Notice
from viewer.app.editor.session import Session
from viewer.app.gui import theme, widgets
from viewer.app.gui.theme import em, text
from viewer.base.diagnostics import printable
from viewer.scene.scene import Scene, mode_name
from viewer.viewport.viewport import Viewport

_MAX_NOTICES = 4
_CAPTION_EMS = 2.5

_TITLE_EMS = 1.5
_STEP_EMS = 5
_QUIET_SECONDS = 0.15  # a load shorter than this shows no bar
_FLAGS = imgui.WindowFlags_
_CARD = _FLAGS.no_decoration | _FLAGS.always_auto_resize | _FLAGS.no_move | _FLAGS.no_focus_on_appearing


@contextmanager
def card(
    name: str, at: tuple[float, float], pivot: tuple[float, float], flags: int = _FLAGS.no_inputs
) -> Iterator[None]:
    imgui.set_next_window_pos(at, pivot=pivot)
    imgui.begin(name, None, _CARD | flags)
    try:
        yield
    finally:
        imgui.end()


def caption_ems(session: Session) -> float:
    """The height of the strip under the picture. It holds the status line too, so that covers nothing."""
    scene = session.scene
    text_ems = (_TITLE_EMS if scene.title else 0) + (_CAPTION_EMS if scene.caption else 0)
    if not text_ems:
        return 0
    return text_ems + (1.2 if session.ui.is_presenting else 2.9)


def draw(session: Session, viewport: Viewport, picture: tuple[float, float], window_height: float) -> None:
    width, height = picture
    if caption_ems(session):
        _caption(session.scene, width, height)
    if not session.ui.is_presenting:
        margin = 0 if caption_ems(session) else em(0.7)
        has_steps = caption_ems(session) and len(session.documents.files) > 1
        with card("status", (margin, window_height - margin), (0, 1)):
            _status(session, viewport, width - em(2 * _STEP_EMS + 4 if has_steps else 3))
        if has_steps:
            with card("steps", (width, window_height + em(0.2)), (1, 1), _FLAGS.no_background):
                _steps(session)
    notices = [
        each for each in session.messages.notices if each.level == "error" or not session.ui.is_presenting
    ]
    if notices:
        with card("notices", (width / 2, em(0.7)), (0.5, 0)):
            _notices(notices, width)
    job = session.documents.load or session.export
    if job and (time.monotonic() - job.started > _QUIET_SECONDS or not session.scene.models):
        with card("progress", (width / 2, height / 2), (0.5, 0.5)):
            _progress(job, "; Esc stops it" if job is session.export else "")
    if session.ui.shows_help:
        _help(imgui.get_io().display_size.x, window_height)


def _caption(scene: Scene, width: float, top: float) -> None:
    """A long one is set smaller, to fit."""
    pen = imgui.get_background_draw_list()
    font = imgui.get_font()
    left = imgui.get_style().window_padding.x
    words = printable(" ".join(scene.caption.split()))
    room = width - 2 * left
    top = top + em(0.6)
    pen.push_clip_rect((0, top), (width, top + em(_TITLE_EMS + _CAPTION_EMS)))
    pen.add_text(font, em(1.2), (left, top), theme.packed(theme.ACCENT), printable(scene.title))
    fitting = (
        k
        for k in (1.07, 0.93, 0.8)
        if k * imgui.calc_text_size(words, wrap_width=room / k).y < em(_CAPTION_EMS)
    )
    place = left, top + em(_TITLE_EMS if scene.title else 0)
    pen.add_text(font, em(next(fitting, 0.67)), place, theme.packed(theme.TEXT), words, wrap_width=room)
    pen.pop_clip_rect()


def _steps(session: Session) -> None:
    if widgets.button("Previous", "PageUp", em(_STEP_EMS)):
        file_actions.step(session, -1)
    widgets.next_column()
    if widgets.button("Next", "PageDown", em(_STEP_EMS)):
        file_actions.step(session, 1)


def _status(session: Session, viewport: Viewport, room: float) -> None:
    """The last facts go first, if there is no room for all."""
    if session.documents.load and not session.scene.models:
        text("Loading", theme.ACCENT)
        return
    render_list = session.render_list
    counts = {name: render_list.counts[name] for name in ("triangles", "lines", "points")}
    facts = [f"{count:,} {name[:-1] if count == 1 else name}" for name, count in counts.items() if count] or [
        "0 triangles"
    ]
    if viewport.progress < 1:
        facts.append(f"{'refining' if viewport.is_refining else 'tracing'}, {viewport.progress:.0%}")
    else:
        facts.append(f"{viewport.seconds * 1000:.1f} ms")
    if viewport.is_draft:
        facts.append("draft")
    if session.is_edited:
        facts.append("edited")
    if len(session.documents.files) > 1:
        facts.append(f"{session.documents.index + 1} of {len(session.documents.files)}")
    mode = _mode(session, viewport)
    text(mode, theme.ACCENT)
    room -= imgui.calc_text_size(mode).x
    for words, color in [*((fact, theme.TEXT) for fact in facts), ("H for help", theme.MUTED)]:
        room -= imgui.calc_text_size(words).x + em(1.2)
        if room > 0:
            imgui.same_line(spacing=em(1.2))
            text(words, color)


def _mode(session: Session, viewport: Viewport) -> str:
    examiner = viewport.painter.examiner
    if examiner and examiner.is_checking:
        return "Checking"
    if examiner and examiner.verdict:
        return ", ".join(examiner.verdict.mistakes) or examiner.verdict.word.capitalize()
    return "Comparing" if session.scene.compare else printable(mode_name(session.scene))


def _notices(notices: list[Notice], width: float) -> None:
    imgui.push_text_wrap_pos(max(min(width - em(4), em(50)), em(6)))
    hidden = len(notices) - _MAX_NOTICES
    if hidden > 0:
        text(f"{hidden} more are in the terminal.", theme.MUTED)
    for notice in notices[-_MAX_NOTICES:]:
        text(printable(notice.text), theme.LEVELS[notice.level])
    imgui.pop_text_wrap_pos()


def _progress(job: Job[Any], hint: str) -> None:
    seconds = time.monotonic() - job.started
    text(f"{job.verb} {printable(job.path.name)}")
    imgui.progress_bar(job.fraction or -seconds, (em(20), em(0.4)), "")  # below zero, it sweeps
    text(f"{job.stage}, {seconds:.0f} s{hint}", theme.MUTED)


def _help(width: float, height: float) -> None:
    sections = list(COMMANDS.items())
    half = 3
    rows = max(sum(len(commands) + 2 for _, commands in side) for side in (sections[:half], sections[half:]))
    fit = min(1, width / em(66), height / em(1.25 * rows + 2))
    imgui.push_font(None, imgui.get_style().font_size_base * max(fit, 0.25))
    imgui.push_style_var(imgui.StyleVar_.cell_padding, (em(0.5), em(0.1)))
    imgui.push_style_color(imgui.Col_.window_bg, theme.themed(theme.POPUP))
    imgui.set_next_window_focus()  # above the panel and the other cards
    with card("help", (width / 2, height / 2), (0.5, 0.5)):
        for number, side in enumerate((sections[:half], sections[half:])):
            flags = imgui.TableFlags_.sizing_fixed_fit | imgui.TableFlags_.no_host_extend_x
            if imgui.begin_table(f"keys{number}", 2, flags):
                for index, (title, commands) in enumerate(side):
                    if index:
                        _row("", "")
                    _row(title.upper(), "", theme.MUTED)
                    for command in commands:
                        _row(command.shown_keys, command.help)
                imgui.end_table()
            imgui.same_line(spacing=em(2))
    imgui.pop_style_color()
    imgui.pop_style_var()
    imgui.pop_font()


def _row(left: str, right: str, color: theme.Color = theme.ACCENT) -> None:
    imgui.table_next_column()
    text(left, color)
    imgui.table_next_column()
    text(right)
