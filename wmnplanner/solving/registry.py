"""Finds the solvers of installed packages and of the user's plugin folder.

One that fails to load is listed with its cause, and stops nothing.
"""

import hashlib
import importlib
import logging
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from wmnplanner.folders import plugin_folder
from wmnplanner.model import InputError, Objective, Project
from wmnplanner.model.errors import unknown_name
from wmnplanner.solving.interface import Example, Parameters, Solver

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
    version: str = ""
    """The same on every machine that has the same code."""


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

    def version(self, solver_id: str) -> str:
        solver = self.get(solver_id)
        return next(entry.version for entry in self.entries if entry.solver is solver)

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


def _run_file(path: Path, code: bytes) -> object:
    """Not through `import`, whose cache would miss an edit made within the same second."""
    module = ModuleType(f"wmnplanner_plugin_{path.stem.replace('.', '_')}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(code, str(path), "exec"), module.__dict__)
    if not hasattr(module, "solver"):
        raise NameError("the file defines no `solver`")
    return module.solver


def _fault(solver: object, taken: set[str]) -> str:
    """What would break a form or a listing later, if anything."""
    if not isinstance(solver, Solver):
        return f"a value of type {type(solver).__name__} is not a wmnplanner.plugin.Solver"
    if not all(isinstance(text, str) for text in (solver.id, solver.question, solver.description)) or not solver.id:
        return "its id, question and description must be text, and the id not empty"
    if solver.id in taken:
        return f"another solver already has the id '{solver.id}'"
    for items, kind in ((solver.objectives, Objective), (solver.examples, Example)):
        if not isinstance(items, list | tuple) or not all(isinstance(item, kind) for item in items):
            return f"its {kind.__name__.lower()}s must be a list of wmnplanner.plugin.{kind.__name__}"
    for parameters in (solver.parameters, *(example.parameters for example in solver.examples)):
        if not (isinstance(parameters, type) and issubclass(parameters, Parameters)):
            return "its parameters must be a subclass of wmnplanner.plugin.Parameters"
    return ""


def _load(entry: Entry, load: Callable[[], Any], taken: set[str]) -> Entry:
    try:
        solver = load()
    except (Exception, SystemExit) as error:
        log.info("Plugin %s failed to load", entry.name, exc_info=True)
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == entry.source]
        where = f" (line {lines[-1]})" if lines else ""
        return replace(entry, error=f"{type(error).__name__}: {error}{where}")
    if fault := _fault(solver, taken):
        return replace(entry, error=fault)
    taken.add(solver.id)
    return replace(entry, solver=solver)


def _from_package(point: EntryPoint, taken: set[str]) -> Entry:
    source = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
    return _load(Entry(point.name, source, version=source), point.load, taken)


def _from_file(path: Path, taken: set[str]) -> Entry:
    try:
        code = path.read_bytes()
    except OSError as error:
        return Entry(path.stem, str(path), error=f"the file cannot be read: {error.strerror}")
    entry = Entry(path.stem, str(path), version=f"{path.name} {hashlib.sha256(code).hexdigest()[:8]}")
    return _load(entry, lambda: _run_file(path, code), taken)


def _plugin_files() -> list[Path]:
    try:
        return sorted(path for path in plugin_folder().glob("*.py") if not path.name.startswith(("_", ".")))
    except OSError:
        return []


def discover() -> Registry:
    """Load every plugin now. The built-in ones come first, so that no other can take their ids."""
    points = sorted(
        entry_points(group=GROUP),
        key=lambda point: (not point.value.startswith("wmnplanner_solvers."), point.name != DEFAULT_SOLVER, point.name),
    )
    taken: set[str] = set()
    packages = [_from_package(point, taken) for point in points]
    return Registry((*packages, *(_from_file(path, taken) for path in _plugin_files())))


@cache
def registry() -> Registry:
    """The plugins found at first use."""
    return discover()


def reload_plugins() -> Registry:
    """Run the plugin folder's files again, and look for new packages. A package that did load stays as it is."""
    importlib.invalidate_caches()
    registry.cache_clear()
    return registry()
