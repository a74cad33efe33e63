"""One run of `auto`: survey the sites, search on two threads, bound the cost, and trace the front."""

import dataclasses
import math
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from wmnplanner.plugin import Feedback, Project, Result
from wmnplanner.solving import toolkit
from wmnplanner.solving.cover.problem import Demand, no_demand
from wmnplanner.solving.cover.search import REGION, Choice, Search
from wmnplanner_solvers.auto import wording
from wmnplanner_solvers.auto.formulation import Formulation
from wmnplanner_solvers.auto.front import Front
from wmnplanner_solvers.auto.parameters import AutoParameters
from wmnplanner_solvers.auto.polish import polish
from wmnplanner_solvers.auto.proof import Proof

LANES = 2
"""Episodes run side by side. It is fixed, so that a seed gives the same plan on any machine."""
_ROUNDS, _GROWTH = 48, 0.8
"""Without a limit, this many rounds for one neighbourhood. Of many each gets fewer, as late rounds save little."""
_SURVEY_SHARE = 0.5
_LEAST_SEARCH_S = 0.7
"""Searched even when time is up, as it can be on the first run, while the kernels compile."""


class Planner:
    def __init__(self, project: Project, parameters: AutoParameters, feedback: Feedback, seed: int) -> None:
        self.project, self.parameters, self.feedback = project, parameters, feedback
        self.problem = Formulation(project, parameters)
        self.front = Front(self.problem, feedback, seed)
        self._seeds = np.random.default_rng(seed)
        self._search_from_s = math.inf
        self._rounds = 0

    def run(self) -> Result:
        with ThreadPoolExecutor(LANES + 1, thread_name_prefix="auto") as self._pool:
            self._survey()
            problem, whole = self.problem, self.problem.whole_cover()
            if self.parameters.closets:
                problem.propose_closets(whole, lambda: self.feedback.cancelled)
            stated = problem.wired(whole)
            # Loads slow the search several times over, so they join it only once a plan is found to break them.
            self.search = problem.search(stated, no_demand(len(whole.cost)), self._time_is_up)
            self.best = self._first_choice()
            greedy_cost = self.best.cost + problem.closets_cost
            self.front.sketch(self.search, self.best)

            proof = Proof(problem, self.search)
            bounding = self._pool.submit(proof.relax, lambda: self.best.cost, self._time_is_up)
            self._improve(proof, bounding)
            self.feedback.progress(0.9, "Bounding the cost")
            bounding.result()
            self._take(proof.branch(self.best, self.feedback, self.front.reserve_s))

            self.feedback.progress(0.94, "Tracing the front")
            self.search = dataclasses.replace(self.search, should_stop=lambda: self.feedback.cancelled)
            self.best = polish(problem, self.search, self.best, self._carries_load)
            self.front.trace(self.search, self.best, self._pool)
            plans, recommended = self.front.finish(self.best)
        statistics = {"rounds": self._rounds, "sites": problem.surveyed, "greedy_cost": greedy_cost}
        return wording.result(problem, whole, stated, plans, recommended, proof.bound, statistics)

    def _time_is_up(self) -> bool:
        feedback = self.feedback
        searched = feedback.elapsed_s - self._search_from_s > _LEAST_SEARCH_S
        return feedback.cancelled or (searched and feedback.remaining_s <= self.front.reserve_s)

    def _survey(self) -> None:
        problem, feedback, count = self.problem, self.feedback, len(self.problem.sites)

        def step() -> bool:
            feedback.raise_if_cancelled()
            feedback.progress(0.15 * problem.surveyed / count, f"Trying {count:,} places")
            return True

        # Any start of the sites is spread evenly, so an eighth of them gives a first front.
        problem.survey(max(count // 8, 200) + len(problem.kept), self._pool, step)
        if problem.surveyed < count:
            cover = problem.wired(problem.whole_cover())
            search = problem.search(cover, no_demand(len(cover.cost)), self._time_is_up)
            self.front.sketch(search, search.grow(search.fixed))
        allowed_s = max(_SURVEY_SHARE * feedback.remaining_s, 4.0) + feedback.elapsed_s
        problem.survey(count, self._pool, lambda: step() and feedback.elapsed_s < allowed_s)

    def _first_choice(self) -> Choice:
        """Greedy cover, with devices added and moved until they carry the load too."""
        choice, stalls = self.search.grow(self.search.fixed), 0
        while not (choice.violation == 0 and self._carries_load(choice)):
            self.feedback.raise_if_cancelled()
            before = self.search.judge(choice.options)
            choice = self.search.grow(before.options)
            if choice.violation:
                room = choice.cost * (1 + 2 / max(len(choice.options), 1))
                choice = self.search.episode(choice, int(self._seeds.integers(2**62)), 60, room)
            stalls += choice.violation >= 0.98 * before.violation
            if stalls > 12 + len(choice.options) // 8:
                return self.search.judge(choice.options)
        return choice

    def _carries_load(self, choice: Choice) -> bool:
        """Whether the assessment agrees. If not, the search's picture of the load is made stricter."""
        problem = self.problem
        if not len(problem.targets.amounts):
            return True
        zones = toolkit.judge_zones(toolkit.Coverage(self.project, problem.plan(choice.options, [])))
        if all(check.met for zone in zones for check in zone.checks if check.kind in ("capacity", "clients")):
            return True
        demand = self.search.demand
        self.search = dataclasses.replace(
            self.search, demand=_stricter(self.search, choice) if len(demand.amounts) else problem.demand()
        )
        return False

    def _take(self, choice: Choice) -> None:
        if choice.beats(self.best) and (choice.violation > 0 or self._carries_load(choice)):
            self.best = choice
            self.front.offer(choice)

    def _improve(self, proof: Proof, bounding: Future[None]) -> None:
        feedback, neighbourhoods = self.feedback, max(len(self.best.options) / REGION, 1)
        timed = self.parameters.iterations is None and feedback.time_limit_s is not None
        rounds = math.inf if timed else self.parameters.iterations or round(_ROUNDS * neighbourhoods**_GROWTH)
        self._search_from_s = feedback.elapsed_s
        while self._rounds < rounds and not self._time_is_up() and not proof.proves(self.best):
            self._rounds += 1
            # Short episodes find the easy savings, and longer ones what is left.
            sweeps = int(min(60 + 20 * self._rounds / neighbourhoods, 3000))
            base, search = self.best, self.search
            room = None if base.violation == 0 else base.cost
            lanes = [
                self._pool.submit(search.episode, base, s, sweeps, room)
                for s in self._seeds.integers(2**62, size=LANES).tolist()
            ]
            self._take(search.merge(base, *(lane.result() for lane in lanes)))
            if timed and self._rounds > _ROUNDS / 2 and bounding.done():
                # A small problem is proven now, and need not use up its time.
                self._take(proof.branch(self.best, feedback, max(self.front.reserve_s, feedback.remaining_s)))
            self.front.publish(self.best)
            done = 1 - feedback.remaining_s / (feedback.time_limit_s or 1) if timed else self._rounds / rounds
            cost = toolkit.format_money(self.best.cost + self.problem.closets_cost, self.project.settings)
            feedback.progress(0.15 + 0.75 * done, f"Best so far: {len(self.best.options)} access points, {cost}")
            feedback.convergence("Cost", self._rounds, self.best.cost + self.problem.closets_cost)
        feedback.raise_if_cancelled()


def _stricter(search: Search, choice: Choice) -> Demand:
    """Less capacity for the options that `choice` fills the most, and a little less for all."""
    demand, state = search.demand, search.state(choice.options)
    capacity = demand.capacity.copy()
    fullness = (state.load[:-1] / state.capacity[:-1]).max(1)
    capacity[choice.options[fullness >= 0.95 * fullness.max(initial=0)]] *= 0.97
    capacity[:-1] *= 0.998
    capacity[-1] *= 0.7
    return demand._replace(capacity=capacity)
