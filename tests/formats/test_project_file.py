import json
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.projects import box, make_project, wall, zone
from wmnplanner.assessment import assess
from wmnplanner.formats.project_file import MIGRATIONS, load_project, project_document, save_project
from wmnplanner.model import FORMAT_VERSION, InputError, Project, limits

SAVED = Path(__file__).parent / "saved"
names = st.text(min_size=1, max_size=8)
coordinates = st.floats(-1e4, 1e4)
points = st.tuples(coordinates, coordinates)
marks = st.lists(st.fixed_dictionaries({"id": names, "x": coordinates, "y": coordinates}), unique_by=lambda m: m["id"])


@st.composite
def projects(draw):
    image = draw(names)
    floor = {
        "id": draw(names),
        "walls": [wall(*line) for line in draw(st.lists(st.lists(points, min_size=2, max_size=4), max_size=3))],
        "zones": [zone(draw(names), box(0, 0, 3, 4), min_coverage=draw(st.none() | st.floats(0, 1)))],
        "sites": draw(marks),
        "houses": draw(marks),
        "picture": {"image": image, "width_px": 1, "height_px": 1, "m_per_px": 0.1},
    }
    plain = make_project(settings={"max_cable_m": draw(st.none() | st.floats(1, 200))}, devices=draw(marks))
    return plain.replace(name=draw(st.text(max_size=8)), floors=[floor], images={image: draw(st.binary())})


@given(projects(), st.sampled_from(["p.wmn", "p.json", "P.JSON"]))
def test_a_project_comes_back_as_it_was_saved(tmp_path, project, name):
    save_project(project, tmp_path / name)
    again = load_project(tmp_path / name)
    assert again == project
    assert again.fingerprint() == project.fingerprint()


def holds(new, old):
    """Whether `new` has everything that `old` has."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_each_format_opens_whole(version):
    path = SAVED / f"format-{version}.wmn"
    with zipfile.ZipFile(path) as archive:
        written, picture = json.loads(archive.read("project.json")), archive.read("images/scan.png")
    assert written["format"] == version
    for older in range(version, FORMAT_VERSION):
        written = MIGRATIONS[older](written)
    project = load_project(path)
    assert holds(project_document(project), written | {"format": FORMAT_VERSION})
    assert project.images == {"scan.png": picture}
    assert not project.is_stale(project.plan())
    assessment = assess(project)
    assert assessment.meets_requirements
    assert assessment.costs.total == pytest.approx(project.plan().objectives["cost"])


def test_what_is_left_out_takes_a_default(tmp_path):
    (tmp_path / "p.json").write_text('{"format": 1}')
    assert load_project(tmp_path / "p.json") == Project()


def test_null_counts_as_left_out_and_missing_ids_are_numbered(tmp_path):
    floor = {
        "walls": None,
        "zones": [{"polygon": box(0, 0, 4, 4), "users": None, "min_coverage": None}],
        "clients": [{"x": 1, "y": 1}, {"id": "C1", "x": 2, "y": 2}, {"id": None, "x": 3, "y": 3}],
    }
    settings = {"cell_m": None, "max_cable_m": None, "propagation": {"exponent": None}, "mesh": None}
    document = {"name": None, "settings": settings, "floors": [floor], "solver_settings": {"a": {"b": None}}}
    (tmp_path / "p.json").write_text(json.dumps(document))
    project = load_project(tmp_path / "p.json")
    assert project.settings == Project().settings.replace(max_cable_m=None)
    assert [client.id for client in project.floors[0].clients] == ["C2", "C1", "C3"]
    assert project.floors[0].zones[0].users == 0
    assert project.solver_settings == {"a": {"b": None}}


def test_a_folder_zipped_again_opens(tmp_path):
    with zipfile.ZipFile(tmp_path / "p.wmn", "w") as archive:
        archive.writestr("p/project.json", '{"format": 1, "name": "Moved"}')
    assert load_project(tmp_path / "p.wmn").name == "Moved"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"PK\x03\x04 and no more", "damaged or cut short"),
        (b'{"format": 1,}', "not valid JSON at line 1"),
        (b'{"name": "Off', "Unterminated string; the file may be cut short"),
        (b'{"format": "1", "floors": [{"walls": [{"points": [[0,0],[1,1]], "material": "BRICK"}]}]}', "mean 'brick'"),
        (b"[]", "this is not a project"),
        (b'{"format": "one"}', "the format must be a whole number"),
        (b'{"format": 99, "novelty": 1}', "saved by a newer version"),
        (b'{"floors": [{"id": "a", "walls": 3}]}', r"floors\[0\].walls"),
        (b'{"floors": [{"id": "a"}], "images": {"a": "?"}}', "base64"),
        (b"[" * 100_000, "nests too deep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, content, cause):
    (tmp_path / "p.wmn").write_bytes(content)
    with pytest.raises(InputError, match=f"^p.wmn: .*{cause}"):
        load_project(tmp_path / "p.wmn")


@pytest.mark.parametrize(("limit", "cause"), [("MAX_FILE_BYTES", "the file is"), ("MAX_UNZIPPED_BYTES", "unzips to")])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit, cause):
    save_project(Project(), tmp_path / "p.wmn")
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match=f"{cause} .* past the limit"):
        load_project(tmp_path / "p.wmn")
