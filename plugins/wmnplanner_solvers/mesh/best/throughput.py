"""The most throughput from each number of gateways."""

import math
import random
from itertools import islice

import numpy as np

from wmnplanner.plugin import Feedback
from wmnplanner.solving.mesh import BPS_PER_MBPS, Cut
from wmnplanner_solvers.mesh.best.catchments import Catchments
from wmnplanner_solvers.mesh.best.programs import FINER_CUTS, MOST_FLOW_ARCS, Model, gateways_needed
from wmnplanner_solvers.mesh.best.search import rearrange
from wmnplanner_solvers.mesh.placement import Placement, grow
from wmnplanner_solvers.mesh.problem import Outcome, Problem

_NODES = 200
_MOST_EFFORT = 8


class Throughput:
    """For each number tried, the best plan so far and a bound on any, in bits a second."""

    def __init__(self, problem: Problem, feedback: Feedback, rng: random.Random) -> None:
        self.problem, self.feedback, self.rng = problem, feedback, rng
        graph, flow = problem.graph, problem.layout.everything.copy()
        self._entering = flow.write_off()
        self.placement, self._catchments = Placement(problem, flow), Catchments(problem, flow, feedback)
        self.best: dict[int, Outcome] = {}
        self._bounds: dict[int, int] = {}
        self._rounds: dict[int, int] = {}
        self._stalled: set[int] = set()
        self._cuts: dict[tuple[bytes, int], Cut] = {}
        self._order = np.argsort(np.lexsort(([rng.random() for _ in problem.base], problem.price + problem.opening)))
        # Each part of the mesh fills whole gateways and then part of one. The fullest of all these bound any plan.
        self._given = flow.served
        parts = [divmod(cut.need - int(problem.base[cut.sites].sum()), problem.unit) for cut in flow.cuts()]
        self._whole, self._rests = sum(whole for whole, _ in parts), sorted((rest for _, rest in parts), reverse=True)
        amounts = np.r_[graph.wanted, graph.limit, problem.base, problem.unit] % graph.unlimited
        self._grain = max(problem.slack or int(np.gcd.reduce(amounts)), problem.servable // 10**6, 1)
        """Two throughputs differ by at least this, or by too little to tell."""
        self._learn()

    def bound(self, gateways: int) -> int:
        filled = min(gateways, self._whole) * self.problem.unit + sum(self._rests[: max(gateways - self._whole, 0)])
        larger = [bound for count, bound in self._bounds.items() if count >= gateways]
        return min(self._given + filled, self.problem.servable, *larger)

    def proven(self, gateways: int) -> bool:
        return self.best[gateways].served >= self.bound(gateways) - self.problem.slack

    def offer(self, gateways: int, counts: np.ndarray) -> None:
        old, new = self.best.get(gateways), self.problem.outcome(counts)
        if old is None or (new.served, new.share, -new.cost) >= (old.served, old.share, -old.cost):
            self.best[gateways] = new

    def start(self, gateways: int) -> None:
        """Grow the plan of the next smaller number greedily."""
        smaller = [count for count in self.best if count < gateways]
        self.placement.move_to(self.best[max(smaller)].counts if smaller else self.problem.nothing())
        self._fill(gateways)
        self.offer(gateways, self.placement.counts)

    def _fill(self, gateways: int) -> None:
        list(islice(grow(self.placement, self._order), gateways - int(self.placement.counts.sum())))

    def search(self, gateways: int, counts: np.ndarray, keep: Placement | None = None, effort: int = 0) -> np.ndarray:
        placement = self.placement
        placement.move_to(counts)
        self._fill(gateways)
        if keep:
            keep.move_to(placement.counts)
        goal, steps = placement.flow.offered - self.bound(gateways), (60 + 4 * gateways) * (1 + effort)
        rearrange(placement, goal, steps, self.rng, self.feedback, keep, self._learn if effort else None)
        if placement.flow.served >= self.best[gateways].served:
            self.offer(gateways, placement.counts)
        return placement.counts.copy()

    def _learn(self) -> None:
        for cut in self.placement.flow.cuts(FINER_CUTS):
            self._cuts.setdefault((cut.sites.tobytes(), cut.need), cut)
        self._catchments.learn()

    def improve(self, gateways: int) -> None:
        """One round: a bound from the cuts so far, and a search from the plan that they suggest."""
        problem, placement, reached = self.problem, self.placement, self.best[gateways].served
        number = self._rounds[gateways] = self._rounds.get(gateways, 0) + 1
        self._catchments.learn(singles=True)
        answer = self._model(gateways).solve(self.feedback, _NODES * (1 + number // 4))
        if answer.bound > -math.inf:
            room = max(placement.flow.offered - answer.bound * BPS_PER_MBPS - reached, 0)
            self._bounds[gateways] = min(self.bound(gateways), reached + int(room / self._grain + 0.01) * self._grain)
        if answer.counts is not None:
            placement.move_to(answer.counts)
            self._learn()
            if placement.flow.served > reached:
                self.offer(gateways, answer.counts)
                # The cuts are content with this plan, so only the whole flow can tell what it lacks.
                if self.best[gateways].served < placement.flow.served - problem.slack:
                    self._stalled.add(gateways)
        for counts in (answer.counts, self.best[gateways].counts):
            if counts is not None and not self.proven(gateways):
                self.search(gateways, counts, effort=min(number, _MOST_EFFORT))

    def _model(self, gateways: int) -> Model:
        """A better plan than the best so far, with the least traffic unserved."""
        problem, offered_mbps = self.problem, self.placement.flow.offered / BPS_PER_MBPS
        model = Model(problem, 0.0, gateways)
        dropped, taken = self._add_losses(model), self._catchments.add_to(model)
        model.row(np.r_[dropped, taken], 1, offered_mbps)
        model.row(dropped, 1, high=offered_mbps - (self.best[gateways].served + 0.99 * self._grain) / BPS_PER_MBPS)
        if gateways in self._stalled and len(problem.graph.arcs.tail) <= MOST_FLOW_ARCS:
            model.row(np.r_[dropped, model.add_flow()], 1, offered_mbps)
        return model

    def _add_losses(self, model: Model) -> np.ndarray:
        """Columns of unserved traffic, one for each set of houses that the cuts do not tell apart."""
        problem, cuts, rng = self.problem, list(self._cuts.values()), np.random.default_rng(0)
        inlets = [cut.nodes[self._entering[cut.nodes] > 0] for cut in cuts]
        mark = np.zeros(len(self._entering), np.uint64)
        for nodes in inlets:
            mark[nodes] ^= rng.integers(1 << 63, dtype=np.uint64)
        group = np.unique(mark, return_inverse=True)[1]
        dropped = model.columns(np.bincount(group, self._entering) / BPS_PER_MBPS, 1.0)
        for cut, nodes in zip(cuts, inlets, strict=True):
            own, need = dropped[np.unique(group[nodes])], cut.need - int(problem.base[cut.sites].sum())
            count = gateways_needed(problem, cut.sites, cut.need)
            # The second row is the first rounded: the last gateway needed takes only what is left over.
            last = need - (count - 1) * problem.unit
            rows = [(problem.unit, need)] * (count > 1 and last < problem.unit) + [(last, last * count)] * (count > 0)
            for each, total in rows:
                values = np.r_[np.ones(len(own)), np.full(len(cut.sites), each / BPS_PER_MBPS)]
                model.row(np.r_[own, cut.sites], values, total / BPS_PER_MBPS)
        return dropped
