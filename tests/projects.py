"""Small projects for tests, and a plain signal model that shares no code with the product's."""

import math
from fractions import Fraction
from itertools import pairwise

from wmnplanner.model import Project


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def wall(*points, material="light"):
    return {"points": list(points), "material": material}


def outline(left, bottom, right, top, material="heavy"):
    corners = box(left, bottom, right, top)
    return wall(*corners, corners[0], material=material)


def zone(name, polygon, **needs):
    return {"id": name, "polygon": polygon, "min_signal_dbm": -67, "min_coverage": 1.0, **needs}


def markers(prefix, *places, **more):
    return [{"id": f"{prefix}{index}", "x": x, "y": y, **more} for index, (x, y) in enumerate(places)]


def make_project(*, settings=None, models=None, floors=None, devices=None, **layers):
    return Project.create(
        settings={"cable_cost_per_m": 0, "propagation": {"reference_loss_db": 47, "exponent": 2}} | (settings or {}),
        materials=[
            {"id": "light", "loss_db": {"5": 3}, "range_factor": 0.75},
            {"id": "heavy", "loss_db": {"5": 12}, "range_factor": 0.5, "drill_cost": 40},
            {"id": "opaque", "loss_db": {"5": 90}, "range_factor": 0},
        ],
        models=models or [{"id": "ap", "cost": 100, "eirp_dbm": 17, "height_m": 2.5}],
        floors=floors or [{"id": "ground", **layers}],
        plans=[{"name": "Given", "devices": [{"model": "ap", **device} for device in devices]}] if devices else [],
    )


def _side(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def walls_crossed(project, source, target, floor=0):
    """The loss of each wall crossed, in exact arithmetic. Walls met at one joint count once, as the heaviest."""
    source, target = tuple(map(Fraction, source)), tuple(map(Fraction, target))
    loss = {material.id: material.loss_on(project.settings.band) for material in project.materials}
    met, corners = {}, set()
    for each in project.floors[floor].walls:
        for a, b in pairwise(tuple(map(Fraction, point)) for point in each.points):
            corners |= {a, b} if a != b else set()
            before, after = _side(a, b, source), _side(a, b, target)
            if before * after < 0 and _side(source, target, a) * _side(source, target, b) <= 0:
                share = before / (before - after)
                point = tuple(s + share * (t - s) for s, t in zip(source, target, strict=True))
                met.setdefault(point, []).append(loss[each.material])
    return [one for point, losses in met.items() for one in ([max(losses)] if point in corners else losses)]


def plain_signal(project, device, target):
    model, settings = project.model(device.model), project.settings
    distance = math.dist((device.x, device.y, model.height_m), (*target, settings.client_height_m))
    eirp = model.eirp_dbm if device.eirp_dbm is None else device.eirp_dbm
    law = settings.propagation.reference_loss_db + 10 * settings.propagation.exponent * math.log10(max(distance, 1))
    return eirp - law - sum(walls_crossed(project, (device.x, device.y), target))
