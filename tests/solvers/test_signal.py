import math
from itertools import combinations

import numpy as np
import pytest

from tests.projects import box, make_project, markers, outline, plain_signal, wall, walls_crossed, zone
from tests.solvers.plain import best, cells, solve, view
from wmnplanner.model import Device, InputError, Plan
from wmnplanner.solving.indicators import non_dominated
from wmnplanner_solvers.signal import solver

CELLS = cells(0, 0, 16, 8)
CLIENTS = np.random.default_rng(3).uniform(0, (16, 8), (7, 2)).round(2).tolist()
LEVELS = {"coverage_dbm": -55, "overlap_dbm": -52}
QUICK = {"population": 16, "generations": 6, "routers": 2} | LEVELS


def field(clients=CLIENTS, **more):
    walls = [wall((8.2, 0), (8.2, 5.1), material="heavy"), outline(2.1, 2.2, 4.3, 5.4, "light")]
    return make_project(walls=walls, zones=[zone("all", box(0, 0, 16, 8))], clients=markers("c", *clients), **more)


def plain_objectives(project, devices, clients):
    heard = [max(plain_signal(project, device, client) for device in devices) for client in clients]
    overlap = sum(sum(plain_signal(project, device, cell) >= -52 for device in devices) > 1 for cell in CELLS)
    return np.mean(np.array(heard) >= -55), round(float(np.mean(heard)), 2), overlap


def figures(plan):
    return tuple(plan.objectives[key] for key in ("coverage", "mean_signal_dbm", "overlap_m2"))


FAINT_AREA = {"id": "air", "kind": "attenuation", "polygon": box(0, 0, 1, 1), "loss_db_per_m": {"5": 0}}
"""It weakens nothing, but takes the evaluation off its compiled path."""


@pytest.mark.parametrize("areas", [[], [FAINT_AREA]], ids=["compiled", "general"])
@pytest.mark.parametrize("clients", [CLIENTS, []], ids=["clients", "cells"])
def test_objectives_equal_a_plain_evaluation(clients, areas):
    project = field(clients, areas=areas)
    for plan in solve(solver, project, **QUICK).plans[::4]:
        assert figures(plan) == pytest.approx(plain_objectives(project, plan.devices, clients or CELLS), abs=0.011)


def test_the_front_on_listed_sites_is_that_of_brute_force():
    places = np.random.default_rng(1).uniform(0, (16, 8), (6, 2)).tolist()
    project = field(sites=markers("s", *places))
    routers = [Device(id=str(n), model="ap", x=x, y=y) for n, (x, y) in enumerate(places)]
    every = np.array([plain_objectives(project, pair, CLIENTS) for pair in combinations(routers, 2)])
    result = solve(solver, project, **QUICK | {"population": 40, "generations": 15})
    expected = every[non_dominated(every * (-1, -1, 1))]
    assert np.array(sorted(map(figures, result.plans))) == pytest.approx(np.array(sorted(expected.tolist())))
    assert all(len({device.site for device in plan.devices} - {None}) == 2 for plan in result.plans)
    assert best(result).objectives["coverage"] == every[:, 0].max()


def test_the_papers_propagation_and_its_floor_of_one_metre():
    project = field([(12.1, 2.0), (6.3, 2.0)], sites=markers("s", (12.0, 2.0)))
    plan = best(solve(solver, project, routers=1, generations=1, propagation="paper"))
    assert len(walls_crossed(project, (12, 2), (6.3, 2))) == 1
    near, far = 20 - 40, 20 - 40 - 30 * math.log10(5.7) - 15
    assert plan.objectives["mean_signal_dbm"] == pytest.approx((near + far) / 2, abs=0.01)


def test_routers_stay_in_the_zones_and_out_of_no_mounting_areas():
    project = field(areas=[{"id": "keep out", "kind": "no-mounting", "polygon": box(-1, -1, 11, 9)}])
    spots = [(d.x, d.y) for plan in solve(solver, project, **QUICK).plans for d in plan.devices]
    assert all(11 < x < 16 and 0 < y < 8 for x, y in spots)


def test_each_floor_gets_a_router_when_the_slab_lets_nothing_through():
    floors = [
        {"id": name, "slab_loss_db": 60, "zones": [zone(name, box(0, 0, 8, 8))], "clients": markers("c", (3, 3))}
        for name in ("ground", "first")
    ]
    plan = best(solve(solver, make_project(floors=floors), **QUICK))
    assert (plan.objectives["coverage"], {device.floor for device in plan.devices}) == (1, {"ground", "first"})


def test_a_pinned_router_counts_and_stays():
    project = field(devices=[{"id": "AP1", "x": 1.3, "y": 1.1, "pinned": True}])
    plan = best(solve(solver, project, **QUICK))
    assert [(device.id, device.pinned) for device in plan.devices] == [("AP1", True), ("AP2", False)]
    assert figures(plan) == pytest.approx(plain_objectives(project, plan.devices, CLIENTS), abs=0.011)
    with pytest.raises(InputError, match="none of 1 is left"):
        solve(solver, project, routers=1)


def test_more_routers_than_distinct_sites():
    with pytest.raises(InputError, match="3 routers need as many sites, not 2"):
        solve(solver, field(sites=markers("s", (1, 1), (9, 1), (1, 1))), routers=3)


def test_the_view_shows_the_overlap_of_an_edited_plan():
    project = field()
    plan = Plan(devices=[Device(id=name, model="ap", x=x, y=6.6) for name, x in (("a", 0.7), ("b", 6.1))])
    coverage, _, overlap = plain_objectives(project, plan.devices, CLIENTS)
    shown = view(solver, project, plan, **LEVELS)
    assert (shown["Routers at −52 dBm or better"].values > 1).sum() == overlap > 0
    assert len(shown["Not covered"].points) == round(7 * (1 - coverage)) > 0
