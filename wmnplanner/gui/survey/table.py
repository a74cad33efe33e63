"""The readings that are shown, as a sortable table."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from wmnplanner.gui.inspector.table_model import LEFT, RIGHT, Index
from wmnplanner.gui.survey.layer import level_text
from wmnplanner.gui.survey.state import Survey
from wmnplanner.model.units import format_length

Role = Qt.ItemDataRole
TITLES = ("Device", "GHz", "x", "y", "Measured", "Predicted", "Difference")
_TIPS = {4: "dBm", 5: "dBm", 6: "Measured less predicted, in dB"}
_ROOT = QModelIndex()


class ReadingRows(QAbstractTableModel):
    def __init__(self, survey: Survey) -> None:
        super().__init__(survey)
        self._survey, self._compared = survey, survey.comparison
        self._sorting = -1, Qt.SortOrder.AscendingOrder
        self.order = np.empty(0, int)
        """For each row, its index in the comparison."""
        survey.changed.connect(self._restock)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        side = RIGHT if section else LEFT
        answers = {
            Role.DisplayRole: TITLES[section],
            Role.ToolTipRole: _TIPS.get(section),
            Role.TextAlignmentRole: side,
        }
        return answers.get(Role(role))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return RIGHT if index.column() else LEFT
        if role != Role.DisplayRole or self._compared is None:
            return None
        place, column, compared = self.order[index.row()], index.column(), self._compared
        spot, measured, predicted = compared.spots[place], compared.measured_dbm[place], compared.predicted_dbm[place]
        if column < 2:
            return (spot.device, spot.band)[column]
        if column < 4:
            return format_length((spot.x, spot.y)[column - 2], self._survey.document.project.settings)
        return level_text((measured, predicted, measured - predicted)[column - 4], 1, signed=column == 6)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self._restock()

    def _restock(self) -> None:
        self.beginResetModel()
        compared = self._compared = self._survey.comparison
        (column, direction), self.order = self._sorting, self._survey.shown
        if compared and column >= 0:
            if column < 2:
                names = [(spot.device, spot.band)[column] or "" for spot in compared.spots]
                keys = np.unique(names, return_inverse=True)[1]
            else:
                keys = (*compared.points.T, compared.measured_dbm, compared.predicted_dbm, compared.difference_db)[
                    column - 2
                ]
            sign = -1 if direction == Qt.SortOrder.DescendingOrder else 1
            self.order = self.order[np.argsort(sign * keys[self.order], kind="stable")]
        self.endResetModel()


class ReadingTable(QTableView):
    def __init__(self, survey: Survey) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setTabKeyNavigation(False)
        self.setAccessibleName("Readings")
        self.rows = ReadingRows(survey)
        self.setModel(self.rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        for column, sample in enumerate(("", "GHz", "0,000.0 m", "0,000.0 m", *TITLES[4:])):
            header.resizeSection(column, self.fontMetrics().horizontalAdvance(sample) + 20)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setSortingEnabled(True)
