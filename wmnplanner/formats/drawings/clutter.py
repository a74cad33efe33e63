"""What shares a layer or a pen with the walls and is no wall: grids, stairs, lettering, furniture and frames."""

from itertools import pairwise

import numpy as np
import shapely

from wmnplanner.formats.drawings.segments import (
    Check,
    alongside,
    as_lines,
    as_pieces,
    cluster_spans,
    clusters,
    lengths,
    merge_collinear,
    stretch,
    uncovered,
)

_WIDEST_TILE_M = 1.3
_LEAST_ROWS = 5


def without_symbols(segments: np.ndarray) -> np.ndarray:
    """Drop what is small and touches nothing, such as letters drawn as lines."""
    return segments[cluster_spans(segments, clusters(segments, 0.08)) > 0.9]


def without_grids(segments: np.ndarray, check: Check) -> np.ndarray:
    """Drop rows of evenly spaced parallel lines: floor tiles, ceiling grids, stair treads and hatching."""
    lines = merge_collinear(as_pieces(segments), 0.015, 0.05, check)
    length = lengths(lines).tolist()
    # For each line and side, the neighbours that run along most of it or of themselves.
    beside = [
        [entry for entry in others if abs(entry[3]) > 0.03 and entry[2] - entry[1] > 0.5 * min(total, length[entry[0]])]
        for total, others in zip(length, alongside(lines, lines, _WIDEST_TILE_M, 1, check), strict=True)
    ]
    middle: dict[int, list[tuple[float, int, int]]] = {}
    for index, others in enumerate(beside):
        if index % 256 == 0:
            check()
        left = sorted((entry for entry in others if entry[3] > 0), key=lambda entry: entry[3])[:6]
        right = sorted((entry for entry in others if entry[3] < 0), key=lambda entry: -entry[3])[:6]
        middle[index] = [
            (a[3], a[0], b[0])
            for a in left
            for b in right
            if abs(a[3] + b[3]) < 0.04 * a[3] and min(a[2], b[2]) > max(a[1], b[1])
        ]
    pitch_of: dict[int, float] = {}
    for index, triples in middle.items():
        for pitch, before, after in triples:
            further = [[t for t in middle[other] if abs(t[0] - pitch) < 0.04 * pitch] for other in (before, after)]
            if all(further):
                members = [index, *(member for _, *pair in further[0] + further[1] for member in pair), before, after]
                # Many lines close together along a long wall are its layers or its glazing.
                if pitch > 0.13 or length[index] < 1.5:
                    pitch_of.update(dict.fromkeys(members, pitch))
                break
    kept = []
    for index, row in enumerate(lines.tolist()):
        if index not in pitch_of:
            kept.append(row[:4])
            continue
        # A wall may stand on a line of the grid. Its other face, which is off the grid, gives it away.
        faces = [(a, b) for other, a, b, offset in beside[index] if other not in pitch_of and abs(offset) < 0.4]
        marks = [0.0, *(at for span in uncovered(length[index], faces) for at in span), length[index]]
        kept += [stretch(row, a, b) for a, b in list(pairwise(marks))[::2] if b - a > 0.3]
    return np.array(kept).reshape(-1, 4)


def without_frames(segments: np.ndarray) -> np.ndarray:
    """Drop a sheet's border and title block: few lines, around a drawing of many that they do not touch."""
    if len(segments) < 20:
        return segments
    labels = clusters(segments, 0.15)
    span, counts = cluster_spans(segments, labels), np.bincount(labels)
    outer = labels[span.argmax()]
    own, rest = segments[labels == outer], segments[labels != outer]
    hull = shapely.multilinestrings(as_lines(own)).convex_hull
    if len(rest) < 3 * counts[outer] or hull.area < 0.98 * shapely.minimum_rotated_rectangle(hull).area:
        return segments
    inner = shapely.multipoints(rest[:, :4].reshape(-1, 2)).convex_hull
    # The outside wall of a hall is such a rectangle too, but what it holds is not one building that fills it.
    whole = span[labels != outer].max() > 0.12 * span.max() and lengths(rest).sum() > 0.8 * lengths(own).sum()
    if whole and hull.contains(inner) and hull.exterior.distance(inner) > 1.0:
        return rest
    return segments


def without_furniture(pieces: np.ndarray) -> np.ndarray:
    """Drop groups of pieces that stand free and are too small to be a room."""
    return pieces[cluster_spans(pieces, clusters(pieces, 0.15)) > 2.2]
