"""Open any file that the product can read. The content picks the reader where it can, and else the suffix."""

import importlib
from dataclasses import replace
from pathlib import Path

from wmnplanner.formats import project_file
from wmnplanner.formats.assumptions import complete
from wmnplanner.formats.files import blaming, check_readable
from wmnplanner.formats.imported import Imported, ImportOptions, listed
from wmnplanner.model import InputError
from wmnplanner.solving.interface import Feedback

KINDS: dict[str, tuple[str, ...]] = {
    "Drawings": (".dxf", ".dwg"),
}
"""For file dialogs: each kind of file that can be imported, with its suffixes."""
SUFFIXES = tuple(suffix for suffixes in KINDS.values() for suffix in suffixes)

_READERS = {
    "drawing": "drawings.reader:read_drawing",
}
_DWG = (
    "DWG is a closed format. Save the drawing as DXF from the CAD program, or convert it with the free "
    "ODA File Converter or LibreDWG's dwg2dxf, and import that"
)


def import_file(path: str | Path, options: ImportOptions | None = None, feedback: Feedback | None = None) -> Imported:
    """A project ready to plan: a zone and a backbone are assumed where it lacks them. A project file is left as is."""
    path, options, feedback = Path(path), options or ImportOptions(), feedback or Feedback()
    with blaming(path):
        kind = kind_of(path)
        if kind == "project":
            return Imported(project=project_file.load_project(path))
        module, _, function = _READERS[kind].partition(":")
        found = getattr(importlib.import_module(f"wmnplanner.formats.{module}"), function)(path, options, feedback)
        if kind == "drawing" and not any(floor.walls for floor in found.project.floors):
            names = listed([layer.name for layer in found.layers])
            raise InputError(f"no walls were found; choose their layers from {names}, or check the unit and crop")
        feedback.raise_if_cancelled()
        feedback.progress(0.9, "Finding the outline")
        project, notes = complete(found.project)
        return replace(found, project=project, notes=[*found.notes, *notes])


def kind_of(path: Path) -> str:
    check_readable(path)
    with path.open("rb") as stream:
        head = stream.read(4096)
    suffix = path.suffix.lower()
    if head.startswith(b"AC10"):
        raise InputError(_DWG)
    if suffix in project_file.SUFFIXES:
        return "project"
    if suffix in KINDS["Drawings"]:
        return "drawing"
    raise InputError(f"this kind of file cannot be opened; use {listed([*project_file.SUFFIXES, *SUFFIXES], 40)}")
