"""The time that `bandwidth` takes for 10,000 evaluations, and its saving on each greedy method.

    python benchmarks/bandwidth.py [--seeds N]

The time is that of a whole run on the 100 × 75 m office, with both greedy methods, once the kernels are loaded.
Savings are means over the seeds. They are on the greedy plans as they come, which break a constraint.
"""

import argparse
import statistics
import sys
import time

from wmnplanner.plugin import Feedback, Project, Result
from wmnplanner_solvers.bandwidth import solver

TARGET_S, PAPER_S = 5.0, 98.0


def run(project: Project, seed: int = 0, **values: object) -> tuple[Result, float]:
    started = time.perf_counter()
    return solver.solve(project, solver.parameters(**values), Feedback(), seed), time.perf_counter() - started


def compare(project: Project, seeds: range) -> list[float]:
    """Prints one example's table, and returns the times of NSGA-II alone."""
    print(f"\n{project.name:34}{'cost':>7}{'gap':>8}{'on A':>8}{'on B':>8}{'time':>7}")
    for method in ("greedy-a", "greedy-b"):
        result = run(project, method=method)[0]
        figures = result.plans[0].objectives
        print(f"{result.plans[0].name:34}{figures['cost']:7.0f}{figures['gap_mbps']:8.3f}")
    runs = {polish: [run(project, seed, polish=polish) for seed in seeds] for polish in ("off", "on")}
    for polish, name in (("off", "NSGA-II"), ("on", "With polish")):
        found = [result for result, _ in runs[polish] if result.status == "feasible"]
        for end, label in ((0, "cheapest"), (-1, "smallest gap")) if found else ():
            cost, gap, on_a, on_b = (
                statistics.mean(result.plans[end].objectives[key] for result in found)
                for key in ("cost", "gap_mbps", "saving_a", "saving_b")
            )
            seconds = statistics.mean(took for _, took in runs[polish])
            row = f"{name}, {label} ({len(found)}/{len(seeds)})"
            print(f"{row:34}{cost:7.0f}{gap:8.3f}{on_a:8.1%}{on_b:8.1%}{seconds:6.1f}s", flush=True)
    measured = [result.statistics for result, _ in runs["on"] if "spread" in result.statistics]
    for key in ("hypervolume", "spread", "generational_distance") if measured else ():
        print(f"  {key} of NSGA-II against the polished front: {statistics.mean(each[key] for each in measured):.2f}")
    return [took for _, took in runs["off"]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = range(1, parser.parse_args().seeds + 1)
    projects = [example.build(example.parameters(), 0) for example in solver.examples]
    run(projects[-1], evaluations=240, polish="on")
    office_s, *_ = [compare(project, seeds) for project in projects]
    print(
        f"\nOffice, 10,000 evaluations: median {statistics.median(office_s):.2f} s, slowest {max(office_s):.2f} s "
        f"(target {TARGET_S:g} s; the paper took {PAPER_S:g} s on its own plan and machine)"
    )
    return int(max(office_s) >= TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
