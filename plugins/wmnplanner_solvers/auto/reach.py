"""Which targets each option covers. The rules and the arithmetic are the assessment's, so the two agree."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from wmnplanner.plugin import Device, DeviceModel, Grid, Project, Zone
from wmnplanner.solving import toolkit
from wmnplanner.solving.toolkit import Band, Mount, Transmitter
from wmnplanner_solvers.auto.targets import TILE, Group, Sheet, Targets

_HEARD_BELOW_DB = 12.0
"""Users who are this far below their zone's signal may still join a device, if they hear no other."""
_LEVELS_PER_DB, _LOWEST_DBM = 300.0, -200.0


@dataclass(frozen=True, eq=False)
class Kind:
    """A device without its place."""

    model: DeviceModel
    senders: dict[Band, Transmitter]

    @classmethod
    def of(cls, project: Project, device: Device) -> "Kind":
        bands = {project.settings.band, *(zone.band for floor in project.floors for zone in floor.zones if zone.band)}
        found = {band: toolkit.transmitter(project, device, band) for band in sorted(bands)}
        return cls(project.model(device.model), {band: sender for band, sender in found.items() if sender})


@njit(nogil=True, cache=True)
def _pack(
    gain: np.ndarray, level: np.float32, needed: np.float32, first_row: int, first_column: int, tiles: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The words and bits of the cells that get `needed`, in a window that starts at a row and column of the floor."""
    rows, columns = gain.shape
    words = np.empty((rows // TILE + 2) * (columns // TILE + 2), np.uint32)
    packed, count = np.empty(len(words), np.uint64), 0
    for tile_row in range(first_row // TILE, (first_row + rows + TILE - 1) // TILE):
        for tile_column in range(first_column // TILE, (first_column + columns + TILE - 1) // TILE):
            if tiles[tile_row, tile_column] < 0:
                continue
            bottom, left, bits = tile_row * TILE - first_row, tile_column * TILE - first_column, np.uint64(0)
            for row in range(max(bottom, 0), min(bottom + TILE, rows)):
                for column in range(max(left, 0), min(left + TILE, columns)):
                    reached = gain[np.uint64(row), np.uint64(column)] + level >= needed
                    bits |= np.uint64(reached) << np.uint64((row - bottom) * TILE + column - left)
            if bits:
                words[count], packed[count] = tiles[tile_row, tile_column], bits
                count += 1
    return words[:count], packed[:count]


def _joined(parts: list[tuple[np.ndarray, np.ndarray]], first: type, second: type) -> tuple[np.ndarray, np.ndarray]:
    firsts, seconds = zip((np.zeros(0, first), np.zeros(0, second)), *parts, strict=True)
    return np.concatenate(firsts, dtype=first, casting="unsafe"), np.concatenate(
        seconds, dtype=second, casting="unsafe"
    )


@dataclass(frozen=True, eq=False)
class Reached:
    """What one option covers, and which demand points hear it."""

    covered: tuple[np.ndarray, np.ndarray]
    heard: tuple[np.ndarray, np.ndarray]
    most_users: float


NOTHING = Reached(_joined([], np.uint32, np.uint64), _joined([], np.int32, np.uint16), math.inf)


class Reach:
    def __init__(self, targets: Targets) -> None:
        self._targets, self._project = targets, targets.project
        project = targets.project
        self._where = {band: toolkit.environment(project, band) for band in {sheet.band for sheet in targets.sheets}}
        self._clients = [
            (group, toolkit.positions(floor.clients), toolkit.client_thresholds_dbm(floor, project.settings))
            for group in targets.client_groups
            for floor in [project.floors[group.floor]]
        ]
        self._plans: dict[tuple[Sheet, Kind, int], tuple[float, list[float | None]]] = {}

    def at_site(self, floor: int, x: float, y: float, kinds: list[Kind]) -> list[Reached]:
        covered: list[list[tuple[np.ndarray, np.ndarray]]] = [[] for _ in kinds]
        heard: list[list[tuple[np.ndarray, np.ndarray]]] = [[] for _ in kinds]
        most_users = [math.inf] * len(kinds)
        for sheet in self._targets.sheets:
            plans = [self._plan(sheet, kind, floor) for kind in kinds]
            radius_m = max(radius_m for radius_m, _ in plans)
            if radius_m < 0:
                continue
            window, (rows, columns) = sheet.grid.around(x, y, radius_m)
            gains: dict[Mount, np.ndarray] = {}
            for index, (kind, (own_radius_m, thresholds)) in enumerate(zip(kinds, plans, strict=True)):
                if own_radius_m < 0 or not window.rows or not window.columns:
                    continue
                sender = kind.senders[sheet.band]
                mount, level = dataclasses.replace(sender.mount, floor=floor, x=x, y=y), np.float32(sender.level_dbm)
                if mount not in gains:
                    gains[mount] = self._where[sheet.band].gain_on_grid(mount, sheet.floor, window)
                gain_db = gains[mount]
                for group, needed in zip(sheet.groups, thresholds, strict=True):
                    field = (
                        (gain_db, level, np.float32(needed))
                        if needed is not None
                        else self._ranged(sheet, kind, mount, window)
                    )
                    covered[index].append(_pack(*field, rows.start, columns.start, group.tiles))
                for load in sheet.loads:
                    row, column = load.rows - rows.start, load.columns - columns.start
                    near = np.flatnonzero((row >= 0) & (row < window.rows) & (column >= 0) & (column < window.columns))
                    signal_dbm = gain_db[row[near], column[near]] + level
                    floor_dbm = self._faintest_dbm(load.zone, sender)
                    loud = signal_dbm > floor_dbm
                    heard[index].append(
                        (load.first_point + near[loud], (signal_dbm[loud] - _LOWEST_DBM) * _LEVELS_PER_DB)
                    )
                    if load.zone.max_clients_per_radio and (signal_dbm > floor_dbm + _HEARD_BELOW_DB / 2).any():
                        most_users[index] = min(most_users[index], load.zone.max_clients_per_radio)
        for index, kind in enumerate(kinds):
            covered[index] += [self._clients_reached(floor, x, y, kind, *clients) for clients in self._clients]
        return [
            Reached(_joined(words, np.uint32, np.uint64), _joined(points, np.int32, np.uint16), most)
            for words, points, most in zip(covered, heard, most_users, strict=True)
        ]

    def _plan(self, sheet: Sheet, kind: Kind, floor: int) -> tuple[float, list[float | None]]:
        """How far a kind on `floor` matters to a sheet, and each group's signal; None for the range model."""
        if (sheet, kind, floor) not in self._plans:
            radius_m, thresholds = -1.0, list[float | None]()
            if sender := kind.senders.get(sheet.band):
                thresholds = [self._needed_dbm(group, kind, sender) for group in sheet.groups]
                levels = [need for need in thresholds if need is not None]
                levels += [self._faintest_dbm(load.zone, sender) for load in sheet.loads]
                if levels:
                    mount = dataclasses.replace(sender.mount, floor=floor)
                    radius_m = self._where[sheet.band].radius_m(
                        mount, sheet.floor, min(levels) - sender.level_dbm - 1e-3
                    )
                if None in thresholds and floor == sheet.floor:
                    radius_m = max(radius_m, (kind.model.range_m or 0) * 1.001)
            self._plans[sheet, kind, floor] = radius_m, thresholds
        return self._plans[sheet, kind, floor]

    def _needed_dbm(self, group: Group, kind: Kind, sender: Transmitter) -> float | None:
        assert group.zone is not None
        if group.kind == "secondary":
            return group.zone.min_secondary_dbm
        needed = toolkit.threshold_dbm(
            group.zone, toolkit.noise_dbm(sender.width_mhz, self._project.settings.noise_figure_db)
        )
        return toolkit.USABLE_DBM if needed is None and kind.model.range_m is None else needed

    def _faintest_dbm(self, zone: Zone, sender: Transmitter) -> float:
        needed = toolkit.threshold_dbm(
            zone, toolkit.noise_dbm(sender.width_mhz, self._project.settings.noise_figure_db)
        )
        return (needed if needed is not None and zone.min_coverage else toolkit.USABLE_DBM) - _HEARD_BELOW_DB

    def _ranged(
        self, sheet: Sheet, kind: Kind, mount: Mount, window: Grid
    ) -> tuple[np.ndarray, np.float32, np.float32]:
        """The range model as a field that `_pack` can read."""
        reached = np.zeros(window.shape, np.float32)
        if mount.floor == sheet.floor and kind.model.range_m:
            reached += self._where[sheet.band].in_range_on_grid(mount, kind.model.range_m, kind.model.footprint, window)
        return reached, np.float32(0), np.float32(1)

    def _clients_reached(
        self, floor: int, x: float, y: float, kind: Kind, group: Group, points: np.ndarray, needed: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        sender, where = kind.senders.get(self._project.settings.band), toolkit.environment(self._project)
        reached = np.zeros(64 * len(group.elements), bool)
        if sender:
            mount = dataclasses.replace(sender.mount, floor=floor, x=x, y=y)
            reached[: len(points)] = toolkit.reaches_clients(
                where, mount, sender.level_dbm, kind.model, group.floor, points, needed
            )
        bits = np.packbits(reached, bitorder="little").view("<u8")
        return group.first_word + np.flatnonzero(bits), bits[bits > 0]
