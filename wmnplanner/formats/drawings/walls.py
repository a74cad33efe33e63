"""From the chosen layers to pieces of wall, each with a material and each there once."""

from collections import defaultdict

import numpy as np
import shapely

from wmnplanner.formats.drawings import openings
from wmnplanner.formats.drawings.centres import centre_lines, cut, distances
from wmnplanner.formats.drawings.choice import BY_THICKNESS, DOOR_OR_WINDOW, is_opening, tidied
from wmnplanner.formats.drawings.clutter import without_furniture
from wmnplanner.formats.drawings.joints import join
from wmnplanner.formats.drawings.names import role_of
from wmnplanner.formats.drawings.segments import Check, as_lines, directions, lengths, merge_collinear, middles
from wmnplanner.formats.drawings.sketch import Layer
from wmnplanner.formats.drawings.swings import Swing
from wmnplanner.model import limits
from wmnplanner.model.outline import footprint

MASONRY_M = 0.2
"""A wall of unknown make is taken for brick from this thickness up, and for drywall below it."""


class _Built:
    """Pieces with their materials."""

    def __init__(self, check: Check) -> None:
        self.pieces, self.materials, self._check = np.empty((0, 5)), np.empty(0, object), check

    def _append(self, pieces: np.ndarray, material: str) -> None:
        self.pieces = np.vstack([self.pieces, pieces])
        self.materials = np.concatenate([self.materials, np.full(len(pieces), material, object)])

    def add_under(self, pieces: np.ndarray, material: str) -> None:
        """Add what is not there yet."""
        self._append(cut(pieces, self.pieces, self._check), material)

    def add_over(self, pieces: np.ndarray, material: str) -> None:
        """Add these in place of what is there."""
        old, materials = self.pieces, self.materials
        self.pieces, self.materials = old[:0], materials[:0]
        for other in dict.fromkeys(materials.tolist()):
            self._append(cut(old[materials == other], pieces, self._check), other)
        self._append(pieces, material)


def build_walls(
    drawn: dict[Layer, np.ndarray], chosen: dict[Layer, str], swings: list[Swing], check: Check
) -> tuple[np.ndarray, np.ndarray]:
    """Pieces and their materials. `drawn` has the segments, in metres, of every layer that is shown or chosen."""
    count = sum(len(drawn[layer]) for layer in chosen)
    limits.enforce(count, limits.MAX_WALL_SEGMENTS, "wall segments", "choose fewer layers or crop the drawing")
    ink, mixed = _by_material(drawn, chosen, swings, check)
    built = _Built(check)
    solid = [material for material in ink if not is_opening(material)]
    for material in sorted(solid, key=lambda material: (material == "glass", material == BY_THICKNESS)):
        pieces = centre_lines(ink[material], check)
        built.add_under(without_furniture(pieces) if material in mixed else pieces, material)

    doors = [material for material in ink if is_opening(material) and material not in ("window", DOOR_OR_WINDOW)]
    if "window" in ink:
        panes = centre_lines(ink["window"], check)
        built.add_over(panes[lengths(panes) > 0.25], "window")
    shut = openings.shut_doors(swings, built.pieces, check)
    for material in [*doors, *([DOOR_OR_WINDOW] if DOOR_OR_WINDOW in ink else [])]:
        pieces = centre_lines(ink[material], check)
        pieces = pieces[lengths(pieces) > 0.5]
        built.add_over(pieces[openings.along_walls(pieces, built.pieces, check)] if solid else pieces, material)
    _add_swung(built, merge_collinear(shut, 0.1, 0.15, check), swings, {m: drawn_for(drawn, chosen, m) for m in doors})

    for material in [m for m in ink if is_opening(m) and m != "window"]:
        breaks = openings.gaps(built.pieces, check)
        built.add_under(breaks[openings.spanned(breaks, ink[material])], material)
    breaks = openings.gaps(built.pieces, check)
    loose = [segments for layer, segments in drawn.items() if role_of(layer.title) in (None, "door", "opening")]
    built.add_under(breaks[openings.with_leaf(breaks, np.vstack([np.empty((0, 4)), *loose]), check)], "door")

    thickness = built.pieces[:, 4]
    materials = built.materials
    materials = np.where(
        materials == BY_THICKNESS, np.where(thickness > MASONRY_M - 0.005, "brick", "drywall"), materials
    )
    pieces, source = join(built.pieces, check)
    materials = materials[source]
    if (unsure := materials == DOOR_OR_WINDOW).any():
        materials[unsure] = _door_or_window(pieces[unsure], pieces)
    return pieces, materials


def drawn_for(drawn: dict[Layer, np.ndarray], chosen: dict[Layer, str], material: str) -> np.ndarray:
    return np.vstack([drawn[layer] for layer in chosen if chosen[layer] == material])


def _by_material(
    drawn: dict[Layer, np.ndarray], chosen: dict[Layer, str], swings: list[Swing], check: Check
) -> tuple[dict[str, np.ndarray], set[str]]:
    """The segments for each material, and the materials whose layers hold other things too."""
    groups, mixed = defaultdict(list), set()
    for layer, material in chosen.items():
        segments = openings.without_swings(drawn[layer], swings)
        if role_of(layer.title) is None and not is_opening(material):
            segments = tidied(segments, check)
            mixed.add(material)
        groups[material].append(segments)
    return {material: np.vstack(parts) for material, parts in groups.items()}, mixed


def _add_swung(built: _Built, shut: np.ndarray, swings: list[Swing], door_ink: dict[str, np.ndarray]) -> None:
    """Each door takes the material of the layer that its swing is drawn on."""
    kinds = np.full(len(shut), "door", object)
    if len(shut) and set(door_ink) - {"door"}:
        hinges = shapely.STRtree(shapely.points([swing.hinge for swing in swings]))
        arcs = np.array([swings[index].arc[2] for index in hinges.nearest(as_lines(shut))])
        for material, ink in door_ink.items():
            kinds[distances(arcs, ink) < 0.01] = material
    for material in dict.fromkeys(kinds.tolist()):
        built.add_over(shut[kinds == material], material)


def _door_or_window(unsure: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """An opening without a swing is a window in an outside wall, and a sliding door in any other."""
    building = footprint(pieces[:, :4])
    across = directions(unsure)[:, ::-1] * (0.6, -0.6)
    sides = [shapely.contains_xy(building, *(middles(unsure) + side).T) for side in (across, -across)]
    return np.where(sides[0] & sides[1], "door", "window")
