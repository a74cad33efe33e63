"""A plan's verdict and its solver's claims, in plain words."""

import math

from wmnplanner.assessment import Assessment
from wmnplanner.model import Origin

_STATUS = {
    "optimal": "The solver proved that its answer is the best possible for the problem as it models it.",
    "feasible": "These are the best plans that the solver found. Better ones may exist.",
    "infeasible": "The solver found no plan that meets every requirement; these come nearest.",
    "cancelled": "The run was stopped early; these are the best plans that it had by then.",
}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def has_requirements(assessment: Assessment) -> bool:
    zones = any(zone.checks for zone in assessment.zones)
    return zones or assessment.clients_covered is not None or assessment.mesh is not None


def verdict(assessment: Assessment) -> tuple[str, str]:
    """A few words, and the role that colours them."""
    if assessment.failures:
        return "Does not meet the requirements", "bad"
    return ("Meets every requirement", "good") if has_requirements(assessment) else ("No requirements are set", "muted")


def headline_share(assessment: Assessment) -> tuple[str, float] | None:
    """The one share that says most about a plan, and its name."""
    if assessment.mesh:
        return "of demand served", assessment.mesh.served_share
    if assessment.coverage is not None:
        return "covered", assessment.coverage
    return None if assessment.clients_covered is None else ("of clients covered", assessment.clients_covered)


def summary(assessment: Assessment) -> str:
    return f"{assessment.plan.name}  ·  {verdict(assessment)[0]}"


def claims(origin: Origin) -> list[str]:
    """What the run says of itself. A solver that writes notes explains its bound there, in its own terms."""
    said = [_STATUS[origin.status], *origin.notes]
    if origin.lower_bound is not None and not origin.notes:
        # Rounded down, so that it stays a bound.
        bound = f"{math.floor(origin.lower_bound * 100) / 100:,.2f}".removesuffix(".00")
        said.append(f"No plan that meets the goal can have a cost or count below {bound}.")
    if origin.gap is not None and origin.status != "optimal" and not origin.notes:
        said.append(f"The recommended plan is at most {math.ceil(origin.gap * 1000) / 10:g}% from the best possible.")
    return said
