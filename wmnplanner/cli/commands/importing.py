"""`wmnplanner import`: make a project of a drawing, picture, map or another planner's file."""

from pathlib import Path
from typing import Annotated

import typer

from wmnplanner.cli.console import progress_bar, say, show, show_table
from wmnplanner.model import InputError


def register(app: typer.Typer) -> None:
    app.command("import")(import_command)


def import_command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A drawing, picture, map or another planner's file.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PROJECT", help="The .wmn or .json file to write.")
    ] = None,
    units: Annotated[
        str | None, typer.Option(metavar="U", help="The drawing's unit: mm, cm, m, in or ft. Left out: found.")
    ] = None,
    scale: Annotated[
        float | None, typer.Option(metavar="M_PER_PIXEL", help="Metres for each pixel, PDF point or drawing unit.")
    ] = None,
    trace_walls: Annotated[bool, typer.Option("--trace-walls", help="Find the walls in a picture.")] = False,
    page: Annotated[int, typer.Option(metavar="N", help="The page of a PDF.")] = 1,
    layer: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=MATERIAL]", help="Take this layer as walls; repeat for more. Left out: found."),
    ] = None,
    list_layers: Annotated[bool, typer.Option("--list-layers", help="Show the layers and what each becomes.")] = False,
    crop: Annotated[
        str | None, typer.Option(metavar="LEFT,BOTTOM,RIGHT,TOP", help="Keep only this part of a drawing, in metres.")
    ] = None,
    split_floors: Annotated[
        bool | None,
        typer.Option(
            "--split-floors/--one-floor",
            help="Make floors of the plans on a sheet, or keep all of it as drawn. Left out: found.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Make a project of a drawing, picture, map or another planner's file."""
    from wmnplanner.formats.imported import ImportOptions
    from wmnplanner.formats.importing import import_file
    from wmnplanner.formats.project_file import save_project
    from wmnplanner.solving.interface import Feedback

    if output is None and not list_layers:
        raise InputError("say where to save the project, as in -o office.wmn")
    options = ImportOptions(
        units=units,
        scale=scale,
        trace_walls=trace_walls,
        page=page,
        layers=dict(_layer(text) for text in layer) if layer else None,
        crop=_crop(crop) if crop else None,
        split_floors=split_floors,
    )
    with progress_bar() as on_progress:
        found = import_file(file, options, Feedback(on_progress=on_progress))
    if list_layers:
        show_table(("Layer", "Lines", "Imported as"), [(it.name, it.count, it.material or "-") for it in found.layers])
    if output is not None:
        save_project(found.project, output)
    for line in (*found.notes, *(f"Skipped: {line}" for line in found.skipped)):
        say(line)
    if output is not None:
        show(f"Saved {output}")


def _layer(text: str) -> tuple[str, str]:
    name, equals, material = text.rpartition("=")
    return (name, material.strip()) if equals else (text, "")


def _crop(text: str) -> tuple[float, float, float, float]:
    try:
        left, bottom, right, top = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--crop takes four numbers of metres, as in 0,0,52,22, not '{text}'") from None
    return left, bottom, right, top
