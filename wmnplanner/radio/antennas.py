"""How much weaker than its peak an antenna is in a given direction."""

import math

import numpy as np

from wmnplanner.model import Antenna


def pattern_loss_db(
    antenna: Antenna, azimuth_deg: float, tilt_deg: float, east: np.ndarray, north: np.ndarray, up: float
) -> np.ndarray:
    """The loss toward each offset from the antenna: its horizontal cut plus its vertical cut."""
    azimuth, tilt = math.radians(azimuth_deg), math.radians(tilt_deg)
    level = east * math.sin(azimuth) + north * math.cos(azimuth)
    right = east * math.cos(azimuth) - north * math.sin(azimuth)
    ahead = level * math.cos(tilt) + up * math.sin(tilt)
    above = up * math.cos(tilt) - level * math.sin(tilt)
    clockwise_deg = np.degrees(np.arctan2(right, ahead))
    down_deg = np.degrees(np.arctan2(-above, np.hypot(ahead, right)))

    loss_db = _cut(antenna.horizontal_db, antenna.horizontal_beam_deg, clockwise_deg)
    loss_db = loss_db + _cut(antenna.vertical_db, antenna.vertical_beam_deg, down_deg)
    # Two deep nulls do not add up in a real antenna.
    measured = [max(cut) for cut in (antenna.horizontal_db, antenna.vertical_db) if cut]
    return np.minimum(loss_db, max(measured) if len(measured) == 2 else max([antenna.front_to_back_db, *measured]))


def _cut(measured_db: tuple[float, ...] | None, beam_deg: float, angle_deg: np.ndarray) -> np.ndarray:
    if measured_db:
        return np.interp(angle_deg, np.linspace(0, 360, len(measured_db), endpoint=False), measured_db, period=360)
    # A parabola that is 3 dB down at the edge of the beam.
    return 12 * (angle_deg / beam_deg) ** 2 if beam_deg < 360 else np.zeros_like(angle_deg)
