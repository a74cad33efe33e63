"""Arrays and shapes derived from a floor. Results are cached and shared: never write to them."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wmnplanner.model.base import Point, cached_by_identity
from wmnplanner.model.floor import Area, Floor, Wall, Zone
from wmnplanner.model.grid import Bounds, Grid


def positions(items: Iterable[Any]) -> np.ndarray:
    """Rows of x and y for markers, devices or readings."""
    return np.array([(item.x, item.y) for item in items], float).reshape(-1, 2)


@cached_by_identity(64)
def wall_segments(walls: tuple[Wall, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Rows of x0, y0, x1, y1, and the index of the wall that each row belongs to."""
    counts = np.fromiter((len(wall.points) for wall in walls), np.int64, len(walls))
    flat = chain.from_iterable(chain.from_iterable(wall.points for wall in walls))
    points = np.fromiter(flat, float, 2 * int(counts.sum())).reshape(-1, 2)
    owners = np.repeat(np.arange(len(walls)), counts)
    starts = np.flatnonzero(owners[:-1] == owners[1:])
    return np.hstack([points[starts], points[starts + 1]]), owners[starts]


def polygon_shape(ring: Sequence[Point], holes: Sequence[Sequence[Point]] = ()) -> BaseGeometry:
    """A valid shape, even if the ring crosses itself."""
    shape = shapely.Polygon(ring, holes)
    return shape if shape.is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=False)


def zone_shape(zone: Zone) -> BaseGeometry:
    return polygon_shape(zone.polygon, zone.holes)


def areas_shape(areas: Iterable[Area], kind: str) -> BaseGeometry:
    return shapely.union_all([polygon_shape(area.polygon) for area in areas if area.kind == kind])


@cached_by_identity(64, by=lambda f: (f.walls, f.zones, f.clients, f.houses, f.sites, f.backbones))
def floor_bounds(floor: Floor) -> Bounds | None:
    """The box around the floor's walls, zones and points, or None if it has none."""
    parts = [wall_segments(floor.walls)[0].reshape(-1, 2), *(np.array(zone.polygon) for zone in floor.zones)]
    parts += [positions(layer) for layer in (floor.clients, floor.houses, floor.sites, floor.backbones)]
    points = np.vstack(parts)
    if not len(points):
        return None
    (left, bottom), (right, top) = points.min(0).tolist(), points.max(0).tolist()
    return left, bottom, right, top


def cells_inside(shape: BaseGeometry, grid: Grid) -> np.ndarray:
    """Whether `shape` holds the centre of each cell."""
    inside = np.zeros(grid.shape, bool)
    if not shape.is_empty:
        left, bottom, right, top = shape.bounds
        xs, ys = grid.xs, grid.ys
        columns, rows = slice(*np.searchsorted(xs, (left, right))), slice(*np.searchsorted(ys, (bottom, top)))
        # A prepared shape builds its index on first use, which is not safe if another thread shares it.
        own = shapely.from_wkb(shape.wkb)
        shapely.prepare(own)
        inside[rows, columns] = shapely.contains_xy(own, xs[None, columns], ys[rows, None])
    return inside


def points_inside(shape: BaseGeometry, points: np.ndarray) -> np.ndarray:
    return shapely.contains_xy(shapely.from_wkb(shape.wkb), points[:, 0], points[:, 1])
