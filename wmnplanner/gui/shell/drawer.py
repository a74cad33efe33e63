"""The panels below the map, which can shrink to their tabs while there is nothing in them."""

from PySide6.QtWidgets import QSplitter, QTabWidget

_ANY_HEIGHT = 2**24 - 1


class Drawer(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self._open_height: int | None = None
        self.tabBarClicked.connect(self.unfold)
        self.currentChanged.connect(self.unfold)

    @property
    def folded(self) -> bool:
        return self._open_height is not None

    def fold(self, usual_height: int) -> None:
        if not self.folded:
            self._open_height = self.height() if self.isVisible() else usual_height
            self.setFixedHeight(self.tabBar().sizeHint().height())
            self._take(self.maximumHeight())

    def unfold(self) -> None:
        height, self._open_height = self._open_height, None
        if height is not None:
            self.setMinimumHeight(0)
            self.setMaximumHeight(_ANY_HEIGHT)
            self._take(height)

    def _take(self, height: int) -> None:
        if isinstance(rows := self.parent(), QSplitter):
            rows.refresh()
            rows.setSizes([rows.height() - height - rows.handleWidth(), height])
