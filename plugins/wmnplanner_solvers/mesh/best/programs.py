"""Integer programs over the counts. They hold the one-commodity flow either as its cuts or in full.

A cut says that the gateways in a part of the mesh must take what cannot leave it. The cuts met so far make a small
program whose optimum bounds every plan, and rounding each up to whole gateways makes that bound far stronger than
the flow's own.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from wmnplanner.plugin import Feedback
from wmnplanner.solving.mesh import BPS_PER_MBPS, flow_rows
from wmnplanner.solving.milp import Program, solve_program
from wmnplanner_solvers.mesh.problem import Problem

FINER_CUTS = 200
"""The most small cuts to take from one flow."""
MOST_FLOW_ARCS = 60_000
"""A larger flow is not worth handing to the solver whole."""


@dataclass(frozen=True, eq=False)
class Answer:
    counts: np.ndarray | None
    bound: float
    """Infinite when there is no solution."""
    solved: bool


class Model:
    """A program under construction. Its first columns are the counts."""

    def __init__(self, problem: Problem, price: ArrayLike = 0.0, gateways: int | None = None) -> None:
        self.problem, self.size = problem, 0
        self._columns: list[np.ndarray] = []
        self._entries: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._limits: list[tuple[float, float]] = []
        self.counts = self.columns(problem.most, price, integer=True)
        if gateways is not None:
            self.row(self.counts, 1, high=gateways)

    def columns(self, most: ArrayLike, cost: ArrayLike = 0.0, *, integer: bool = False) -> np.ndarray:
        self._columns.append(np.array(np.broadcast_arrays(np.atleast_1d(most), cost, integer), float))
        self.size += self._columns[-1].shape[1]
        return np.arange(self.size - self._columns[-1].shape[1], self.size)

    def row(self, columns: ArrayLike, values: ArrayLike, low: float = -math.inf, high: float = math.inf) -> None:
        at = np.asarray(columns, np.int64)
        self._entries.append((np.full(len(at), len(self._limits)), at, np.broadcast_to(values, len(at))))
        self._limits.append((low, high))

    def add_flow(self, *, price: float = 0.0, lost: int = -1) -> np.ndarray:
        """The whole flow, which is exact under a hop limit. Returns the columns of what each house sends."""
        problem, rows, start = self.problem, flow_rows(self.problem.graph), len(self._limits)
        columns = self.columns(rows.most, np.where(np.arange(len(rows.most)) < problem.graph.houses, price, 0.0))
        entries, working = rows.matrix.tocoo(), self.counts != lost
        self._entries.append((start + entries.row, columns[entries.col], entries.data))
        each = np.minimum(problem.unit, problem.graph.intake) * working / BPS_PER_MBPS
        self._entries.append((start + self.counts, self.counts, -each))
        high = np.r_[problem.base * working / BPS_PER_MBPS, rows.high[problem.sites :]]
        self._limits += zip(rows.low.tolist(), high.tolist(), strict=True)
        return columns[: problem.graph.houses]

    def solve(self, feedback: Feedback, nodes: int, *, share_of_time: float = 0.5) -> Answer:
        """Limited by nodes, so that without a deadline the answer does not depend on the machine."""
        if not self._limits:
            self.row(self.counts, 1, low=0)
        row, column, value = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        (most, cost, integer), (low, high) = np.hstack(self._columns), np.array(self._limits).T
        matrix = sparse.csc_array((value.astype(float), (row, column)), shape=(len(low), self.size))
        program = Program(cost=cost, matrix=matrix, row_low=low, row_high=high, high=most, integer=integer > 0)
        limit_s = max(feedback.remaining_s * share_of_time, 1.0)
        found = solve_program(program, feedback, time_limit_s=limit_s, options={"mip_max_nodes": nodes, **_OPTIONS})
        counts = None if found.x is None else np.rint(found.x[: self.problem.sites]).astype(np.int64)
        return Answer(counts, found.bound, found.status != "stopped")


# These programs are many and small, and our own search finds the plans.
_OPTIONS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 1,
}


def gateways_needed(problem: Problem, sites: Iterable[int], need: int) -> int:
    """How many new gateways these sites must hold to take `need`; 0 or less if their own are enough."""
    return -((int(problem.base[list(sites)].sum()) - need) // problem.unit)
