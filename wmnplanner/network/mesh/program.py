"""The flow as a linear program, which is exact under a hop limit and is the base of the integer programs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from wmnplanner.network.mesh.graph import BPS_PER_MBPS, MeshGraph

_SLACK_MBPS = 1e-7


@dataclass(frozen=True, eq=False)
class FlowRows:
    """One commodity, in Mb/s. The columns are what each house sends, then what each arc carries."""

    matrix: Any
    """The first rows are what each site takes in. Their `high` is 0, for the caller to add gateways to."""
    low: np.ndarray
    high: np.ndarray
    most: np.ndarray
    """The bound of each column."""


def flow_rows(graph: MeshGraph) -> FlowRows:
    arcs, houses, sites = graph.arcs, graph.houses, graph.sites
    columns = houses + np.arange(len(arcs.tail))
    signs = np.r_[np.ones(houses + len(columns)), -np.ones(len(columns))]
    at = np.r_[np.arange(houses), arcs.head, arcs.tail], np.r_[np.arange(houses), columns, columns]
    balance = sparse.csr_array((signs, at), shape=(arcs.nodes, houses + len(columns)))
    shared = np.flatnonzero(
        (np.bincount(arcs.resource, minlength=len(graph.limit)) > 1) & (graph.limit < graph.unlimited)
    )
    use = sparse.csr_array(
        (np.ones(len(columns)), (arcs.resource, columns)), shape=(len(graph.limit), balance.shape[1])
    )
    return FlowRows(
        sparse.vstack(
            [balance[houses : houses + sites], balance[:houses], balance[houses + sites :], use[shared]], "csr"
        ),
        np.r_[np.full(sites, -np.inf), np.zeros(arcs.nodes - sites), np.full(len(shared), -np.inf)],
        np.r_[np.zeros(arcs.nodes), graph.limit[shared] / BPS_PER_MBPS],
        np.r_[graph.wanted, graph.limit[arcs.resource]] / BPS_PER_MBPS,
    )


class ExactFlow:
    """The most throughput; with it, the largest least share; with both, the fewest hops. In bits a second."""

    def __init__(self, graph: MeshGraph, capacity: np.ndarray) -> None:
        self.graph, rows = graph, flow_rows(graph)
        houses, arcs = graph.houses, graph.arcs
        wanted = graph.wanted * graph.reaches(capacity > 0) / BPS_PER_MBPS
        # Leaving out the arcs that lead to no gateway makes the program several times smaller.
        useful = np.zeros(arcs.nodes, bool)
        useful[houses + np.flatnonzero(capacity)] = True
        for _ in range(2 * (graph.max_hops or houses)):
            useful[arcs.tail[useful[arcs.head]]] = True
        self._arcs = np.flatnonzero(useful[arcs.head])
        kept = np.r_[np.arange(houses), houses + self._arcs]
        # The last column is the least share, and the last row the throughput.
        self._sent = np.r_[np.ones(houses), np.zeros(len(self._arcs) + 1)]
        self._matrix = sparse.vstack(
            [
                sparse.hstack([rows.matrix[:, kept], sparse.csr_array((len(rows.low), 1))]),
                sparse.hstack([sparse.eye_array(houses, len(kept)), sparse.csr_array(-wanted[:, None])]),
                sparse.csr_array(self._sent[None]),
            ],
            "csr",
        )
        self._low, self._high = np.r_[rows.low, np.zeros(houses + 1)], np.r_[rows.high, np.full(houses + 1, np.inf)]
        self._high[: graph.sites] = capacity / BPS_PER_MBPS
        self._least, self._most = np.zeros(len(kept) + 1), np.r_[rows.most[kept], 0.0]
        self._best = self._minimise(-self._sent)
        self.served = round(self._best @ self._sent * BPS_PER_MBPS)
        self._low[-1] = self._best @ self._sent - _SLACK_MBPS

    def _minimise(self, cost: np.ndarray) -> np.ndarray:
        from scipy.optimize import Bounds, LinearConstraint, milp

        rules, bounds = LinearConstraint(self._matrix, self._low, self._high), Bounds(self._least, self._most)
        answer = milp(cost, constraints=rules, bounds=bounds)
        # Rounding can make a later stage infeasible by a hair, and the stage before is then good enough.
        return self._best if answer.x is None else answer.x

    def sent(self) -> np.ndarray:
        """By each house, at the stage last solved."""
        return np.rint(self._best[: self.graph.houses] * BPS_PER_MBPS).astype(np.int64)

    def least_share(self) -> float:
        """Among the houses that have a way to a gateway."""
        if not self._most[-1]:
            self._most[-1] = 1.0
            self._best = self._minimise(np.r_[np.zeros(len(self._most) - 1), -1.0])
            self._least[-1] = max(self._best[-1] - 1e-9, 0.0)
        return float(self._best[-1])

    def routes(self) -> tuple[np.ndarray, np.ndarray]:
        """What each house sends and each arc carries."""
        self.least_share()
        graph, carried = self.graph, np.zeros(len(self.graph.arcs.tail), np.int64)
        is_link = graph.arcs.resource[self._arcs] < len(graph.links)
        self._best = self._minimise(np.r_[np.zeros(graph.houses), is_link, 0.0])
        carried[self._arcs] = np.rint(self._best[graph.houses : -1] * BPS_PER_MBPS)
        return self.sent(), carried
