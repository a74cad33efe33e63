"""`wmnplanner schema`: the JSON Schema of the project format."""

from pathlib import Path
from typing import Annotated

import typer

from wmnplanner.cli.console import show


def schema(
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write it to this file.")] = None,
) -> None:
    """Print the JSON Schema of the project format."""
    from wmnplanner.formats.files import writing
    from wmnplanner.formats.schema import schema_text

    if output is None:
        show(schema_text())
        return
    with writing(output) as draft:
        draft.write_bytes(f"{schema_text()}\n".encode())


def register(app: typer.Typer) -> None:
    app.command("schema")(schema)
