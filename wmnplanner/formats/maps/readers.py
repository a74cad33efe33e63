"""The map formats that can be imported, and how each is recognised."""

import re
import struct
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

from wmnplanner.formats.imported import Reader
from wmnplanner.formats.pictures import IMAGE_SUFFIXES
from wmnplanner.model import InputError

PIXEL_SCALE_TAG, TIE_POINTS_TAG, TRANSFORM_TAG = 33550, 33922, 34264
_GEOJSON = rb'"type"\s*:\s*"(?:Feature(?:Collection)?|GeometryCollection|(?:Multi)?(?:Point|Polygon))"|"features"\s*:'
_CHOICES = ("crs", "content", "crop")


def companion(path: Path, suffixes: Iterable[str]) -> Path | None:
    """The file of the same name with the first of these suffixes that exists."""
    names = (path.stem + spelt for suffix in suffixes for spelt in (suffix, suffix.lower(), suffix.upper()))
    return next((other for name in names if (other := path.with_name(name)).is_file()), None)


def world_file(path: Path) -> Path | None:
    """For map.png: map.pgw, map.pngw or map.wld."""
    suffix = path.suffix
    return companion(path, [f"{suffix[:2]}{suffix[-1:]}w", f"{suffix}w", ".wld"])


def _is_georeferenced(path: Path, head: bytes) -> bool:
    if path.suffix.lower() not in IMAGE_SUFFIXES:
        return False
    if world_file(path):
        return True
    if head[:2] not in (b"II", b"MM"):
        return False
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

    try:
        directory = ImageFileDirectory_v2(head[: 16 if 43 in head[2:4] else 8])
        with path.open("rb") as stream:
            stream.seek(directory.next)
            directory.load(stream)
    except (OSError, SyntaxError, ValueError, struct.error):
        return False
    return TIE_POINTS_TAG in directory or TRANSFORM_TAG in directory


def _plain(head: bytes) -> bytes:
    """So that UTF-16 matches too."""
    return head.replace(b"\0", b"")


def _is_geojson(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".json" and re.search(_GEOJSON, _plain(head)) is not None


def _is_osm(path: Path, head: bytes) -> bool:
    return path.suffix.lower() in (".xml", "") and re.search(rb"<osm[\s>]", _plain(head)) is not None


def _is_unsupported(path: Path, head: bytes) -> bool:
    return path.suffix.lower() in (".shp", ".gpkg", ".pbf")


def explain_conversion(*_: object) -> NoReturn:
    raise InputError(
        "shapefiles, GeoPackages and PBF extracts cannot be read. Open it in a GIS such as QGIS, export the "
        "buildings as GeoJSON, and import that"
    )


def _reader(kind: str, suffixes: tuple[str, ...], read: str, **fields: Any) -> Reader:
    return Reader(kind=kind, title="Maps", suffixes=suffixes, read=f"{__package__}.{read}", complete=False, **fields)


READERS = (
    _reader("geojson", (".geojson", ".json"), "geojson:read_geojson", claims=_is_geojson, choices=_CHOICES),
    _reader("osm", (".osm",), "osm:read_osm", claims=_is_osm, choices=("crs", "crop")),
    _reader("kml", (".kml", ".kmz"), "kml:read_kml", choices=_CHOICES),
    _reader("georeferenced", (), "georeferenced:read_georeferenced", claims=_is_georeferenced, choices=("crs",)),
    _reader("other-map", (), "readers:explain_conversion", claims=_is_unsupported),
)
