"""The outline of a building, from its walls alone."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from wmnplanner.model.base import cached_by_identity
from wmnplanner.model.floor import Wall
from wmnplanner.model.geometry import wall_segments

_CORRIDOR_M = 3.3
"""Gaps and recesses narrower than this are part of the building."""
_DOORWAY_M = 2.0
_LEAST_ROOM_M2 = 2.0


@cached_by_identity(16)
def building_outline(walls: tuple[Wall, ...]) -> BaseGeometry:
    """What the walls enclose, less courtyards. It is empty if they enclose nothing, and may be several buildings."""
    segments, owners = wall_segments(walls)
    whole = footprint(segments)
    if whole.is_empty:
        return whole
    materials = np.array([wall.material for wall in walls])[owners]
    return _polygons(whole.difference(shapely.union_all(_courtyards(whole, segments, materials))))


def footprint(segments: np.ndarray) -> BaseGeometry:
    """All that lies within the outermost of these segments, across doorways and missing stretches of wall."""
    segments = segments[(segments[:, :2] != segments[:, 2:]).any(axis=1)]
    if not len(segments):
        return shapely.Polygon()
    lines = _lines(segments)
    radius = _CORRIDOR_M / 2
    grown = _filled(_thickened(lines, radius))
    shape = _solid(_offset(grown, -radius))
    # A wider gap is bridged only where it leads into a space wider than itself, which a recess does not.
    wider = _offset(grown, radius)
    if holes := [shapely.Polygon(ring) for part in shapely.get_parts(wider) for ring in part.interiors]:
        halls = _offset(shapely.union_all(holes), 2 * radius + 0.01)
        shape = _solid(shape.union(halls.intersection(_offset(_filled(wider), -2 * radius))))
    # Free-standing walls, as in a pavilion or a sketch, enclose little until ever wider gaps are bridged.
    for reach in (4.0, 8.0, 16.0):
        if _share_held(shape, lines) > 0.85:
            return shape
        closed = _filled(grown.buffer(reach - radius)).buffer(-reach + 0.05)
        shape = _solid(shape.union(closed).simplify(0.15))
    return shape if _share_held(shape, lines) > 0.6 else _solid(shapely.multilinestrings(lines).convex_hull)


def _lines(segments: np.ndarray) -> np.ndarray:
    return shapely.linestrings(segments.reshape(-1, 2, 2))


def _thickened(lines: np.ndarray, radius: float) -> BaseGeometry:
    return shapely.union_all(shapely.buffer(lines, radius, cap_style="square"))


def _offset(shape: BaseGeometry, distance: float) -> BaseGeometry:
    return shape.buffer(distance, join_style="mitre", mitre_limit=3)


def _filled(shape: BaseGeometry) -> BaseGeometry:
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(_polygons(shape)))))


def _polygons(shape: BaseGeometry) -> BaseGeometry:
    return shapely.MultiPolygon([part for part in shapely.get_parts(shape) if part.area > _LEAST_ROOM_M2])


def _solid(shape: BaseGeometry) -> BaseGeometry:
    """Without holes, and without the slivers that lone walls leave."""
    opened = _offset(_offset(_filled(shape), -0.35), 0.35).intersection(_filled(shape))
    return _polygons(opened.simplify(0.03))


def _share_held(shape: BaseGeometry, lines: np.ndarray) -> float:
    near = shape.buffer(0.5)
    shapely.prepare(near)
    length = shapely.length(lines)
    return float(length @ shapely.contains(near, shapely.centroid(lines)) / length.sum())


def _courtyards(whole: BaseGeometry, segments: np.ndarray, materials: np.ndarray) -> list[BaseGeometry]:
    """Spaces that the building surrounds, with few doors, and either windows onto them or a great size.

    To cover a yard wastes an access point, but to leave out a hall leaves people without signal: in doubt, a hall.
    """
    lines, radius = _lines(segments), _DOORWAY_M / 2
    tree = shapely.STRtree(lines)
    is_door = np.array(["door" in material for material in materials.tolist()])
    found = []
    for building in shapely.get_parts(whole):
        if building.area < 150:
            continue
        inner = building.buffer(-2.0)
        spaces = building.difference(_thickened(lines[tree.query(building)], radius))
        for core in shapely.get_parts(spaces):
            if core.area < 15 or core.buffer(-1.5).is_empty or len(core.interiors) > 2:
                continue
            space = _offset(_filled(core), radius)
            if not inner.contains(space) or space.area < 0.6 * space.convex_hull.area:
                continue
            edge = space.boundary
            near = tree.query(edge, "dwithin", 0.3)
            walled = edge.intersection(_thickened(lines[near[~is_door[near]]], 0.15)).length
            glazed = edge.intersection(_thickened(lines[near[materials[near] == "window"]], 0.15)).length
            # A doorway of 0.9 m leaves 0.6 m of the edge bare, so this is one for each 15 m.
            few_doors = edge.length - walled < 0.04 * edge.length
            if (glazed > 0.2 * edge.length and walled > 0.85 * edge.length) or (
                few_doors and space.area > max(80, 0.1 * building.area)
            ):
                found.append(space)
    return found
