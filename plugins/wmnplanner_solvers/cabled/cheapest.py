"""The cheapest cover and a bound on it: HiGHS where that is quick, and else local search with a priced bound."""

import heapq
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from wmnplanner.plugin import Feedback
from wmnplanner.solving.milp import Program, solve_program

_QUICK_ENTRIES, _QUICK_NODES = 60_000, 500
"""A problem this small goes to HiGHS first."""
_MOST_ENTRIES, _MOST_NODES = 120_000, 2000
"""What is left once the bound has ruled options out goes to HiGHS last, if it is this small."""
_ROUNDS_PER_REGION = 40
_BOUND_WORK, _BOUND_STEPS = 4e9, (400, 4000)
_LANES = 2
_LEAST_SEARCH_S = 1.0
"""Searched even when time is up, as it can be on the first run, while the kernels compile."""


def greedy_cover(matrix: Any, cost: np.ndarray) -> np.ndarray:
    """Take the option with the least cost for each new target until none is left, and then drop the needless."""
    starts, columns = matrix.indptr, matrix.indices
    times, chosen, left = np.zeros(matrix.shape[1], int), [], matrix.shape[1]
    usable = np.flatnonzero(np.isfinite(cost))
    queue = list(zip(((cost[usable] + 1e-9) / np.diff(starts)[usable]).tolist(), usable.tolist(), strict=True))
    heapq.heapify(queue)
    while left:
        price, option = heapq.heappop(queue)
        own = columns[starts[option] : starts[option + 1]]
        new = len(own) - np.count_nonzero(times[own])
        if new and (cost[option] + 1e-9) / new > price:
            heapq.heappush(queue, ((cost[option] + 1e-9) / new, option))
        elif new:
            times[own] += 1
            left -= new
            chosen.append(option)
    for option in sorted(chosen, key=lambda each: -cost[each]):
        own = columns[starts[option] : starts[option + 1]]
        if times[own].min() > 1:
            times[own] -= 1
            chosen.remove(option)
    return np.array(chosen, np.int64)


class Cheapest:
    """Covers every column of `matrix` with at most `most` rows of finite cost, of which there is a set for each point.

    `best` always covers everything, but has too many rows until `fits`. `bound` is infinite if nothing can fit.
    """

    def __init__(
        self,
        matrix: Any,
        cost: np.ndarray,
        points: np.ndarray,
        most: float,
        feedback: Feedback,
        report: Callable[["Cheapest"], None],
    ) -> None:
        self._matrix, self._cost, self._points, self._most = matrix, cost, points, most
        self._feedback, self._report = feedback, report
        self.best, self.bound, self.rounds = greedy_cover(matrix, cost), 0.0, 0
        prices = cost[np.isfinite(cost)]
        whole = len(prices) and np.array_equal(prices, prices.round()) and prices.max() < 2**53
        self._step = float(np.gcd.reduce(prices.astype(np.int64))) if whole else 0.0
        self._hopeful: Callable[[], np.ndarray] = lambda: np.isfinite(cost)

    @property
    def value(self) -> float:
        return float(self._cost[self.best].sum())

    @property
    def fits(self) -> bool:
        return len(self.best) <= self._most

    @property
    def settled(self) -> bool:
        return self.bound == math.inf or (self.fits and self.value <= self.bound + 1e-6)

    def offer(self, options: np.ndarray) -> None:
        if len(options) <= self._most and (not self.fits or self._cost[options].sum() < self.value - 1e-9):
            self.best = options

    def _prove(self, bound: float) -> None:
        """Where all prices are multiples of one step, so is every total."""
        if self._step and math.isfinite(bound):
            bound = math.ceil(bound / self._step - 1e-6) * self._step
        self.bound = max(self.bound, bound)

    def branch_if_small(self, time_limit_s: float) -> None:
        self._report(self)
        if self._matrix.nnz <= _QUICK_ENTRIES:
            self._branch(_QUICK_NODES, time_limit_s)

    def branch_on_the_rest(self) -> None:
        if self._entries() <= _MOST_ENTRIES:
            self._branch(_MOST_NODES, math.inf)

    def _entries(self) -> int:
        return int(np.diff(self._matrix.indptr)[self._hopeful()].sum())

    def _branch(self, nodes: int, time_limit_s: float) -> None:
        if self.settled:
            return
        options = np.union1d(np.flatnonzero(self._hopeful()), self.best)
        rows = sparse.vstack([self._matrix[options].T.astype(float), -np.ones((1, len(options)))])
        program = Program(
            cost=self._cost[options], matrix=rows, row_low=np.r_[np.ones(self._matrix.shape[1]), -self._most]
        )
        solution = solve_program(
            program,
            self._feedback,
            time_limit_s=time_limit_s,
            start=np.isin(options, self.best) if self.fits else None,
            # With a time limit the user has said how long to try. Without, nodes keep the result the same.
            options={"mip_max_nodes": nodes} if self._feedback.time_limit_s is None else {},
        )
        if solution.x is not None:
            self.offer(options[solution.x > 0.5])
        self._prove(self.value if solution.status == "optimal" else solution.bound)
        self._report(self)

    def search(self, rounds: int | None, share: float, rng: np.random.Generator, enough: float = -math.inf) -> None:
        """For `rounds`, or else `share` of the time left; or until the value is `enough`. `best` must fit."""
        if self.settled or self.value <= enough:
            return
        from wmnplanner.solving.cover.bound import Relaxation
        from wmnplanner.solving.cover.search import REGION
        from wmnplanner.solving.full_cover import full_cover_search

        feedback, limit_s = self._feedback, math.inf

        def time_is_up() -> bool:
            return feedback.cancelled or feedback.elapsed_s > limit_s

        def finished() -> bool:
            return time_is_up() or self.settled or self.value <= enough

        search = full_cover_search(self._matrix, self._cost, self._points, time_is_up)
        if math.isfinite(self._most):
            search.cover.uses[:, 0], search.cover.pool[0] = 1, self._most
            search = replace(search, cover=search.cover._replace(overdraft=10 * self.value + 1))
        # As sites of their own, the options are free to share a place, so the bound holds for such covers too.
        alone, none = search.cover._replace(variants=1), np.zeros((0, len(self._cost)))
        relaxation = Relaxation(alone, self._cost, search.fixed, none, np.zeros(0))
        # One step of each loads the kernels before the clock starts.
        relaxation.improve(1, lambda _: feedback.cancelled)
        choice = search.judge(self.best)
        search.episode(choice, 0, 1)
        left_s = max(feedback.remaining_s, _LEAST_SEARCH_S)
        until_s, limit_s = feedback.elapsed_s + share * left_s, feedback.elapsed_s + left_s
        regions = max(len(self.best) / REGION, 1)
        budget = rounds or (_ROUNDS_PER_REGION * regions if feedback.time_limit_s is None else math.inf)
        steps = int(np.clip(_BOUND_WORK / self._matrix.nnz, *_BOUND_STEPS))
        with ThreadPoolExecutor(_LANES + 1, thread_name_prefix="cabled") as pool:
            bounding = pool.submit(relaxation.improve, steps, lambda _: finished())
            while self.rounds < budget and not finished():
                self.rounds += 1
                sweeps = int(min(60 + 20 * self.rounds / regions, 1500))
                seeds = rng.integers(2**62, size=_LANES).tolist()
                lanes = [pool.submit(search.episode, choice, seed, sweeps) for seed in seeds]
                choice = search.merge(choice, *(lane.result() for lane in lanes))
                self.offer(choice.options)
                self._prove(relaxation.bound)
                self._report(self)
                if bounding.done():
                    self._narrow(relaxation)
                    if feedback.elapsed_s > until_s and (enough > 0 or self._entries() <= _MOST_ENTRIES):
                        break
            self._prove(bounding.result())
        self._narrow(relaxation)

    def _narrow(self, relaxation: Any) -> None:
        least = relaxation.least_cost_with()
        self._hopeful = lambda: np.isfinite(self._cost) & (least <= self.value + 1e-6)
