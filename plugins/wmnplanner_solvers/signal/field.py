"""The three objectives of a layout of routers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wmnplanner.plugin import Device, DeviceModel, Grid, InputError, Project
from wmnplanner.solving import toolkit
from wmnplanner.solving.field_project import PAPER_DBM, PAPER_LAW, PAPER_WALL_DB
from wmnplanner_solvers.signal.kernel import receive
from wmnplanner_solvers.signal.parameters import SignalParameters


def as_modelled(project: Project, parameters: SignalParameters) -> Project:
    """The project itself, or with the paper's propagation, in which all is level with the clients."""
    if parameters.propagation == "project":
        return project
    settings = project.settings
    plain = {"eirp_dbm": PAPER_DBM, "height_m": settings.client_height_m, "antenna": None}
    return project.replace(
        settings=settings.replace(propagation=PAPER_LAW),
        materials=tuple(material.replace(loss_db={settings.band: PAPER_WALL_DB}) for material in project.materials),
        models=tuple(
            model.replace(radios=tuple(radio.replace(eirp_dbm=None) for radio in model.radios), **plain)
            for model in project.models
        ),
    )


@dataclass(frozen=True, eq=False)
class Level:
    """What is judged on one floor. One that has clients but no zones has a single cell, outside the mask."""

    floor: int
    grid: Grid
    mask: np.ndarray
    clients: np.ndarray


@dataclass(frozen=True, eq=False)
class Reception:
    """On one level: how many routers are strong on each cell, and the best signal of each client or cell."""

    strong: np.ndarray
    best_dbm: np.ndarray


class Field:
    """Judges layouts that add routers of one model to the `kept` devices."""

    def __init__(
        self, project: Project, parameters: SignalParameters, model: DeviceModel, kept: Sequence[Device]
    ) -> None:
        self.project, self._parameters, self._where = project, parameters, toolkit.environment(project)
        self.levels = []
        for index, floor in enumerate(project.floors):
            clients = toolkit.positions(floor.clients)
            if zoned := toolkit.zone_cells(floor, project.settings):
                self.levels.append(Level(index, zoned.grid, zoned.mask, clients))
            elif floor.clients:
                self.levels.append(Level(index, Grid(1.0, 0, 0, 1, 1), np.zeros((1, 1), bool), clients))
        if not any(level.mask.any() for level in self.levels):
            raise InputError("there is no area to place routers in; draw a zone over it")
        self._by_clients = any(len(level.clients) for level in self.levels)
        self._sender = self._transmitter(Device(id="any", model=model.id, x=0, y=0))
        senders = [self._transmitter(device) for device in kept]
        self.kept = [self._receive(level, [(s.mount, s.level_dbm) for s in senders]) for level in self.levels]
        attenuated = any(area.kind == "attenuation" for floor in project.floors for area in floor.areas)
        self.compiled = len(self.levels) == 1 and not attenuated and model.antenna is None
        level = self.levels[0]
        corners = np.vstack([np.reshape(level.grid.bounds, (2, 2)), level.clients])
        self._box = np.r_[corners.min(0), corners.max(0)]
        self._cells = level.grid.xs, level.grid.ys, float(level.grid.cell_m)

    def _transmitter(self, device: Device) -> toolkit.Transmitter:
        sender = toolkit.transmitter(self.project, device, self.project.settings.band)
        assert sender is not None
        return sender

    def judge(self, floors: np.ndarray, xy: np.ndarray) -> tuple[float, float, float]:
        """The covered share of the clients, their mean best signal, and the overlap in m²."""
        if self.compiled and (floors == self.levels[0].floor).all():
            receptions = [self._receive_compiled(xy)]
        else:
            pattern, level_dbm = self._sender.mount, self._sender.level_dbm
            senders = [
                (toolkit.Mount(floor, x, y, pattern.height_m, pattern.antenna), level_dbm)
                for floor, (x, y) in zip(floors.tolist(), xy.tolist(), strict=True)
            ]
            receptions = [self._receive(level, senders) for level in self.levels]
        covered, total_dbm, clients, overlap = 0, 0.0, 0, 0
        for level, new, kept in zip(self.levels, receptions, self.kept, strict=True):
            best_dbm = np.maximum(new.best_dbm, kept.best_dbm)
            covered += int(np.count_nonzero(best_dbm >= self._parameters.coverage_dbm))
            total_dbm, clients = total_dbm + float(best_dbm.sum()), clients + len(best_dbm)
            overlap += int(np.count_nonzero((new.strong + kept.strong > 1) & level.mask))
        return covered / clients, total_dbm / clients, overlap * self.project.settings.cell_m**2

    def _receive(self, level: Level, senders: Sequence[tuple[toolkit.Mount, float]]) -> Reception:
        strong = np.zeros(level.grid.shape, np.int32)
        best_dbm = np.full(len(level.clients) if self._by_clients else int(level.mask.sum()), -np.inf)
        for mount, level_dbm in senders:
            on_cells = self._where.gain_on_grid(mount, level.floor, level.grid) + np.float32(level_dbm)
            strong += on_cells >= self._parameters.overlap_dbm
            if self._by_clients:
                heard_dbm = self._where.gain_at_points(mount, level.floor, level.clients) + level_dbm
            else:
                heard_dbm = on_cells[level.mask]
            np.maximum(best_dbm, heard_dbm, out=best_dbm)
        return Reception(strong, best_dbm)

    def _receive_compiled(self, xy: np.ndarray) -> Reception:
        where, level, sender = self._where, self.levels[0], self._sender
        walls, near_dbm = where.walls[level.floor], sender.level_dbm - where.reference_loss_db
        rise_m = sender.mount.height_m - where.client_height_m
        strong, client_ratio = np.zeros(level.grid.shape, np.int32), np.full(len(level.clients), 1e300)
        cell_ratio = np.full((0, 0) if self._by_clients else level.grid.shape, 1e300)
        receive(
            np.ascontiguousarray(xy),
            (walls.corners, walls.ends, walls.weights, where.discount),
            (float(near_dbm), float(where.exponent), float(rise_m), float(self._parameters.overlap_dbm)),
            self._cells, level.clients, self._box, strong, client_ratio, cell_ratio,
        )  # fmt: skip
        ratio = client_ratio if self._by_clients else cell_ratio[level.mask]
        return Reception(strong, near_dbm - 5 * where.exponent * np.log10(ratio))
