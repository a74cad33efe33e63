import json
import os
import subprocess
import sys
import zipfile

import pytest

from tests.study.rigs import DICE, LATTICE, plugged_in, room
from wmnplanner import plugin
from wmnplanner.cli.main import main
from wmnplanner.folders import log_path
from wmnplanner.formats.project_file import save_project
from wmnplanner.logs import MOST_BYTES, log_tail, start_log
from wmnplanner.model import Origin, Plan
from wmnplanner.solving.registry import registry, reload_plugins

SOURCE = DICE.read_text(encoding="utf-8")


@pytest.fixture
def folder(own_user_folder):
    with plugged_in() as folder:
        yield folder


def test_the_example_is_short_and_installs_and_runs(tmp_path):
    assert len((LATTICE / "wmnplanner_lattice.py").read_text(encoding="utf-8").splitlines()) < 60
    offline = "--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check", "--no-cache-dir"
    site = tmp_path / "site"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", *offline, "--target", site, LATTICE], check=True)
    save_project(room(150), tmp_path / "hall.wmn")
    done = subprocess.run(
        [sys.executable, "-m", "wmnplanner", "solve", "hall.wmn", "--solver", "lattice", "--json"],
        cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, capture_output=True, check=True,
    )  # fmt: skip
    answer = json.loads(done.stdout)
    assert [plan["meets_requirements"] for plan in answer["plans"]].index(True) == answer["recommended"]


def test_a_file_is_picked_up_and_an_edit_is_seen_on_reload(folder):
    (folder / "my dice.py").write_text(SOURCE, encoding="utf-8-sig")
    for ignored in ("_helper.py", "._my dice.py", "notes.txt"):
        (folder / ignored).write_text("raise SystemExit", encoding="utf-8")
    assert (registry().get("dice").question, registry().failures) == ("Roll", [])
    (folder / "my dice.py").write_text(SOURCE.replace('"Roll"', '"Toss"'), encoding="utf-8")
    assert reload_plugins().get("dice").question == "Toss"


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("\nimport no_such_module", "No module named 'no_such_module' (line 2)"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(4)", "SystemExit"),
        ("", "defines no `solver`"),
        ("solver = 3", "is not a wmnplanner.plugin.Solver"),
        (SOURCE.replace('id="dice"', 'id="auto"'), "already has the id 'auto'"),
        (SOURCE.replace("parameters=Knobs", "parameters=Knobs()"), "subclass of wmnplanner.plugin.Parameters"),
        (SOURCE.replace("objectives=(", "objectives=('cost', "), "list of wmnplanner.plugin.Objective"),
    ],
    ids=range(8),
)
def test_a_broken_file_is_named_with_its_cause_and_stops_nothing(folder, capsys, code, cause):
    (folder / "bad.py").write_text(code, encoding="utf-8")
    assert main(["solvers", "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)[0]["id"] == "auto"
    assert "bad.py" in err
    assert cause in err
    assert main(["plugins"]) == 0
    assert str(folder) in capsys.readouterr().out.splitlines()[-1]


def test_opening_a_project_runs_none_of_the_code_in_it_or_beside_it(folder, tmp_path, monkeypatch):
    code = f"open({str(tmp_path / 'ran')!r}, 'w').close()\n{SOURCE}"
    (tmp_path / "plugins").mkdir()
    for name in ("dice.py", "plugins/dice.py"):
        (tmp_path / name).write_text(code, encoding="utf-8")
    plan = Plan(origin=Origin(solver="dice"))
    save_project(room().replace(solver="dice").with_plan(plan), tmp_path / "room.wmn")
    with zipfile.ZipFile(tmp_path / "room.wmn", "a") as archive:
        archive.writestr("plugins/dice.py", code)
    monkeypatch.chdir(tmp_path)
    assert main(["assess", "room.wmn"]) in (0, 3)
    assert main(["solve", "room.wmn", "--solver", "dice"]) == 2
    assert not (tmp_path / "ran").exists()
    (folder / "dice.py").write_text(code, encoding="utf-8")
    reload_plugins()
    assert (tmp_path / "ran").exists(), "the same file does run from the plugin folder"


def test_the_reference_names_the_whole_interface():
    page = (LATTICE.parents[1] / "docs" / "plugins.md").read_text(encoding="utf-8")
    assert [name for name in plugin.__all__ if f"`{name}" not in page] == []


def test_a_solvers_traceback_goes_to_the_log_and_not_to_the_user(folder, tmp_path, capsys):
    (folder / "dice.py").write_text(SOURCE, encoding="utf-8")
    save_project(room(), tmp_path / "room.wmn")
    assert main(["solve", str(tmp_path / "room.wmn"), "--solver", "dice", "--set", "trouble=raise", "--seed", "1"]) == 1
    assert "Traceback" not in capsys.readouterr().err
    assert 'raise RuntimeError("snake eyes")' in log_tail()
    assert "--solver dice" in log_tail().splitlines()[0]


def test_the_log_stays_small_and_needs_no_home(tmp_path, monkeypatch):
    log_path().write_bytes(b"old\n" * MOST_BYTES)
    start_log("again")
    assert len(log_tail().splitlines()) == 1
    (tmp_path / "file").touch()
    monkeypatch.setenv("WMNPLANNER_HOME", str(tmp_path / "file" / "home"))
    start_log("homeless")
    assert log_tail() == ""
