"""Dialogs shown before an import: which timetable to read, or how a spreadsheet is laid out."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from railgui.formats.common.options import ReadOptions
from railgui.formats.gtfs import Survey
from railgui.formats.other_formats import Choice
from railgui.formats.sheets import SheetPreview
from railgui.i18n import tr
from railgui.views.editors.importing.feed_dialog import FeedDialog
from railgui.views.editors.importing.sheet_dialog import SheetDialog
from railgui.views.widgets.forms import FormDialog, Picker

OnAccept = Callable[[ReadOptions], None]


def ask_read_options(parent: QWidget, choice: Choice, on_accept: OnAccept) -> None:
    """Open the dialog that suits this kind of source, and pass its options to `on_accept`."""
    if isinstance(choice, Survey):
        FeedDialog(parent, choice, on_accept)
    elif isinstance(choice, SheetPreview):
        SheetDialog(parent, choice, on_accept)
    elif isinstance(choice, list):
        dialog = FormDialog(parent, tr("The file has several timetables"), tr("Open"))
        names = dialog.form.add(tr("Timetable"), Picker((name, name) for name in choice))
        dialog.ask(lambda: on_accept(ReadOptions(timetable=names.value)))
