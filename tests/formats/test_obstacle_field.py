import json

import pytest

from wmnplanner.formats.importing import import_file
from wmnplanner.model import InputError

FIELD = {
    "area": [60, 40],
    "n_routers": 2,
    "clients": [[5, 5], [55, 35]],
    "obstacles_xywh": [[20, 10, 8, 15]],
    "logged_solutions": [{"label": "Mine", "routers": [[10, 10], [50, 30]], "coverage": 1}],
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_field_becomes_a_project_for_signal(tmp_path, encoding):
    (tmp_path / "field.json").write_text(json.dumps(FIELD), encoding=encoding)
    project = import_file(tmp_path / "field.json").project
    floor = project.floors[0]
    assert set(floor.walls[0].points) == {(20, 10), (28, 10), (28, 25), (20, 25)}
    assert (max(floor.zones[0].polygon), [(c.x, c.y) for c in floor.clients]) == ((60, 40), [(5, 5), (55, 35)])
    assert (project.solver, project.solver_settings) == ("signal", {"signal": {"routers": 2}})
    assert [(device.x, device.y) for device in project.plan("Mine").devices] == [(10, 10), (50, 30)]


def test_an_obstacle_of_no_size_is_named(tmp_path):
    (tmp_path / "field.json").write_text(json.dumps(FIELD | {"obstacles_xywh": [[1, 1, 0, 5]]}), encoding="utf-8")
    with pytest.raises(InputError, match=r"field.json: obstacles_xywh\[0\]\[2\]"):
        import_file(tmp_path / "field.json")
