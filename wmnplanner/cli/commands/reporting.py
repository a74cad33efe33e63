"""`report` and `export`."""

from pathlib import Path
from typing import Annotated

import typer

from wmnplanner.assessment import assess
from wmnplanner.cli.console import progress_bar, say
from wmnplanner.cli.options import PlanName, ProjectFile, check_writable
from wmnplanner.formats.files import blaming
from wmnplanner.formats.project_file import load_project
from wmnplanner.solving.interface import Feedback


def register(app: typer.Typer) -> None:
    app.command("report")(report)


def report(
    project_file: ProjectFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PDF", help="Where to write the report.")],
    plan: PlanName = None,
) -> None:
    """Write the installation report as a PDF."""
    from wmnplanner.report.pdf import write_report

    check_writable(output)
    project = load_project(project_file)
    with blaming(project_file):
        assessment = assess(project, project.plan(plan))
    with progress_bar() as progress:
        warnings = write_report(assessment, output, feedback=Feedback(on_progress=progress))
    for warning in warnings:
        say(f"warning: {warning}")
    say(f"Saved {output}")
