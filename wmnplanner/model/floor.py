"""A floor and the layers drawn on it. All floors share one frame: metres, x to the right and y up."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wmnplanner.model.base import (
    Band,
    Coordinate,
    Dbm,
    Decibels,
    Id,
    Line,
    NonNegative,
    Point,
    Positive,
    Ring,
    Share,
    Value,
    require_unique,
)

MIN_AREA_M2 = 1e-6


def _require_area(ring: tuple[Point, ...], what: str) -> None:
    # Unsigned triangles from one corner: a figure of eight has area although its signed halves cancel.
    x0, y0 = ring[0]
    doubled = sum(abs((ax - x0) * (by - y0) - (ay - y0) * (bx - x0)) for (ax, ay), (bx, by) in pairwise(ring[1:]))
    if doubled / 2 < MIN_AREA_M2:
        raise ValueError(f"{what} has no area")


class Wall(Value):
    """A chain of segments along a wall's centre line. A door or window is a wall of its own material."""

    points: Line
    material: Id = "drywall"


class Zone(Value):
    """An area that needs service. A requirement that is left out is not required."""

    id: Id
    polygon: Ring
    holes: tuple[Ring, ...] = Field((), description="Courtyards: not part of the zone or of the building.")
    band: Band | None = Field(None, description="Left out: the project's.")
    min_signal_dbm: Dbm | None = None
    min_coverage: Share | None = Field(None, description="Share of the area that must have that signal and SNR.")
    min_secondary_dbm: Dbm | None = Field(None, description="Signal from a second device, for roaming.")
    min_secondary_coverage: Share = Field(0.85, description="Share of the area that must have the secondary signal.")
    min_snr_db: float | None = None
    users: NonNegative = 0
    mbps_per_user: NonNegative = 0
    max_clients_per_radio: Positive | None = None
    assumed: bool = Field(False, description="Derived from the walls, not drawn by the user.")

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        _require_area(self.polygon, f"zone '{self.id}'")
        return self


class Area(Value):
    """An area that needs no coverage, allows no mounting, or weakens a signal by the metre."""

    id: Id
    kind: Literal["no-coverage", "no-mounting", "attenuation"]
    polygon: Ring
    loss_db_per_m: dict[Band, Decibels] = {}

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        _require_area(self.polygon, f"area '{self.id}'")
        return self


class Marker(Value):
    """A named point."""

    id: Id
    x: Coordinate
    y: Coordinate


class Client(Marker):
    """A spot that must be covered."""


class House(Marker):
    """A mesh node that has demand and relays for others."""

    demand_mbps: NonNegative = 1.0
    capacity_mbps: NonNegative | None = Field(None, description="Most it can send, its own included.")
    footprint: Ring | None = None


class Site(Marker):
    """A place where a device may go."""

    cost: NonNegative = Field(0.0, description="Paid once if the site is used.")
    existing_gateways: Annotated[int, Field(ge=0)] = 0


class Backbone(Marker):
    """A closet or switch that cables run to."""

    ports: Annotated[int, Field(ge=0)] | None = Field(None, description="Free ports; left out: no limit.")
    poe_budget_w: NonNegative | None = None
    assumed: bool = Field(False, description="Placed by the program, not by the user.")


class Riser(Marker):
    """A shaft that takes cables between floors."""

    floors: tuple[Id, ...] = Field((), description="The floors that it opens on; left out: all.")


class Tray(Value):
    """A cable tray or conduit: cheaper by the metre, and already through the walls."""

    id: Id
    points: Line


class Road(Value):
    id: Id
    points: Line


class Note(Marker):
    text: str = ""


class Reading(Value):
    """A measured signal from one device."""

    device: Id
    x: Coordinate
    y: Coordinate
    rssi_dbm: Dbm
    band: Band | None = Field(None, description="Left out: the project's, or else the device's own.")


class Picture(Value):
    """A raster backdrop. It turns anticlockwise about its lower left corner, which is at (x, y)."""

    image: Id = Field(description="A name among the project's images.")
    width_px: Annotated[int, Field(gt=0)]
    height_px: Annotated[int, Field(gt=0)]
    m_per_px: Positive
    x: Coordinate = 0.0
    y: Coordinate = 0.0
    rotation_deg: float = 0.0
    crop: tuple[Share, Share, Share, Share] = Field((0, 0, 1, 1), description="Left, bottom, right and top shown.")
    opacity: Share = 1.0
    scaled: bool = Field(True, description="False while the scale is only a guess.")


class Drawing(Value):
    """A vector backdrop. A point of its file, times `unit_m`, plus `offset`, is a point of the project."""

    lines: tuple[Line, ...] = ()
    file: str = ""
    unit_m: Positive = 1.0
    offset: Point = (0.0, 0.0)


class Floor(Value):
    id: Id
    height_m: Positive = Field(3.0, description="From this floor to the next.")
    slab_loss_db: Decibels = Field(18.0, description="Of the slab beneath this floor.")
    picture: Picture | None = None
    drawing: Drawing | None = None

    walls: tuple[Wall, ...] = ()
    zones: tuple[Zone, ...] = ()
    areas: tuple[Area, ...] = ()
    clients: tuple[Client, ...] = ()
    houses: tuple[House, ...] = ()
    sites: tuple[Site, ...] = ()
    backbones: tuple[Backbone, ...] = ()
    risers: tuple[Riser, ...] = ()
    trays: tuple[Tray, ...] = ()
    roads: tuple[Road, ...] = ()
    notes: tuple[Note, ...] = ()
    readings: tuple[Reading, ...] = ()

    @model_validator(mode="after")
    def _unique_ids(self) -> Self:
        for layer in ("zones", "houses", "sites", "backbones"):
            require_unique((item.id for item in getattr(self, layer)), f"{layer} of floor '{self.id}'")
        return self


LAYERS = (
    "walls", "zones", "areas", "clients", "houses", "sites",
    "backbones", "risers", "trays", "roads", "notes", "readings",
)  # fmt: skip
