"""The pages that show a study's results."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHBoxLayout, QHeaderView, QTableView, QVBoxLayout, QWidget

from wmnplanner.gui.forms.editors import Choice
from wmnplanner.gui.studies.plots import BoxPlot, ConvergencePlot, Legend, MergedFrontPlot
from wmnplanner.gui.widgets import button, label
from wmnplanner.study import wording
from wmnplanner.study.analysis import Analysis, FrontPoint
from wmnplanner.study.wording import TextTable

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()


class _TextModel(QAbstractTableModel):
    table = TextTable([], [])

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        known = orientation == Qt.Orientation.Horizontal and 0 <= section < self.columnCount()
        return self._answer(self.table.header, section, role) if known else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        return self._answer(self.table.rows[index.row()], index.column(), role)

    def _answer(self, row: list[str], column: int, role: int) -> Any:
        if role == Role.TextAlignmentRole:
            return (
                Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
            ) | Qt.AlignmentFlag.AlignVCenter
        return row[column] if role == Role.DisplayRole else None


class TextView(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self.setAccessibleName(name)
        self.texts = _TextModel(self)
        self.setModel(self.texts)
        self.setAlternatingRowColors(True)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)

    def present(self, table: TextTable) -> None:
        self.texts.beginResetModel()
        self.texts.table = table
        self.texts.endResetModel()
        self.resizeColumnsToContents()
        spare = max(self.viewport().width() - 14 - self.horizontalHeader().length(), 0) // len(table.header)
        for column in range(len(table.header)):
            self.setColumnWidth(column, self.columnWidth(column) + min(spare, 40))

    def fit_height(self) -> None:
        """Take no more room than its rows need."""
        self.setMaximumHeight(self.horizontalHeader().sizeHint().height() + self.verticalHeader().length() + 14)


class Page(QWidget):
    """Drawn only while it is in view."""

    def __init__(self) -> None:
        super().__init__()
        self.analysis: Analysis | None = None
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 8, 0, 0)

    def present(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.redraw()

    def redraw(self) -> None:
        if self.analysis:
            self.draw(self.analysis)

    def draw(self, analysis: Analysis) -> None:
        raise NotImplementedError

    def add_row(self, *widgets: QWidget, stretched: QWidget) -> None:
        row = QHBoxLayout()
        for widget in widgets:
            row.addWidget(widget, widget is stretched)
        self.column.addLayout(row)

    def choice(self, name: str) -> Choice:
        choice = Choice({})
        choice.setAccessibleName(name)
        choice.setMinimumWidth(240)
        choice.activated.connect(self.redraw)
        return choice


def _restock(choice: Choice, offered: dict[Any, str]) -> Any:
    chosen = choice.get()
    if [choice.itemText(place) for place in range(choice.count())] != list(offered.values()):
        choice.offer(offered)
        choice.put(chosen)
    return choice.get()


class OverviewPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.table, self.coverage = TextView("Means"), TextView("Set coverage")
        self._caption = label("Set coverage: the share of the column's front that the row's matches or beats.", "muted")
        self.column.addWidget(self.table, 3)
        self.column.addWidget(self._caption)
        self.column.addWidget(self.coverage, 2)

    def draw(self, analysis: Analysis) -> None:
        self.table.present(wording.overview(analysis))
        self.coverage.present(wording.set_coverage(analysis))
        self.coverage.fit_height()
        for widget in (self._caption, self.coverage):
            widget.setVisible(bool(analysis.set_coverage))


class StatisticsPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.metrics, self.plot, self.table = self.choice("Metric"), BoxPlot(), TextView("Statistics")
        self._meaning, self.conclusion = label(role="muted", wrap=True), label(role="heading", wrap=True)
        self.add_row(self.metrics, self._meaning, stretched=self._meaning)
        self.column.addWidget(self.plot, 3)
        self.column.addWidget(self.conclusion)
        self.column.addWidget(self.table, 2)

    def draw(self, analysis: Analysis) -> None:
        if metric := _restock(self.metrics, {metric: metric.label for metric in analysis.metrics}):
            self._meaning.setText(wording.meaning(metric))
            self.plot.draw(analysis, metric)
            self.conclusion.setText(wording.conclusion(analysis, metric))
            self.table.present(wording.summary(analysis, metric))
            self.table.fit_height()


class ConvergencePage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.curve, self.plot, self.legend = self.choice("Curve"), ConvergencePlot(), Legend()
        meaning = label("The line is the mean over seeds; the band runs from the lowest to the highest.", "muted")
        self.add_row(self.curve, meaning, stretched=meaning)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.legend)

    def draw(self, analysis: Analysis) -> None:
        if (name := _restock(self.curve, {name: name for name in analysis.convergence})) is not None:
            self.plot.draw(analysis, name)
            self.legend.name(analysis, analysis.convergence[name], "")


class FrontPage(Page):
    adopted = Signal(object)
    """A `FrontPoint`, or None for the whole front."""

    def __init__(self) -> None:
        super().__init__()
        self.vertical, self.plot, self.legend = self.choice("Vertical axis"), MergedFrontPlot(), Legend()
        self.table = TextView("Plans of the merged front")
        self._point: FrontPoint | None = None
        self.adopt = button("Adopt This Plan", lambda: self.adopted.emit(self._point), "primary")
        self.adopt_all = button("Adopt the Whole Front", lambda: self.adopted.emit(None))
        self.plot.picked.connect(self.table.selectRow)
        self.table.selectionModel().currentRowChanged.connect(self._chosen)
        self.table.activated.connect(self.adopt.click)
        spacer = QWidget()
        self.add_row(self.vertical, spacer, self.adopt_all, self.adopt, stretched=spacer)
        self.column.addWidget(self.plot, 5)
        self.column.addWidget(self.legend)
        self.column.addWidget(self.table, 3)

    def draw(self, analysis: Analysis) -> None:
        others = dict(list(enumerate(each.label for each in analysis.objectives))[1:])
        self.plot.draw(analysis, _restock(self.vertical, others) or 0)
        self.vertical.setVisible(len(others) > 1)
        self.legend.name(analysis, analysis.clouds(), "Outlined: no plan of any run beats it.")
        places = {(point.trial.key, point.index): place for place, point in enumerate(analysis.front)}
        place = places.get((self._point.trial.key, self._point.index), 0) if self._point else 0
        self.table.present(wording.front(analysis))
        self.table.selectRow(place)

    def _chosen(self, index: QModelIndex) -> None:
        if self.analysis and index.isValid():
            self._point = self.analysis.front[index.row()]
            self.plot.mark(index.row())
