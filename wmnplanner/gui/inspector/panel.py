"""What the editor's panels share: they are brought up to date only while they can be seen, and not during a drag."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from wmnplanner.gui.document import Document


class Panel(QWidget):
    """Subclasses define `build`, which waits for the first showing so that the window opens quickly, and `refresh`."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self._built = document, False
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)
        document.changed.connect(self.follow)

    def build(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        raise NotImplementedError

    def follow(self) -> None:
        if self._built and self.isVisible() and not self.document.drafting:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._built:
            self._built = True
            self.build()
        self.refresh()
