"""The most throughput from each number of gateways."""

import math
import random
from itertools import islice

import numpy as np

from wmnplanner.plugin import Feedback
from wmnplanner.solving.mesh import BPS_PER_MBPS, Cut
from wmnplanner_solvers.mesh.best.fewest import FINER_CUTS
from wmnplanner_solvers.mesh.best.programs import MOST_FLOW_ARCS, Model, gateways_needed
from wmnplanner_solvers.mesh.best.search import rearrange
from wmnplanner_solvers.mesh.placement import Placement, grow
from wmnplanner_solvers.mesh.problem import Outcome, Problem

_NODES = 200
_CUT_ROUNDS = 25
"""After so many rounds on one number, the flow is handed over whole."""


class Throughput:
    """For each number tried, the best plan so far and a bound on any, in bits a second."""

    def __init__(self, problem: Problem, feedback: Feedback, rng: random.Random) -> None:
        self.problem, self.feedback, self.rng = problem, feedback, rng
        flow = problem.layout.everything.copy()
        self._entering = flow.write_off()
        self.placement = Placement(problem, flow)
        self.best: dict[int, Outcome] = {}
        self._bounds: dict[int, int] = {}
        self._rounds: dict[int, int] = {}
        self._cuts: dict[tuple[bytes, int], Cut] = {}
        self._order = np.argsort(np.lexsort(([rng.random() for _ in problem.base], problem.price + problem.opening)))
        # Each part of the mesh fills whole gateways and then part of one. The fullest of all these bound any plan.
        self._given = flow.served
        parts = [divmod(cut.need - int(problem.base[cut.sites].sum()), problem.unit) for cut in flow.cuts()]
        self._whole, self._rests = sum(whole for whole, _ in parts), sorted((rest for _, rest in parts), reverse=True)
        self._learn()

    def bound(self, gateways: int) -> int:
        filled = min(gateways, self._whole) * self.problem.unit + sum(self._rests[: max(gateways - self._whole, 0)])
        larger = [bound for count, bound in self._bounds.items() if count >= gateways]
        return min(self._given + filled, self.problem.servable, *larger, self.problem.graph.unlimited)

    def proven(self, gateways: int) -> bool:
        return self.best[gateways].served >= self.bound(gateways) - self.problem.slack

    def offer(self, gateways: int, counts: np.ndarray) -> None:
        old, new = self.best.get(gateways), self.problem.outcome(counts)
        if old is None or (new.served, new.share, -new.cost) > (old.served, old.share, -old.cost):
            self.best[gateways] = new

    def start(self, gateways: int) -> None:
        """Grow the plan of the next smaller number greedily."""
        smaller = [count for count in self.best if count < gateways]
        self.placement.move_to(self.best[max(smaller)].counts if smaller else self.problem.nothing())
        self._fill(gateways)
        self.offer(gateways, self.placement.counts)

    def _fill(self, gateways: int) -> None:
        list(islice(grow(self.placement, self._order), gateways - int(self.placement.counts.sum())))

    def search(self, gateways: int, counts: np.ndarray, keep: Placement | None = None) -> np.ndarray:
        placement = self.placement
        placement.move_to(counts)
        self._fill(gateways)
        if keep:
            keep.move_to(placement.counts)
        goal = placement.flow.offered - self.bound(gateways)
        rearrange(placement, goal, 60 + 4 * gateways, self.rng, self.feedback, keep)
        if placement.flow.served >= self.best[gateways].served:
            self.offer(gateways, placement.counts)
        return placement.counts.copy()

    def _learn(self) -> None:
        for cut in self.placement.flow.cuts(FINER_CUTS):
            self._cuts.setdefault((cut.sites.tobytes(), cut.need), cut)

    def improve(self, gateways: int) -> None:
        """One round: a bound from the cuts so far, and a search from the plan that they suggest."""
        problem, placement = self.problem, self.placement
        number = self._rounds[gateways] = self._rounds.get(gateways, 0) + 1
        placement.move_to(self.best[gateways].counts)
        self._learn()
        whole = number > _CUT_ROUNDS and len(problem.graph.arcs.tail) <= MOST_FLOW_ARCS
        answer = self._model(gateways, whole).solve(self.feedback, _NODES * (1 + number // 4))
        if math.isfinite(answer.bound):
            bound = placement.flow.offered - round(answer.bound * BPS_PER_MBPS)
            if answer.counts is not None:
                placement.move_to(answer.counts)
                self._learn()
                if placement.flow.served > self.best[gateways].served:
                    self.offer(gateways, answer.counts)
                    # The cuts are content with this plan, so only the whole flow can tell what it lacks.
                    if problem.outcome(answer.counts).served < placement.flow.served - problem.slack:
                        self._rounds[gateways] = max(number, _CUT_ROUNDS)
            # The solver works to about a millionth.
            reached = self.best[gateways].served
            self._bounds[gateways] = min(
                self.bound(gateways), reached if bound - reached < 1e-6 * reached + 10 else bound
            )
        if not self.proven(gateways):
            self.search(gateways, self.best[gateways].counts if answer.counts is None else answer.counts)
            self._learn()

    def _model(self, gateways: int, whole: bool) -> Model:
        """Least unserved traffic, with one column for each set of houses that the cuts do not tell apart."""
        problem, cuts = self.problem, list(self._cuts.values())
        model, rng = Model(problem, 0.0, gateways), np.random.default_rng(0)
        inlets = [cut.nodes[self._entering[cut.nodes] > 0] for cut in cuts]
        mark = np.zeros(len(self._entering), np.uint64)
        for nodes in inlets:
            mark[nodes] ^= rng.integers(1 << 63, dtype=np.uint64)
        group = np.unique(mark, return_inverse=True)[1]
        dropped = model.columns(np.bincount(group, self._entering) / BPS_PER_MBPS, 1.0)
        for cut, nodes in zip(cuts, inlets, strict=True):
            count = gateways_needed(problem, cut.sites, cut.need)
            if count <= 0:
                continue
            own, need = dropped[np.unique(group[nodes])], cut.need - int(problem.base[cut.sites].sum())
            # The second row is the first rounded: the last gateway needed takes only what is left over.
            last = need - (count - 1) * problem.unit
            for each, total in {(problem.unit, need), (last, last * count)} if count > 1 else [(need, need)]:
                values = np.r_[np.ones(len(own)), np.full(len(cut.sites), each / BPS_PER_MBPS)]
                model.row(np.r_[own, cut.sites], values, total / BPS_PER_MBPS)
        if whole:
            model.row(np.r_[dropped, model.add_flow()], 1, self.placement.flow.offered / BPS_PER_MBPS)
        return model
