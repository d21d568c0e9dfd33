"""The dialog that asks for the encoding of a text file."""

from collections.abc import Callable

from PySide6.QtWidgets import QListWidget, QWidget

from railgui.formats.common.text.encoding_choice import EncodingChoice
from railgui.formats.common.text.text_encoding import encoding_words
from railgui.i18n import tr
from railgui.views.widgets.basic import label
from railgui.views.widgets.forms import FormDialog, Picker


class EncodingDialog(FormDialog):
    """Shows a file's names in each encoding that fits, the likeliest first."""

    def __init__(
        self, parent: QWidget, choice: EncodingChoice, on_accept: Callable[[str], None]
    ) -> None:
        super().__init__(parent, tr("Open {name}", name=choice.name), tr("Continue"))
        self._choice = choice
        self.encoding = Picker((encoding_words(page), page) for page in choice.code_pages)
        self.names = QListWidget()
        self.names.setAccessibleName(tr("Preview"))
        text = tr("The file is not in UTF-8. Choose the encoding in which its names look right.")
        self.form.add("", label(text, wrap=True))
        self.form.add(tr("Encoding"), self.encoding)
        self.form.add("", self.names)
        self.encoding.changed.connect(self._refresh)
        self._refresh()
        self.resize(460, 360)
        self.ask(lambda: on_accept(self.encoding.value))

    def _refresh(self) -> None:
        self.names.clear()
        self.names.addItems([name.decode(self.encoding.value) for name in self._choice.names])
