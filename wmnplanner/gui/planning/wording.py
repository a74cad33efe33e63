"""A plan's verdict and its solver's claims, in plain words."""

from wmnplanner.assessment import Assessment
from wmnplanner.model import Origin
from wmnplanner.model.settings import Settings
from wmnplanner.model.units import format_money, format_objective, format_share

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
    if assessment.coverage is not None:
        return "covered", assessment.coverage
    return None if assessment.clients_covered is None else ("of clients covered", assessment.clients_covered)


def summary(assessment: Assessment) -> str:
    parts = [
        assessment.plan.name,
        counted(len(assessment.devices), "device"),
        format_money(assessment.costs.total, assessment.project.settings),
    ]
    if share := headline_share(assessment):
        parts.append(f"{format_share(share[1])} {share[0]}")
    return "  ·  ".join([*parts, verdict(assessment)[0]])


def claims(origin: Origin, settings: Settings) -> list[str]:
    """What the run says of itself. Its own notes come last."""
    said = [_STATUS[origin.status]]
    if origin.lower_bound is not None:
        least = next((objective for objective in origin.objectives if objective.sense == "min"), None)
        if least:
            bound = format_objective(origin.lower_bound, least, settings)
            said.append(f"{least.label} cannot be below {bound} for any plan on these sites that meets the goal.")
        else:
            said.append(f"The lower bound is {origin.lower_bound:,.6g}.")
    if origin.gap is not None and origin.status != "optimal":
        said.append(f"The recommended plan is at most {origin.gap:.1%} from the best possible.")
    return [*said, *origin.notes]
