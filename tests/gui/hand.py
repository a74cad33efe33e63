"""Works the map with real mouse and key events, at positions given in metres."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.projects import box, outline, wall, zone
from wmnplanner.model import Floor, Plan, new_project

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier
CONTROL = Qt.KeyboardModifier.ControlModifier
M_PER_PX = 0.05


def near(value):
    """Within a pixel or so."""
    return pytest.approx(value, abs=1.5 * M_PER_PX)


def two_rooms(*devices, **layers):
    """20 × 10 m, with a brick wall at x = 8. Each device is its x and y, and perhaps a model."""
    layers = {
        "walls": [outline(0, 0, 20, 10, "concrete"), wall((8, 0), (8, 10), material="brick")],
        "zones": [zone("All", box(0, 0, 20, 10), min_signal_dbm=-55)],
        "backbones": [{"id": "Rack", "x": 2, "y": 2}],
    } | layers
    project = new_project().replace(floors=[Floor(id="Ground", **layers)])
    placed = [
        {"id": f"AP{number}", "x": x, "y": y, "model": model[0] if model else "AP Basic"}
        for number, (x, y, *model) in enumerate(devices, 1)
    ]
    return project.with_plan(Plan(name="Mine", devices=placed)) if placed else project


class Hand:
    def __init__(self, window, qtbot, project=None):
        self.window, self.qtbot, self.document, self.canvas = window, qtbot, window.document, window.canvas
        self.view, self.refusals = window.canvas.viewport, []
        self.canvas.refused.connect(self.refusals.append)
        self.open(project or new_project())

    def open(self, project):
        self.document.open(project)
        QApplication.processEvents()
        self.view.look_at((10, 5), M_PER_PX)

    @property
    def floor(self):
        return self.document.floor

    def pixel(self, point):
        return self.view.camera.pixel(point).toPoint()

    def move(self, point):
        QTest.mouseMove(self.view.viewport(), self.pixel(point))

    def press(self, point, keys=PLAIN, button=LEFT):
        self.move(point)
        QTest.mousePress(self.view.viewport(), button, keys, self.pixel(point))

    def release(self, point, keys=PLAIN, button=LEFT):
        QTest.mouseRelease(self.view.viewport(), button, keys, self.pixel(point))

    def click(self, *points, keys=PLAIN, button=LEFT):
        for point in points:
            self.press(point, keys, button)
            self.release(point, keys, button)

    def double_click(self, point):
        QTest.mouseDClick(self.view.viewport(), LEFT, PLAIN, self.pixel(point))
        self.release(point)

    def drag(self, start, end, keys=PLAIN):
        self.press(start, keys)
        self.move(end)
        self.view.grab()  # What is half done must paint without an error, too.
        self.release(end, keys)

    def keys(self, *sequences):
        for sequence in sequences:
            QTest.keySequence(self.focus, QKeySequence(sequence))

    @property
    def focus(self):
        QApplication.processEvents()
        dialog = QApplication.activeModalWidget()
        return (dialog or self.window).focusWidget()

    def type(self, text):
        """And press Enter."""
        QTest.keyClicks(self.focus, text)
        QTest.keyClick(self.focus, Qt.Key.Key_Return)

    def fill(self, editor, text):
        editor.setFocus()
        editor.selectAll()
        self.keys("Backspace")
        self.type(text)

    def tool(self, name):
        from wmnplanner.gui.tools.toolbox import ToolBox

        QTest.mouseClick(self.window.findChild(ToolBox).buttons[name], LEFT)
        return self.canvas.tool

    def command(self, menu, text):
        action = find_action(self.window.menus[menu], text)
        assert action.isEnabled()
        action.trigger()

    def panel(self, kind):
        panel = self.window.findChild(kind)
        self.window.show_panel(panel)
        QApplication.processEvents()
        return panel

    def dialog(self):
        self.qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
        return QApplication.activeModalWidget()

    def come_back(self):
        """Without a window manager, nothing gives the focus back when a dialog closes."""
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        self.canvas.setFocus()

    def assessed(self):
        self.qtbot.waitUntil(lambda: self.document.is_assessed or bool(self.window.errors), timeout=120_000)
        assert not self.window.errors
        return self.document.assessment

    def colour_at(self, point):
        image = self.view.grab().toImage()
        return image.pixelColor(self.pixel(point) * image.devicePixelRatio())


def find_action(menu, text):
    return next(action for action in menu.actions() if action.text().replace("&", "").startswith(text))
