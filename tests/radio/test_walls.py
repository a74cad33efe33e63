import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.projects import make_project, wall, walls_crossed
from wmnplanner.model.grid import Grid
from wmnplanner.radio.propagation import environment
from wmnplanner.radio.walls import Stretch, crossed_at_points, crossed_on_grid

GRID = Grid(1.0, -1, -1, 8, 7)


def both_ways(project, source, grid=GRID):
    stretches = [Stretch(environment(project).walls[0])]
    return crossed_on_grid(stretches, *source, grid).ravel(), crossed_at_points(stretches, *source, grid.centres())


def chains(coordinate):
    return st.lists(
        st.builds(
            lambda points, material: wall(*points, material=material),
            st.lists(st.tuples(coordinate, coordinate), min_size=2, max_size=4),
            st.sampled_from(["light", "heavy"]),
        ),
        max_size=5,
    )


def overlapping(walls):
    import shapely

    lines = [
        shapely.LineString(pair) for each in walls for pair in zip(each["points"], each["points"][1:], strict=False)
    ]
    return sum(line.length for line in lines) > shapely.union_all(lines).length + 1e-9


# On a half-metre lattice, rays pass through joints, run along walls and start and end on them all the time.
halves = st.integers(0, 10).map(lambda count: count / 2)
anywhere = st.integers(-300_000, 900_000).map(lambda count: count / 100_003)


@pytest.mark.parametrize("coordinate", [halves, anywhere], ids=["lattice", "anywhere"])
def test_raster_and_points_equal_exact_arithmetic(coordinate):
    @given(chains(coordinate).filter(lambda walls: not overlapping(walls)), st.tuples(coordinate, coordinate))
    def holds(walls, source):
        project = make_project(walls=walls)
        expected = [sum(walls_crossed(project, source, target)) for target in GRID.centres().tolist()]
        for found in both_ways(project, source):
            assert found == pytest.approx(expected, abs=1e-5)

    holds()


@pytest.mark.parametrize(
    ("walls", "loss_db"),
    [
        ([wall((2, 0), (2, 0.5)), wall((2, 0.5), (2, 3))], 3),
        ([wall((2, 0), (2, 0.5)), wall((2, 0.5), (2, 3), material="heavy")], 12),
        ([wall((1, 3), (2, 0.5), (3, 3))], 3),
        ([wall((2, -1), (2, 3)), wall((2, 0.5), (3, 3))], 3),
        ([wall((1, 0.5), (3, 0.5))], 0),
        ([wall((0, -1), (0, 3))], 0),
        ([wall((1, -1), (3, 2)), wall((3, -1), (1, 2))], 6),
    ],
    ids=["joint", "door joint", "corner", "tee", "along", "mounted on it", "two walls that merely cross"],
)
def test_special_rays(walls, loss_db):
    for found in both_ways(make_project(walls=walls), (0, 0.5), Grid(1.0, 4, 0, 1, 1)):
        assert found == pytest.approx([loss_db])


def test_far_from_the_origin():
    shift = np.array([600_000, 5_400_000])
    points = np.array([(2, -3), (2, 0.5), (2, 3), (5, 4)])
    near = both_ways(make_project(walls=[wall(*points.tolist())]), (0, 0.5))
    far_grid = Grid(1.0, shift[0] - 1, shift[1] - 1, 8, 7)
    far = both_ways(make_project(walls=[wall(*(points + shift).tolist())]), shift + np.array([0, 0.5]), far_grid)
    assert set(near[0]) == {0, 3, 6}
    assert np.array_equal(near, far)
