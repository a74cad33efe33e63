"""Small widgets in the window's style."""

import html
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QAction, QDesktopServices, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QMessageBox, QPushButton, QScrollArea, QToolButton, QWidget

from wmnplanner.formats.files import blaming
from wmnplanner.gui import theme
from wmnplanner.model import InputError


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never takes its text for markup. Roles: muted, good, warn, bad, heading and title."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def button(text: str, run: Callable[[], object], role: str = "", icon: str = "") -> QPushButton:
    """Roles: primary, stop, link and card."""
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.setProperty("role", role)
    if icon:
        widget.setIcon(theme.icon(icon, "#ffffff" if role == "primary" else None))
    widget.clicked.connect(lambda: run())
    return widget


def tool_button(action: QAction, *, text: bool = False) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    if text:
        widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def restyle(widget: QWidget, **properties: object) -> None:
    """Set properties that the style sheet selects on."""
    for name, value in properties.items():
        if widget.property(name) != value:
            widget.setProperty(name, value)
            widget.style().unpolish(widget)
            widget.style().polish(widget)


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and shows `text` as it is."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>" if text else ""


def confirm(parent: QWidget, title: str, question: str) -> bool:
    """Yes or No, with No as the default."""
    buttons = QMessageBox.StandardButton
    box = QMessageBox(QMessageBox.Icon.Question, title, question, buttons.Yes | buttons.No, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(buttons.No)
    answer = box.exec()
    box.deleteLater()
    return answer == buttons.Yes


def show_folder(folder: Path) -> None:
    """Open it in the system's file manager, making it first if need be."""
    with blaming(folder):
        folder.mkdir(parents=True, exist_ok=True)
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder))):
        raise InputError(f"there is no file manager to show {folder}")


def sentence(message: str) -> str:
    """Errors start in lower case, to follow "error:" on the command line. A file's name keeps its case."""
    first = message.split(" ", 1)[0]
    return message[0].upper() + message[1:] if first.isalpha() else message


class ElidedLabel(QLabel):
    """A line, or a few, cut short rather than make the window wider."""

    def __init__(self, role: str = "", lines: int = 1) -> None:
        super().__init__()
        self._lines = lines
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        if lines > 1:
            self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 2)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area, metrics, rest, lines = self.contentsRect(), self.fontMetrics(), self.text(), list[str]()
        while len(lines) < self._lines - 1 and metrics.horizontalAdvance(rest) > area.width():
            cut = metrics.elidedText(rest, Qt.TextElideMode.ElideRight, area.width()).rfind(" ") + 1
            lines.append(rest[:cut])
            rest = rest[cut:]
        lines.append(metrics.elidedText(rest, Qt.TextElideMode.ElideRight, area.width()))
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment() | Qt.AlignmentFlag.AlignVCenter, "\n".join(lines))
