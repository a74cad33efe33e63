"""A dialog that stays open, and says why, until its values can be used."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from wmnplanner.gui.widgets import label, scrolling, sentence
from wmnplanner.model import InputError


def page(*widgets: QWidget, margin: int = 12) -> QWidget:
    """Widgets in a column that scrolls when it must."""
    content = QWidget()
    column = QVBoxLayout(content)
    column.setContentsMargins(margin, margin, margin, margin)
    column.setSpacing(8)
    for widget in widgets:
        column.addWidget(widget)
    column.addStretch()
    return scrolling(content)


class FormDialog(QDialog):
    """Subclasses fill `body` and define `commit`. It deletes itself when closed."""

    def __init__(self, title: str, parent: QWidget, accept_text: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.body = QVBoxLayout()
        self.complaint = label(role="bad", wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        accept = self.buttons.addButton(accept_text, QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.foot = QHBoxLayout()
        self.foot.addWidget(self.complaint, 1)
        self.foot.addWidget(self.buttons)
        column = QVBoxLayout(self)
        column.addLayout(self.body, 1)
        column.addLayout(self.foot)
        accept.setDefault(True)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # The buttons were made first, but the keyboard should start in the body.
        for _ in self.buttons.buttons():
            if (focused := self.focusWidget()) and self.buttons.isAncestorOf(focused):
                self.focusNextChild()

    def add_page(self, *widgets: QWidget) -> None:
        self.body.addWidget(page(*widgets, margin=4))

    def commit(self) -> None:
        """Use the values, or raise `InputError` to keep the dialog open."""
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.commit()
        except InputError as error:
            self.complaint.setText(sentence(str(error)))
        else:
            super().accept()
