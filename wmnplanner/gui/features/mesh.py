"""Mesh plans on the map and in figures, and suggested sites."""

from wmnplanner.gui.host import Host
from wmnplanner.gui.mesh import siting
from wmnplanner.gui.mesh.layers import MeshLayers
from wmnplanner.gui.mesh.panel import MeshPanel

ORDER = 15


def install(host: Host) -> None:
    suggest = host.add_action(
        "tools",
        "Suggest &Gateway Sites",
        lambda: siting.suggest(host),
        icon="mdi6.map-marker-plus-outline",
        tip="Add candidate sites, so that every house has one in range",
    )
    suggest.setIconText("Suggest Sites")
    host.add_panel("Mesh", MeshPanel(host.canvas, MeshLayers(host.canvas), suggest), "bottom")
