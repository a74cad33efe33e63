"""Finds the installed solvers. One that fails to load is listed with its cause, and stops nothing."""

import logging
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from wmnplanner.model import InputError, Project
from wmnplanner.model.errors import unknown_name
from wmnplanner.solving.interface import Example, Solver

GROUP = "wmnplanner.solvers"
DEFAULT_SOLVER = "auto"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    """One plugin: either its solver, or why there is none."""

    name: str
    source: str
    solver: Solver[Any] | None = None
    error: str = ""


@dataclass(frozen=True)
class Registry:
    entries: tuple[Entry, ...]

    @property
    def solvers(self) -> list[Solver[Any]]:
        return [entry.solver for entry in self.entries if entry.solver]

    @property
    def failures(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.solver is None]

    def get(self, solver_id: str) -> Solver[Any]:
        for solver in self.solvers:
            if solver.id == solver_id:
                return solver
        for entry in self.failures:
            if entry.name == solver_id:
                raise InputError(f"solver '{solver_id}' failed to load: {entry.error}")
        raise InputError(unknown_name("solver", solver_id, [solver.id for solver in self.solvers]))

    @property
    def examples(self) -> list[Example[Any]]:
        return [example for solver in self.solvers for example in solver.examples]

    def example(self, example_id: str) -> Example[Any]:
        for example in self.examples:
            if example.id == example_id:
                return example
        raise InputError(unknown_name("example", example_id, [example.id for example in self.examples]))

    def suggest(self, project: Project) -> Solver[Any]:
        """The project's own choice, or the first solver that says it suits the project, or else the default."""
        for solver in self.solvers:
            if solver.id == project.solver:
                return solver
        for solver in self.solvers:
            try:
                if solver.suits and solver.suits(project):
                    return solver
            except Exception:
                log.exception("Solver %s failed to say whether it suits the project", solver.id)
        return self.get(DEFAULT_SOLVER)


def _load(point: EntryPoint, taken: set[str]) -> Entry:
    source = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
    try:
        solver = point.load()
    except (Exception, SystemExit) as error:
        log.info("Plugin %s failed to load", point.name, exc_info=True)
        return Entry(point.name, source, error=f"{type(error).__name__}: {error}")
    if not isinstance(solver, Solver):
        return Entry(point.name, source, error=f"{point.value} is not a wmnplanner.plugin.Solver")
    if solver.id in taken:
        return Entry(point.name, source, error=f"another solver already has the id '{solver.id}'")
    taken.add(solver.id)
    return Entry(point.name, source, solver)


def discover() -> Registry:
    """Load every plugin now. The built-in ones come first, so that no other can take their ids."""
    points = sorted(
        entry_points(group=GROUP),
        key=lambda point: (not point.value.startswith("wmnplanner_solvers."), point.name),
    )
    taken: set[str] = set()
    return Registry(tuple(_load(point, taken) for point in points))


@cache
def registry() -> Registry:
    """The plugins found at first use."""
    return discover()
