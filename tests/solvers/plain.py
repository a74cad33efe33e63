"""The range model in plain Python, and a way to run a solver, for the tests of the published methods."""

import math

from tests.projects import walls_crossed
from wmnplanner.solving.runs import Run

FACTOR_BY_LOSS = {3: 0.75, 12: 0.5, 90: 0.0}
"""The range factors of the materials of `make_project`."""


def in_range(project, model, source, target):
    dx, dy = abs(source[0] - target[0]), abs(source[1] - target[1])
    distance = max(dx, dy) if model.footprint == "square" else math.hypot(dx, dy)
    if distance > model.range_m + 1e-9:
        return False
    shrink = math.prod(FACTOR_BY_LOSS[loss] for loss in walls_crossed(project, source, target))
    return distance <= model.range_m * shrink + 1e-9


def cells(left, bottom, right, top):
    return [(x + 0.5, y + 0.5) for x in range(left, right) for y in range(bottom, top)]


def solve(solver, project, seed=0, **values):
    return Run(project, solver, values, seed=seed).start().result()


def best(result):
    return result.plans[result.recommended]


def view(solver, project, plan, **values):
    return {overlay.label: overlay for overlay in solver.view(project, plan, solver.parameters(**values))}
