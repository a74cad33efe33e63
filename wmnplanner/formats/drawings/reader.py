"""The importer of vector drawings."""

from pathlib import Path

from wmnplanner.formats.drawings.convert import convert
from wmnplanner.formats.drawings.dxf import read_dxf
from wmnplanner.formats.imported import Imported, ImportOptions
from wmnplanner.solving.interface import Feedback


def read_drawing(path: Path, options: ImportOptions, feedback: Feedback) -> Imported:
    feedback.progress(0.05, "Reading the drawing")
    return convert(read_dxf(path, options.page, feedback.raise_if_cancelled), path, options, feedback)
