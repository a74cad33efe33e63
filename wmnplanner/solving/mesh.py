"""The mesh model for solvers: links, the flow engine and its linear program.

Importing this loads the compiled kernels, so a plugin imports it inside its `solve`. Unlike `wmnplanner.plugin`,
it may change between releases.
"""

from wmnplanner.assessment.mesh.findings import capacity_sentence, reach_sentence
from wmnplanner.assessment.mesh.layout import Layout, Place, barred_at, gateway_model, lay_out, site_places
from wmnplanner.assessment.wording import counted, format_mbps
from wmnplanner.network.mesh.flow import Cut, Flow
from wmnplanner.network.mesh.graph import BPS_PER_MBPS, MeshGraph
from wmnplanner.network.mesh.program import flow_rows
from wmnplanner.network.mesh.traffic import CRUMB_BPS, route, throughput

__all__ = [
    "BPS_PER_MBPS", "CRUMB_BPS", "Cut", "Flow", "Layout", "MeshGraph", "Place", "barred_at", "capacity_sentence",
    "counted", "flow_rows", "format_mbps", "gateway_model", "lay_out", "reach_sentence", "route", "site_places",
    "throughput",
]  # fmt: skip
