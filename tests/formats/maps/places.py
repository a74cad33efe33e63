"""A made-up hamlet, laid on the earth with geodesics, so that no projection of the product's is involved."""

import json
import math

from pyproj import Geod

ORIGIN = (10.75, 59.9)
SPOTS = [(0, 0), (60, 0), (120, 30), (0, 90)]


def lonlat(x, y, origin=ORIGIN):
    return list(Geod(ellps="WGS84").fwd(*origin, math.degrees(math.atan2(x, y)), math.hypot(x, y))[:2])


def ring(x, y, half=5, origin=ORIGIN, turn=0.0):
    angles = [turn + math.pi / 4 + step * math.pi / 2 for step in (0, 1, 2, 3, 0)]
    return [lonlat(x + half * 2**0.5 * math.cos(a), y + half * 2**0.5 * math.sin(a), origin) for a in angles]


def feature(kind, coordinates, /, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def buildings(origin=ORIGIN):
    return [feature("Polygon", [ring(x, y, origin=origin)], building="yes") for x, y in SPOTS]


def geojson(folder, features, name="hamlet.geojson", encoding="utf-8", **members):
    path = folder / name
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}), encoding)
    return path


def offsets(items):
    """Metres from the first, to the decimetre."""
    return [(round(item.x - items[0].x, 1), round(item.y - items[0].y, 1)) for item in items]
