"""What may be placed and where, what must stay, and the plan that comes of it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from wmnplanner.assessment import assess
from wmnplanner.model import Device, DeviceModel, Floor, InputError, Plan, Project
from wmnplanner.model.grid import Grid
from wmnplanner.solving import toolkit
from wmnplanner.solving.choices import ReachModel, SiteChoice

FLOOR_DISTANCE_M = 1e4
"""How far apart two floors count in a search for the nearest place, so that it stays on its floor."""
_CLEARANCE_M = 0.05
"""A ray that starts on a wall does not cross it, and a search would make use of that."""


@dataclass(frozen=True, eq=False)
class Places:
    """Where devices may go, a row each."""

    floor: np.ndarray
    xy: np.ndarray
    names: np.ndarray
    """The ids of the user's own sites; None for others."""
    cost: np.ndarray

    @classmethod
    def unnamed(cls, floor: np.ndarray | int, xy: np.ndarray) -> "Places":
        return cls(np.broadcast_to(floor, len(xy)), xy, np.full(len(xy), None), np.zeros(len(xy)))

    @classmethod
    def joined(cls, parts: Sequence["Places"]) -> "Places":
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in cls.__annotations__))

    def __len__(self) -> int:
        return len(self.floor)

    def __getitem__(self, rows: np.ndarray) -> "Places":
        return Places(self.floor[rows], self.xy[rows], self.names[rows], self.cost[rows])

    @property
    def points(self) -> np.ndarray:
        """In three dimensions, with the floors far apart."""
        return np.column_stack([self.xy, self.floor * FLOOR_DISTANCE_M])


def usable_models(project: Project, names: Iterable[str], reach: ReachModel) -> list[DeviceModel]:
    """The access points named, or with no names all that need no aiming; the cheapest first."""
    band, named = project.settings.band, [project.model(name.strip()) for name in names if name.strip()]
    if gateway := next((model for model in named if model.role != "access-point"), None):
        raise InputError(f"model '{gateway.id}' is a gateway; name an access point")
    models = [model for model in named or project.models if model.role == "access-point"]
    if not models:
        raise InputError("no model is an access point; add one to the catalogue")
    models = [model for model in models if not model.radios or any(radio.band == band for radio in model.radios)]
    if not models:
        raise InputError(f"no model has a radio on {band} GHz; add one to the catalogue, or change the band")
    ranged = [model for model in models if model.range_m]
    if reach == "range" and not ranged:
        raise InputError("no model has a range; give one a range in the catalogue, or let the signal decide the reach")
    if ranged and (reach == "range" or (reach == "auto" and not named)):
        models = ranged
    all_round = [model for model in models if model.antenna is None or model.antenna.horizontal_beam_deg == 360]
    distinct = {model.id: model for model in (models if named else all_round or models)}
    return sorted(distinct.values(), key=lambda model: model.cost + model.mount_cost)


def access_points(project: Project, plan: Plan) -> list[Device]:
    """Those that send on the project's band, each with its floor named."""
    return [
        device if device.floor else device.replace(floor=project.floors[0].id)
        for device in plan.devices
        if project.model(device.model).role == "access-point"
        and toolkit.transmitter(project, device, project.settings.band)
    ]


def kept_devices(project: Project) -> list[Device]:
    """The pinned and existing access points of the selected plan, which every plan must hold."""
    devices = access_points(project, project.plan()) if project.plans else []
    return [device for device in devices if device.pinned or device.existing]


def makes_sites(floor: Floor, sites: SiteChoice) -> bool:
    return sites == "anywhere" or not floor.sites


def candidate_places(project: Project, sites: SiteChoice, most: int, kept: Sequence[Device] = ()) -> Places:
    """The user's sites and, on floors with none, the centres of cells: every n-th, if there are over `most`."""
    settings, parts = project.settings, []
    regions = [_regions(floor, project) if makes_sites(floor, sites) else [] for floor in project.floors]
    cells = sum(grid.rows * grid.columns if mask is None else mask.sum() for own in regions for grid, mask in own)
    step = max(math.ceil(math.sqrt(cells / most)), 1)
    for index, floor in enumerate(project.floors):
        names, cost = np.array([site.id for site in floor.sites], object), np.array([s.cost for s in floor.sites])
        listed = Places(np.full(len(names), index), toolkit.positions(floor.sites), names, cost)
        made = np.vstack([np.zeros((0, 2)), *(_lattice(grid, mask, step) for grid, mask in regions[index])])
        if len(made):
            made = _off_the_walls(floor, made, settings.cell_m)
        here = Places.joined([listed, Places.unnamed(index, made)])
        # Of several places on one spot, the cheapest stays, and a listed one before a made one.
        order = np.argsort(np.where(np.arange(len(here)) < len(listed), here.cost, np.inf), kind="stable")
        here = here[np.sort(order[np.unique(here.xy[order], axis=0, return_index=True)[1]])]
        free = mountable(floor, here.xy)
        for device in kept:
            if device.floor == floor.id:
                free &= np.hypot(*(here.xy - (device.x, device.y)).T) > _CLEARANCE_M
        parts.append(here[free])
    places = Places.joined(parts)
    if not len(places):
        raise InputError("there is nowhere to mount an access point; add sites or shrink the no-mounting areas")
    return places


def mountable(floor: Floor, xy: np.ndarray) -> np.ndarray:
    return ~toolkit.points_inside(toolkit.areas_shape(floor.areas, "no-mounting"), xy)


def _regions(floor: Floor, project: Project) -> list[tuple[Grid, np.ndarray | None]]:
    """The zones' cells, and the box around any clients and houses that lie outside the zones."""
    regions: list[tuple[Grid, np.ndarray | None]] = []
    if cells := toolkit.zone_cells(floor, project.settings):
        regions.append((cells.grid, cells.mask))
    loose = toolkit.positions((*floor.clients, *floor.houses))
    loose = loose[~toolkit.points_inside(shapely.union_all([toolkit.zone_shape(z) for z in floor.zones]), loose)]
    if len(loose):
        (left, bottom), (right, top) = loose.min(0).tolist(), loose.max(0).tolist()
        regions.append((Grid.covering((left, bottom, right, top), project.settings.cell_m), None))
    return regions


def _lattice(grid: Grid, mask: np.ndarray | None, step: int) -> np.ndarray:
    rows, columns = (np.arange(min(step, size) // 2, size, step) for size in grid.shape)
    points = (np.stack(np.meshgrid(columns + grid.first_column, rows + grid.first_row), axis=-1) + 0.5) * grid.cell_m
    return points.reshape(-1, 2) if mask is None else points[mask[np.ix_(rows, columns)]]


def _off_the_walls(floor: Floor, xy: np.ndarray, cell_m: float) -> np.ndarray:
    """A centre that lies on a wall moves toward a corner of its cell, or is dropped if that does not free it."""
    xy = xy.copy()
    xy[on_a_wall(floor, xy)] += 0.3 * cell_m, 0.2 * cell_m
    return xy[~on_a_wall(floor, xy)]


def on_a_wall(floor: Floor, xy: np.ndarray) -> np.ndarray:
    found = np.zeros(len(xy), bool)
    if floor.walls:
        tree = shapely.STRtree(shapely.linestrings(toolkit.wall_segments(floor.walls)[0].reshape(-1, 2, 2)))
        found[tree.query(shapely.points(xy), "dwithin", _CLEARANCE_M)[0]] = True
    return found


def devices_at(
    project: Project, places: Places, models: Iterable[DeviceModel], kept: Sequence[Device] = ()
) -> tuple[Device, ...]:
    """The kept devices, and then one of each model at its place, numbered across each floor from the top left."""
    taken, models = {device.id for device in kept}, list(models)
    names = (f"AP{number}" for number in range(1, len(places) + len(kept) + 1) if f"AP{number}" not in taken)
    new = [
        Device(
            id=next(names),
            model=models[row].id,
            floor=project.floors[places.floor[row]].id,
            x=float(places.xy[row, 0]),
            y=float(places.xy[row, 1]),
            site=places.names[row],
        )
        for row in np.lexsort((places.xy[:, 0], -places.xy[:, 1], places.floor)).tolist()
    ]
    return (*kept, *new)


def second_opinion(project: Project, plan: Plan) -> list[str]:
    """A note if the assessment, which judges more than any one method does, finds that the plan falls short."""
    failures = assess(project, plan).failures
    if not failures:
        return []
    count = f" in {len(failures)} ways, such as this" * (len(failures) > 1)
    return [
        f"The assessment judges more than this method does, and finds the recommended plan short{count}: "
        f"{failures[0]} The solver 'auto' plans for every requirement."
    ]
