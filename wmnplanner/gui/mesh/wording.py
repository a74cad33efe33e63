"""What a mesh gives one house, and all of them, in words."""

import math

from wmnplanner.assessment.mesh import HouseResult, MeshResult, OutOfReach
from wmnplanner.assessment.wording import counted, format_mbps
from wmnplanner.model import Settings
from wmnplanner.model.units import format_length, format_share


def enough_range_m(range_m: float) -> float:
    """Rounded up, to a whole metre."""
    return float(math.ceil(range_m + 0.02))


def cure(lost: OutOfReach, settings: Settings) -> str:
    if lost.range_m is None:
        return "Needs a new site"
    return f"Needs a range of {format_length(enough_range_m(lost.range_m), settings)}, or a new site"


def house_lines(mesh: MeshResult, result: HouseResult, settings: Settings) -> list[str]:
    """A heading, and then what there is to say."""
    house = result.house
    if lost := next((each for each in mesh.out_of_reach if each.house is house), None):
        return [f"{house.id}: out of reach", cure(lost, settings)]
    if not mesh.sites:
        return [f"{house.id}: asks for {format_mbps(house.demand_mbps)}"]
    lines = [f"{house.id}: {format_mbps(result.served_mbps)}, {format_share(result.share)} of its demand"]
    if result.paths:
        lines.append(f"{counted(result.hops or 0, 'hop')}, over {counted(len(result.paths), 'path')}")
    elif house.demand_mbps:
        lines.append("No gateway serves it")
    if result.relayed_mbps:
        lines.append(f"Relays {format_mbps(result.relayed_mbps)}" + ", and is full" * result.saturated)
    return lines


def figures(mesh: MeshResult) -> str:
    if not mesh.sites:
        parts = [counted(len(mesh.houses), "house"), f"{format_mbps(mesh.demand_mbps)} of demand"]
    else:
        parts = [
            f"{mesh.houses_served:,} of {counted(len(mesh.houses), 'house')} served in full",
            f"least share {format_share(mesh.least_share)}",
            f"{format_mbps(mesh.served_mbps)} of {format_mbps(mesh.demand_mbps)}",
            f"{mesh.mean_hops:.1f} hops on average, at most {mesh.most_hops}",
        ]
    return "  ·  ".join(parts + [f"{len(mesh.out_of_reach):,} out of reach"] * bool(mesh.out_of_reach))
