"""Open any file that the product can read. The content picks the reader where it can, and else the suffix."""

import importlib
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from wmnplanner.formats import project_file
from wmnplanner.formats.files import blaming, check_readable
from wmnplanner.formats.imported import Imported, ImportOptions, listed
from wmnplanner.model import InputError
from wmnplanner.solving.interface import Feedback

KINDS: dict[str, tuple[str, ...]] = {
    "Drawings": (".dxf", ".dwg", ".pdf", ".svg"),
    "Pictures": (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".webp"),
}
"""For file dialogs: each kind of file that can be imported, with its suffixes."""
SUFFIXES = tuple(suffix for suffixes in KINDS.values() for suffix in suffixes)

DRAWINGS = ("dxf", "pdf", "svg")
_READERS = {
    "picture": "pictures:read_picture",
}
_SIGNATURES = (
    ("dxf", rb"AutoCAD Binary DXF|(?:\xef\xbb\xbf)?\s*(?:999\s[^\n]*\n[^\n]*\n\s*)*0\s+SECTION\s"),
    ("pdf", rb"\s*%PDF-"),
    ("picture", rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|GIF8|RIFF....WEBP"),
)
_DWG = (
    "DWG is a closed format. Save the drawing as DXF from the CAD program, or convert it with the free "
    "ODA File Converter or LibreDWG's dwg2dxf, and import that"
)


def import_file(path: str | Path, options: ImportOptions | None = None, feedback: Feedback | None = None) -> Imported:
    """A project ready to plan: a zone and a backbone are assumed where it lacks them. A project file is left as is."""
    source = Source(Path(path))
    found = source.read(options or ImportOptions(), feedback or Feedback())
    with blaming(source.path):
        require_walls(found)
    return found


def require_walls(found: Imported) -> None:
    """Refuse a drawing that gave no walls."""
    if all(floor.drawing and not floor.walls for floor in found.project.floors) and found.layers:
        names = listed([layer.name for layer in found.layers])
        raise InputError(f"no walls were found. Check the unit and any crop, or choose their layers from {names}")


class Source:
    """A file to import. A drawing is parsed once, however many options are then tried on it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with blaming(path):
            self.kind = kind_of(path)
        self._sketches: dict[int, Any] = {}

    def read(self, options: ImportOptions, feedback: Feedback) -> Imported:
        """As `import_file`, but a drawing without walls comes back too, so that its layers can be offered."""
        from wmnplanner.formats.assumptions import complete

        with blaming(self.path):
            if self.kind == "project":
                return Imported(project=project_file.load_project(self.path))
            found = self._as_drawn(options, feedback)
            feedback.raise_if_cancelled()
            feedback.progress(0.9, "Finding the outline")
            project, notes = complete(found.project)
            return replace(found, project=project, notes=[*found.notes, *notes])

    def _as_drawn(self, options: ImportOptions, feedback: Feedback) -> Imported:
        kind = self.kind
        if kind in DRAWINGS:
            from wmnplanner.formats.drawings.reader import read_drawing

            if found := read_drawing(self.path, kind, options, feedback, self._sketches):
                return found
            kind = "picture"
        module, _, function = _READERS[kind].partition(":")
        return getattr(importlib.import_module(f"wmnplanner.formats.{module}"), function)(self.path, options, feedback)


def kind_of(path: Path) -> str:
    check_readable(path)
    with path.open("rb") as stream:
        head = stream.read(8192)
    suffix = path.suffix.lower()
    if found := next((kind for kind, signature in _SIGNATURES if re.match(signature, head, re.DOTALL)), None):
        return found
    if suffix == ".dwg" or re.match(rb"AC10\d\d", head):
        raise InputError(_DWG)
    if suffix in project_file.SUFFIXES:
        return "project"
    if suffix in KINDS["Drawings"]:
        return suffix[1:]
    if suffix in KINDS["Pictures"]:
        return "picture"
    if b"<svg" in head:
        return "svg"
    raise InputError(f"this kind of file cannot be opened; use {', '.join([*project_file.SUFFIXES, *SUFFIXES])}")
