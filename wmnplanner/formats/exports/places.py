"""Points of a project on the earth."""

from collections.abc import Sequence

from wmnplanner.model import Point, Project


def degrees(project: Project, points: Sequence[Point]) -> list[Point] | None:
    """Latitude and longitude of each point; None if the project is not tied to the earth."""
    return None
