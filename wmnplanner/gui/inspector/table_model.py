"""One layer of the floor as rows and columns."""

import re
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from wmnplanner.gui.document import Document
from wmnplanner.gui.inspector.fields import Field, fields_of
from wmnplanner.model import Settings
from wmnplanner.model.units import format_area, format_length, format_money

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_DIGITS = re.compile(r"\d+")


def in_words(field: Field, value: Any, settings: Settings) -> str:
    row = field.row
    if value is None:
        return row.blank
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, str):
        return " ".join(f"{row.choices.get(value, value)} {row.unit or ''}".split())
    match row.unit:
        case "length":
            return format_length(value, settings, 2)
        case "area":
            return format_area(value, settings)
        case "money":
            return format_money(value, settings, 2 if value % 1 else 0)
        case "share":
            return f"{100 * value:.4g}%"
    return f"{value:,.6g} {row.unit or ''}".strip()


def is_text(field: Field) -> bool:
    return bool(field.row.choices) or field.annotation in (str, bool) or field.name in ("id", "band")


def _sort_key(value: Any) -> Any:
    """AP2 comes before AP10, and what is not set comes last."""
    if isinstance(value, str):
        value = _DIGITS.sub(lambda digits: digits[0].zfill(12), value.casefold())
    return value is None, value


class ObjectRows(QAbstractTableModel):
    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.layer, self.wanted = "walls", ""
        self.fields: Sequence[Field] = ()
        self.items: Sequence[Any] = ()
        self.order: list[int] = []
        """For each row, its object's place in the layer."""
        self._sorting: tuple[str, bool] = "", False
        self._source: tuple[object, ...] = ()

    def restock(self) -> None:
        page, layer = self._document.page, self.layer
        items, known = page.items(layer), fields_of(page, layer)
        source = id(items), id(known), page.floor_id, layer, self.wanted, self._sorting
        if source == self._source:
            return
        self._source, self._known = source, known
        order = list(page.indices(layer))
        fields = [field for field in known if not field.applies or field.having(items, order)]
        if wanted := self.wanted.casefold():
            texts = [field for field in fields if is_text(field) and field.annotation is not bool]
            order = [i for i in order if any(wanted in self._words(field, items[i]).casefold() for field in texts)]
        if by := next((field for field in fields if field.name == self._sorting[0]), None):
            order.sort(key=lambda index: _sort_key(by.get(items[index])), reverse=self._sorting[1])
        if order == self.order and list(map(id, fields)) == list(map(id, self.fields)):
            self.items = items
            self.dataChanged.emit(self.index(0, 0), self.index(len(order) - 1, len(fields) - 1))
        else:
            self.beginResetModel()
            self.items, self.fields, self.order = items, fields, order
            self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        name = self.fields[column].name if 0 <= column < len(self.fields) else ""
        self._sorting = name, order == Qt.SortOrder.DescendingOrder
        self.restock()

    def at(self, index: Index) -> tuple[Field, Any]:
        return self.fields[index.column()], self.items[self.order[index.row()]]

    def _words(self, field: Field, item: Any) -> str:
        if field.applies and not field.applies(item):
            return ""
        return in_words(field, field.get(item), self._document.project.settings)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.fields)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or not 0 <= section < len(self.fields):
            return None
        field = self.fields[section]
        if role == Role.DisplayRole:
            group = field.group.removesuffix(" radio") if field.group.endswith(("radio", "on")) else ""
            return f"{group} {field.row.label}" if group and group != "Position" else field.row.label
        return (LEFT if is_text(field) else RIGHT) if role == Role.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid():
            return Qt.ItemFlag.NoItemFlags
        field, item = self.at(index)
        return _EDITABLE if field.put and (not field.applies or field.applies(item)) else _READ_ONLY

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        return self._words(*self.at(index)) if role in (Role.DisplayRole, Role.AccessibleTextRole) else None
