"""What the cable to each site costs, and where a new closet would put more sites in reach."""

import math

import numpy as np

from wmnplanner.plugin import Closet, Plan, Project
from wmnplanner.solving import toolkit
from wmnplanner_solvers.auto.candidates import Sites

_CLOSET_TRIALS = 8
_NOTABLY_OUTSIDE_M = 2.0


class Wiring:
    def __init__(self, project: Project, sites: Sites, heights_m: list[float]) -> None:
        self._project, self._sites, self._heights_m = project, sites, heights_m
        self.hubs = toolkit.hubs_of(project, Plan())
        self.closets: list[Closet] = []
        self.cost = np.full((len(sites), len(heights_m)), math.inf if self.hubs else 0.0)
        """[site, variant]; infinite where no cable within the limit reaches."""
        self.cost_without_closets = self.cost
        if not self.hubs:
            return
        self._router = toolkit.router(project)
        self._rows = {int(floor): np.flatnonzero(sites.floor == floor) for floor in np.unique(sites.floor)}
        self._points = {floor: self._router.tie(floor, sites.xy[rows]) for floor, rows in self._rows.items()}
        for hub in self.hubs:
            self.cost = np.minimum(self.cost, self._costs(hub.place))
        self.cost_without_closets = self.cost

    def _costs(self, place: tuple[int, float, float]) -> np.ndarray:
        cost, limit_m = np.full(self.cost.shape, math.inf), self._project.settings.max_cable_m or math.inf
        # A backbone that is itself outside can only be reached through the open.
        indoors = toolkit.inside_building(self._project.floors[place[0]], np.array([place[1:]]))[0]
        for floor, rows in self._rows.items():
            for height_m in set(self._heights_m):
                routes = self._router.routes(self._points[floor], height_m, place)
                good = routes.length_m <= limit_m
                if indoors and self._project.settings.max_cable_m:
                    good &= routes.outside_m <= _NOTABLY_OUTSIDE_M
                cost[np.ix_(rows, np.equal(self._heights_m, height_m))] = np.where(good, routes.cost, math.inf)[:, None]
        return cost

    def propose(self, wanted: np.ndarray) -> bool:
        """Add the closet that brings the most of the `wanted` sites in reach, if any does."""
        sites, out = self._sites, wanted & np.isinf(self.cost).all(1)
        if not out.any():
            return False
        rows = np.flatnonzero(out & (sites.floor == np.bincount(sites.floor[out]).argmax()))
        near = rows[:400]
        steps_m = np.abs(sites.xy[near, None] - sites.xy[None, near]).sum(2)
        reach_m = 0.75 * (self._project.settings.max_cable_m or 1e6)
        # Straight-line reach ranks the places, and real routes decide among the best few.
        ranked = near[np.argsort(-np.where(steps_m < reach_m, 2 - steps_m / reach_m, 0).sum(1))]
        trials = ranked[: 5 * _CLOSET_TRIALS : 5]
        costs = [self._costs((int(sites.floor[row]), *sites.xy[row].tolist())) for row in trials]
        won = [cost.min(1)[out][np.isfinite(cost.min(1)[out])] for cost in costs]
        best = max(range(len(trials)), key=lambda index: (len(won[index]), -won[index].sum()))
        if not len(won[best]):
            return False
        self.cost = np.minimum(self.cost, costs[best])
        self.closets.append(self.closet_at(int(trials[best]), self.closets))
        return True

    def closet_at(self, site: int, others: list[Closet]) -> Closet:
        name = toolkit.free_name("New closet", [*(hub.backbone.id for hub in self.hubs), *(c.id for c in others)])
        x, y = self._sites.xy[site].tolist()
        return Closet(id=name, floor=self._project.floors[self._sites.floor[site]].id, x=x, y=y)

    def pool(self) -> np.ndarray:
        """All free ports and all free watts."""
        if self.closets or not self.hubs:
            return np.full(2, math.inf)
        limits = [(hub.backbone.ports, hub.backbone.poe_budget_w) for hub in self.hubs]
        return np.array([[math.inf if limit is None else limit for limit in pair] for pair in limits], float).sum(0)
