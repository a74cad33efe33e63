"""The tables that the product reads, with the headings that people give their columns."""

import re

from wmnplanner.formats.tables.columns import COUNT, DECIBELS, DEGREES, LENGTH, MONEY, RATE, SHARE, Column, Layout
from wmnplanner.model import Band, InputError, limits

_PLACE = (
    Column("x", ("easting", "east", "pos x", "x pos", "x coordinate", "x coord"), LENGTH),
    Column("y", ("northing", "north", "pos y", "y pos", "y coordinate", "y coord"), LENGTH),
    Column("longitude", ("lon", "lng", "long", "longitud"), DEGREES),
    Column("latitude", ("lat", "latitud"), DEGREES),
)
_FLOOR = Column("floor", ("storey", "story", "piso", "etage"))
_BAND = Column("band", ("frequency", "freq", "banda"))
_COST = Column("cost", ("price", "unit price", "costo", "precio", "preis", "prix"), MONEY)
_EIRP = Column("eirp_dbm", ("eirp", "power", "tx power"), DECIBELS)
_HEIGHT = Column("height_m", ("height", "mounting height"), LENGTH)
_DEVICE = ("device", "device id", "ap", "ap name", "ap id", "access point", "bssid", "mac")


def _id(*names: str) -> Column:
    return Column("id", (*names, "name", "label", "nombre", "nom"))


def _placed(*keys: str) -> tuple[tuple[str, ...], ...]:
    return (*keys, "x", "y"), (*keys, "latitude", "longitude")


POINTS = Layout("points", (*_PLACE, _FLOOR, _BAND, Column("device", _DEVICE)), _placed())
READINGS = Layout(
    "readings",
    (
        Column("device", (*_DEVICE, "id", "name")),
        Column("rssi_dbm", ("rssi", "rss", "signal", "signal strength", "measured", "level", "dbm"), DECIBELS),
        *(*_PLACE, _FLOOR, _BAND),
    ),
    _placed("device", "rssi_dbm"),
)
DEVICES = Layout(
    "devices",
    (
        _id(*_DEVICE),
        Column("model", ("modelo", "modell")),
        Column("azimuth_deg", ("azimuth", "direction"), DEGREES),
        Column("tilt_deg", ("tilt",), DEGREES),
        Column("channel", (), COUNT),
        Column("status", ("existing",)),
        *(*_PLACE, _FLOOR, _BAND, _EIRP, _HEIGHT),
    ),
    _placed("id"),
)
HOUSES = Layout(
    "houses",
    (
        _id("house", "house id", "home", "household", "building"),
        Column("demand_mbps", ("demand", "demanda"), RATE),
        Column("capacity_mbps", ("capacity", "capacidad"), RATE),
        *(*_PLACE, _FLOOR),
    ),
    _placed(),
    limits.MAX_HOUSES,
)
SITES = Layout(
    "sites",
    (_id("site", "site id"), Column("existing_gateways", ("gateways",), COUNT), _COST, *_PLACE, _FLOOR),
    _placed(),
    limits.MAX_SITES,
)
CLIENTS = Layout("clients", (_id("client", "client id"), *_PLACE, _FLOOR), _placed())
ZONES = Layout(
    "zones",
    (
        _id("zone", "zone id", "zona", "room", "area"),
        Column("polygon", ("wkt", "geometry", "outline")),
        Column("left", ("x min", "min x", "x0"), LENGTH),
        Column("bottom", ("y min", "min y", "y0"), LENGTH),
        Column("right", ("x max", "max x", "x1"), LENGTH),
        Column("top", ("y max", "max y", "y1"), LENGTH),
        Column("users", ("usuarios", "people", "number of users"), COUNT),
        Column("mbps_per_user", ("per user", "bandwidth per user", "bandwidth", "ancho de banda"), RATE),
        Column("min_signal_dbm", ("min signal", "minimum signal"), DECIBELS),
        Column("min_secondary_dbm", ("min secondary",), DECIBELS),
        Column("min_snr_db", ("min snr", "snr"), DECIBELS),
        Column("min_coverage", ("minimum coverage", "coverage", "cobertura"), SHARE),
        *(*_PLACE, _FLOOR, _BAND),
    ),
    (
        *(("id", "polygon"), ("id", "left", "bottom", "right", "top"), *_placed("id")),
        *(("id", key) for key in ("users", "mbps_per_user", "min_signal_dbm", "min_coverage")),
    ),
)
MODELS = Layout(
    "models",
    (
        _id("model", "modelo", "modell"),
        Column("description", ("protocol", "protocolo")),
        Column("role"),
        Column("footprint"),
        Column("capacity_mbps", ("capacity", "bandwidth", "ancho de banda"), RATE),
        Column("range_m", ("range", "alcance"), LENGTH),
        Column("mount_cost", (), MONEY),
        Column("poe_w", ("poe",), {"w": 1.0}),
        *(_COST, _EIRP, _HEIGHT, Column("band", ("bands",))),
    ),
    tuple(("id", key) for key in ("cost", "capacity_mbps", "range_m", "eirp_dbm")),
    10_000,
)

_BAND_GHZ: dict[Band, tuple[float, float]] = {"2.4": (2, 2.5), "5": (5, 5.925), "6": (5.925, 7.125)}


def parse_band(text: str) -> Band:
    """From 2.4, "2,4 GHz", "5G" or a frequency in MHz."""
    if found := re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(?:[gm](?:hz)?|e)?", text.strip().lower()):
        number = float(found[1].replace(",", "."))
        for band, (lowest, highest) in _BAND_GHZ.items():
            if lowest <= (number / 1000 if number > 1000 else number) <= highest:
                return band
    raise InputError(f"the band '{text[:40]}' is not 2.4, 5 or 6")
