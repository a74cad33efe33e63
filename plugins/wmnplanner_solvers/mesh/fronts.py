"""What the methods share in making a front and showing it while they work."""

from collections.abc import Callable, Sequence

import numpy as np

from wmnplanner.plugin import Feedback, Plan
from wmnplanner_solvers.mesh.problem import Problem

_LEAST_PAUSE_S = 0.5


def counts_to_try(problem: Problem, most: int, points: int) -> list[int]:
    """Every number of new gateways up to `most`, or `points` of them. Adding none counts where some exist."""
    least = 0 if problem.base.any() else min(1, most)
    return np.unique(np.linspace(least, most, min(points, most - least + 1)).round().astype(int)).tolist()


def recommended(plans: Sequence[Plan]) -> int:
    """The one with the most throughput and, of those, the fewest gateways."""
    figures = [plan.objectives for plan in plans]
    ranks = [(-round(each["throughput_mbps"], 3), each["gateways"], -each["least_share"]) for each in figures]
    return ranks.index(min(ranks))


class Pace:
    """Publishes the plans so far, but not so often that making them slows the search."""

    def __init__(self, feedback: Feedback) -> None:
        self._feedback, self._next_s = feedback, 0.0

    def publish(self, make: Callable[[], Sequence[Plan]], *, now: bool = False) -> None:
        started_s = self._feedback.elapsed_s
        if now or started_s >= self._next_s:
            plans = make()
            self._feedback.front(plans, recommended(plans))
            self._next_s = started_s + max(_LEAST_PAUSE_S, 10 * (self._feedback.elapsed_s - started_s))
