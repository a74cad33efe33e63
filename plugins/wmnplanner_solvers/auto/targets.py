"""The zones' cells and the clients as the groups, words and demand points of a cover problem."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from wmnplanner.plugin import Grid, InputError, Project, Zone
from wmnplanner.solving import toolkit
from wmnplanner.solving.toolkit import Band

TILE = 8
"""A word holds a square of cells this wide."""
_UNSTATED_SHARE = 0.95
"""The coverage aimed at when no zone requires anything."""
_EXACT_LOAD_CELLS = 4000


@dataclass(frozen=True, eq=False)
class Group:
    """One requirement: a zone's primary or secondary signal, or a floor's clients."""

    kind: Literal["primary", "secondary", "clients"]
    floor: int
    zone: Zone | None
    size: int
    needed: int
    required: bool
    first_word: int
    elements: np.ndarray
    tiles: np.ndarray
    """For a zone: the word of each tile of the floor's grid, or -1."""


@dataclass(frozen=True, eq=False)
class Load:
    """Sample cells of a zone that has users."""

    zone: Zone
    first_point: int
    rows: np.ndarray
    columns: np.ndarray


@dataclass(eq=False)
class Sheet:
    """Everything on one floor that listens on one band."""

    floor: int
    band: Band
    grid: Grid
    groups: list[Group] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)


class Targets:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.groups: list[Group] = []
        self.sheets: list[Sheet] = []
        self.client_groups: list[Group] = []
        self._words = 0
        self._amounts: list[np.ndarray] = [np.zeros((0, 2))]
        self.loads_are_sampled = False
        zones = [zone for floor in project.floors for zone in floor.zones]
        if not zones and not any(floor.clients for floor in project.floors):
            instead = ", or use the solver 'mesh' for the houses" if any(f.houses for f in project.floors) else ""
            raise InputError(f"there is nothing to cover; draw a zone where Wi-Fi is needed{instead}")
        self.has_requirements = any(floor.clients for floor in project.floors) or any(
            zone.min_coverage or zone.min_secondary_dbm is not None or _has_load(zone) for zone in zones
        )
        for index, floor in enumerate(project.floors):
            self._add_zones(index)
            if count := len(floor.clients):
                bits = np.packbits(np.arange(-(-count // 64) * 64) < count, bitorder="little").view("<u8")
                self.client_groups.append(self._add_group("clients", index, None, count, count, True, bits, bits[:0]))
        if not self.groups:
            raise InputError(
                f"the zones hold no cell of {project.settings.cell_m:g} m that needs coverage; enlarge them"
            )
        self.amounts = np.vstack(self._amounts)
        """For each demand point, its Mb/s and its users."""

    def _add_zones(self, index: int) -> None:
        floor, settings = self.project.floors[index], self.project.settings
        cells = toolkit.zone_cells(floor, settings)
        if cells is None:
            return
        grid, sheets = cells.grid, dict[Band, Sheet]()
        for zone, own in zip(floor.zones, cells.by_zone, strict=True):
            if not len(own):
                continue
            band = zone.band or settings.band
            sheet = sheets.setdefault(band, Sheet(index, band, grid))
            rows, columns = np.divmod(own, grid.columns)
            tiles = np.full((-(-grid.rows // TILE), -(-grid.columns // TILE)), -1, np.int32)
            used, word = np.unique(rows // TILE * tiles.shape[1] + columns // TILE, return_inverse=True)
            tiles.ravel()[used] = np.arange(len(used))
            bits = np.zeros(len(used), np.uint64)
            np.bitwise_or.at(bits, word, np.uint64(1) << (rows % TILE * TILE + columns % TILE).astype(np.uint64))
            share = zone.min_coverage or (0.0 if self.has_requirements else _UNSTATED_SHARE)
            needs: list[tuple[Literal["primary", "secondary"], float]] = [("primary", share)]
            if zone.min_secondary_dbm is not None:
                needs.append(("secondary", zone.min_secondary_coverage))
            for kind, share in needs:
                needed, words = toolkit.cells_needed(share, len(own)), np.where(tiles < 0, -1, tiles + self._words)
                required = kind == "secondary" or zone.min_coverage is not None
                sheet.groups.append(self._add_group(kind, index, zone, len(own), needed, required, bits, words))
            if _has_load(zone):
                sheet.loads.append(self._add_load(zone, rows, columns))
        self.sheets += sheets.values()

    def _add_group(
        self,
        kind: Literal["primary", "secondary", "clients"],
        floor: int,
        zone: Zone | None,
        size: int,
        needed: int,
        required: bool,
        bits: np.ndarray,
        tiles: np.ndarray,
    ) -> Group:
        self.groups.append(Group(kind, floor, zone, size, needed, required, self._words, bits, tiles.astype(np.int32)))
        self._words += len(bits)
        return self.groups[-1]

    def _add_load(self, zone: Zone, rows: np.ndarray, columns: np.ndarray) -> Load:
        """On a large building, so few cells that each carries about half a percent of what a device can."""
        project, stride = self.project, 1
        loaded = [z for floor in project.floors for z in floor.zones if _has_load(z)]
        if sum(toolkit.zone_shape(z).area for z in loaded) / project.settings.cell_m**2 > _EXACT_LOAD_CELLS:
            least_mbps = min((m.capacity_mbps for m in project.models if m.capacity_mbps), default=math.inf)
            devices = zone.users * max(zone.mbps_per_user / least_mbps, 1 / (zone.max_clients_per_radio or math.inf))
            stride = max(int(min(math.sqrt(len(rows) / max(200 * devices, 30)), 3 / project.settings.cell_m)), 1)
        sampled = (rows % stride == stride // 2) & (columns % stride == stride // 2)
        if not sampled.any():
            sampled[:] = True
        self.loads_are_sampled |= not sampled.all()
        first, users = sum(map(len, self._amounts)), zone.users / sampled.sum()
        self._amounts.append(np.tile([users * zone.mbps_per_user, users], (sampled.sum(), 1)))
        return Load(zone, first, rows[sampled], columns[sampled])

    def centres(self, group: Group, bits: np.ndarray) -> np.ndarray:
        """The positions of a group's elements, from their indices within it."""
        if group.kind == "clients":
            return toolkit.positions(self.project.floors[group.floor].clients)[bits]
        grid = next(sheet.grid for sheet in self.sheets if sheet.floor == group.floor)
        tile_rows, tile_columns = np.nonzero(group.tiles >= 0)
        rows, columns = tile_rows[bits // 64] * TILE + bits % 64 // TILE, tile_columns[bits // 64] * TILE + bits % TILE
        return np.column_stack([grid.xs[columns], grid.ys[rows]])


def _has_load(zone: Zone) -> bool:
    return bool(zone.users and (zone.mbps_per_user or zone.max_clients_per_radio))
