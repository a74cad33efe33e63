"""`predict` and `calibrate`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from wmnplanner.cli.console import say, show_json, show_table
from wmnplanner.cli.options import Json, PlanName, ProjectFile
from wmnplanner.formats.files import blaming
from wmnplanner.formats.project_file import load_project
from wmnplanner.model import InputError


def register(app: typer.Typer) -> None:
    app.command("predict")(predict_command)


def predict_command(
    project_file: ProjectFile,
    points: Annotated[
        Path, typer.Argument(metavar="POINTS.csv", help="Columns x and y, and perhaps device, floor and band.")
    ],
    plan_name: PlanName = None,
    as_json: Json = False,
) -> None:
    """Predict the signal at each row of a table, from the row's device or else the strongest."""
    from wmnplanner.formats.tables.points import read_spots
    from wmnplanner.radio.calibration.predicting import predict

    project = load_project(project_file)
    with blaming(project_file):
        plan = project.plan(plan_name)
        if not plan.devices:
            raise InputError(f"the plan '{plan.name}' has no devices")
    spots, table = read_spots(points, project, plan)
    levels = [level if math.isfinite(level) else None for level in predict(project, plan, spots).tolist()]
    _tell(table.notes, table.skipped)
    if as_json:
        show_json({"rssi_dbm": levels})
        return
    rows = [
        (spot.device or "strongest", f"{spot.x:.2f}", f"{spot.y:.2f}", "not sent" if level is None else f"{level:.1f}")
        for spot, level in zip(spots, levels, strict=True)
    ]
    show_table(("Device", "x (m)", "y (m)", "Signal (dBm)"), rows)


def _tell(notes: list[str], skipped: list[str]) -> None:
    for line in (*notes, *(f"Skipped: {line}" for line in skipped)):
        say(line)
