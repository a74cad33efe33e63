"""Two plans side by side: their maps, which pan and zoom together, and their figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QHBoxLayout,
    QHeaderView,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from wmnplanner.assessment import Assessment
from wmnplanner.gui import theme
from wmnplanner.gui.canvas.view import CanvasView
from wmnplanner.gui.document import Document
from wmnplanner.gui.forms.editors import Choice
from wmnplanner.gui.mesh.layers import MeshLayers
from wmnplanner.gui.planning.wording import headline_share
from wmnplanner.gui.widgets import button
from wmnplanner.model import Plan
from wmnplanner.model.units import format_length, format_money, format_share


@dataclass(frozen=True)
class Figure:
    value: float
    write: Callable[[float], str]
    more_is_better: bool = False


def figures(assessment: Assessment) -> dict[str, Figure]:
    settings = assessment.project.settings
    money, count = partial(format_money, settings=settings), "{:,.0f}".format
    found = {
        "Total cost": Figure(assessment.costs.total, money),
        "Devices": Figure(len(assessment.devices), count),
    }
    if share := headline_share(assessment):
        found[f"Share {share[0]}"] = Figure(share[1], format_share, True)
    if mesh := assessment.mesh:
        found["Least share of a house's demand"] = Figure(mesh.least_share, format_share, True)
        found["Most hops"] = Figure(max((house.hops or 0 for house in mesh.houses), default=0), count)
    found["Requirements and limits broken"] = Figure(len(assessment.failures), count)
    found["Hardware"] = Figure(assessment.costs.hardware, money)
    if assessment.cables:
        length_m = sum(cable.length_m for cable in assessment.cables)
        found["Cable"] = Figure(length_m, partial(format_length, settings=settings, decimals=0))
        found["PoE"] = Figure(sum(load.poe_w for load in assessment.backbones), "{:,.0f} W".format)
    if busiest := max((device.utilisation or 0 for device in assessment.devices), default=0):
        found["Load of the busiest device"] = Figure(busiest, "{:.0%}".format)
    if len(assessment.zones) > 1:
        for zone in assessment.zones:
            where = f" ({zone.floor})" * (len(assessment.project.floors) > 1)
            found[f"Zone {zone.zone.id}{where}"] = Figure(zone.coverage, format_share, True)
    return found


class Side(QWidget):
    def __init__(self, source: Document, plans: Sequence[Plan], plan: Plan, pick: Callable[[Plan], object]) -> None:
        super().__init__()
        self._plans = plans
        self.document = Document(source.committed, self)
        self.document.show_floor(source.floor.id)
        self.document.show_plan(plan)
        self.canvas = CanvasView(self.document, read_only=True)
        MeshLayers(self.canvas)
        self.choice = Choice({index: each.name for index, each in enumerate(plans)})
        self.choice.put(next(index for index, each in enumerate(plans) if each is plan))
        self.choice.setAccessibleName("Plan")
        self.choice.edited.connect(self._switch)
        self.use = button("Work with This Plan", lambda: pick(self.document.plan))
        head = QHBoxLayout()
        head.setContentsMargins(8, 8, 8, 0)
        head.addWidget(self.choice, 1)
        head.addWidget(self.use)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(head)
        column.addWidget(self.canvas, 1)

    def _switch(self) -> None:
        self.document.show_plan(self._plans[self.choice.get()])


class Comparison(QDialog):
    picked = Signal(object)

    def __init__(self, document: Document, plans: Sequence[Plan], pair: tuple[Plan, Plan], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare Plans")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(parent.size() * 0.94)
        self.sides = [Side(document, plans, plan, self._pick) for plan in pair]
        self.table = QTableWidget(0, 4)
        self.table.setShowGrid(False)
        self.table.setAlternatingRowColors(True)
        self.table.setTabKeyNavigation(False)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        maps = QSplitter(childrenCollapsible=False, handleWidth=1)
        for side in self.sides:
            maps.addWidget(side)
            side.document.assessed.connect(self._tabulate)
            side.document.changed.connect(partial(self._follow_floor, side))
        maps.setSizes([5000, 5000])
        rows = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        rows.addWidget(maps)
        rows.addWidget(self.table)
        rows.setSizes([7000, 3000])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(rows)
        self.sides[0].canvas.link(self.sides[1].canvas)
        QTimer.singleShot(0, self, self.sides[0].canvas.fit)

    def _pick(self, plan: Plan) -> None:
        self.picked.emit(plan)
        self.accept()

    def _follow_floor(self, leader: Side) -> None:
        for side in self.sides:
            if side.document.floor.id != leader.document.floor.id:
                side.document.show_floor(leader.document.floor.id)

    def _tabulate(self) -> None:
        assessments = [side.document.assessment for side in self.sides]
        left, right = (figures(assessment) if assessment else {} for assessment in assessments)
        names = [assessment.plan.name if assessment else "Not assessed" for assessment in assessments]
        self.table.setHorizontalHeaderLabels(["", *names, "Difference"])
        self.table.setRowCount(len(left | right))
        for row, name in enumerate(left | right):
            one, other = left.get(name), right.get(name)
            texts = [name, *(figure.write(figure.value) if figure else "–" for figure in (one, other)), ""]
            items = [QTableWidgetItem(text) for text in texts]
            if one and other and texts[1] != texts[2]:
                change = other.value - one.value
                items[3].setText(("+" if change > 0 else "−") + other.write(abs(change)))
                better = (change > 0) == other.more_is_better
                items[3].setForeground(QColor(theme.colours().good if better else theme.colours().bad))
            for column, item in enumerate(items):
                if column:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                self.table.setItem(row, column, item)
