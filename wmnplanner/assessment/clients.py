"""Whether each client, a single spot that must be covered, is."""

import numpy as np

from wmnplanner.assessment.coverage import Coverage, threshold_dbm
from wmnplanner.model import Floor, Settings
from wmnplanner.model.geometry import points_inside, positions, zone_shape
from wmnplanner.radio.link import noise_dbm
from wmnplanner.radio.propagation import environment

DEFAULT_CLIENT_DBM = -67.0


def client_thresholds_dbm(floor: Floor, settings: Settings) -> np.ndarray:
    """The signal of the strictest zone around each client.

    NaN where no zone names one: a model with a range then reaches by the range model, and any other where
    it gives `DEFAULT_CLIENT_DBM`.
    """
    points = positions(floor.clients)
    needed = np.full(len(points), np.nan)
    for zone in floor.zones if floor.clients else ():
        if (need := threshold_dbm(zone, noise_dbm(20, settings.noise_figure_db))) is not None:
            needed = np.where(points_inside(zone_shape(zone), points), np.fmax(needed, need), needed)
    return needed


def clients_covered(coverage: Coverage, floor: int) -> np.ndarray:
    project = coverage.project
    points = positions(project.floors[floor].clients)
    needed = client_thresholds_dbm(project.floors[floor], project.settings)
    covered = np.zeros(len(points), bool)
    for index, sender in coverage.transmitters(project.settings.band).items() if len(points) else ():
        model, where, rest = coverage.models[index], environment(project), np.flatnonzero(~covered)
        signal_dbm = sender.level_dbm + where.gain_at_points(sender.mount, floor, points[rest])
        if model.range_m is None:
            unzoned = signal_dbm >= DEFAULT_CLIENT_DBM
        else:
            unzoned = where.in_range_at_points(sender.mount, model.range_m, model.footprint, points[rest])
            unzoned &= sender.mount.floor == floor
        covered[rest] = np.where(np.isnan(needed[rest]), unzoned, signal_dbm >= needed[rest])
    return covered
