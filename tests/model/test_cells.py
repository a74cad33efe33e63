import numpy as np
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.projects import box, make_project, outline, wall, zone
from wmnplanner.model.building import inside_building
from wmnplanner.model.cells import zone_cells

# Sevenths and a bit, so that no edge runs through a cell's centre.
corner = st.tuples(*[st.integers(-70, 70).map(lambda n: n / 7 + 0.0131 + 1e-4 * n * n % 0.01)] * 2)


def centres(project):
    cells = zone_cells(project.floors[0], project.settings)
    return set(map(tuple, cells.grid.centres(cells.by_zone[0]).tolist()))


@given(st.lists(corner, min_size=3, max_size=6), st.sampled_from([0.5, 1.0, 2.0]))
def test_a_zone_holds_the_cells_whose_centres_it_holds(corners, cell_m):
    shape = shapely.Polygon(corners)
    assume(shape.is_valid and shape.area > 1)
    steps = [(index + 0.5) * cell_m for index in range(-24, 24)]
    expected = {(x, y) for x in steps for y in steps if shapely.contains_xy(shape, x, y)}
    assert centres(make_project(settings={"cell_m": cell_m}, zones=[zone("z", corners)])) == expected


def test_courtyards_and_excluded_areas_hold_no_cells():
    project = make_project(
        zones=[zone("z", box(0, 0, 4, 1.2), holes=[box(1.1, 0.1, 1.9, 0.9)])],
        areas=[{"id": "lift", "kind": "no-coverage", "polygon": box(3, 0, 4, 1)}],
    )
    assert centres(project) == {(0.5, 0.5), (2.5, 0.5)}


def test_a_doorway_does_not_let_the_outside_in_but_a_recess_is_outside():
    shell = wall([4, 0], [0, 0], [0, 20], [10, 20], [10, 10], [20, 10], [20, 0], [5, 0])
    floor = make_project(walls=[shell]).floors[0]
    assert inside_building(floor, np.array([[4.5, 1], [5, 15], [15, 15], [-3, 5]])).tolist() == [1, 1, 0, 0]


def test_a_shaft_is_left_out_only_when_small_spaces_are():
    layers = {"walls": [outline(0, 0, 10, 10), outline(4, 4, 5, 5)], "zones": [zone("z", box(0, 0, 10, 10))]}
    assert (4.5, 4.5) in centres(make_project(**layers))
    assert centres(make_project(**layers)) - centres(make_project(settings={"min_room_m2": 3}, **layers)) == {
        (4.5, 4.5)
    }
