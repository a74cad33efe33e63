"""What a mesh plan gives each house."""

from dataclasses import dataclass
from typing import Any

from wmnplanner.model import Plan, Project


@dataclass(frozen=True, kw_only=True, eq=False)
class MeshResult:
    failures: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {}


def assess_mesh(project: Project, plan: Plan) -> MeshResult | None:
    """None unless the project has houses and the plan is a mesh plan."""
    return None
