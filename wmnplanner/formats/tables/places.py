"""Where a table's rows are in a project, and the things of the project that they name."""

from collections.abc import Iterable

import numpy as np

from wmnplanner.formats.tables.reader import Row, Table, in_row
from wmnplanner.model import InputError, Project
from wmnplanner.model.errors import unknown_name
from wmnplanner.model.geo import from_lonlat


class Names:
    """Finds a project's floor, model or device by the name in a cell, whatever its letter case."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self._kind, self._names = kind, list(names)
        self._found = {" ".join(name.split()).casefold(): name for name in self._names}
        self._found |= {name: name for name in self._names}

    def get(self, name: str) -> str | None:
        return self._found.get(name) or self._found.get(name.casefold())

    def require(self, name: str) -> str:
        if found := self.get(name):
            return found
        raise InputError(unknown_name(self._kind, name, self._names))


def points_of(table: Table, project: Project) -> np.ndarray:
    """In the project's metres, from x and y or else from latitude and longitude."""
    if table.headings.keys() >= {"x", "y"}:
        return _pairs(table.rows, "x", "y", 1e9, 1e9)
    if project.georeference is None:
        raise InputError(
            "the project is not tied to a map, so latitude and longitude have no place in it; give x and y"
        )
    return from_lonlat(project.georeference, _pairs(table.rows, "longitude", "latitude", 180, 90))


def _pairs(rows: list[Row], first: str, second: str, *largest: float) -> np.ndarray:
    pairs = np.array([(row.values[first], row.values[second]) for row in rows])
    for index, axis in np.argwhere(np.abs(pairs) > largest)[:1]:
        with in_row(rows[index]):
            raise InputError(f"{(first, second)[axis]} {pairs[index, axis]:g} is out of range")
    return pairs
