"""Reshaping lines and polygons: their corners, and splitting them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from wmnplanner.model import InputError, Point, free_name
from wmnplanner.model.editing.objects import SAME_SPOT_M, Edited, change
from wmnplanner.model.editing.page import POLYGON_LAYERS, Page
from wmnplanner.model.editing.shapes import length_m, outline, paths, segments_of
from wmnplanner.model.editing.walls import station_of, without


def _with_paths(item: Any, lines: Sequence[Sequence[Point]]) -> Any:
    if hasattr(item, "points"):
        return item.replace(points=lines[0])
    return item.replace(polygon=lines[0], **({"holes": lines[1:]} if hasattr(item, "holes") else {}))


def _same(a: Point, b: Point) -> bool:
    return abs(a[0] - b[0]) <= SAME_SPOT_M and abs(a[1] - b[1]) <= SAME_SPOT_M


def joined_at(page: Page, layer: str, corner: Point) -> list[int]:
    """The objects of a layer that have a corner there."""
    shape = outline(page, layer)
    rows = shape.near(corner, SAME_SPOT_M)
    meets = (np.abs(shape.segments[rows].reshape(-1, 2, 2) - corner) <= SAME_SPOT_M).all(2).any(1)
    return sorted(set(shape.owners[rows[meets]].tolist()))


def move_corner(page: Page, layer: str, indices: Sequence[int], corner: Point, target: Point) -> Page:
    def update(item: Any) -> Any:
        lines = [[target if _same(point, corner) else point for point in line] for line in paths(item)]
        lines = [[line[0], *(b for a, b in pairwise(line) if b != a)] for line in lines]
        if len(lines[0]) < (3 if layer in POLYGON_LAYERS else 2):
            raise InputError("that would leave nothing of it; delete it instead")
        return _with_paths(item, lines)

    return change(page, layer, indices, update)


def add_corner(page: Page, layer: str, index: int, point: Point) -> Page:
    """Into the edge that is closest to `point`."""
    lines = [list(line) for line in paths(page.items(layer)[index])]
    edges = segments_of([[*line, line[0]] for line in lines] if layer in POLYGON_LAYERS else lines)
    found = edges.nearest(point, np.inf)
    assert found
    line = int(edges.owners[found[0]])
    lines[line].insert(found[0] - int(np.searchsorted(edges.owners, line)) + 1, point)
    return change(page, layer, [index], lambda item: _with_paths(item, lines))


def remove_corner(page: Page, layer: str, index: int, corner: Point) -> Page:
    old = paths(page.items(layer)[index])
    lines = [[point for point in line if not _same(point, corner)] for line in old]
    if layer in POLYGON_LAYERS:
        lines[1:] = [hole for hole in lines[1:] if len(hole) >= 3]
    elif len(lines[0]) > 2 and _same(old[0][0], corner) and _same(old[0][-1], corner):
        lines[0].append(lines[0][0])
    if len(lines[0]) < (3 if layer in POLYGON_LAYERS else 2):
        raise InputError("too few corners would be left; delete the whole object instead")
    return change(page, layer, [index], lambda item: _with_paths(item, lines))


def _in_pieces(page: Page, layer: str, pieces: dict[int, list[tuple[Point, ...]]]) -> Edited:
    items: list[Any] = []
    made, names = [], set() if layer == "walls" else page.names(layer)
    for index, item in enumerate(page.items(layer)):
        if index not in pieces:
            items.append(item)
        for number, points in enumerate(pieces.get(index, ())):
            made.append(len(items))
            items.append(item.replace(points=points))
            if number and layer != "walls":
                items[-1] = items[-1].replace(id=free_name(item.id, names))
                names.add(items[-1].id)
    return page.with_items(layer, items), {layer: tuple(made)}


def split(page: Page, layer: str, index: int, point: Point) -> Edited:
    """Cut a line in two where it is closest to `point`."""
    points = page.items(layer)[index].points
    station_m = station_of(points, point)[1]
    pieces = without(points, [(station_m, station_m)])
    if len(pieces) < 2:
        raise InputError("that is the end of the line; choose a point along it")
    return _in_pieces(page, layer, {index: pieces})


def split_at_corners(page: Page, layer: str, indices: Sequence[int]) -> Edited:
    items = page.items(layer)
    return _in_pieces(page, layer, {index: list(pairwise(items[index].points)) for index in indices})


def remove_segment(page: Page, layer: str, index: int, point: Point) -> Page:
    """Take the straight piece that is closest to `point` out of a line."""
    points = page.items(layer)[index].points
    segment = station_of(points, point)[0]
    span = length_m(points[: segment + 1]), length_m(points[: segment + 2])
    return _in_pieces(page, layer, {index: without(points, [span])})[0]
