"""Evaluations a second of `signal`, against the same objectives in plain Python.

    python benchmarks/signal_solver.py

Both judge five routers on the obstacle field: 20 clients, 2,500 cells and 24 wall segments.
"""

import math
import sys
import time
from itertools import pairwise

import numpy as np

from wmnplanner.plugin import Feedback, Project
from wmnplanner_solvers.signal import solver
from wmnplanner_solvers.signal.example import OBSTACLE_FIELD
from wmnplanner_solvers.signal.search import SignalSearch

TARGET = 100
PLAIN_LAYOUTS, LAYOUTS, GENERATIONS = 10, 5000, 200
Point = tuple[float, float]


def plain_signal_dbm(source: Point, target: Point, walls: list[tuple[Point, Point]]) -> float:
    (x, y), (u, v), crossed = source, (target[0] - source[0], target[1] - source[1]), 0
    for (ax, ay), (bx, by) in walls:
        turn = (by - ay) * u - (bx - ax) * v
        if turn and 0 < ((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / turn < 1:
            crossed += 0 <= (u * (y - ay) - v * (x - ax)) / turn <= 1
    return 20 - 40 - 30 * math.log10(max(math.hypot(u, v), 1)) - 15 * crossed


def plain_objectives(project: Project, routers: list[Point]) -> tuple[float, float, float]:
    floor = project.floors[0]
    walls = [segment for wall in floor.walls for segment in pairwise(wall.points)]
    best = [max(plain_signal_dbm(router, (c.x, c.y), walls) for router in routers) for c in floor.clients]
    cells = [(x, y) for x in range(1, 100, 2) for y in range(1, 100, 2)]
    overlap = sum(sum(plain_signal_dbm(router, cell, walls) >= -70 for router in routers) > 1 for cell in cells)
    return -sum(level >= -80 for level in best) / len(best), -sum(best) / len(best), 4 * overlap


def main() -> int:
    project = OBSTACLE_FIELD.build(OBSTACLE_FIELD.parameters(), 0)
    search = SignalSearch(project, solver.parameters(), Feedback())
    genomes = np.random.default_rng(1).uniform(search.layouts.low, search.layouts.high, (LAYOUTS, 10))
    solver.solve(project, solver.parameters(generations=2), Feedback(), 0)

    started = time.perf_counter()
    ours = search.evaluate(genomes)[0]
    rate = LAYOUTS / (time.perf_counter() - started)
    layouts = [places.xy.tolist() for places in search.layouts.decode(genomes[:PLAIN_LAYOUTS])]
    started = time.perf_counter()
    plain = [plain_objectives(project, routers) for routers in layouts]
    plain_rate = PLAIN_LAYOUTS / (time.perf_counter() - started)
    started = time.perf_counter()
    result = solver.solve(project, solver.parameters(generations=GENERATIONS), Feedback(), 0)
    whole_rate = result.statistics["evaluations"] / (time.perf_counter() - started)

    agreed = int(np.isclose(plain, ours[:PLAIN_LAYOUTS]).all(axis=1).sum())
    print(f"Plain Python: {plain_rate:,.1f} evaluations a second; {agreed} of {PLAIN_LAYOUTS} give the same objectives")
    print(f"signal: {rate:,.0f} a second, {rate / plain_rate:,.0f} times as many (target {TARGET})")
    print(f"With NSGA-II and the plans: {whole_rate:,.0f} a second, {whole_rate / plain_rate:,.0f} times as many")
    return int(rate < TARGET * plain_rate or agreed < PLAIN_LAYOUTS)


if __name__ == "__main__":
    sys.exit(main())
