"""File choosers and message boxes. Tests replace these functions with scripted answers."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.formats import registry
from railgui.i18n import tr
from railgui.model.project import Project


def _folder() -> Path:
    return Path(str(QSettings().value("folder", str(Path.home()))))


def _remember_folder(name: str) -> Path | None:
    if name:
        QSettings().setValue("folder", str(Path(name).parent))
    return Path(name) if name else None


def file_to_open(parent: QWidget, title: str) -> Path | None:
    """Ask for a file to open. There is no filter, since formats are detected by content."""
    return _remember_folder(QFileDialog.getOpenFileName(parent, title, str(_folder()))[0])


def project_to_take_from(
    parent: QWidget, title: str, has: Callable[[Project], object], missing_message: str
) -> Project | None:
    """Ask for a file and read it, to copy some part of it into the open project.

    If the file cannot be read, or `has` finds nothing in it, show a warning (in the second case
    `missing_message`) and return None.
    """
    if path := file_to_open(parent, title):
        try:
            if has(project := registry.read(path)):
                return project
            cause = missing_message
        except InputError as error:
            cause = str(error)
        warn(parent, tr("Nothing was taken from {name}.", name=path.name), cause)
    return None


def choose_folder(parent: QWidget, title: str) -> Path | None:
    """Ask for a folder. Return None if the user cancels."""
    return _remember_folder(QFileDialog.getExistingDirectory(parent, title, str(_folder())))


def file_to_write(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> Path | None:
    """Ask for a file name to save to, suggesting `name`. Return None if the user cancels.

    `kinds` maps each allowed suffix to its description. A name without one of them gets the suffix
    of the selected filter.
    """
    filters = {f"{description} (*{ending})": ending for ending, description in kinds.items()}
    stem = re.sub(r'[\\/:*?"<>|]', "-", name).strip(" .") or tr("Untitled")
    dialog = QFileDialog(parent, title, str(_folder()), ";;".join(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.selectFile(stem + next(iter(kinds)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
    try:
        while dialog.exec() and (path := _remember_folder(dialog.selectedFiles()[0])):
            if path.suffix.lower() in kinds:
                return path
            # Qt takes the ".v2" of "plan.v2" for a suffix, so it has not checked this file.
            path = path.with_name(path.name + filters[dialog.selectedNameFilter()])
            if not path.exists() or may_replace(parent, tr("{name} exists.", name=path.name)):
                return path
        return None
    finally:
        dialog.deleteLater()


def may_replace(parent: QWidget, message: str) -> bool:
    """Ask whether to overwrite something. Enter and Esc both answer no."""
    return ask(parent, message, tr("Replace it?"), [tr("Replace"), tr("Cancel")], default=1) == 0


def ask(
    parent: QWidget, question: str, detail: str, answers: Sequence[str], default: int = 0
) -> int:
    """Show a question and return the index of the chosen answer.

    Enter chooses the `default` answer, and Esc the last.
    """
    box = _box(parent, QMessageBox.Icon.Question, question, detail)
    buttons = [box.addButton(text, QMessageBox.ButtonRole.ActionRole) for text in answers]
    box.setDefaultButton(buttons[default])
    box.setEscapeButton(buttons[-1])
    box.exec()
    box.deleteLater()
    return next(
        (i for i, each in enumerate(buttons) if each is box.clickedButton()), len(buttons) - 1
    )


def warn(parent: QWidget, headline: str, detail: str) -> None:
    """Show a warning without waiting for the user to close it."""
    box = _box(parent, QMessageBox.Icon.Warning, headline, detail)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def _box(parent: QWidget, icon: QMessageBox.Icon, headline: str, detail: str) -> QMessageBox:
    box = QMessageBox(icon, "railgui", f"{headline}\n\n{detail}".strip(), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def export(
    parent: QWidget,
    workbench: Workbench,
    name: str,
    kinds: dict[str, str],
    write: Callable[[Path], Sequence[str] | None],
) -> None:
    """Ask for a file name, call `write` with it, and report its error or its warnings."""
    if path := file_to_write(parent, tr("Export"), name, kinds):
        try:
            warnings = write(path)
        except InputError as error:
            warn(parent, tr("Nothing was exported."), str(error))
        else:
            workbench.announced.emit(tr("Wrote {path}", path=path))
            if warnings:
                warn(parent, tr("Wrote {path}", path=path.name), "\n".join(warnings))
