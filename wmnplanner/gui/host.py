"""What the main window offers to the features that add themselves to it."""

from collections.abc import Callable
from typing import Literal, Protocol

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from wmnplanner.gui.canvas.view import CanvasView
from wmnplanner.gui.document import Document

MenuName = Literal["file", "import", "export", "edit", "view", "floor", "plan", "tools", "help"]


class Host(Protocol):
    """A feature is a module of `wmnplanner.gui.features` with a function `install(host)`.

    It must be quick to import: it imports its dialogs and heavy libraries when its action is used.
    """

    document: Document
    canvas: CanvasView

    @property
    def widget(self) -> QWidget:
        """The parent for dialogs."""

    def add_action(
        self, menu: MenuName, text: str, run: Callable[[], object], *, shortcut: str = "", icon: str = "", tip: str = ""
    ) -> QAction:
        """An `InputError` from `run` is shown as a message. `icon` is a qtawesome name such as "mdi6.import"."""

    def add_panel(self, title: str, panel: QWidget, side: Literal["right", "bottom"]) -> None:
        """Add a tab to the panels on that side."""

    def show_panel(self, panel: QWidget) -> None: ...

    def notify(self, message: str) -> None:
        """Tell the user something without stopping them."""

    def show_error(self, message: str) -> None: ...
