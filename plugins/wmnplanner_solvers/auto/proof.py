"""How cheap any plan on the candidate sites could be."""

import math
from collections.abc import Callable

import numpy as np

from wmnplanner.plugin import Feedback
from wmnplanner.solving.cover.bound import Relaxation
from wmnplanner.solving.cover.exact import solve_exactly
from wmnplanner.solving.cover.search import Choice, Search
from wmnplanner_solvers.auto.formulation import Formulation

_ITERATIONS = 800


class Proof:
    """Who joins which device is left out, and only the total capacity kept, so the bound stays valid with loads."""

    def __init__(self, problem: Formulation, search: Search) -> None:
        self._problem, self._search = problem, search
        cost = search.cover.cost[np.isfinite(search.cover.cost)]
        whole = np.allclose(cost, cost.round(), rtol=0, atol=1e-9) and search.cover.overdraft % 1 == 0
        amounts = np.r_[cost, search.cover.overdraft if np.isfinite(search.cover.pool).any() else 0]
        self._step = float(np.gcd.reduce(amounts.round().astype(np.int64))) if whole else 0.0
        """Every plan's cost is a multiple of this, if it is not 0."""
        self._relaxation: Relaxation | None = None
        self._least = 0.0
        self._branched_at = math.inf

        demand_mbps = float(problem.targets.amounts[:, 0].sum())
        capacity = problem.per_option(lambda model: min(model.capacity_mbps or math.inf, demand_mbps))
        zones = [load.zone for sheet in problem.targets.sheets for load in sheet.loads]
        fewest = max((_ceil(z.users / z.max_clients_per_radio) for z in zones if z.max_clients_per_radio), default=0)
        self._supplies, self._needs = np.vstack([np.ones(len(capacity)), capacity]), np.array([fewest, demand_mbps])

    @property
    def bound(self) -> float:
        """With one closet, if the requirements cannot be met without."""
        return self._least + min(self._problem.closets_cost, self._problem.project.settings.closet_cost)

    def proves(self, choice: Choice) -> bool:
        return choice.violation == 0 and choice.cost <= self._least + 1e-6

    def _raise_to(self, bound: float) -> float:
        if bound > self._least:
            self._least = _ceil(bound / self._step) * self._step if self._step else bound
        return self._least

    def relax(self, best_cost: Callable[[], float], should_stop: Callable[[], bool]) -> None:
        """Bound the number of devices, round that up, and then bound the cost of at least so many."""
        cover, fixed = self._search.cover, self._search.fixed
        free = cover.cost[self._search.free_options]
        if not len(free):
            self._raise_to(float(cover.cost[fixed].sum()))
            return
        alike = np.ptp(free) < 1e-9
        counting = Relaxation(cover, np.ones(len(cover.cost)), fixed, self._supplies, self._needs)

        def counted(bound: float) -> bool:
            self._needs[0] = max(self._needs[0], _ceil(bound))
            self._raise_to(cover.cost[fixed].sum() + max(self._needs[0] - len(fixed), 0) * free.min())
            return should_stop() or counting.settled(_ceil(bound))

        counted(counting.improve(_ITERATIONS * 2 if alike else _ITERATIONS // 4, counted))
        self._relaxation = Relaxation(cover, cover.cost, fixed, self._supplies, self._needs)
        self._raise_to(
            self._relaxation.improve(
                _ITERATIONS // 4 if alike else _ITERATIONS,
                lambda bound: self._raise_to(bound) >= best_cost() - 1e-6 or should_stop(),
            )
        )

    def branch(self, best: Choice, feedback: Feedback, reserve_s: float) -> Choice:
        """On a small problem, close the gap by branch and bound. It may find a better choice on the way."""
        if best.violation or self.proves(best) or self._relaxation is None or best.cost >= self._branched_at:
            return best
        self._branched_at = best.cost
        # Only options that the relaxation cannot rule out can be in a cheaper choice.
        hopeful = self._relaxation.least_cost_with() < best.cost - 1e-7
        hopeful[self._search.fixed] = True
        limit_s = feedback.remaining_s - reserve_s / 2
        found, bound = solve_exactly(self._search, hopeful, self._supplies, self._needs, best.cost, feedback, limit_s)
        self._raise_to(min(bound, best.cost))
        return best if found is None else self._search.judge(found)


def _ceil(value: float) -> int:
    return math.ceil(value - 1e-6)
