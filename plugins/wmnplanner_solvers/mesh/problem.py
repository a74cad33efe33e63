"""A project as numbers: what each site can take and costs. A solution is a count of new gateways for each place."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from wmnplanner.plugin import Device, DeviceModel, InputError, Plan, Project, assess
from wmnplanner.solving import mesh, toolkit
from wmnplanner.solving.mesh import BPS_PER_MBPS, Flow, Place, counted
from wmnplanner_solvers.mesh.parameters import MeshParameters

MOST_GATEWAYS = 100_000
_HOUSE_SITES_PER_RANGE = 3
_MOST_HOP_PAIRS = 1_000_000


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solution, with the figures that its assessment will show."""

    counts: np.ndarray
    served: int
    """In bits a second."""
    share: float
    cost: float

    @property
    def gateways(self) -> int:
        return int(self.counts.sum())


class Problem:
    def __init__(self, project: Project, parameters: MeshParameters) -> None:
        self.project, self.model = project, _model(project, parameters)
        kept = _kept(project)
        _check(project, parameters, kept)
        self.layout, at = mesh.lay_out(project, kept, _house_places(project) if parameters.sites == "anywhere" else ())
        self.graph, self.places = self.layout.graph, self.layout.places
        self.sites = len(self.places)
        self.unit = int(self.graph.bps(self.model.capacity_mbps or math.inf).clip(1))
        """What one new gateway takes."""
        self._kept, self._names, self._devices = kept, {device.id for device in kept}, dict[tuple[int, int], Device]()
        self._numbers: dict[tuple[str, str], Iterator[int]] = {}
        existing = sum(place.site.existing_gateways for place in self.places if place.site)
        needed = 0 if parameters.gateways and parameters.goal == "throughput" else self.servable // self.unit
        if max(existing, needed) > MOST_GATEWAYS:
            raise InputError(
                f"{max(existing, needed):,} gateways is past the limit of {MOST_GATEWAYS:,}; check the houses' "
                "demand, the gateway's capacity and the sites' existing gateways"
            )
        self._add_existing(at)
        self.base = np.zeros(self.sites, np.int64)
        """What the gateways that exist or are pinned take."""
        for device, place in zip(self._kept, at, strict=True):
            self.base[place] += self.graph.bps(project.model(device.model).capacity_mbps or math.inf)
        self.base = np.minimum(self.base, self.graph.unlimited)
        self.most = np.maximum(-((self.base - self.graph.intake) // self.unit), 0)
        """More new gateways than this are of no use at a place."""
        self._price(at)
        self._outcomes: dict[bytes, Outcome] = {}

    def _add_existing(self, at: list[int]) -> None:
        model = mesh.gateway_model(self.project) or self.model
        for index, place in enumerate(self.places):
            if place.site and place.site.existing_gateways:
                listed = sum(device.existing for device, own in zip(self._kept, at, strict=True) if own == index)
                for _ in range(place.site.existing_gateways - listed):
                    self._kept.append(self._device(place, "E", model).model_copy(update={"existing": True}))
                    at.append(index)

    def _price(self, at: list[int]) -> None:
        project, hubs = self.project, toolkit.hubs_of(self.project, Plan())
        cable = np.full(self.sites, np.inf)
        floors = np.array([project.floor_index(place.floor) for place in self.places])
        for floor in np.unique(floors).tolist() if hubs else ():
            routing, here = toolkit.router(project), floors == floor
            points = routing.tie(floor, self.layout.site_points[here])
            cable[here] = np.min([routing.routes(points, self.model.height_m, hub.place).cost for hub in hubs], axis=0)
        loose, cabled = (toolkit.device_cost(self.model, project.settings, cabled=flag) for flag in (False, True))
        self.price = np.where(np.isfinite(cable), cable + cabled, loose)
        """Of each new gateway at a place, with its cable."""
        self.opening = np.array([place.site.cost if place.site else 0.0 for place in self.places])
        """Of the first one there."""
        self.opening[at] = 0.0
        self.fixed_cost = 0.0
        if not all(device.existing for device in self._kept):
            self.fixed_cost = assess(project, Plan(devices=tuple(self._kept))).costs.total

    def _device(self, place: Place, letter: str, model: DeviceModel) -> Device:
        numbers = self._numbers.setdefault((place.id, letter), count(1))
        name = next(name for number in numbers if (name := f"{place.id}-{letter}{number}") not in self._names)
        self._names.add(name)
        site = place.site.id if place.site else None
        return Device(id=name, model=model.id, floor=place.floor, x=place.x, y=place.y, site=site)

    @cached_property
    def servable(self) -> int:
        return self.layout.servable

    @cached_property
    def house_bps(self) -> float:
        """The demand of an average house."""
        return float(self.graph.wanted.sum() / max(np.count_nonzero(self.graph.wanted), 1))

    @cached_property
    def hops(self) -> np.ndarray | None:
        """From each house to each place, a row for each place; None if that table would be large."""
        graph = self.graph
        if graph.houses * self.sites > _MOST_HOP_PAIRS:
            return None
        rows = [graph.hops_from(np.array([graph.houses + site]))[: graph.houses] for site in range(self.sites)]
        return np.minimum(rows, graph.houses).astype(np.float32)

    @cached_property
    def costs_differ(self) -> bool:
        useful = self.most > 0
        return bool(useful.any() and (np.ptp(self.price[useful]) > 0 or self.opening[useful].any()))

    @property
    def filled(self) -> int:
        """How many new gateways the servable demand would fill. No plan serves it with fewer."""
        return max(-((int(self.base.sum()) - self.servable + self.slack) // self.unit), 0)

    @property
    def slack(self) -> int:
        """By how much two throughputs may differ through rounding, which only a hop limit's program brings."""
        return 0 if self.graph.max_hops is None else mesh.CRUMB_BPS

    def nothing(self) -> np.ndarray:
        return np.zeros(self.sites, np.int64)

    def capacity(self, counts: np.ndarray) -> np.ndarray:
        return self.base + counts * self.unit

    def cost(self, counts: np.ndarray) -> float:
        return float(self.fixed_cost + counts @ self.price + (counts > 0) @ self.opening)

    def outcome(self, counts: np.ndarray) -> Outcome:
        key = counts.tobytes()
        if key not in self._outcomes:
            graph, capacity = self.graph, np.minimum(self.capacity(counts), self.graph.unlimited)
            if graph.max_hops is None:
                flow = Flow(graph, capacity)
                served, share = flow.served, flow.least_share()
            else:
                sent, asking = mesh.route(graph, capacity).sent, graph.wanted > 0
                served, share = int(sent.sum()), float((sent[asking] / graph.wanted[asking]).min())
            self._outcomes[key] = Outcome(counts.copy(), served, share, self.cost(counts))
        return self._outcomes[key]

    def serves_all(self, outcome: Outcome) -> bool:
        return outcome.served >= self.servable - self.slack

    def plan(self, outcome: Outcome, kind: str = "", **more: float) -> Plan:
        devices = list(self._kept)
        for place in np.flatnonzero(outcome.counts).tolist():
            for number in range(outcome.counts[place]):
                if (place, number) not in self._devices:
                    self._devices[place, number] = self._device(self.places[place], "G", self.model)
                devices.append(self._devices[place, number])
        left_out = self.project.settings.mesh.require_every_house and self.layout.remedies[0]
        objectives = {
            "gateways": outcome.gateways,
            "throughput_mbps": outcome.served / BPS_PER_MBPS,
            "least_share": 0.0 if left_out else round(outcome.share, 6),
            "cost": outcome.cost,
        }
        name = counted(outcome.gateways, "new gateway" if self._kept else "gateway") + (f", {kind}" if kind else "")
        return Plan(name=name, devices=tuple(devices), objectives=objectives | more)


def _model(project: Project, parameters: MeshParameters) -> DeviceModel:
    model = project.model(parameters.model) if parameters.model else mesh.gateway_model(project)
    if model is None:
        raise InputError("the catalogue has no gateway; add a device model whose role is 'gateway'")
    if model.role != "gateway":
        raise InputError(f"model '{model.id}' is an access point, not a gateway")
    return model


def _kept(project: Project) -> list[Device]:
    """The selected plan's pinned and existing gateways, less those that only stand for a site's own count."""
    return [
        device
        for device in (project.plan().devices if project.plans else ())
        if project.model(device.model).role == "gateway"
        and (device.pinned or (device.existing and not (device.site and device.id.startswith(f"{device.site}-E"))))
    ]


def _check(project: Project, parameters: MeshParameters, kept: list[Device]) -> None:
    houses = [house for floor in project.floors for house in floor.houses]
    if not houses:
        raise InputError("there are no houses; import a map or place houses first")
    if not any(house.demand_mbps * BPS_PER_MBPS >= 1 for house in houses):
        raise InputError("there is no demand: every house asks for 0 Mb/s; give houses a demand_mbps")
    if parameters.sites == "listed" and not mesh.site_places(project) and not kept:
        if any(floor.sites for floor in project.floors):
            raise InputError("every site lies in an area where nothing may be mounted; move the sites or the area")
        raise InputError("there are no sites; mark where a gateway could go, or set sites=anywhere to use the houses")


def _house_places(project: Project) -> list[Place]:
    """One house in each small square, since near neighbours would make much the same site."""
    step_m, found = project.settings.mesh.range_m / _HOUSE_SITES_PER_RANGE, dict[tuple[float, float], Place]()
    for floor in project.floors:
        for house, barred in zip(floor.houses, mesh.barred_at(floor, toolkit.positions(floor.houses)), strict=True):
            if not barred:
                found.setdefault((house.x // step_m, house.y // step_m), Place(house.id, floor.id, house.x, house.y))
    return list(found.values())
