"""The panel's tab with the verdict on a scene's homework."""

from imgui_bundle import imgui

from viewer.app.editor.session import Session
from viewer.app.gui import theme, widgets
from viewer.app.inspector import Inspector
from viewer.base.diagnostics import printable
from viewer.homework.diagnosis.findings import CONVENTIONS, MISTAKES
from viewer.lab.figures.marks import GREEN
from viewer.scene.homework import files_of_homework


def homework_tab(session: Session, inspector: Inspector) -> None:
    homework = session.scene.homework
    examiner = inspector.examiner
    if not (homework and examiner):
        return
    theme.paragraph(printable(" and ".join(path.name for path in files_of_homework(homework))))
    verdict = examiner.verdict
    if examiner.is_checking:
        theme.paragraph("Checking.", theme.ACCENT)
    elif not verdict:
        theme.paragraph("It cannot be checked. Mend the file, and save it.", theme.LEVELS["error"])
    else:
        theme.paragraph(verdict.summary, GREEN if verdict.word == "right" else theme.ACCENT)
        for id in verdict.mistakes:
            imgui.separator_text(id)
            theme.paragraph(MISTAKES[id].message, theme.TEXT)
        if verdict.conventions:
            imgui.separator_text("Conventions, which are yours to choose")
        for id in verdict.conventions:
            theme.paragraph(CONVENTIONS[id])
        if verdict.bindings and imgui.collapsing_header("What was bound"):
            for name, role in verdict.bindings.items():
                theme.paragraph(f"{name}: {role}")
    imgui.spacing()
    if widgets.button("Stop", "Back to the scene alone"):
        session.change(homework=None)
