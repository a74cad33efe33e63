"""`plan`, `solve`, `solvers` and `example`."""

import contextlib
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from wmnplanner.assessment import assess
from wmnplanner.cli.console import FAILED, NO_PLAN, progress_bar, say, show, show_json, show_table
from wmnplanner.cli.options import (
    Json,
    ProjectFile,
    Scale,
    Seed,
    Settings,
    TimeLimit,
    Units,
    check_writable,
    parse_settings,
)
from wmnplanner.cli.summaries import show_front, show_parameters, show_plan
from wmnplanner.formats.files import blaming
from wmnplanner.formats.project_file import SUFFIXES, check_project_name, load_project, save_project
from wmnplanner.model import InputError, Project
from wmnplanner.solving.interface import Result, Solver
from wmnplanner.solving.registry import DEFAULT_SOLVER, Registry, registry
from wmnplanner.solving.runs import Run, make_parameters


def register(app: typer.Typer) -> None:
    app.command("plan")(plan)
    app.command("solve")(solve)
    app.command("solvers")(solvers)
    app.command("example")(example)


def plan(
    file: Annotated[Path, typer.Argument(help="A drawing, a map or a project.", show_default=False)],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PDF", help="Where to write the report.")],
    save: Annotated[Path | None, typer.Option(metavar="PROJECT", help="Save the project with its plans.")] = None,
    time_limit: TimeLimit = None,
    solver: Annotated[str | None, typer.Option(metavar="ID", help="Left out: the one that suits the file.")] = None,
    settings: Settings = None,
    seed: Seed = 0,
    units: Units = None,
    scale: Scale = None,
) -> None:
    """Import, solve and report in one go."""
    from wmnplanner.formats.assumptions import complete
    from wmnplanner.formats.importing import Source, import_file
    from wmnplanner.report.pdf import write_report

    check_writable(output, save, reading=file)
    check_project_name(save)
    if output.suffix.lower() in SUFFIXES:
        raise InputError(f"{output.name}: -o names the PDF report; give the project's name to --save")
    if output.suffix.lower() != ".pdf":
        raise InputError(f"{output.name}: the report's name must end in .pdf; `wmnplanner export` writes other formats")
    imported = import_file(file, replace(Source(file).usual_options, units=units, scale=scale))
    with blaming(file):
        project, assumed = complete(imported.project)
    for note in (*imported.notes, *assumed):
        say(note)
    chosen = _registry().get(solver) if solver else _registry().suggest(project)
    result = _run(file, project, chosen, settings, seed, time_limit)
    if result.plans:
        project = project.with_front(result.plans, result.recommended)
    if save:
        save_project(project, save)
    if result.plans:
        assessment = assess(project)
        for warning in write_report(assessment, output):
            say(f"warning: {warning}")
        show_plan(assessment, brief=True)
        show(f"The report is in {output.absolute()}")
    _finish(result)


def solve(
    project_file: ProjectFile,
    solver: Annotated[
        str | None, typer.Option(metavar="ID", help="See `wmnplanner solvers`. Left out: auto, or mesh for houses.")
    ] = None,
    settings: Settings = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PROJECT", help="Save the project with the new plans.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run a solver on a project. Ctrl+C stops it and keeps the best plans so far."""
    check_writable(output)
    check_project_name(output)
    project = load_project(project_file)
    # `auto` covers zones and clients. Without either, it could only refuse.
    for_auto = any(floor.zones or floor.clients for floor in project.floors)
    found = _registry()
    chosen = found.get(solver or DEFAULT_SOLVER) if solver or for_auto else found.suggest(project)
    result = _run(project_file, project, chosen, settings, seed, time_limit)
    if output and result.plans:
        save_project(project.with_front(result.plans, result.recommended), output)
    if as_json:
        show_json(
            {
                "status": result.status,
                "recommended": result.recommended if result.plans else None,
                "lower_bound": result.lower_bound,
                "gap": result.gap,
                "notes": list(result.notes),
                "plans": [assess(project, each).to_json() for each in result.plans],
            }
        )
    elif result.plans:
        show_front(project, result)
    _finish(result)


def solvers(
    solver: Annotated[str | None, typer.Argument(metavar="[ID]", help="Show this solver's settings.")] = None,
    as_json: Json = False,
) -> None:
    """List the solvers, or the keys that one takes after --set."""
    found = _registry()
    entries = [e for e in found.entries if e.solver and (solver is None or e.solver is found.get(solver))]
    if as_json:
        show_json([_describe(entry.solver) | {"source": entry.source} for entry in entries if entry.solver])
    elif solver:
        show(f"{found.get(solver).question}\n{found.get(solver).description}\n")
        show_parameters(found.get(solver).parameters)
    else:
        show_table(
            ("Solver", "Answers", "From"), [(e.solver.id, e.solver.question, e.source) for e in entries if e.solver]
        )


def example(
    name: Annotated[str | None, typer.Argument(metavar="[ID]", help="Left out: list the examples.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PROJECT", help="Left out: show its settings.")
    ] = None,
    settings: Settings = None,
    seed: Seed = 0,
) -> None:
    """Write an example project, or generate a random one."""
    found = _registry()
    if name is None:
        show_table(("Example", "Solver", "Shows"), [(e.id, s.id, e.title) for s in found.solvers for e in s.examples])
        return
    chosen = found.example(name)
    if output is None:
        show(f"{chosen.title}\n{chosen.description}\n")
        show_parameters(chosen.parameters)
        return
    save_project(chosen.build(make_parameters(chosen, parse_settings(settings)), seed), output)
    say(f"Saved {output}")


def _describe(solver: Solver[Any]) -> dict[str, Any]:
    return {
        "id": solver.id,
        "question": solver.question,
        "description": solver.description,
        "objectives": [objective.model_dump() for objective in solver.objectives],
        "parameters": solver.parameters.model_json_schema()["properties"],
    }


def _registry() -> Registry:
    # What a plugin prints must not land in a JSON document.
    with contextlib.redirect_stdout(sys.stderr):
        found = registry()
    for entry in found.failures:
        say(f"warning: plugin '{entry.name}' ({entry.source}) failed to load: {entry.error}")
    return found


def _run(
    file: Path, project: Project, solver: Solver[Any], settings: list[str] | None, seed: int, time_limit_s: float | None
) -> Result:
    values = project.solver_settings.get(solver.id, {}) | parse_settings(settings)
    with contextlib.redirect_stdout(sys.stderr), progress_bar() as progress:
        run = Run(project, solver, values, seed=seed, time_limit_s=time_limit_s, on_progress=progress).start()
        try:
            return run.result()
        except KeyboardInterrupt:
            run.stop()
            return run.result()
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None


def _finish(result: Result) -> None:
    for note in result.notes:
        say(note)
    if result.status == "infeasible":
        raise typer.Exit(NO_PLAN)
    if not result.plans:
        say("The solver stopped before it had a plan.")
        raise typer.Exit(FAILED)
