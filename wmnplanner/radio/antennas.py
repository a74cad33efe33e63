"""How much weaker than its peak an antenna is in a given direction."""

import math

import numpy as np

from wmnplanner.model import Antenna


def pattern_loss_db(
    antenna: Antenna, azimuth_deg: float, tilt_deg: float, east: np.ndarray, north: np.ndarray, up: float
) -> np.ndarray:
    """The loss toward each offset from the antenna, from its horizontal and its vertical cut."""
    azimuth, tilt = math.radians(azimuth_deg), math.radians(tilt_deg)
    level = east * math.sin(azimuth) + north * math.cos(azimuth)
    right = east * math.cos(azimuth) - north * math.sin(azimuth)
    ahead = level * math.cos(tilt) + up * math.sin(tilt)
    above = up * math.cos(tilt) - level * math.sin(tilt)
    clockwise_deg = np.degrees(np.arctan2(right, ahead))
    down_deg = np.degrees(np.arctan2(-above, np.hypot(ahead, right)))

    if antenna.horizontal_db and antenna.vertical_db:
        return _between_cuts(antenna.horizontal_db, antenna.vertical_db, clockwise_deg, down_deg)
    loss_db = _cut(antenna.horizontal_db, antenna.horizontal_beam_deg, clockwise_deg)
    loss_db = loss_db + _cut(antenna.vertical_db, antenna.vertical_beam_deg, down_deg)
    # Two deep nulls do not add up in a real antenna.
    return np.minimum(loss_db, max([antenna.front_to_back_db, *(antenna.horizontal_db or antenna.vertical_db or ())]))


def _between_cuts(
    horizontal_db: tuple[float, ...], vertical_db: tuple[float, ...], clockwise_deg: np.ndarray, down_deg: np.ndarray
) -> np.ndarray:
    """Gives each cut back in its own plane, the rear half of the vertical one too, and one value straight down.

    The vertical cut's front half fades into its rear half around the antenna, and the horizontal cut adds what
    differs from that fade, less and less toward the poles.
    """
    rear = np.abs(clockwise_deg) / 180
    ahead_db, behind_db = _cut(horizontal_db, 360, np.array([0.0, 180.0]))
    upright_db = (1 - rear) * _cut(vertical_db, 360, down_deg) + rear * _cut(vertical_db, 360, 180 - down_deg)
    sideways_db = _cut(horizontal_db, 360, clockwise_deg) - (1 - rear) * ahead_db - rear * behind_db
    return (upright_db + np.cos(np.radians(down_deg)) * sideways_db).clip(0, max(*horizontal_db, *vertical_db))


def _cut(measured_db: tuple[float, ...] | None, beam_deg: float, angle_deg: np.ndarray) -> np.ndarray:
    if measured_db:
        return np.interp(angle_deg, np.linspace(0, 360, len(measured_db), endpoint=False), measured_db, period=360)
    # A parabola that is 3 dB down at the edge of the beam.
    return 12 * (angle_deg / beam_deg) ** 2 if beam_deg < 360 else np.zeros_like(angle_deg)
