"""A table of spots at which to predict the signal."""

from pathlib import Path

from wmnplanner.formats.files import blaming
from wmnplanner.formats.tables.layouts import POINTS, parse_band
from wmnplanner.formats.tables.places import Names, points_of
from wmnplanner.formats.tables.reader import Table, in_row, read_table
from wmnplanner.model import Plan, Project
from wmnplanner.radio.calibration.predicting import Spot


def read_spots(path: Path, project: Project, plan: Plan) -> tuple[list[Spot], Table]:
    """A row that names no floor is on its device's, or else on the first."""
    table, spots = read_table(path, POINTS), []
    floor_of = {device.id: device.floor for device in plan.devices}
    devices, floors = Names("device", floor_of), Names("floor", (floor.id for floor in project.floors))
    with blaming(path):
        for row, (x, y) in zip(table.rows, points_of(table, project).tolist(), strict=True):
            with in_row(row):
                cells = row.values
                device = devices.require(cells["device"]) if "device" in cells else None
                floor = floors.require(cells["floor"]) if "floor" in cells else floor_of.get(device or "", "")
                spots.append(Spot(floor, x, y, device, parse_band(cells["band"]) if "band" in cells else None))
    return spots, table
