"""Runs `best` for each goal: plans first, then proofs for as long as the budget lasts."""

import math
import random
from collections.abc import Iterable, Iterator
from itertools import count, islice

import numpy as np

from wmnplanner.plugin import Feedback, Plan, Result
from wmnplanner.solving import toolkit
from wmnplanner.solving.mesh import BPS_PER_MBPS, counted, format_mbps
from wmnplanner_solvers.mesh.best.fairness import TOLERANCE, Fairness
from wmnplanner_solvers.mesh.best.fewest import Fewest
from wmnplanner_solvers.mesh.best.search import holding, polish
from wmnplanner_solvers.mesh.best.throughput import Throughput
from wmnplanner_solvers.mesh.fronts import Pace, counts_to_try
from wmnplanner_solvers.mesh.parameters import MeshParameters
from wmnplanner_solvers.mesh.problem import Outcome, Problem

ROUNDS = 60
_TIE_ROUNDS = 20
"""For the cheapest among plans with the fewest gateways."""


def run_best(problem: Problem, parameters: MeshParameters, feedback: Feedback, seed: int) -> Result:
    runner = _Runner(problem, parameters, feedback, random.Random(seed))
    if parameters.goal == "fewest":
        return runner.fewest(survive=parameters.survive, by_cost=parameters.minimise == "cost")[0]
    return runner.throughput(parameters.gateways or 0) if parameters.goal == "throughput" else runner.front()


class _Runner:
    def __init__(self, problem: Problem, parameters: MeshParameters, feedback: Feedback, rng: random.Random) -> None:
        self.problem, self.parameters, self.feedback, self.rng = problem, parameters, feedback, rng
        self.pace = Pace(feedback)

    def rounds(self, work: Iterable[object], share_of_time: float = 1.0, most: int | None = None) -> Iterator[int]:
        """Step through `work` while the budget lasts."""
        feedback, timed = self.feedback, self.feedback.time_limit_s is not None
        end_s = feedback.elapsed_s + feedback.remaining_s * share_of_time
        most = most or self.parameters.iterations or (None if timed else ROUNDS)
        for number, _ in enumerate(islice(work, None if most is None else most + 1)):
            if feedback.should_stop or feedback.elapsed_s > end_s or number == most:
                return
            yield number

    def fewest(self, *, survive: bool, by_cost: bool, share_of_time: float = 1.0) -> tuple[Result, Outcome]:
        problem, feedback = self.problem, self.feedback
        feedback.progress(None, "Serving every house")
        search = Fewest(problem, feedback, self.rng, survive=survive)
        kind = ", ".join(["cheapest"] * by_cost + ["survives any one loss"] * survive)

        def value() -> float:
            return problem.cost(search.best) if by_cost else int(search.best.sum())

        def words(amount: float) -> str:
            return (
                toolkit.format_money(amount, problem.project.settings) if by_cost else counted(int(amount), "gateway")
            )

        def report() -> None:
            if self.parameters.goal == "fewest":
                feedback.convergence("Cost" if by_cost else "Gateways", search.placement.evaluations, value())
            if self.parameters.goal == "fewest" or not kind:
                self.pace.publish(lambda: [problem.plan(problem.outcome(search.best), kind)])

        for _ in self.rounds(search.improve(by_cost=by_cost), share_of_time):
            feedback.progress(None, f"{words(value())} so far; no plan does with less than {words(search.bound)}")
            report()
        report()
        bound, proven = search.bound, search.bound >= value()
        aim = "serve all demand that can be served" + ", even after the loss of any one site" * survive
        notes = [
            f"Proven: it takes {words(value())} to {aim}."
            if proven
            else f"It takes {words(value())} to {aim}. No plan does with less than {words(bound)}."
        ]
        gap = 0.0 if proven else 1 - bound / value()
        if not by_cost and problem.costs_differ:
            cheapest = search.improve(by_cost=True, gateways=int(value()))
            for _ in self.rounds(cheapest, share_of_time / 2, _TIE_ROUNDS):
                feedback.progress(None, "Looking for cheaper sites")
        search.best = polish(problem, search.best, search.holds, feedback)
        used = np.flatnonzero(problem.capacity(search.best)).tolist()
        if alone := [problem.places[site].id for site in used if survive and search.doomed(site)]:
            notes.append(f"No other site can stand in for all of {', '.join(alone[:8])}{', …' * (len(alone) > 8)}.")
        outcome = problem.outcome(search.best)
        impossible = bool(alone) and problem.project.settings.mesh.require_every_house
        result = Result(
            plans=[problem.plan(outcome, kind)],
            status="infeasible" if impossible else "optimal" if proven else "feasible",
            lower_bound=None if by_cost else min(bound, outcome.gateways),
            gap=gap,
            notes=notes,
            statistics={"evaluations": search.placement.evaluations},
        )
        return result, outcome

    def throughput(self, gateways: int) -> Result:
        problem, feedback = self.problem, self.feedback
        search = Throughput(problem, feedback, self.rng)

        def report() -> None:
            served_mbps = search.best[gateways].served / BPS_PER_MBPS
            feedback.progress(None, f"{format_mbps(served_mbps)} so far")
            feedback.convergence("Throughput (Mb/s)", search.placement.evaluations, served_mbps)
            self.pace.publish(lambda: [problem.plan(search.best[gateways])])

        search.start(gateways)
        report()
        search.search(gateways, search.best[gateways].counts)
        for _ in self.rounds(count()):
            if search.proven(gateways):
                break
            search.improve(gateways)
            report()
        best, bound, proven = search.best[gateways], search.bound(gateways), search.proven(gateways)
        counts = polish(problem, best.counts, holding([search.placement], best.counts), feedback)
        best = max(problem.outcome(counts), best, key=lambda outcome: outcome.served)
        notes = [
            f"{'Proven: no' if proven else 'No'} plan with {counted(gateways, 'gateway')} serves more than "
            f"{format_mbps(bound / BPS_PER_MBPS)}."
        ]
        if best.gateways < gateways:
            notes.append(f"This plan has only {best.gateways:,}, since more would serve nothing more.")
        return Result(
            plans=[problem.plan(best)],
            status="optimal" if proven else "feasible",
            gap=0.0 if proven else bound / max(best.served, 1) - 1,
            notes=notes,
            statistics={"evaluations": search.placement.evaluations, "upper_bound_mbps": bound / BPS_PER_MBPS},
        )

    def front(self) -> Result:
        problem, parameters, feedback = self.problem, self.parameters, self.feedback
        fewest, full = self.fewest(survive=False, by_cost=False, share_of_time=0.3)
        last = min(parameters.gateways or full.gateways, full.gateways)
        special, chosen = [], None
        if parameters.survive or parameters.minimise == "cost":
            by_cost = parameters.minimise == "cost"
            special = [self.fewest(survive=parameters.survive, by_cost=by_cost, share_of_time=0.4)[0]]
        most, fair = Throughput(problem, feedback, self.rng), Fairness(problem, feedback, self.rng)
        numbers = counts_to_try(problem, last, parameters.points)
        if last == full.gateways:
            most.offer(last, full.counts)
            fair.offer(last, full.counts)
            chosen = full

        def plans() -> list[Plan]:
            return _front_plans(problem, most, fair, chosen)

        for stage in ("Placing", "Improving"):
            for done, number in enumerate(numbers):
                if feedback.cancelled or (feedback.should_stop and stage == "Improving"):
                    break
                if feedback.should_stop and number != last:
                    continue
                feedback.progress(done / len(numbers), f"{stage} {counted(number, 'gateway')}")
                if stage == "Placing":
                    most.start(number)
                    fair.offer(number, most.best[number].counts)
                else:
                    fair.search(number)
                    self._join(number, most, fair)
                self.pace.publish(plans)
        for _ in self.rounds(count()):
            unproven = [(side, n) for n in reversed(numbers) for side in (most, fair) if not side.proven(n)]
            for side, number in unproven:
                if not feedback.should_stop and not side.proven(number):
                    feedback.progress(1 - len(unproven) / (2 * len(numbers)), "Proving the front")
                    side.improve(number)
                    self.pace.publish(plans)
            if not unproven:
                break
        for number in numbers:
            if not feedback.should_stop:
                self._join(number, most, fair)
                self._polish(number, most, fair)

        feedback.raise_if_cancelled()
        found = plans()
        best = len(found) - 1
        if special:
            found, best = [*found, *special[0].plans], len(found)
        complete, numbers = len(most.best) >= len(numbers), [number for number in numbers if number in most.best]
        runs = [fewest, *special] if chosen else special
        proven = (
            complete
            and all(most.proven(n) and fair.proven(n) for n in numbers)
            and all(r.status == "optimal" for r in runs)
        )
        return Result(
            plans=found,
            recommended=best,
            status="infeasible"
            if special and special[0].status == "infeasible"
            else "optimal"
            if proven
            else "feasible",
            lower_bound=runs[-1].lower_bound if runs else None,
            gap=runs[-1].gap if runs else most.bound(last) / max(most.best[last].served, 1) - 1,
            notes=[
                *(note for run in (fewest, *special) for note in run.notes),
                _front_note(numbers, most, fair),
                *["Time ran out before every number of gateways had been tried."] * (not complete),
            ],
            statistics={
                "evaluations": fewest.statistics["evaluations"]
                + most.placement.evaluations
                + fair.placement.evaluations,
                "numbers": len(numbers),
                "numbers_proven": sum(most.proven(n) and fair.proven(n) for n in numbers),
            },
        )

    def _join(self, number: int, most: Throughput, fair: Fairness) -> None:
        """Look for one plan that is both the fairest and the fullest."""
        most.offer(number, fair.best[number].counts)
        if not most.proven(number):
            most.search(number, most.best[number].counts)
        fair.offer(number, most.best[number].counts)
        fairest = fair.best[number]
        if fairest.served < most.best[number].served:
            fair.offer(number, most.search(number, fairest.counts, fair.at(fairest.share, fairest.counts)))

    def _polish(self, number: int, most: Throughput, fair: Fairness) -> None:
        for outcome in dict.fromkeys((most.best[number], fair.best[number])):
            holds = holding([most.placement, fair.at(outcome.share, outcome.counts)], outcome.counts)
            counts = polish(self.problem, outcome.counts, holds, self.feedback)
            most.offer(number, counts)
            fair.offer(number, counts)


def _front_plans(problem: Problem, most: Throughput, fair: Fairness, full: Outcome | None) -> list[Plan]:
    """By rising number of gateways; the last has the most throughput."""
    plans, seen = [], set[Outcome]()
    for number in sorted(most.best):
        fullest, fairest = most.best[number], fair.best[number]
        if fairest.served >= fullest.served - problem.slack:
            both = [(fairest, "")]
        elif fullest.share >= fairest.share - TOLERANCE / 10:
            both = [(fullest, "")]
        else:
            both = [(fairest, "fairest"), (fullest, "most throughput")]
        plans += [problem.plan(outcome, kind) for outcome, kind in both if outcome not in seen]
        seen.update(outcome for outcome, _ in both)
        if full and problem.serves_all(fullest):
            break
    return plans


def _front_note(numbers: list[int], most: Throughput, fair: Fairness) -> str:
    short = [most.bound(n) / max(most.best[n].served, 1) - 1 for n in numbers if not most.proven(n)]
    unfair = [fair.bound(n) - fair.best[n].share for n in numbers if not fair.proven(n)]
    if not short and not unfair:
        return "Proven for each number of gateways shown: no plan has more throughput, and none a larger least share."
    parts = [
        f"Of {counted(len(numbers), 'number')} of gateways, the throughput is proven for {len(numbers) - len(short)}"
    ]
    parts += [f" (the rest could be up to {toolkit.format_gap(max(short))} higher)"] if short else []
    parts += [f" and the least share for {len(numbers) - len(unfair)}"]
    parts += [f" (the rest could be up to {math.ceil(1000 * max(unfair)) / 10:g} points higher)"] if unfair else []
    return "".join(parts) + "."
