"""The cover search, set up from a sparse matrix of what each option reaches, for covering every column."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wmnplanner.solving.cover.problem import build_cover, nearest_sites, no_demand
from wmnplanner.solving.cover.search import Search


def full_cover_search(matrix: Any, cost: np.ndarray, points: np.ndarray, should_stop: Callable[[], bool]) -> Search:
    """`matrix` has as many rows for each of `points`, with sorted indices. A violation is the columns left out."""
    covered = []
    for row in range(matrix.shape[0]):
        columns = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
        words = columns >> 6
        starts = np.flatnonzero(np.r_[True, words[1:] != words[:-1]][: len(words)])
        bits = np.uint64(1) << (columns & 63).astype(np.uint64)
        covered.append((words[starts], np.bitwise_or.reduceat(bits, starts)))
    elements = np.packbits(np.arange(-(-matrix.shape[1] // 64) * 64) < matrix.shape[1], bitorder="little").view("<u8")
    cover = build_cover(
        covered,
        elements=elements,
        word_group=np.zeros(len(elements), int),
        twice=np.zeros(1, bool),
        slack=np.zeros(1, int),
        cost=cost,
        variants=len(cost) // len(points),
        neighbours=nearest_sites(points),
    )
    return Search(cover, no_demand(len(cost)), points, np.zeros(0, np.int64), should_stop)
