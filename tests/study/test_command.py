import csv
import json
import statistics
import subprocess
import sys
import time

import pytest
from PIL import Image

from tests.study.rigs import room, run_here
from wmnplanner.cli.main import main
from wmnplanner.formats.project_file import load_project, save_project
from wmnplanner.study import running


@pytest.fixture
def study(dice, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running, "run_locally", run_here)
    save_project(room(), "room.wmn")
    return lambda line: (main(["study", *line.split()]), *capsys.readouterr())


def test_tables_pictures_and_the_merged_front(study, tmp_path):
    code, out, _ = study("room.wmn --solver dice --vary method=plain,loaded --vary dice.load=10;20 --seeds 6")
    assert code == 0
    assert "The variants differ (Friedman over 6 seeds, p = 0.002). Best by mean rank: method=loaded load=20." in out
    folder = tmp_path / "room-study"
    runs, summary = (
        list(csv.DictReader((folder / name).read_text("utf-8-sig").splitlines()))
        for name in ("runs.csv", "summary.csv")
    )
    scores = [float(row["dice.score"]) for row in runs if row["variant"] == "method=plain"]
    row = next(row for row in summary if (row["metric"], row["variant"]) == ("dice.score", "method=plain"))
    expected = max(scores), statistics.mean(scores), statistics.stdev(scores)
    assert [float(row[name]) for name in ("best", "mean", "deviation")] == pytest.approx(expected)
    for name in ("boxes", "convergence", "front"):
        with Image.open(folder / f"{name}.png") as picture:
            assert len(picture.convert("L").getcolors()) > 50
    plans = load_project(folder / "front.wmn").plans
    assert [(len(plan.devices), plan.origin.parameters["load"]) for plan in plans] == [(1, 20), (2, 20), (3, 20)]
    assert plans[2].objectives["score"] == pytest.approx(max(scores) + 20)


def test_different_solvers_meet_on_assessed_figures(study):
    code, out, _ = study("room.wmn --solver dice --solver auto --set iterations=1 --seeds 1 --json")
    document = json.loads(out)
    assert (code, document["objectives"]) == (0, ["cost", "coverage"])
    assert [(run["variant"], run["cost"]) for run in document["runs"]] == [("dice", 300), ("auto", 100)]


def test_killed_outright_it_resumes(study, dice, tmp_path):
    line = "room.wmn --solver dice --set trouble=wait --seeds 4 --workers 1 -o out"
    process = subprocess.Popen([sys.executable, "-m", "wmnplanner", "study", *line.split()], stderr=subprocess.PIPE)
    while not list(tmp_path.glob("out/runs/*-1.json")):
        assert process.poll() is None
        time.sleep(0.05)
    process.kill()
    process.communicate(timeout=120)  # The pipe closes only once the worker has ended too.
    (dice / "go").touch()
    code, out, err = study("out --json")
    assert (code, len(json.loads(out)["runs"])) == (0, 4)
    assert "4 runs, of which 2 ran before" in err


def test_a_failed_run_is_named_and_the_rest_reported(study):
    code, out, err = study("room.wmn --solver dice --set trouble=raise --seeds 2 --json")
    assert (code, [run["status"] for run in json.loads(out)["runs"]]) == (1, ["feasible", "failed"])
    assert "1 run failed" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--set trouble=refuse", "room.wmn: draw some dice"),
        ("--vary lod=1,2", "did you mean 'load'"),
        ("--vary load=1,-2", "greater than or equal to 0"),
        ("--vary load", "--vary takes KEY=VALUE"),
        ("--set auto.budget=1", "add --solver auto"),
        ("--objectives cost,score", "unknown objective 'score'"),
        ("--time-limit 0", "greater than 0"),
        ("-o room.wmn", "neither a study nor an empty folder"),
    ],
)
def test_bad_input_exits_2_and_leaves_nothing(study, tmp_path, words, cause):
    code, out, err = study(f"room.wmn --solver dice --seeds 1 {words}")
    assert (code, out) == (2, "")
    assert cause in err.splitlines()[-1]
    assert [path.name for path in tmp_path.iterdir()] == ["room.wmn"]
