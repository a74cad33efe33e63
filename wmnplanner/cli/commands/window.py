"""`wmnplanner [PROJECT]`: the window."""

from pathlib import Path
from typing import Annotated

import typer

from wmnplanner.cli.console import FAILED, say
from wmnplanner.model import InputError


def window(
    project: Annotated[Path | None, typer.Argument(help="A project, drawing or map to open.")] = None,
    screenshot: Annotated[
        Path | None, typer.Option(metavar="PNG", help="Save a picture of the window and exit.")
    ] = None,
    example: Annotated[str | None, typer.Option(metavar="ID", help="Open an example, such as 'office'.")] = None,
) -> None:
    """Open the window."""
    from wmnplanner.gui.app import run_window
    from wmnplanner.gui.display import DisplayError

    if project and example:
        raise InputError("give a file or --example, not both")
    if project and not project.suffix and not project.exists():
        raise InputError(f"'{project}' is neither a command nor a file; `wmnplanner --help` lists the commands")
    try:
        run_window(project, example=example, screenshot=screenshot)
    except DisplayError as error:
        say(f"error: {error}")
        raise typer.Exit(FAILED) from None


def register(app: typer.Typer) -> None:
    app.command("window", hidden=True)(window)
