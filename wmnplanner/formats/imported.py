"""What every importer takes and gives.

An importer is a function of (path, options, feedback) that returns `Imported`, raises `InputError` for bad
input, and calls `feedback.raise_if_cancelled()` often.
"""

from dataclasses import dataclass, field

from wmnplanner.model import Project
from wmnplanner.model.grid import Bounds


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The user's choices. What is left out is found from the file."""

    units: str | None = None
    """The drawing's unit, a key of `METRES_PER_UNIT`."""
    scale: float | None = None
    """Metres for each pixel of a picture, or each unit of a drawing or page."""
    trace_walls: bool = False
    page: int = 1
    layers: dict[str, str] | None = None
    """The layers or stroke groups to take as walls, each with its material ("" for the likeliest)."""
    crop: Bounds | None = None
    """In metres."""
    split_floors: bool = False


@dataclass(frozen=True, kw_only=True)
class SourceLayer:
    """A layer or stroke group that the user can choose."""

    name: str
    count: int
    material: str | None
    """What it was imported as; None if it was not taken as walls."""
    colour: str | None = None


@dataclass(frozen=True, kw_only=True)
class Imported:
    project: Project
    notes: list[str] = field(default_factory=list)
    """What was found or assumed, in sentences: the unit and size, a derived zone, an assumed backbone."""
    skipped: list[str] = field(default_factory=list)
    layers: list[SourceLayer] = field(default_factory=list)
    pages: int = 1
    unit_m: float | None = None
    """The metres for each unit or pixel that were used."""
