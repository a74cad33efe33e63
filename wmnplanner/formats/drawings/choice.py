"""Which layers hold the walls: by their names where those say, and else by how their lines look."""

import numpy as np

from wmnplanner.formats.drawings.centres import centre_lines, distances
from wmnplanner.formats.drawings.clutter import without_frames, without_furniture, without_grids, without_symbols
from wmnplanner.formats.drawings.names import material_of, role_of
from wmnplanner.formats.drawings.segments import Check, explode, lengths, middles
from wmnplanner.formats.drawings.sketch import Layer
from wmnplanner.model.errors import InputError, unknown_name

BY_THICKNESS = "by thickness"
DOOR_OR_WINDOW = "door or window"
_BY_ROLE = {"door": "door", "window": "window", "glass": "glass", "opening": DOOR_OR_WINDOW, "column": "concrete"}
_MOST_TRIED = 40


def likeliest_material(layer: Layer) -> str:
    return _BY_ROLE.get(role_of(layer.title) or "") or material_of(layer.title) or BY_THICKNESS


def is_opening(material: str) -> bool:
    return "door" in material or material == "window"


def named_walls(layers: list[Layer]) -> list[Layer]:
    named = [layer for layer in layers if role_of(layer.title) == "wall"]
    return [layer for layer in named if not layer.hidden] or named


def named_openings(layers: list[Layer]) -> list[Layer]:
    """Doors, windows, glazing and columns."""
    return [layer for layer in layers if not layer.hidden and role_of(layer.title) in _BY_ROLE]


def unnamed(layers: list[Layer]) -> list[Layer]:
    """The layers that could be walls for all that their names say."""
    return [layer for layer in layers if not layer.hidden and role_of(layer.title) is None]


def asked_for(layers: list[Layer], wanted: dict[str, str], materials: list[str]) -> dict[Layer, str]:
    by_name = {layer.name.casefold(): layer for layer in layers} | {layer.name: layer for layer in layers}
    chosen = {}
    for name, material in wanted.items():
        layer = by_name.get(name) or by_name.get(name.casefold())
        if layer is None:
            raise InputError(unknown_name("layer", name, [layer.name for layer in layers]))
        if material not in ("", BY_THICKNESS, DOOR_OR_WINDOW, *materials):
            raise InputError(unknown_name("material", material, materials))
        chosen[layer] = material or likeliest_material(layer)
    return chosen


def tidied(segments: np.ndarray, check: Check) -> np.ndarray:
    """The segments, in metres, of a layer that holds more than walls."""
    return without_frames(without_grids(without_symbols(segments), check))


def wall_like(layers: list[Layer], unit_m: float, check: Check) -> list[Layer]:
    """The layers whose lines look most like walls: long, joined, and in pairs a wall's thickness apart."""
    drawn = {layer: explode(layer.lines) * unit_m for layer in layers if not layer.dashed}
    found, doubled, total = {}, {}, {}
    for layer in sorted(drawn, key=lambda layer: -lengths(drawn[layer]).sum())[:_MOST_TRIED]:
        pieces = without_furniture(centre_lines(tidied(drawn[layer], check), check))
        length = lengths(pieces)
        if length.sum() > 4:
            found[layer], total[layer] = pieces, length.sum()
            doubled[layer] = length[(pieces[:, 4] > 0.04) & (pieces[:, 4] < 0.56) & (length > 0.8)].sum()
    if not found:
        return []
    # Single lines count for something, or a plan drawn with them would lose to its own furniture.
    score = {layer: doubled[layer] ** 2 / total[layer] + 0.15 * total[layer] * (not layer.filled) for layer in found}
    best, *others = sorted(score, key=lambda layer: -score[layer])
    chosen, walls = [best], found[best]
    for layer in others:
        pieces = found[layer]
        new = distances(middles(pieces), walls) > 0.3
        joined = np.minimum(distances(pieces[:, :2], walls), distances(pieces[:, 2:4], walls)) < 0.5
        thick = doubled[layer] > 0.55 * total[layer]
        heavy = layer.pen >= best.pen > 0 and doubled[best] < 0.3 * total[best]
        if (thick or heavy) and new.any() and lengths(pieces) @ joined > 0.35 * total[layer]:
            chosen.append(layer)
            walls = np.vstack([walls, pieces])
    return chosen
