"""One floor of a mesh as arrays, sorted once into the groups that are drawn alike."""

from dataclasses import dataclass

import numpy as np

from wmnplanner.assessment.mesh import MeshResult
from wmnplanner.model.base import cached_by_identity
from wmnplanner.model.geometry import positions

SHARE_STEPS = 8
LOAD_STEPS = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class Flows:
    homes: np.ndarray
    """Of the houses in reach."""
    share_steps: np.ndarray
    """0 for nothing and `SHARE_STEPS` for all, and neither for anything between."""
    relays: np.ndarray
    """A mask over `homes`."""
    links: np.ndarray
    load_steps: np.ndarray
    most_mbps: float
    saturated: np.ndarray
    """A mask over `links`."""
    full_relays: np.ndarray
    full_sites: np.ndarray
    unlisted_sites: np.ndarray
    """Those whose existing gateways are no devices of the plan."""
    lost: np.ndarray
    new_sites: np.ndarray


@cached_by_identity(4)
def flows_of(mesh: MeshResult, floor_id: str) -> Flows:
    houses = [each for each in mesh.houses if each.floor == floor_id and each.in_reach]
    links = [link for link in mesh.links if link.floor == floor_id]
    sites = [site for site in mesh.sites if site.floor == floor_id]
    shares, loads_mbps = np.array([each.share for each in houses]), np.array([link.load_mbps for link in links])
    partly = np.round(shares * SHARE_STEPS).clip(1, SHARE_STEPS - 1)
    most_mbps = float(loads_mbps.max(initial=0))
    return Flows(
        homes=positions(each.house for each in houses),
        share_steps=np.select([shares <= 0, shares >= 1], [0, SHARE_STEPS], partly).astype(int),
        relays=np.array([each.relayed_mbps > 0 for each in houses], bool),
        links=np.reshape([link.start + link.end for link in links], (-1, 4)),
        # Most links carry one house's traffic, so a linear scale would draw nearly all of them alike.
        load_steps=np.floor(np.sqrt(loads_mbps / (most_mbps or 1)) * LOAD_STEPS).clip(0, LOAD_STEPS - 1).astype(int),
        most_mbps=most_mbps,
        saturated=np.array([link.saturated for link in links], bool),
        full_relays=positions(each.house for each in houses if each.saturated and each.relayed_mbps),
        full_sites=positions(site for site in sites if site.saturated),
        unlisted_sites=positions(site for site in sites if not site.devices),
        lost=positions(each.house for each in mesh.out_of_reach if each.floor == floor_id),
        new_sites=positions(site for site in mesh.new_sites if site.floor == floor_id),
    )
