"""Greedy, hill climbing and annealing for one objective (chapters 3 and 4)."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from wmnplanner.plugin import Feedback
from wmnplanner.solving.mesh import BPS_PER_MBPS
from wmnplanner_solvers.mesh.parameters import MeshParameters
from wmnplanner_solvers.mesh.placement import Placement, grow
from wmnplanner_solvers.mesh.problem import Problem
from wmnplanner_solvers.mesh.thesis.moves import FOR_FEWEST, FOR_THROUGHPUT, Move, Point, chosen_moves, neighbour

ITERATIONS = 1000
GATEWAY_COST, UNSERVED_HOUSE_COST = 10, 31
"""The thesis does not state its cost for the fewest gateways. These fit its Table 4.3."""


@dataclass(frozen=True, eq=False)
class Walked:
    point: Point
    cost: float
    steps: int


def walk(
    start: Point,
    cost: Callable[[Point, float], float],
    moves: Sequence[Move],
    parameters: MeshParameters,
    rng: random.Random,
    feedback: Feedback,
    *,
    sideways: bool = True,
    improved: Callable[[Walked], None] | None = None,
) -> Walked:
    """The point of least cost met by annealing or, if that is the method, by hill climbing.

    `cost` is also told the most that would be accepted, and may answer anything larger once it knows it is over.
    """
    current = best = Walked(start, cost(start, math.inf), 0)
    temperature, steps = 0.0 if parameters.method == "hill-climb" else parameters.temperature, 0
    while steps < (parameters.iterations or ITERATIONS) and not feedback.should_stop:
        if (point := neighbour(current.point, moves, rng)) is None:
            break
        steps, temperature = steps + 1, temperature * parameters.cooling
        # Accepting a rise up to this is accepting it with chance exp(-K·Δ/T).
        rise = -temperature * math.log(1 - rng.random()) / max(parameters.boltzmann, 1e-300)
        value = cost(point, current.cost + rise)
        if value < current.cost + rise or (sideways and value <= current.cost):
            current = Walked(point, value, steps)
            if value <= best.cost:
                if improved and value < best.cost:
                    improved(current)
                best = current
    return Walked(best.point, best.cost, steps)


def scattered(problem: Problem, gateways: int, rng: random.Random) -> np.ndarray:
    return np.bincount(rng.choices(range(problem.sites), k=gateways), minlength=problem.sites).astype(np.int64)


def starting_count(problem: Problem, parameters: MeshParameters) -> int:
    return problem.filled if parameters.start_gateways is None else parameters.start_gateways


class Walker:
    """Runs the chosen method for either goal."""

    def __init__(self, problem: Problem, parameters: MeshParameters, feedback: Feedback, seed: int) -> None:
        self.problem, self.parameters, self.feedback = problem, parameters, feedback
        self.rng, self.placement = random.Random(seed), Placement(problem)
        self.on_better: Callable[[np.ndarray], None] = lambda counts: None
        self.steps = 0

    def greedy(self, gateways: int | None = None, start: np.ndarray | None = None) -> list[int]:
        """The sites in the order in which they get a gateway. It ends early when no site gains."""
        self.placement.move_to(self.problem.nothing() if start is None else start)
        sites = []
        for site in islice(grow(self.placement, np.arange(self.problem.sites)), gateways):
            sites.append(site)
            if self.feedback.cancelled:
                break
        return sites

    def most_throughput(self, gateways: int, *, curve: bool = True) -> Walked:
        def cost(point: Point, _: float) -> float:
            self.placement.move_to(point.counts)
            return -self.placement.flow.served / BPS_PER_MBPS

        # Algorithm 3.4 takes only a strictly better move, unlike 4.2.
        sideways = self.parameters.method != "hill-climb"
        return self._run(
            gateways, gateways, cost, FOR_THROUGHPUT, sideways, ("Throughput (Mb/s)", -1) if curve else None
        )

    def fewest(self) -> Walked:
        def cost(point: Point, _: float) -> float:
            self.placement.move_to(point.counts)
            houses = self.placement.unserved / self.problem.house_bps
            return GATEWAY_COST * int(point.counts.sum()) + UNSERVED_HOUSE_COST * houses

        count = starting_count(self.problem, self.parameters)
        return self._run(None, count, cost, FOR_FEWEST, True, ("Cost of gateways and unserved houses", 1))

    def _run(
        self,
        greedily: int | None,
        at_random: int,
        cost: Callable[[Point, float], float],
        allowed: Sequence[str],
        sideways: bool,
        curve: tuple[str, int] | None,
    ) -> Walked:
        parameters = self.parameters
        if parameters.method == "greedy" or parameters.start == "greedy":
            self.greedy(greedily)
            start = Point(self.placement.counts.copy(), np.ones(0))
        else:
            start = Point(scattered(self.problem, at_random, self.rng), np.ones(0))

        def improved(walked: Walked) -> None:
            if curve:
                self.feedback.convergence(curve[0], walked.steps, curve[1] * walked.cost)
                self.feedback.progress(walked.steps / (parameters.iterations or ITERATIONS), "Moving gateways")
                self.on_better(walked.point.counts)

        found = Walked(start, cost(start, math.inf), 0)
        improved(found)
        if parameters.method != "greedy":
            moves = chosen_moves(parameters.moves, allowed)
            found = walk(start, cost, moves, parameters, self.rng, self.feedback, sideways=sideways, improved=improved)
            improved(found)
        self.steps += found.steps
        return found
