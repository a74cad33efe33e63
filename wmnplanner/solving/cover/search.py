"""Builds and improves choices for a cover problem, in episodes that each depend only on their seed."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wmnplanner.solving.cover import anneal as dial
from wmnplanner.solving.cover.problem import Cover, Demand, group_sizes, total_cost
from wmnplanner.solving.cover.state import (
    SHORTFALL,
    State,
    best_addition,
    chosen_options,
    cost_with,
    new_state,
    place,
    violation,
)

REGION = 24
"""The most options that one episode moves. A larger choice is improved a neighbourhood at a time."""
_MOVES_PER_CALL = 4000
_MOST_FOR_LOAD = 600
"""Options tried for each addition that must relieve an overload."""


@dataclass(frozen=True, eq=False)
class Choice:
    options: np.ndarray
    """The fixed options first."""
    cost: float
    violation: float

    def beats(self, other: "Choice") -> bool:
        if abs(self.violation - other.violation) > 1e-9:
            return self.violation < other.violation
        return self.cost < other.cost - 1e-6


@dataclass(frozen=True, eq=False)
class Search:
    cover: Cover
    demand: Demand
    places: np.ndarray
    """Each site's position, in any number of dimensions."""
    fixed: np.ndarray
    """The options that every choice holds."""
    should_stop: Callable[[], bool]

    @property
    def free_options(self) -> np.ndarray:
        usable = np.isfinite(self.cover.cost)
        usable[self.fixed] = False
        return np.flatnonzero(usable)

    def state(self, options: np.ndarray, spare_slots: int = 0, seed: int = 0) -> State:
        return new_state(self.cover, self.demand, options, spare_slots, seed)

    def judge(self, options: np.ndarray) -> Choice:
        return Choice(options, total_cost(self.cover, options), violation(self.demand, self.state(options)))

    def grow(self, options: np.ndarray, most_cost: float = 1e300, power: float = 1.0) -> Choice:
        """Greedy: add what removes the most violation for its cost, until none is left or nothing helps."""
        cover, free, rng = self.cover, self.free_options, np.random.default_rng(len(options))
        while True:
            state = self.state(options, 32)
            for slot in range(len(options), len(state.chosen)):
                option = -1
                if state.totals[SHORTFALL]:
                    blind = self.demand._replace(amounts=self.demand.amounts[:0])
                    option = best_addition(cover, blind, state, free, most_cost, power)
                if option < 0 and violation(self.demand, state):
                    trials = self._near_overload(state, free, rng)
                    option = best_addition(cover, self.demand, state, trials, most_cost, power)
                if option < 0:
                    return self.judge(chosen_options(state))
                place(cover, self.demand, state, slot, option)
            options = chosen_options(state)

    def _near_overload(self, state: State, free: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        excess = (state.load - state.capacity).clip(0).sum(1)[:-1]
        trials = rng.permutation(free)[: _MOST_FOR_LOAD // 2]
        worst = state.chosen[[slot for slot in np.argsort(-excess)[:4] if excess[slot] > 1e-6]]
        sites = self.cover.neighbours[worst // self.cover.variants].ravel()
        return np.r_[trials, free[np.isin(free // self.cover.variants, sites)]]

    def shrink(self, choice: Choice, most_cost: float) -> Choice:
        """Drop the options that do the least for their cost until the rest fit `most_cost`."""
        cover, state = self.cover, self.state(choice.options)
        slots = list(range(len(self.fixed), len(choice.options)))
        while slots and cost_with(cover, state, -1) > most_cost + 1e-6:
            ranked = sorted(slots, key=lambda slot: self._worth(state, slot))
            for slot in ranked[: max(len(slots) // 30, 1)]:
                if cost_with(cover, state, -1) > most_cost + 1e-6:
                    place(cover, self.demand, state, slot, -1)
                    slots.remove(slot)
        return self.judge(chosen_options(state))

    def _worth(self, state: State, slot: int) -> float:
        option, before = int(state.chosen[slot]), violation(self.demand, state)
        place(self.cover, self.demand, state, slot, -1)
        harm = violation(self.demand, state) - before
        place(self.cover, self.demand, state, slot, option)
        return harm / (self.cover.cost[option] + 1e-6)

    def merge(self, base: Choice, first: Choice, second: Choice) -> Choice:
        """The best of two improvements on `base` and, if they changed different parts of it, of both together."""
        best = second if second.beats(first) else first
        if first.beats(base) and second.beats(base) and len(base.options) > REGION:
            gone, new = np.setdiff1d(base.options, second.options), np.setdiff1d(second.options, base.options)
            options = np.r_[first.options[~np.isin(first.options, gone)], new]
            if len(np.unique(options // self.cover.variants)) == len(options):
                both = self.judge(options)
                best = both if both.beats(best) else best
        return best

    def episode(self, start: Choice, seed: int, sweeps: int, most_cost: float | None = None) -> Choice:
        """Try to beat `start`: with less violation within `most_cost` or, if that is None, at a lower cost."""
        cover, rng = self.cover, np.random.default_rng(seed)
        state = self.state(start.options, 4, seed)
        movable, options = self._region(start.options, rng)
        if not len(options):
            return start
        if start.violation == 0:
            # The start is known to be good even where the sampled loads disagree.
            idle = np.setdiff1d(np.arange(len(state.load)), movable)
            state.capacity[idle] = np.maximum(state.capacity[idle], state.load[idle])
        typical = float(np.median(cover.cost[start.options[movable]] if len(movable) else cover.cost[options])) + 1e-6
        movable = np.r_[movable, len(start.options) + np.arange(4)]
        cheaper = most_cost is None
        ceiling = start.cost + 0.25 * typical if most_cost is None else most_cost
        self._shake(state, movable, options, start.cost - 1e-3 if cheaper else ceiling, rng, drop=cheaper)

        dials, best = np.zeros(dial.DIALS), np.full(len(state.chosen), -2, np.int64)
        dials[[dial.MOST_COST, dial.BEST_VIOLATION, dial.BEST_COST]] = ceiling, start.violation, start.cost
        sites = np.unique(options // cover.variants)
        # Heat is in elements, so it follows how many of them one option covers.
        reach = float(group_sizes(cover, cover.elements).sum() + self.demand.amounts.sum()) / max(len(start.options), 1)
        reach = min(reach, self._reach(options, rng)) + 1
        hot, cold = reach * math.exp(rng.uniform(math.log(0.006), math.log(0.04))), reach * 0.002
        priced = np.ptp(cover.cost[options][options % cover.variants == options[0] % cover.variants]) > 0
        if cheaper:
            dials[dial.THRIFT] = reach / typical * math.exp(rng.uniform(math.log(0.005), math.log(0.2))) * priced
            dials[dial.URGENCY_STEP] = 0.02
            dials[dial.WEIGHT_STEP] = reach * 0.001 * (cover.slack == 0).any()
        for share, last_heat, thrift_step in ((0.75, cold, 0.0), (0.25, cold / 4, 0.03 * cheaper)):
            count = max(int(sweeps * share), 1)
            dials[[dial.HEAT, dial.COOLING, dial.THRIFT_STEP]] = hot, (last_heat / hot) ** (1 / count), thrift_step
            each = max(_MOVES_PER_CALL // len(movable), 1)
            for done in range(0, count, each):
                if self.should_stop() or (cheaper and not priced and best[0] > -2):
                    break
                dial.anneal(cover, self.demand, state, movable, sites, min(each, count - done), dials, best)
            hot = last_heat
        if best[0] == -2:
            return start
        found = best[best >= 0]
        return Choice(found, total_cost(cover, found), float(dials[dial.BEST_VIOLATION]))

    def _reach(self, options: np.ndarray, rng: np.random.Generator) -> float:
        """How many elements and how much load a good option has."""
        cover, demand, sizes = self.cover, self.demand, []
        for option in rng.choice(options, 16).tolist():
            start, stop = cover.run_start[cover.runs[option : option + 2]]
            load = demand.amounts[demand.points[demand.starts[option] : demand.starts[option + 1]]].sum(0)
            sizes.append(
                np.bitwise_count(cover.bits[start:stop]).sum() + np.minimum(load, demand.capacity[option]).sum()
            )
        return float(max(sizes))

    def _region(self, options: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The slots that an episode moves, and the options that it may jump to."""
        variants, free = self.cover.variants, self.free_options
        slots = np.arange(len(self.fixed), len(options))
        if len(slots) <= REGION:
            return slots, free
        distance = np.linalg.norm(self.places - self.places[rng.choice(free) // variants], axis=1)
        slots = slots[np.argsort(distance[options[slots] // variants])[: rng.integers(REGION // 2, REGION + 1)]]
        return slots, free[distance[free // variants] <= distance[options[slots[-1]] // variants]]

    def _shake(
        self,
        state: State,
        movable: np.ndarray,
        options: np.ndarray,
        most_cost: float,
        rng: np.random.Generator,
        drop: bool,
    ) -> None:
        """Change how many options of each variant there are, which annealing alone is slow to do."""
        cover, variants = self.cover, self.cover.variants
        held = [slot for slot in rng.permutation(movable).tolist() if state.chosen[slot] >= 0]
        varied = np.ptp(cover.cost[options]) > 0
        if not drop or not varied or rng.random() < 0.7:
            removals = int(drop) if variants == 1 else int(rng.choice([1, 1, 2, 2, 3] if drop else [0, 0, 1, 2]))
            if state.totals[2] > cover.pool[0] and rng.random() < 0.5:
                removals = int(state.totals[2] - cover.pool[0])
            for slot in held[:removals]:
                place(cover, self.demand, state, slot, -1)
        # What is left of the money goes on one variant, or on upgrades during the annealing.
        same = options[options % variants == rng.choice(options) % variants]
        for slot in movable.tolist():
            if state.chosen[slot] < 0 and (not drop or rng.random() < 0.85):
                option = best_addition(cover, self.demand, state, rng.choice(same, 100), most_cost, 1.0)
                if option < 0:
                    break
                place(cover, self.demand, state, slot, option)
