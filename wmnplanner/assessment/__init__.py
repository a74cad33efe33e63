"""Coverage, load, channels, cables, mesh flows, cost and warnings, computed in one place."""

from wmnplanner.assessment.assessment import Assessment
from wmnplanner.model import Plan, Project

__all__ = ["Assessment", "assess"]


def assess(project: Project, plan: Plan | None = None) -> Assessment:
    """Judge a plan, by default the project's selected one."""
    # The compiled kernels load on first use, so that the window opens without them.
    from wmnplanner.assessment.evaluate import evaluate

    return evaluate(project, project.plan() if plan is None else plan)
