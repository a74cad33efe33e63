"""Where an access point may go, what may go there, and which devices must stay."""

import math
from dataclasses import dataclass

import numpy as np

from wmnplanner.plugin import Device, Floor, Grid, InputError, Project, RadioSetting
from wmnplanner.solving import toolkit
from wmnplanner_solvers.auto.parameters import AutoParameters

_CLEARANCE_M = 0.3
_NUDGES = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)]) * 0.45
_MOST_SITES = 12_000
_SMALLEST_ROOM_M2 = 2.0
_FLOOR_DISTANCE_M = 25.0
"""How far apart two floors count when the search looks for neighbours."""
_AZIMUTHS_DEG = range(0, 360, 45)
_AIM_M = 12.0
"""A directional antenna is tilted to point at clients this far away."""


@dataclass(frozen=True, eq=False)
class Sites:
    floor: np.ndarray
    xy: np.ndarray
    names: list[str | None]
    """The ids of the user's own sites."""
    cost: np.ndarray

    def __len__(self) -> int:
        return len(self.floor)

    @property
    def places(self) -> np.ndarray:
        return np.column_stack([self.xy, self.floor * _FLOOR_DISTANCE_M])


def kept_devices(project: Project, parameters: AutoParameters) -> list[Device]:
    if parameters.keep == "none" or not project.plans:
        if parameters.keep == "all":
            raise InputError("there are no access points to keep; place the ones that you have first")
        return []
    plan = project.plan()
    devices = [device for device in plan.devices if project.model(device.model).role == "access-point"]
    # What an earlier run added to the user's own access points is only a proposal.
    if parameters.keep == "all" and not (plan.origin and any(device.existing for device in devices)):
        devices = [device.replace(existing=True) for device in devices]
    return [d.replace(floor=project.floor(d.floor).id) for d in devices if d.pinned or d.existing]


def variants(project: Project, parameters: AutoParameters) -> list[Device]:
    """A pattern for each thing that could be mounted at a site: a model and, if it matters, a direction."""
    named = [project.model(name.strip()) for name in parameters.models.split(",") if name.strip()]
    models = [model for model in named or project.models if model.role == "access-point"]
    bands = {zone.band or project.settings.band for floor in project.floors for zone in floor.zones}
    on_band = [m for m in models if not m.radios or not bands or bands & {radio.band for radio in m.radios}]
    if not on_band:
        what = f"has a radio on {' or '.join(sorted(bands))} GHz" if models else "is an access point"
        raise InputError(f"no model {what}; add one to the catalogue")
    round_ones = [model for model in on_band if model.antenna is None or model.antenna.horizontal_beam_deg == 360]
    found = []
    for model in on_band if named or parameters.directional or not round_ones else round_ones:
        pattern = Device(id="pattern", model=model.id, x=0, y=0)
        if model in round_ones:
            found.append(pattern)
            continue
        tilt_deg = round(-math.degrees(math.atan2(model.height_m - project.settings.client_height_m, _AIM_M)))
        found += [pattern.replace(azimuth_deg=azimuth, tilt_deg=tilt_deg) for azimuth in _AZIMUTHS_DEG]
        if model.height_m > 5:
            found.append(pattern.replace(azimuth_deg=0, tilt_deg=-90))
    return [_legal(project, device) for device in found]


def _legal(project: Project, device: Device) -> Device:
    """The device turned down, on each band, to the most that the region allows on any channel."""
    bands = [radio.band for radio in project.model(device.model).radios] or [project.settings.band]
    for band in bands:
        sender = toolkit.transmitter(project, device, band)
        assert sender is not None
        most_dbm = toolkit.most_eirp_dbm(project.settings, band, sender.width_mhz)
        if sender.eirp_dbm > most_dbm and band == project.settings.band:
            device = device.replace(eirp_dbm=most_dbm)
        elif sender.eirp_dbm > most_dbm:
            setting = RadioSetting.create(band=band, width_mhz=sender.width_mhz, eirp_dbm=most_dbm)
            device = device.replace(radios=(*device.radios, setting))
    return device


def candidate_sites(project: Project, parameters: AutoParameters, kept: list[Device]) -> Sites:
    """The kept devices' places, and then all others in an order of which every start is spread evenly."""
    area_m2 = sum(toolkit.zone_shape(zone).area for floor in project.floors for zone in floor.zones)
    spacing_m = parameters.spacing_m or min(max(math.sqrt(area_m2 / 1500), 0.75), 2.5)
    spacing_m = max(spacing_m, math.sqrt(area_m2 / (_MOST_SITES * (4 if parameters.spacing_m else 1))))
    rows: list[tuple[int, float, float, str | None, float]] = []
    for index, floor in enumerate(project.floors):
        own = [(index, site.x, site.y, site.id, site.cost) for site in floor.sites]
        made = _made_sites(floor, spacing_m) if not own or parameters.sites == "anywhere" else np.zeros((0, 2))
        here = own + [(index, x, y, None, 0.0) for x, y in made.tolist()]
        points = np.array([row[1:3] for row in here]).reshape(-1, 2)
        barred = toolkit.points_inside(toolkit.areas_shape(floor.areas, "no-mounting"), points)
        for device in kept:
            if device.floor == floor.id:
                barred |= np.hypot(*(points - (device.x, device.y)).T) < _CLEARANCE_M
        rows += [row for row, out in zip(here, barred, strict=True) if not out]
    if not rows and not kept:
        raise InputError("there is nowhere to mount an access point; add sites or shrink the no-mounting areas")
    order = np.argsort(np.arange(len(rows)) * (math.sqrt(5) - 1) / 2 % 1)
    rows = [(project.floor_index(d.floor), d.x, d.y, d.site, 0.0) for d in kept] + [rows[index] for index in order]
    floors, xs, ys, names, costs = zip(*rows, strict=True)
    return Sites(np.array(floors), np.column_stack([xs, ys]), list(names), np.array(costs))


def _made_sites(floor: Floor, spacing_m: float) -> np.ndarray:
    """A lattice over the zones, moved clear of the walls, and one site in each room that the lattice misses."""
    import shapely

    clients = toolkit.positions(floor.clients)
    wanted = shapely.union_all([toolkit.zone_shape(zone) for zone in floor.zones])
    lattice = np.zeros((0, 2))
    if not wanted.is_empty:
        # The odd offset keeps sites out of line with walls and cells, where rays would graze wall ends.
        lattice = (Grid.covering(wanted.bounds, spacing_m).centres() + np.array([0.013, 0.031])).round(3)
        middles = shapely.get_coordinates([toolkit.zone_shape(zone).representative_point() for zone in floor.zones])
        lattice = np.vstack([lattice[toolkit.points_inside(wanted, lattice)], middles.round(3)])
    if len(clients):
        loose = clients[~toolkit.points_inside(wanted, clients)]
        around = (loose[:, None] // spacing_m + 0.5 + _NUDGES[None] / 0.45) * spacing_m
        lattice = np.vstack([lattice, around.reshape(-1, 2).round(3)])
    if not floor.walls or not len(lattice):
        return np.unique(lattice, axis=0)

    from scipy import ndimage

    walled = toolkit.enclosure(floor.walls)
    in_room = ~walled.slivers(_SMALLEST_ROOM_M2)
    tree = shapely.STRtree(shapely.linestrings(toolkit.wall_segments(floor.walls)[0].reshape(-1, 2, 2)))

    def mountable(points: np.ndarray) -> np.ndarray:
        good = walled.sample(in_room, points) & (toolkit.inside_building(floor, points) if floor.zones else True)
        good[tree.query(shapely.points(points), "dwithin", _CLEARANCE_M)[0]] = False
        return good

    tries = (lattice[:, None] + _NUDGES).round(3)
    good = mountable(tries.reshape(-1, 2)).reshape(len(lattice), -1)
    sites = tries[np.arange(len(lattice)), good.argmax(1)][good.any(1)]
    missed = np.setdiff1d(np.unique(walled.spaces[in_room]), np.r_[0, walled.sample(walled.spaces, sites)])
    if len(missed):
        rows, columns = np.array(ndimage.maximum_position(walled.clearance_m, walled.spaces, missed)).T
        centres = (np.column_stack([walled.grid.xs[columns], walled.grid.ys[rows]]) + np.array([0.013, 0.031])).round(3)
        sites = np.vstack([sites, centres[mountable(centres) & toolkit.points_inside(wanted, centres)]])
    return np.unique(sites, axis=0)
