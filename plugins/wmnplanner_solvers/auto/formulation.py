"""Turns a project into a cover problem, and the search's choices back into plans."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from wmnplanner.plugin import Closet, Device, DeviceModel, Plan, Project
from wmnplanner.solving import toolkit
from wmnplanner.solving.cover.bound import times_covered
from wmnplanner.solving.cover.problem import Cover, Demand, build_cover, group_sizes, nearest_sites, no_demand
from wmnplanner.solving.cover.search import Search
from wmnplanner_solvers.auto.candidates import candidate_sites, kept_devices, variants
from wmnplanner_solvers.auto.parameters import AutoParameters
from wmnplanner_solvers.auto.reach import NOTHING, Kind, Reach, Reached
from wmnplanner_solvers.auto.targets import Targets
from wmnplanner_solvers.auto.wiring import Wiring

_BATCH = 16
_NO_CLOSET_PENALTY = 1e9
_MOST_CLOSETS = 60
_SAMPLING_MARGIN = 0.97


class Formulation:
    def __init__(self, project: Project, parameters: AutoParameters) -> None:
        self.project, self.parameters = project, parameters
        self.targets = Targets(project)
        self.kept, self.patterns = kept_devices(project, parameters), variants(project, parameters)
        self.sites = candidate_sites(project, parameters, self.kept)
        self.kinds = [Kind.of(project, pattern) for pattern in self.patterns]
        self.wiring = Wiring(project, self.sites, [kind.model.height_m for kind in self.kinds])
        self.fixed = np.arange(len(self.kept)) * len(self.kinds)
        self._reach = Reach(self.targets)
        self._reached: list[Reached] = []
        for site, device in enumerate(self.kept):
            self._reached += self._at_site(site, [Kind.of(project, device)]) + [NOTHING] * (len(self.kinds) - 1)

    @property
    def surveyed(self) -> int:
        """How many of the sites have had their coverage computed."""
        return len(self._reached) // len(self.kinds)

    @property
    def closets_cost(self) -> float:
        return len(self.wiring.closets) * self.project.settings.closet_cost

    def survey(self, until: int, pool: Executor, step: Callable[[], bool]) -> None:
        """Compute the coverage of the sites up to `until`, for as long as `step` says to go on."""

        def batch(first: int) -> list[Reached]:
            return [one for site in range(first, min(first + _BATCH, until)) for one in self._at_site(site, self.kinds)]

        until = min(until, len(self.sites))
        while self.surveyed < until:
            for part in pool.map(batch, range(self.surveyed, min(self.surveyed + 4 * _BATCH, until), _BATCH)):
                self._reached += part
            if not step():
                return

    def _at_site(self, site: int, kinds: list[Kind]) -> list[Reached]:
        x, y = self.sites.xy[site].tolist()
        return self._reach.at_site(int(self.sites.floor[site]), x, y, kinds)

    def model_of(self, option: int) -> DeviceModel:
        site, variant = divmod(option, len(self.kinds))
        return self.project.model(self.kept[site].model) if site < len(self.kept) else self.kinds[variant].model

    def per_option(self, figure: Callable[[DeviceModel], float]) -> np.ndarray:
        values = np.tile([figure(kind.model) for kind in self.kinds], self.surveyed).astype(float)
        values[self.fixed] = [figure(self.model_of(option)) for option in self.fixed.tolist()]
        return values

    def costs(self, cable_cost: np.ndarray) -> np.ndarray:
        """Each option's cost, given what the cable to each site costs."""
        settings, count, cabled = self.project.settings, self.surveyed, bool(self.wiring.hubs)
        cost = self.per_option(lambda model: toolkit.device_cost(model, settings, cabled=cabled)).reshape(count, -1)
        kept = [0 if device.existing else cost[site, 0] for site, device in enumerate(self.kept)]
        cost = cost + cable_cost[:count] + self.sites.cost[:count, None]
        cables = {c.device: c.cost for c in toolkit.cable_plan(self.project, Plan(devices=tuple(self.kept))).cables}
        cost[: len(kept)] = math.inf
        cost[: len(kept), 0] = [own + cables.get(device.id, 0) for own, device in zip(kept, self.kept, strict=True)]
        return cost.ravel()

    def whole_cover(self) -> Cover:
        """The problem as the zones state it, with every element, and as if a cable reached every site."""
        groups = self.targets.groups
        return build_cover(
            [reached.covered for reached in self._reached],
            elements=np.concatenate([group.elements for group in groups]),
            word_group=np.repeat(np.arange(len(groups)), [len(group.elements) for group in groups]),
            twice=np.array([group.kind == "secondary" for group in groups]),
            slack=np.array([group.size - group.needed for group in groups]),
            cost=self.costs(np.zeros_like(self.wiring.cost)),
            variants=len(self.kinds),
            neighbours=nearest_sites(self.sites.places[: self.surveyed]),
        )

    def wired(self, whole: Cover) -> Cover:
        """`whole` with the cables' costs and limits."""
        uses = np.column_stack([np.ones(len(whole.cost)), self.per_option(lambda model: model.poe_w)])
        uses[self.fixed[[device.existing for device in self.kept]] if self.kept else []] = 0
        overdraft = self.project.settings.closet_cost if self.parameters.closets else _NO_CLOSET_PENALTY
        return whole._replace(
            cost=self.costs(self.wiring.cost), uses=uses, pool=self.wiring.pool(), overdraft=float(overdraft)
        )

    def propose_closets(self, whole: Cover, should_stop: Callable[[], bool]) -> None:
        """Add closets until the cables' reach is not what keeps a requirement from being met."""
        best = beyond_slack(whole)
        while self.wiring.hubs and len(self.wiring.closets) < _MOST_CLOSETS and not should_stop():
            cover = self.wired(whole)
            stranded = np.zeros(len(self.sites), bool)
            stranded[: len(self.kept)] = [not device.existing for device in self.kept]
            wanted = stranded & np.isinf(self.wiring.cost).all(1)
            if (beyond_slack(cover) > best).any() or not np.isfinite(cover.cost).any():
                wanted[len(self.kept) : self.surveyed] = True
            if not self.wiring.propose(wanted):
                return

    def demand(self) -> Demand:
        """Loads, in units of the mean cell's, with capacities a little short where only some cells are sampled."""
        amounts, targets = self.targets.amounts, self.targets
        if not len(amounts):
            return no_demand(len(self._reached))
        zones = [load.zone for sheet in targets.sheets for load in sheet.loads]
        cells = sum(group.size for group in targets.groups if group.kind == "primary" and group.zone in zones)
        scale = cells / np.maximum(amounts.sum(0), 1e-12)
        most_mbps = self.per_option(lambda model: model.capacity_mbps or math.inf)
        capacity = np.column_stack([most_mbps, [reached.most_users for reached in self._reached]])
        capacity *= _SAMPLING_MARGIN if targets.loads_are_sampled else 1
        unheard = sum(z.users * (1 - (z.min_coverage or 1)) * np.array([z.mbps_per_user, 1]) for z in zones)
        return Demand(
            starts=np.r_[0, np.cumsum([len(reached.heard[0]) for reached in self._reached])],
            points=np.concatenate([reached.heard[0] for reached in self._reached]),
            levels=np.concatenate([reached.heard[1] for reached in self._reached]),
            amounts=amounts * scale,
            capacity=np.vstack([capacity, unheard]) * scale,
        )

    def search(self, cover: Cover, demand: Demand, should_stop: Callable[[], bool]) -> Search:
        """A search of `cover` without the elements that nothing reaches, so that the nearest plan is feasible in it."""
        elements = reachable(cover)
        slack = np.maximum(cover.slack - group_sizes(cover, cover.elements & ~elements), 0)
        places = self.sites.places[: self.surveyed]
        return Search(cover._replace(elements=elements, slack=slack), demand, places, self.fixed, should_stop)

    def plan(self, options: np.ndarray, closets: list[Closet]) -> Plan:
        """New devices are numbered floor by floor, in reading order. The kept ones come first."""
        sites, count = self.sites, len(self.kinds)
        devices, taken = list(self.kept), {device.id for device in self.kept}
        new = [divmod(option, count) for option in options[len(self.kept) :].tolist()]
        new.sort(key=lambda pair: (sites.floor[pair[0]], -(sites.xy[pair[0], 1] // 8), sites.xy[pair[0], 0]))
        names = (f"AP{number}" for number in range(1, len(options) + 1) if f"AP{number}" not in taken)
        for (site, variant), name in zip(new, names, strict=False):
            devices.append(self.device(site, variant, name))
        return Plan(devices=tuple(devices), closets=tuple(closets))

    def device(self, site: int, variant: int, name: str) -> Device:
        x, y = self.sites.xy[site].tolist()
        floor = self.project.floors[self.sites.floor[site]].id
        return self.patterns[variant].model_copy(
            update={"id": name, "floor": floor, "x": x, "y": y, "site": self.sites.names[site]}
        )


def reachable(cover: Cover) -> np.ndarray:
    """The elements that usable options can cover as often as they need."""
    times = times_covered(cover, np.ones(len(cover.cost))).reshape(-1, 64)
    # Covering twice takes two sites, and one site has up to `variants` options.
    enough = times > np.where(cover.twice[cover.word_group], cover.variants + 0.5, 0.5)[:, None]
    if cover.twice.any():
        for variant in range(cover.variants):
            enough |= times_covered(cover, np.arange(len(cover.cost)) % cover.variants == variant).reshape(-1, 64) > 1.5
    return np.packbits(enough, bitorder="little").view("<u8") & cover.elements


def beyond_slack(cover: Cover) -> np.ndarray:
    """For each group, how many more elements are out of reach than it may leave."""
    return np.maximum(group_sizes(cover, cover.elements & ~reachable(cover)) - cover.slack, 0)
