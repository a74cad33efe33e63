"""Among plans of equal cost, moves toward more signal margin, a more even load and more room between devices."""

import dataclasses
from collections.abc import Callable

import numpy as np

from wmnplanner.solving import toolkit
from wmnplanner.solving.cover.search import Choice, Search
from wmnplanner.solving.cover.state import place, violation
from wmnplanner_solvers.auto.formulation import Formulation

_PASSES = 3
_HALVING_DB = 6.0
"""A cell's risk halves with each so much more margin."""
_UNEVENNESS_WEIGHT, _CROWDING_WEIGHT = 0.1, 0.01


class _Listeners:
    """The zones' cells around a choice: what each needs, and what it hears from each slot's device."""

    def __init__(self, problem: Formulation, options: np.ndarray) -> None:
        project = problem.project
        self._problem, self.options = problem, options.copy()
        devices = [*problem.kept]
        kinds = len(problem.kinds)
        devices += [problem.device(o // kinds, o % kinds, f"#{o}") for o in options[len(devices) :].tolist()]
        self.coverage = toolkit.Coverage(project, problem.plan(options[:0], []).replace(devices=tuple(devices)))
        noise_dbm = toolkit.noise_dbm(20, project.settings.noise_figure_db)
        self.needed_dbm = [toolkit.threshold_dbm(p.zone, noise_dbm) or toolkit.USABLE_DBM for p in self.coverage.zones]
        self._load_mbps = self.coverage.users(mbps=True)
        self._capacity = np.array([model.capacity_mbps or np.inf for model in self.coverage.models])

    def penalty(self, slot: int, option: int) -> float:
        """How poor the floor is with `option` in `slot`, comparable between options for that slot."""
        problem, (site, variant) = self._problem, divmod(option, len(self._problem.kinds))
        floor, (x, y) = int(problem.sites.floor[site]), problem.sites.xy[site].tolist()
        risk, cells, load_mbps = 0.0, 1, self._load_mbps.copy()
        for part, needed_dbm in zip(self.coverage.zones, self.needed_dbm, strict=True):
            if part.floor != floor or not len(part.cells):
                continue
            reception, server = part.reception, part.reception.server[part.cells]
            best_dbm = np.where(server == slot, reception.second_dbm[part.cells], reception.best_dbm[part.cells])
            own_dbm = np.full(len(best_dbm), -np.inf)
            if sender := problem.kinds[variant].senders.get(part.band):
                where, mount = (
                    toolkit.environment(problem.project, part.band),
                    dataclasses.replace(sender.mount, floor=floor, x=x, y=y),
                )
                own_dbm = (
                    toolkit.cached_gain(where, mount, floor, reception.grid).ravel()[part.cells] + sender.level_dbm
                )
            margin_db = (np.maximum(best_dbm, own_dbm) - needed_dbm).clip(-_HALVING_DB, None)
            risk, cells = risk + float(np.exp2(-margin_db / _HALVING_DB).sum()), cells + len(best_dbm)
            won, each_mbps = own_dbm > best_dbm, part.users_per_cell * part.zone.mbps_per_user
            load_mbps -= each_mbps * np.bincount(
                server[(won | (server == slot)) & (server >= 0)], minlength=len(load_mbps)
            )
            load_mbps[slot] += each_mbps * won.sum()
        others = problem.sites.places[np.delete(self.options, slot) // len(problem.kinds)]
        nearest_m = np.linalg.norm(others - problem.sites.places[site], axis=1).min(initial=np.inf)
        unevenness = float(np.std(load_mbps / self._capacity))
        return risk / cells + _UNEVENNESS_WEIGHT * unevenness + _CROWDING_WEIGHT / max(float(nearest_m), 1)


def polish(problem: Formulation, search: Search, best: Choice, carries_load: Callable[[Choice], bool]) -> Choice:
    cover, variants = search.cover, search.cover.variants
    if best.violation:
        return best
    state, listeners = search.state(best.options), None
    for _ in range(_PASSES):
        start = best
        for slot in range(len(search.fixed), len(best.options)):
            if search.should_stop():
                return best
            own, equals = int(best.options[slot]), []
            near = (cover.neighbours[own // variants, :, None] * variants + np.arange(variants)).ravel()
            near = near[problem.sites.floor[near // variants] == problem.sites.floor[own // variants]]
            for option in near[(np.abs(cover.cost[near] - cover.cost[own]) < 1e-6) & (near != own)].tolist():
                if option // variants == own // variants or not state.taken[option // variants]:
                    place(cover, search.demand, state, slot, option)
                    equals += [option] * (violation(search.demand, state) == 0)
                    place(cover, search.demand, state, slot, own)
            if not equals:
                continue
            listeners = listeners or _Listeners(problem, best.options)
            penalties = [listeners.penalty(slot, option) for option in (own, *equals)]
            if (pick := int(np.argmin(penalties))) > 0:
                moved = search.judge(np.where(best.options == own, equals[pick - 1], best.options))
                if moved.cost <= best.cost + 1e-6 and carries_load(moved):
                    best, listeners = moved, None
                    place(cover, search.demand, state, slot, equals[pick - 1])
        if best is start:
            break
    return best


def weakest_option(problem: Formulation, search: Search, choice: Choice) -> int | None:
    """The cheapest option at the free site nearest to the cell that has the least margin."""
    listeners, variants, free = _Listeners(problem, choice.options), search.cover.variants, search.free_options
    free = free[~np.isin(free // variants, choice.options // variants)]
    spots = [
        (float(signal_dbm.min()) - needed_dbm, index, int(signal_dbm.argmin()))
        for index, (part, needed_dbm) in enumerate(zip(listeners.coverage.zones, listeners.needed_dbm, strict=True))
        if len(signal_dbm := part.reception.best_dbm[part.cells])
    ]
    if not spots or not len(free):
        return None
    _, index, cell = min(spots)
    part, sites = listeners.coverage.zones[index], free // variants
    distance_m = np.hypot(*(problem.sites.xy[sites] - part.reception.grid.centres(part.cells[[cell]])).T)
    return int(free[np.lexsort((search.cover.cost[free], distance_m, problem.sites.floor[sites] != part.floor))[0]])
