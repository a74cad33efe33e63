"""The kind of file that this package imports."""

import re
from pathlib import Path

from wmnplanner.formats.imported import Reader

_SUFFIXES = (".grid", ".txt", ".csv", ".tsv")
_LEAST_SHARE = 0.9
"""A grid with a few slips is still a grid, so that the message can point to them."""


def _is_grid(path: Path, head: bytes) -> bool:
    # Without its zeros and marks, text in any Unicode encoding shows the same ASCII.
    cells = re.sub(rb'[\0\x80-\xff \t,;"]', b"", head).split()
    if path.suffix.lower() not in _SUFFIXES or not cells or not re.fullmatch(rb"[01#Bb]+", cells[0]):
        return False
    text = b"".join(cells)
    return len(re.findall(rb"[01#Bb]", text)) >= _LEAST_SHARE * len(text)


READERS = (
    Reader(
        kind="grid",
        title="Text grids",
        suffixes=_SUFFIXES[:2],
        read="wmnplanner.formats.text_grid.importer:import_grid",
        claims=_is_grid,
        choices=("scale",),
        complete=False,
    ),
)
