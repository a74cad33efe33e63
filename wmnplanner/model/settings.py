"""What holds for a whole project: band, propagation, prices, channel rules and mesh links."""

from typing import Annotated, Literal

from pydantic import Field

from wmnplanner.model.base import Band, Dbm, Decibels, NonNegative, Positive, Share, Value
from wmnplanner.model.catalogue import ChannelWidth


class Calibration(Value):
    """How well fitted propagation agreed with readings that it was not fitted to."""

    rmse_db: NonNegative
    uncalibrated_rmse_db: NonNegative | None = None
    readings: int = 0
    bands: tuple[Band, ...] = Field((), description="Those surveyed; the error on others is not known.")


class Propagation(Value):
    """The path-loss law."""

    model: Literal["log-distance"] = "log-distance"
    reference_loss_db: Decibels | None = Field(None, description="Loss at 1 m on the project's band; else free space.")
    exponent: Annotated[float, Field(gt=0, le=10)] = 2.0
    further_wall_factor: Share = Field(1.0, description="Each further wall counts this much of the one before.")
    calibration: Calibration | None = None


class MeshSettings(Value):
    """How houses link to each other and to gateways."""

    links: Literal["ideal", "budget"] = Field("ideal", description="A fixed rate in range, or the link budget's.")
    range_m: Positive = 100.0
    link_mbps: Positive = Field(100.0, description="The rate of an ideal link, and the most of any other.")
    max_hops: Annotated[int, Field(ge=1)] | None = Field(None, description="On any path from a house to a gateway.")
    survive_site_loss: bool = Field(False, description="Demand must still be served if any one gateway site fails.")
    require_every_house: bool = Field(False, description="Demand that no plan could serve counts as a failure too.")
    eirp_dbm: Dbm = Field(23.0, description="Of each node, for the link budget.")
    receive_gain_dbi: float = 5.0
    exponent: Annotated[float, Field(gt=0, le=10)] = Field(2.4, description="Path-loss exponent between roofs.")
    building_loss_db: Decibels = Field(10.0, description="For each other building in a link's way.")
    fade_margin_db: Decibels = 6.0
    width_mhz: ChannelWidth = 40


class Settings(Value):
    band: Band = "5"
    cell_m: Positive = Field(1.0, description="Side of the cells on which coverage is counted.")
    client_height_m: NonNegative = 1.0
    min_room_m2: NonNegative = Field(0.0, description="Closed spaces smaller than this need no coverage; 0: all do.")
    propagation: Propagation = Propagation()
    noise_figure_db: Decibels = 7.0

    cable_cost_per_m: NonNegative = 1.5
    max_cable_m: Positive | None = Field(90.0, description="Longest run; null for no limit.")
    cable_slack_m: NonNegative = Field(0.0, description="Spare length left on each run.")
    tray_cost_factor: Annotated[float, Field(gt=0, le=1)] = Field(0.6, description="Price of a metre in a tray.")
    install_cost: NonNegative = Field(0.0, description="Labour for each device.")
    port_cost: NonNegative = Field(0.0, description="Price of each switch port used.")
    closet_cost: NonNegative = Field(1500.0, description="Price of a proposed closet with its switch and uplink.")
    spare_share: Share = Field(0.05, description="Spare devices to suggest, as a share of those installed.")

    region: Literal["EU", "US"] = "EU"
    use_dfs: bool = Field(True, description="Use the 5 GHz channels that must give way to radar.")
    channel_width_mhz: ChannelWidth | None = Field(None, description="Left out: the widest that stays clean.")

    mesh: MeshSettings = MeshSettings()

    length_unit: Literal["m", "ft"] = Field("m", description="For display; files are always in metres.")
    currency: str = "€"
