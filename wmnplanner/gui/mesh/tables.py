"""The lists of a mesh: its houses, gateways, links, bottlenecks and the houses out of reach."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt

from wmnplanner.assessment.mesh import MeshResult
from wmnplanner.assessment.wording import format_mbps
from wmnplanner.gui.inspector.table_model import LEFT, RIGHT, Index
from wmnplanner.gui.mesh.wording import enough_range_m
from wmnplanner.model import Point, Settings
from wmnplanner.model.units import format_length, format_share

Role = Qt.ItemDataRole
_ROOT = QModelIndex()


@dataclass(frozen=True)
class Column:
    title: str
    value: Callable[[Any], Any]
    write: Callable[[Any], str] | None = None
    """Left out for text, which is set to the left."""


@dataclass(frozen=True)
class Listing:
    rows: Sequence[Any] = ()
    columns: Sequence[Column] = ()
    place: Callable[[Any], Point] = lambda row: (row.house.x, row.house.y)
    empty: str = ""
    """What to say in place of a table without rows."""


def listings(mesh: MeshResult, settings: Settings) -> dict[str, Listing]:
    def length(length_m: float) -> str:
        return format_length(length_m, settings)

    def full(row: Any) -> str:
        return "Full" if row.saturated else ""

    count, unplanned = "{:,}".format, "Press Plan, or place gateways by hand, to see this."
    new_sites = {(site.floor, name): site.at_house for site in mesh.new_sites for name in site.houses}
    houses = (
        Column("House", lambda row: row.house.id),
        Column("Share", lambda row: row.share, format_share),
        Column("Served", lambda row: row.served_mbps, format_mbps),
        Column("Hops", lambda row: row.hops, count),
        Column("Relays", lambda row: row.relayed_mbps or None, format_mbps),
    )
    sites = (
        Column("Site", lambda row: row.id),
        Column("Gateways", lambda row: row.gateways, count),
        Column("Houses", lambda row: row.houses, count),
        Column("Load", lambda row: row.load_mbps, format_mbps),
        Column("Capacity", lambda row: row.capacity_mbps, format_mbps),
        Column("", full),
    )
    links = (
        Column("Link", lambda row: f"{row.source} → {row.target}"),
        Column("Length", lambda row: row.length_m, length),
        Column("Load", lambda row: row.load_mbps, format_mbps),
        Column("Rate", lambda row: row.capacity_mbps, format_mbps),
        Column("", full),
    )
    bottlenecks = (
        Column("What is full", lambda row: f"{row.kind.capitalize()} {row.name}"),
        Column("Capacity", lambda row: row.capacity_mbps, format_mbps),
    )
    lost = (
        Column("House", lambda row: row.house.id),
        Column("Range that connects it", lambda row: row.range_m and enough_range_m(row.range_m), length),
        Column("Or a new site at", lambda row: new_sites.get((row.floor, row.house.id)), str),
    )
    return {
        "Houses": Listing(
            sorted(mesh.houses, key=lambda row: row.share) if mesh.sites else (), houses, empty=unplanned
        ),
        "Gateways": Listing(mesh.sites, sites, lambda row: (row.x, row.y), unplanned),
        "Links": Listing(sorted(mesh.links, key=lambda row: -row.utilisation), links, lambda row: row.start, unplanned),
        "Bottlenecks": Listing(
            mesh.bottlenecks,
            bottlenecks,
            lambda row: row.points[0],
            "No full gateway, relay or link holds a house back." if mesh.sites else unplanned,
        ),
        "Out of reach": Listing(mesh.out_of_reach, lost, empty="Every house can reach a site."),
    }


class Rows(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.listing = Listing()
        self.rows: list[Any] = []
        self._sorting = -1, Qt.SortOrder.AscendingOrder

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.listing.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.listing.columns):
            return None
        column = self.listing.columns[section]
        return {Role.DisplayRole: column.title, Role.TextAlignmentRole: RIGHT if column.write else LEFT}.get(Role(role))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        column = self.listing.columns[index.column()]
        if role == Role.TextAlignmentRole:
            return RIGHT if column.write else LEFT
        if role != Role.DisplayRole:
            return None
        value = column.value(self.rows[index.row()])
        return "–" if value is None else (column.write or str)(value)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self.show(self.listing)

    def show(self, listing: Listing) -> None:
        self.beginResetModel()
        self.listing, self.rows, (column, order) = listing, list(listing.rows), self._sorting
        if 0 <= column < len(listing.columns):
            value = listing.columns[column].value
            known = [row for row in self.rows if value(row) is not None]
            known.sort(key=value, reverse=order == Qt.SortOrder.DescendingOrder)
            self.rows = known + [row for row in self.rows if value(row) is None]
        self.endResetModel()
