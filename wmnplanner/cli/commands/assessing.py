"""`assess` and `channels`."""

from pathlib import Path
from typing import Annotated

import typer

from wmnplanner.assessment import assess as assess_plan
from wmnplanner.cli.console import show_json
from wmnplanner.cli.options import Json, PlanName, ProjectFile
from wmnplanner.cli.summaries import show_plan
from wmnplanner.formats.files import blaming
from wmnplanner.formats.project_file import load_project, save_project


def register(app: typer.Typer) -> None:
    app.command("assess")(assess)
    app.command("channels")(channels)


def assess(project_file: ProjectFile, plan: PlanName = None, as_json: Json = False) -> None:
    """Judge a plan: coverage, load, cables, cost, and the coverage left if a device fails."""
    project = load_project(project_file)
    with blaming(project_file):
        assessment = assess_plan(project, project.plan(plan))
    if as_json:
        show_json(assessment.to_json())
    else:
        show_plan(assessment)


def channels(
    project_file: ProjectFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PROJECT", help="Where to save the project.")],
    plan: PlanName = None,
) -> None:
    """Choose channels, widths and power for a plan's radios."""
    from wmnplanner.assessment.channels import assign_channels

    project = load_project(project_file)
    with blaming(project_file):
        project = project.with_plan(assign_channels(project, project.plan(plan)))
    save_project(project, output)
    show_plan(assess_plan(project))
