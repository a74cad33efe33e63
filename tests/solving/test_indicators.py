import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmnplanner.solving import indicators

CLOUDS = st.integers(2, 3).flatmap(lambda n: st.lists(st.tuples(*[st.integers(0, 5)] * n), min_size=1, max_size=12))


def covers(one, other):
    return all(a <= b for a, b in zip(one, other, strict=True))


@given(CLOUDS)
def test_the_filter_keeps_the_first_of_each_unbeaten_point(points):
    unbeaten = sorted({p for p in points if not any(covers(q, p) and q != p for q in points)})
    assert indicators.non_dominated(points).tolist() == [points.index(point) for point in unbeaten]


@given(CLOUDS)
def test_hypervolume_counts_the_dominated_unit_boxes(points):
    boxes = itertools.product(range(6), repeat=len(points[0]))
    expected = sum(any(covers(point, corner) for point in points) for corner in boxes)
    assert indicators.hypervolume(points, [6] * len(points[0])) == pytest.approx(expected)


def test_an_empty_front():
    assert len(indicators.non_dominated([])) == indicators.hypervolume([], (1, 1)) == 0
    assert indicators.set_coverage([], [(1, 1)]) == 0


def test_generational_distance_is_the_root_of_the_sum_over_the_count():
    assert indicators.generational_distance([(0, 13), (14, 0)], [(0, 10), (10, 0)]) == pytest.approx(5 / 2)


def test_spread_is_zero_only_for_even_steps_from_end_to_end():
    best = [(x, 4 - x) for x in range(5)]
    assert indicators.spread(best[::2], best) == 0
    # Steps of √2 and 2√2 differ from their mean by √2 in all, and the far end is √2 away.
    assert indicators.spread([(0, 4), (1, 3), (3, 1)], best) == pytest.approx(2 * math.sqrt(2) / (4 * math.sqrt(2)))
    corners = np.eye(3)
    assert indicators.spread(corners, corners) == pytest.approx(0)
    assert indicators.spread(corners[:2], corners) == pytest.approx(1 / 3)


def test_set_coverage_is_not_symmetric():
    ours, theirs = [(1, 3), (3, 1)], [(1, 3), (2, 4), (0, 9), (4, 4)]
    assert (indicators.set_coverage(ours, theirs), indicators.set_coverage(theirs, ours)) == (0.75, 0.5)


def test_thinning_keeps_the_ends_and_spreads_the_rest():
    line = [(x, 1000 * (100 - x)) for x in range(101)]
    assert indicators.thinned(line, 5).tolist() == [0, 25, 50, 75, 100]
