"""The figures that an assessment is made of."""

from dataclasses import dataclass
from typing import Literal

from wmnplanner.model import Band, Device, DeviceModel, Zone

CheckKind = Literal["coverage", "secondary", "capacity", "clients"]
BillGroup = Literal["Hardware", "Cabling", "Network", "Labour", "Sites", "Spares"]


@dataclass(frozen=True, kw_only=True)
class Check:
    """One requirement of a zone, and whether it holds."""

    kind: CheckKind
    requirement: str
    """In words: "−67 dBm or better over 98.0% of the area"."""
    achieved: str
    met: bool
    progress: float
    """How much of it is met, from 0 to 1."""


@dataclass(frozen=True, kw_only=True)
class ZoneResult:
    zone: Zone
    floor: str
    band: Band
    area_m2: float
    coverage: float
    """Share of its cells with the signal and SNR that it asks for."""
    secondary_coverage: float | None
    median_dbm: float | None
    weakest_dbm: float | None
    checks: tuple[Check, ...]

    @property
    def met(self) -> bool:
        return all(check.met for check in self.checks)


@dataclass(frozen=True, kw_only=True)
class RadioResult:
    band: Band
    channel: int | None
    width_mhz: int
    eirp_dbm: float


@dataclass(frozen=True, kw_only=True)
class DeviceResult:
    device: Device
    """With its floor filled in."""
    model: DeviceModel
    height_m: float
    mounting: Literal["ceiling", "wall", "mast"]
    radios: tuple[RadioResult, ...]
    users: float
    load_mbps: float
    utilisation: float | None
    """Load over capacity; None when the model has no limit."""
    area_m2: float
    """Of the zones' cells where it is the strongest."""


@dataclass(frozen=True, kw_only=True)
class Costs:
    hardware: float = 0.0
    """Devices and their mounts."""
    installation: float = 0.0
    cable: float = 0.0
    """Cable and drilling."""
    ports: float = 0.0
    closets: float = 0.0
    sites: float = 0.0

    @property
    def total(self) -> float:
        return self.hardware + self.installation + self.cable + self.ports + self.closets + self.sites


@dataclass(frozen=True, kw_only=True)
class BillLine:
    """A line of the bill of materials. The lines that are not optional add up to the total cost."""

    group: BillGroup
    item: str
    quantity: float
    unit: str
    """One of "each", "box" and "m", which is shown in the project's unit of length."""
    total: float
    note: str = ""
    optional: bool = False

    @property
    def unit_cost(self) -> float:
        return self.total / self.quantity if self.quantity else 0.0


@dataclass(frozen=True, kw_only=True)
class Outage:
    """What is left when one device fails."""

    device: str
    coverage: float
    """Over all zones, by area."""
    lost_m2: float
