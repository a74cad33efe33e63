"""`best`: the most coverage for each number of transmitters, by the shared cover search, and so the best fitness."""

from collections.abc import Callable, Iterator

import numpy as np

from wmnplanner.solving.cover.search import REGION, Choice
from wmnplanner.solving.full_cover import full_cover_search
from wmnplanner.solving.indicators import non_dominated
from wmnplanner_solvers.sites import strings
from wmnplanner_solvers.sites.problem import Problem

_MOST_PLANS = 60
_SWEEPS = 150
_POLISH_EVERY, _POLISH_MOVES_PER_SITE, _POLISH_HEAT = 25, 30, 0.08


class Front:
    def __init__(self, problem: Problem, should_stop: Callable[[], bool], rng: np.random.Generator) -> None:
        self._problem, self._rng, self.rounds = problem, rng, 0
        self._search = full_cover_search(
            problem.matrix, np.ones(len(problem.places)), problem.places.points, should_stop
        )
        self._choices: dict[int, Choice] = {}
        greedy = self._search.grow(self._search.fixed).options
        self._longest = len(greedy)
        for count in self._counts():
            self._offer(self._search.judge(greedy[:count]))
        self._search.episode(self._choices[self._longest], 0, 1, self._longest)

    def _counts(self) -> list[int]:
        """Those that the front shows: all up to the fewest that cover everything in reach, or an even spread."""
        fewest = min(0 if self._problem.kept else 1, self._longest)
        return np.unique(np.linspace(fewest, self._longest, _MOST_PLANS).round().astype(int)).tolist()

    def _offer(self, choice: Choice) -> None:
        count = len(choice.options)
        if count not in self._choices or choice.beats(self._choices[count]):
            self._choices[count] = choice
            self._problem.evaluate(self._problem.bits(choice.options))
            if choice.violation <= self._choices.get(self._longest, choice).violation and count < self._longest:
                self._longest = count if self._longest in self._choices else self._longest

    def _resized(self, choice: Choice, count: int) -> Choice:
        if len(choice.options) > count:
            return self._search.shrink(choice, count)
        return self._search.grow(choice.options, count)

    def _improved(self, choice: Choice, sweeps: int) -> Choice:
        for _ in range(-(-2 * len(choice.options) // REGION) if len(choice.options) > REGION else 1):
            choice = self._search.episode(choice, int(self._rng.integers(2**62)), sweeps, len(choice.options))
        self._offer(choice)
        return choice

    def climb(self, rounds: float) -> Iterator[None]:
        """Work on the counts around the fittest."""
        problem, rng = self._problem, self._rng
        while self.rounds < rounds and not problem.proven:
            self.rounds += 1
            fittest = self._search.judge(np.flatnonzero(problem.record.bits))
            self._offer(fittest)
            count = int(np.clip(len(fittest.options) + rng.integers(-2, 3), 1, len(problem.places)))
            start = self._resized(fittest, count)
            if count in self._choices and rng.random() < 0.5:
                start = self._choices[count]
            self._improved(start, _SWEEPS)
            if self.rounds % _POLISH_EVERY == 0 or problem.area.penalised:
                moves = _POLISH_MOVES_PER_SITE * len(problem.places)
                yield from strings.cool(problem, problem.record.bits, moves, rng, _POLISH_HEAT)
            yield

    def trace(self) -> Iterator[None]:
        """Improve every count, from the fittest outward, each from its neighbour."""
        fittest = self._search.judge(np.flatnonzero(self._problem.record.bits))
        self._offer(fittest)
        counts, middle = self._counts(), len(fittest.options)
        for side in ([count for count in counts if count > middle], [c for c in reversed(counts) if c < middle]):
            choice = fittest
            for count in side:
                choice = self._resized(choice, count)
                self._offer(choice)
                choice = self._choices.get(count, choice)
                if self._shortfall(choice) > 0:
                    choice = self._improved(choice, _SWEEPS // 5)
                yield

    def _shortfall(self, choice: Choice) -> float:
        """How many more cells the bound allows."""
        problem = self._problem
        return float(problem.most_covered[len(choice.options)] - (problem.area.cells - choice.violation))

    def strings(self) -> list[np.ndarray]:
        """By count, with the fittest among them."""
        record, counts = self._problem.record.bits, [c for c in self._counts() if c in self._choices]
        useful = non_dominated([(count, self._choices[count].violation) for count in counts])
        found = {counts[row]: self._problem.bits(self._choices[counts[row]].options) for row in useful}
        found[int(record.sum())] = record.copy()
        return [found[count] for count in sorted(found)]
