"""The Floors panel: the building's storeys, and the picture behind the one that is shown."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QListWidget, QSizePolicy, QWidget

from wmnplanner.gui.canvas.view import CanvasView
from wmnplanner.gui.forms.dialog import page
from wmnplanner.gui.inspector.fields import Field, declared
from wmnplanner.gui.inspector.layer_list import Fader
from wmnplanner.gui.inspector.panel import Panel
from wmnplanner.gui.inspector.sheet import Sheet
from wmnplanner.gui.widgets import label, restyle, tool_button
from wmnplanner.model import Floor, Picture, Settings
from wmnplanner.model.editing import backdrop, floors
from wmnplanner.model.units import format_length

_MOST_ROWS = 5
_FLOOR_ACTIONS = ("add", "copy", "up", "down", "align", "delete")
_PICTURE_ACTIONS = ("load", "scale", "left", "right", "level", "realign", "crop", "uncrop", "remove")


class _Storeys(QListWidget):
    def event(self, event: QEvent) -> bool:
        # Delete, pressed here, must not remove what is selected on the map.
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            event.setAccepted(event.key() == Qt.Key.Key_Delete)
            return True
        return super().event(event)


class FloorList(Panel):
    def __init__(self, canvas: CanvasView, actions: Mapping[str, QAction]) -> None:
        super().__init__(canvas.document)
        self._canvas, self._actions = canvas, actions
        self._units: Settings | None = None
        self._shown_id = ""
        canvas.layers["below"].changed.connect(self.follow)

    def build(self) -> None:
        head, self._holder, self._picture_tools = QWidget(), QWidget(), QWidget()
        row, self._place, grid = QHBoxLayout(head), QHBoxLayout(self._holder), QGridLayout(self._picture_tools)
        for layout in (row, self._place, grid):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(2)
        row.addWidget(label("Floors", "heading"), 1)
        for name in _FLOOR_ACTIONS:
            row.addWidget(tool_button(self._actions[name]))
        self.list = _Storeys()
        self.list.setAccessibleName("Floors, from the top down")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._choose)
        self.below = QCheckBox("Show the floor below faintly")
        self.below.clicked.connect(lambda shown: self._canvas.layers["below"].configure(visible=shown))

        self.about, self.fader = label(wrap=True), Fader("Opacity")
        self.fader.slider.valueChanged.connect(lambda value: self._fade(value / 100))
        self.angle = Sheet([declared(Picture, "rotation_deg", "Rotation")], Settings(), self._turn)
        self.angle.done.connect(self._canvas.setFocus)
        for place, name in enumerate(_PICTURE_ACTIONS):
            button = tool_button(self._actions[name], text=True)
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(button, place // 2, place % 2)
        heading = label("Picture", "heading")
        heading.setContentsMargins(0, 8, 0, 0)
        parts = head, self.list, self._holder, self.below, heading, self.about, self._picture_tools
        self.column.addWidget(page(*parts, self.fader, self.angle))

    def refresh(self) -> None:
        project, floor = self.document.project, self.document.floor
        names = [one.id for one in reversed(project.floors)]
        blocked = self.list.blockSignals(True)
        if names != [self.list.item(row).text() for row in range(self.list.count())]:
            self.list.clear()
            self.list.addItems(names)
            self.list.setFixedHeight(min(len(names), _MOST_ROWS) * self.list.sizeHintForRow(0) + 4)
        self.list.setCurrentRow(names.index(floor.id))
        self.list.blockSignals(blocked)
        if self._units is None or self._units.length_unit != project.settings.length_unit:
            self._make_sheet(project.settings)
        if floor.id != self._shown_id:
            self._shown_id = floor.id
            self.sheet.forget()
            self.angle.forget()
        self.sheet.present([floor])
        self.below.setEnabled(floor is not project.floors[0])
        self.below.setChecked(self._canvas.layers["below"].visible)
        self._show_picture(floor.picture, project.settings)

    def _make_sheet(self, settings: Settings) -> None:
        if self._units:
            self.sheet.hide()
            self.sheet.deleteLater()
        fields = (
            declared(Floor, "id", "Name"),
            declared(Floor, "height_m", "Height"),
            declared(Floor, "slab_loss_db", "Loss of slab beneath"),
        )
        self.sheet: Sheet = Sheet(fields, settings, self._assign)
        self.sheet.done.connect(self._canvas.setFocus)
        self._place.addWidget(self.sheet)
        self._units = settings

    def _show_picture(self, picture: Picture | None, settings: Settings) -> None:
        for widget in (self.fader, self.angle):
            widget.setVisible(picture is not None)
        restyle(self.about, role="bad" if picture and not picture.scaled else "muted")
        if picture is None:
            self.about.setText("None. Load a scan, a photograph or a page of a PDF to trace over, or drop one here.")
            return
        sides = (format_length(side * picture.m_per_px, settings) for side in (picture.width_px, picture.height_px))
        self.about.setText(" × ".join(sides) + ("" if picture.scaled else " is a guess. Set the scale."))
        self.fader.put(picture.opacity)
        self.angle.present([picture])

    def _choose(self, row: int) -> None:
        if row >= 0:
            self.document.show_floor(self.list.item(row).text())

    def _assign(self, field: Field, value: Any) -> None:
        project, floor = self.document.committed, self.document.floor
        if field.name == "id":
            self.document.edit("Rename floor", floors.rename_floor(project, floor.id, value), floor_id=value.strip())
        elif (changed := field.changed(floor, value, project.settings)) != floor:
            self.document.edit("Change floor", project.with_floor(changed))

    def _fade(self, opacity: float) -> None:
        page = self.document.page
        if picture := page.floor.picture:
            self.document.apply("Fade picture", page.with_fields(picture=picture.replace(opacity=opacity)), merge=True)

    def _turn(self, _: Field, rotation_deg: float) -> None:
        if picture := self.document.floor.picture:
            turned = backdrop.turning(picture, rotation_deg - picture.rotation_deg).picture(picture)
            self.document.edit_floor("Rotate picture", picture=turned)
