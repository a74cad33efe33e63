"""Every tool by name, in the groups and order of the tool box."""

from typing import TYPE_CHECKING

from wmnplanner.gui.tools import lines, markers, regions
from wmnplanner.gui.tools.base import PanTool, Tool
from wmnplanner.gui.tools.select import SelectTool

if TYPE_CHECKING:
    from wmnplanner.gui.canvas.view import CanvasView

GROUPS: dict[str, dict[str, type[Tool]]] = {
    "": {"select": SelectTool, "pan": PanTool, "measure": lines.MeasureTool, "note": markers.NoteTool},
    "Building": {
        "wall": lines.WallTool,
        "room": lines.RoomTool,
        "door": lines.DoorTool,
        "window": lines.WindowTool,
        "split": lines.SplitTool,
        "obstacle": regions.AttenuationTool,
    },
    "Needs": {
        "zone": regions.ZoneTool,
        "client": markers.ClientTool,
        "no-coverage": regions.NoCoverageTool,
        "no-mounting": regions.NoMountingTool,
    },
    "Network": {
        "device": markers.DeviceTool,
        "backbone": markers.BackboneTool,
        "tray": lines.TrayTool,
        "riser": markers.RiserTool,
    },
    "Places": {
        "site": markers.SiteTool,
        "fill-sites": regions.FillSitesTool,
        "house": markers.HouseTool,
        "road": lines.RoadTool,
    },
}


def make_tools(canvas: "CanvasView") -> dict[str, Tool]:
    return {name: kind(canvas) for group in GROUPS.values() for name, kind in group.items()}
