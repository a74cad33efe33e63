"""The Mesh panel: a plan's figures, its lists, the chosen house's paths, and what the model leaves out."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QPlainTextEdit,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from wmnplanner.assessment.mesh import MeshResult
from wmnplanner.assessment.wording import counted, format_mbps
from wmnplanner.gui.canvas.view import CanvasView
from wmnplanner.gui.document import Document
from wmnplanner.gui.forms.editors import Choice
from wmnplanner.gui.mesh import siting, wording
from wmnplanner.gui.mesh.layers import MeshLayers
from wmnplanner.gui.mesh.tables import Listing, Rows, listings
from wmnplanner.gui.widgets import ElidedLabel, button, label, plain_tip, tool_button
from wmnplanner.model.units import format_length

OUT_OF_REACH = "Out of reach"
_REFRESH_MS = 150
_FIRST_STEPS = "Houses relay for each other toward gateways. Add sites where one could stand, and plan with Mesh."


class MeshPanel(QWidget):
    def __init__(self, canvas: CanvasView, layers: MeshLayers, suggest: QAction) -> None:
        super().__init__()
        self._canvas, self._document, self.layers = canvas, canvas.document, layers
        self._listings: dict[str, Listing] = {}
        self._listed: MeshResult | None = None
        self.choice = Choice({})
        self.choice.setAccessibleName("What is listed")
        self.choice.setFixedWidth(165)
        self.summary, self.guide = ElidedLabel("muted"), label(_FIRST_STEPS, "muted", wrap=True)
        self.guide.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.guide.setContentsMargins(8, 4, 8, 4)
        self.rows = Rows(self)
        self.table = self._make_table()
        self.details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.details.setAccessibleName("Paths, and what the model leaves out")
        self.add_sites = button("", lambda: self._remedy(siting.add_new_sites))
        self.raise_range = button("", lambda: self._remedy(siting.raise_range))

        head, body, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        head.setContentsMargins(6, 4, 8, 2)
        head.setSpacing(8)
        head.addWidget(self.choice)
        head.addWidget(self.summary, 1)
        for widget in (self.add_sites, self.raise_range, tool_button(suggest, text=True)):
            head.addWidget(widget)
        body.setContentsMargins(0, 0, 4, 4)
        for part, stretch in ((self.guide, 3), (self.table, 3), (self.details, 2)):
            body.addWidget(part, stretch)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(head)
        column.addLayout(body, 1)

        self._timer = QTimer(self, singleShot=True, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._refresh)
        self.choice.edited.connect(self._switch)
        self.table.selectionModel().currentRowChanged.connect(self._point_out)
        layers.focus_changed.connect(self._describe)
        for signal in (self._document.assessed, self._document.opened):
            signal.connect(self._refresh_soon)

    def _make_table(self) -> QTableView:
        table = QTableView(showGrid=False, wordWrap=False)
        table.setTabKeyNavigation(False)
        table.setAccessibleName("Mesh")
        table.setModel(self.rows)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = table.horizontalHeader()
        header.setHighlightSections(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        table.setSortingEnabled(True)
        return table

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh_soon(self) -> None:
        if self.isVisible() and not self._timer.isActive():
            self._timer.start()

    def _refresh(self) -> None:
        mesh = self.layers.mesh
        if mesh is None or mesh is not self._listed:
            # Before there is a plan, what is out of reach is all that there is to list.
            unplanned = mesh is not None and mesh.out_of_reach and not mesh.sites
            chosen = OUT_OF_REACH if unplanned else self.choice.get() if self._listings else "Houses"
            self._listed, self._listings = mesh, listings(mesh, self._document.project.settings) if mesh else {}
            self.choice.blockSignals(True)
            self.choice.offer({name: f"{name} ({len(each.rows):,})" for name, each in self._listings.items()})
            self.choice.put(chosen)
            self.choice.blockSignals(False)
            self._show_list()
        self._describe()

    def _switch(self) -> None:
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._show_list()

    def _show_list(self) -> None:
        mesh, name = self._listed, self.choice.get() if self._listings else ""
        listing = self._listings.get(name, Listing(empty=_FIRST_STEPS))
        self.rows.show(listing)
        self.guide.setText(listing.empty)
        self.guide.setVisible(not listing.rows)
        self.table.setVisible(bool(listing.rows))
        self.choice.setVisible(mesh is not None)
        self.details.setVisible(mesh is not None)
        self.summary.setText(wording.figures(mesh) if mesh else "")
        self.summary.setToolTip(plain_tip(self.summary.text()))
        stranded = mesh if name == OUT_OF_REACH else None
        range_m = siting.range_for_all_m(stranded) if stranded else None
        self.add_sites.setVisible(bool(stranded and stranded.new_sites))
        self.add_sites.setText(f"Add {counted(len(stranded.new_sites) if stranded else 0, 'New Site')}")
        self.raise_range.setVisible(range_m is not None)
        self.raise_range.setText(f"Set Range to {format_length(range_m or 0, self._document.project.settings, 0)}")

    def _describe(self) -> None:
        mesh, result = self.layers.mesh, self.layers.house
        if mesh is None or not self.isVisible():
            return
        lines = ["Click a house to see its paths. What these figures leave out:", *(f"• {it}" for it in mesh.left_out)]
        if result:
            lines = wording.house_lines(mesh, result, self._document.project.settings)
            lines += [f"{format_mbps(path.mbps)}:  {' → '.join(path.nodes)}" for path in result.paths]
        if (text := "\n".join(lines)) != self.details.toPlainText():
            self.details.setPlainText(text)

    def _remedy(self, apply: Callable[[Document, MeshResult], None]) -> None:
        # A second click, before the list has caught up, must not add the same sites again.
        if self._listed and self._listed is self.layers.mesh and self._document.is_assessed:
            apply(self._document, self._listed)

    def _point_out(self, index: QModelIndex) -> None:
        if not index.isValid():
            return
        document, row = self._document, self.rows.rows[index.row()]
        if row.floor != document.floor.id:
            document.show_floor(row.floor)
        place = self.rows.listing.place(row)
        found = {
            layer: [at for at, item in enumerate(document.page.items(layer)) if (item.x, item.y) == place]
            for layer in (("houses",) if hasattr(row, "house") else ("devices", "houses"))
        }
        document.select(next(({name: indices} for name, indices in found.items() if indices), {}))
        self._canvas.show_point(*place)
