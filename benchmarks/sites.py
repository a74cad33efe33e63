"""How often and how fast each method of `sites` reaches the benchmark's optimum of 204.08.

    python benchmarks/sites.py [--runs N] [--sites N ...]

Each run has an instance and a seed of its own. Times are of the whole solver, once its kernels are loaded.
`--sites` gives the sizes for `ga` and `annealing`, which have a million evaluations a run.
"""

import argparse
import itertools
import statistics
import sys
import time

from wmnplanner.plugin import Feedback
from wmnplanner_solvers.sites import solver
from wmnplanner_solvers.sites.example import TRANSMITTERS

OPTIMUM, TARGET_S, EVALUATIONS = 204.08, 2.0, 1_000_000


def run(sites: int, seed: int, **values: object) -> tuple[bool, float, float]:
    """Whether it reached the optimum, after how many evaluations, and its seconds."""
    project = TRANSMITTERS.build(TRANSMITTERS.parameters(sites=sites), seed)
    started = time.perf_counter()
    result = solver.solve(project, solver.parameters(**values), Feedback(), seed)
    reached = result.plans[result.recommended].objectives["fitness"] >= OPTIMUM
    return reached, result.statistics["evaluations_to_best"], time.perf_counter() - started


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--sites", type=int, nargs="+", default=[149])
    arguments = parser.parse_args()
    seeds, met = range(1, arguments.runs + 1), True
    run(149, 0, fitness="penalised")
    run(149, 0, method="ga", iterations=1000)
    for sites in (149, 199, 249, 299, 349):
        reached, _, seconds = zip(*(run(sites, seed) for seed in seeds), strict=True)
        met &= all(reached) and max(seconds) < TARGET_S
        print(
            f"best, {sites} sites: {sum(reached)} of {len(seeds)}; median {statistics.median(seconds):.2f} s, "
            f"slowest {max(seconds):.2f} s (target: all, in under {TARGET_S:g} s)",
            flush=True,
        )
    for sites, method, fitness in itertools.product(arguments.sites, ("ga", "annealing"), ("plain", "penalised")):
        runs = [run(sites, seed, method=method, fitness=fitness, iterations=EVALUATIONS) for seed in seeds]
        spent = [evaluations for reached, evaluations, _ in runs if reached]
        effort = f"; median {statistics.median(spent):,.0f} evaluations, most {max(spent):,.0f}" if spent else ""
        median_s = statistics.median(took for *_, took in runs)
        print(f"{method}, {fitness}, {sites} sites: {len(spent)} of {len(seeds)}{effort}; {median_s:.2f} s", flush=True)
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
