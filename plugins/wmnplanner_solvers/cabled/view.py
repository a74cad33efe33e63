"""Each router's footprint and its Manhattan run, and the targets that no router reaches."""

import math

import numpy as np

from wmnplanner.plugin import Device, Grid, LineOverlay, Overlay, Plan, PointOverlay, Project
from wmnplanner.solving import toolkit
from wmnplanner.solving.outlines import box, circle, closed, outline
from wmnplanner.solving.placing import access_points
from wmnplanner.solving.reach import Reach
from wmnplanner_solvers.cabled.parameters import CabledParameters
from wmnplanner_solvers.cabled.problem import as_modelled, manhattan_runs, places_of

Line = list[tuple[float, float]]
_MOST_CELLS_A_SIDE = 200


def overlays(project: Project, plan: Plan, parameters: CabledParameters) -> list[Overlay]:
    reach, devices = (
        Reach(as_modelled(project, parameters), parameters.reach, points=True),
        access_points(project, plan),
    )
    missed = reach.targets[reach.times_covered(devices) == 0]
    runs = _runs(project, [device for device in devices if not device.existing])
    found: list[Overlay] = []
    for index, floor in enumerate(project.floors):
        here = [device for device in devices if device.floor == floor.id]
        footprints = [line for device in here for line in _footprint(reach, device)]
        circles = [circle(d.x, d.y, math.sqrt(2) * half_m) for d in here if (half_m := _half_side_m(reach, d))]
        layers = (
            LineOverlay(floor=floor.id, label="Footprints", lines=footprints, colour="#009e73"),
            LineOverlay(
                floor=floor.id, label="Circles round the squares", lines=circles, colour="#56b4e9", hidden=True
            ),
            LineOverlay(floor=floor.id, label="Manhattan runs", lines=runs.get(index, []), dashed=True),
        )
        found += [layer for layer in layers if layer.lines]
        if points := missed.xy[missed.floor == index].tolist():
            found.append(PointOverlay(floor=floor.id, label="Not covered", points=points, colour="#d0021b"))
    return found


def _runs(project: Project, devices: list[Device]) -> dict[int, list[Line]]:
    """By floor: along y, and then along x to the backbone, or to the spot over or under it."""
    if not any(floor.backbones for floor in project.floors):
        return {}
    starts, lines = places_of(project, devices), dict[int, list[Line]]()
    ends = manhattan_runs(project, starts).ends
    for floor, (x, y), (end_x, end_y) in zip(starts.floor.tolist(), starts.xy.tolist(), ends.xy.tolist(), strict=True):
        lines.setdefault(floor, []).append([(x, y), (x, end_y), (end_x, end_y)])
    return lines


def _half_side_m(reach: Reach, device: Device) -> float | None:
    """Of a square footprint. From a cell's centre, a range of r whole cells covers cells out to r + ½."""
    model, cell_m = reach.project.model(device.model), reach.project.settings.cell_m
    if not (range_m := reach.range_m(model)) or model.footprint != "square":
        return None
    in_cells = np.array([device.x, device.y, range_m]) / cell_m - (0.5, 0.5, 0)
    return range_m + cell_m / 2 * np.allclose(in_cells, in_cells.round(), rtol=0, atol=1e-6)


def _footprint(reach: Reach, device: Device) -> list[Line]:
    project, x, y = reach.project, device.x, device.y
    model, floor = project.model(device.model), project.floor(device.floor)
    range_m, where, mount = reach.range_m(model), toolkit.environment(project), toolkit.mount_of(project, device)
    if range_m and not floor.walls:
        half_m = _half_side_m(reach, device)
        return [closed(box(x - half_m, y - half_m, x + half_m, y + half_m)) if half_m else circle(x, y, range_m)]
    sender = toolkit.transmitter(project, device, project.settings.band)
    assert sender is not None
    if not range_m and (cells := next((cells for cells in reach.cells if cells.floor == mount.floor), None)):
        return outline(np.isin(cells.numbers, reach.of_device(device)), cells.grid)
    least_gain_db = toolkit.DEFAULT_CLIENT_DBM - sender.level_dbm
    radius_m = range_m or max(where.radius_m(mount, mount.floor, least_gain_db), 1)
    cell_m = max(project.settings.cell_m, 2 * radius_m / _MOST_CELLS_A_SIDE)
    grid = Grid.covering((x - radius_m, y - radius_m, x + radius_m, y + radius_m), cell_m)
    if range_m:
        return outline(where.in_range_on_grid(mount, range_m, model.footprint, grid), grid)
    return outline(where.gain_on_grid(mount, mount.floor, grid) >= least_gain_db, grid)
