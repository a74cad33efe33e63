"""The `wmnplanner` command: finds its subcommands, and turns errors into one line and an exit code."""

import importlib
import pkgutil
import sys
from collections.abc import Sequence

import typer

from wmnplanner.cli import commands
from wmnplanner.cli.console import BAD_INPUT, FAILED, say
from wmnplanner.model import Cancelled, InputError
from wmnplanner.solving.runs import SolverError

_OWN_OPTIONS = ("--help", "-h", "--version")


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Plan Wi-Fi for a building and wireless mesh for a campus or village.\n\n"
        "With no command, or with only a project or drawing, the window opens.",
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    app = build_app()
    names = {command.name for command in app.registered_commands} | {group.name for group in app.registered_groups}
    if not words or words[0] not in (*names, *_OWN_OPTIONS):
        words.insert(0, "window")
    try:
        app(words, prog_name="wmnplanner")
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT
    except SolverError as error:
        say(f"error: {error}")
        return FAILED
    except Cancelled:
        return FAILED
    return 0
