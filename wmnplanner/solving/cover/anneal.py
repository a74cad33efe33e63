"""Compiled annealing of a choice of options: take one out, let it wander over nearby sites, and put it back."""

import math

import numpy as np

from wmnplanner.solving.cover.problem import Cover, Demand
from wmnplanner.solving.cover.state import (
    ONE,
    SHORTFALL,
    ZERO,
    State,
    cost_with,
    gain,
    inner,
    kernel,
    overload,
    place,
    popcount,
)

TRIALS = 16
"""Options tried each time that one is taken out."""
# The entries of the `dials` of `anneal`.
HEAT, COOLING, THRIFT, THRIFT_STEP, URGENCY_STEP, WEIGHT_STEP, MOST_COST, BEST_VIOLATION, BEST_COST = range(9)
DIALS = 9
_SWEEPS_PER_REVIEW = 4
_WEIGHT_KEPT = 0.998


@inner
def _uniform(state: State) -> float:
    """From xorshift64*, between 0 and 1 and never either."""
    bits = state.random[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state.random[0] = bits
    return (np.int64((bits * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(12)) + 0.5) * 2.0**-52


@inner
def _review(cover: Cover, demand: Demand, state: State, dials: np.ndarray, overloaded: bool) -> None:
    """Shift weight toward what stays violated: groups, overload, and single elements of groups without slack."""
    groups, step = len(cover.slack), dials[URGENCY_STEP]
    if step:
        least = 1e9
        for group in range(groups + (len(demand.amounts) > 0)):
            violated = overloaded if group == groups else state.short[group] > cover.slack[group]
            state.urgency[group] = min(state.urgency[group] * (1 + step if violated else 1 - step), 30.0)
            least = min(least, state.urgency[group])
        for group in range(groups + 1):
            state.urgency[group] = max(state.urgency[group] / max(least, 1.0), 1.0)
    for word in range(len(cover.elements) if dials[WEIGHT_STEP] else 0):
        wanting = state.wanting[word] if cover.slack[cover.word_group[word]] == 0 else ZERO
        rest = state.stubborn[word] | wanting
        state.stubborn[word] = rest
        while rest:
            bit = rest & ~(rest - ONE)
            rest ^= bit
            element = 64 * word + popcount(bit - ONE)
            state.extra[element] = state.extra[element] * _WEIGHT_KEPT + (dials[WEIGHT_STEP] if wanting & bit else 0.0)
            if state.extra[element] < 0.5 * dials[WEIGHT_STEP]:
                state.extra[element] = 0.0
                state.stubborn[word] ^= bit


@kernel
def anneal(
    cover: Cover,
    demand: Demand,
    state: State,
    movable: np.ndarray,
    sites: np.ndarray,
    sweeps: int,
    dials: np.ndarray,
    best: np.ndarray,
) -> None:
    """Lower violation + thrift × cost by moving the `movable` slots, now and then as far as any of `sites`.

    The cost never rises above dials[MOST_COST]. A choice with less violation than the best so far, or as little
    at a lower cost, is copied to `best`.
    """
    variants, near, none = cover.variants, cover.neighbours.shape[1], np.int64(-1)
    excess = overload(demand, state, none)
    for sweep in range(sweeps):
        for slot in movable:
            option = state.chosen[slot]
            if option < 0:
                continue
            before, ceiling = state.totals[SHORTFALL] + excess, max(dials[MOST_COST], cost_with(cover, state, none))
            place(cover, demand, state, slot, none)
            if before == 0 and state.totals[SHORTFALL] == 0 and overload(demand, state, none) == 0:
                option = none
            else:
                pressure, thrift = state.urgency[len(cover.slack)], dials[THRIFT]
                energy = thrift * cost_with(cover, state, option) - gain(cover, state, option, state.open)
                energy += pressure * excess
                for _ in range(TRIALS):
                    draw, kind = _uniform(state), _uniform(state)
                    if kind < 0.08:
                        site = sites[int(draw * len(sites))]
                    else:
                        site = cover.neighbours[option // variants, int(draw * (0.3 + 0.7 * draw) * near)]
                    variant = int(_uniform(state) * variants) if kind > 0.8 or kind < 0.02 else option % variants
                    trial = site * variants + variant
                    cost = cost_with(cover, state, trial)
                    if trial == option or state.taken[site] or cost > ceiling + 1e-6:
                        continue
                    allowed = energy - dials[HEAT] * math.log(_uniform(state))
                    trial_energy = thrift * cost - gain(cover, state, trial, state.open)
                    if trial_energy <= allowed:
                        trial_excess = overload(demand, state, trial)
                        if trial_energy + pressure * trial_excess <= allowed:
                            option, energy, excess = trial, trial_energy + pressure * trial_excess, trial_excess
                place(cover, demand, state, slot, option)

            now = state.totals[SHORTFALL] + excess
            if now <= dials[BEST_VIOLATION] + 1e-9:
                # Ties between levels can fall the other way once the option is in its slot.
                excess = overload(demand, state, none)
                now, cost = state.totals[SHORTFALL] + excess, cost_with(cover, state, none)
                cheaper = now <= dials[BEST_VIOLATION] + 1e-9 and cost < dials[BEST_COST] - 1e-6
                if (cheaper or now < dials[BEST_VIOLATION] - 1e-9) and cost <= dials[MOST_COST] + 1e-6:
                    dials[BEST_VIOLATION], dials[BEST_COST] = now, cost
                    for each in range(len(best)):
                        best[each] = state.chosen[each]
        dials[HEAT] *= dials[COOLING]
        # Cost counts for more while the choice is feasible and for less while not, which holds it at the edge.
        dials[THRIFT] *= 1 + (dials[THRIFT_STEP] if state.totals[SHORTFALL] + excess == 0 else -dials[THRIFT_STEP])
        if sweep % _SWEEPS_PER_REVIEW == 0:
            _review(cover, demand, state, dials, excess > 0)
