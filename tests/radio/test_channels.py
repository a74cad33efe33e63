from itertools import combinations, product

import numpy as np
import pytest

from wmnplanner.radio.channels import available, describe, span_mhz
from wmnplanner.radio.reception import colour


@pytest.mark.parametrize(
    ("region", "band", "width_mhz", "dfs", "centres"),
    [
        ("EU", "5", 40, True, [38, 46, 54, 62, 102, 110, 118, 126, 134]),
        ("US", "5", 40, False, [38, 46, 151, 159]),
        ("US", "5", 80, True, [42, 58, 106, 122, 138, 155]),
        ("EU", "5", 160, True, [50, 114]),
        ("EU", "5", 20, False, [36, 40, 44, 48]),
        ("EU", "6", 80, True, list(range(7, 88, 16))),
        ("US", "6", 160, True, [15, 47, 79, 111, 143, 175, 207]),
        ("US", "6", 20, True, list(range(1, 234, 4))),
    ],
)
def test_channels_match_the_published_tables(region, band, width_mhz, dfs, centres):
    spans = [span_mhz(band, channel.primary, width_mhz) for channel in available(region, band, width_mhz, dfs)]
    assert [(sum(span) / 2 - {"5": 5000, "6": 5950}[band]) / 5 for span in spans] == centres


def test_power_limits():
    assert [describe("US", "6", 1, width).max_eirp_dbm for width in (20, 40, 80, 160, 320)] == [18, 21, 24, 27, 30]
    assert describe("EU", "5", 36, 160).max_eirp_dbm == 20
    assert describe("EU", "5", 149, 20) is None
    assert describe("US", "2.4", 13, 20) is None


@pytest.mark.parametrize("seed", range(6))
def test_colouring_equals_brute_force(seed):
    harm = np.triu(np.random.default_rng(seed).random((7, 7)), 1)
    harm += harm.T

    def total(chosen):
        return sum(harm[a, b] for a, b in combinations(range(7), 2) if chosen[a] == chosen[b])

    assert total(colour(harm, np.zeros((7, 3)), 700)) == pytest.approx(min(map(total, product(range(3), repeat=7))))
