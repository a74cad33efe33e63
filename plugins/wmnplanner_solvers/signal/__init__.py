"""`signal`: where a given number of routers go, for coverage, mean signal and the least overlap."""

from wmnplanner.plugin import Feedback, Objective, Overlay, Plan, Project, Result, Solver
from wmnplanner_solvers.signal.example import OBSTACLE_FIELD
from wmnplanner_solvers.signal.parameters import SignalParameters


def _solve(project: Project, parameters: SignalParameters, feedback: Feedback, seed: int) -> Result:
    feedback.progress(None, "Getting ready")
    from wmnplanner_solvers.signal.search import SignalSearch

    return SignalSearch(project, parameters, feedback).run(seed)


def _view(project: Project, plan: Plan, parameters: SignalParameters) -> list[Overlay]:
    from wmnplanner_solvers.signal.view import overlays

    return overlays(project, plan, parameters)


solver = Solver(
    id="signal",
    question="Best places for a given number of routers",
    description="Trades the clients covered and their mean signal against the area where routers overlap.",
    parameters=SignalParameters,
    solve=_solve,
    view=_view,
    objectives=(
        Objective(key="overlap_m2", label="Overlap", unit="m²"),
        Objective(key="mean_signal_dbm", label="Mean signal", sense="max", unit="dBm"),
        Objective(key="coverage", label="Clients covered", sense="max", unit="share"),
    ),
    examples=(OBSTACLE_FIELD,),
)
