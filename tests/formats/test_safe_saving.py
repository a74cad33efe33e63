"""A crash or a full disk, at the worst moment, costs neither the saved file nor the unsaved work."""

import errno
import os
import subprocess
import sys

import pytest

from wmnplanner.formats import recovery
from wmnplanner.formats.project_file import load_project, save_project
from wmnplanner.model import InputError, Project

NEWER = """
import os, random, sys, time
from pathlib import Path
from wmnplanner.formats.project_file import save_project
from wmnplanner.formats.recovery import Recovery
from wmnplanner.model import InputError, Project

walls = [{"points": [(random.random(), 0), (random.random(), 1)]} for _ in range(3000)]
newer = Project(name="newer", floors=[{"id": "Ground", "walls": walls}])

def hang(*_):
    print("ready", flush=True)
    time.sleep(60)
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("WMNPLANNER_HOME", str(tmp_path / "user"))


@pytest.fixture(params=["site.wmn", "site.json"])
def earlier(request, tmp_path):
    save_project(Project(name="earlier"), tmp_path / request.param)
    return tmp_path / request.param


def start(code, *arguments):
    child = subprocess.Popen(
        [sys.executable, "-c", NEWER + code, *map(str, arguments)], stdout=subprocess.PIPE, text=True
    )
    assert child.stdout.readline() == "ready\n"
    return child


def kill(child):
    child.kill()
    child.communicate()


def test_a_kill_half_way_through_a_save(earlier):
    code = """
import io
real_open = io.open

class Half(io.FileIO):
    def write(self, data):
        if len(data) > 1000:
            super().write(data[: len(data) // 2])
            hang()
        return super().write(data)

io.open = lambda file, mode="r", *a, **k: Half(file, mode) if "w" in mode else real_open(file, mode, *a, **k)
save_project(newer, sys.argv[1])
"""
    kill(start(code, earlier))
    assert any(path.stat().st_size > 500 for path in earlier.parent.glob(".site.*")), "it was killed too early"
    assert load_project(earlier).name == "earlier"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_disk_that_fills_during_a_save(earlier):
    code = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
try:
    save_project(newer, sys.argv[1])
except InputError:
    hang()
"""
    kill(start(code, earlier))
    assert load_project(earlier).name == "earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


def test_a_disk_that_reports_being_full_only_at_the_end(earlier, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=f"{earlier.name}: No space left"):
        save_project(Project(name="newer"), earlier)
    assert load_project(earlier).name == "earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


def test_a_copy_waits_only_once_its_process_is_dead_and_outlives_later_starts(tmp_path):
    child = start("copy = Recovery(); copy.save(newer, Path(sys.argv[1])); hang()", tmp_path / "site.wmn")
    try:
        assert recovery.waiting() == []
    finally:
        kill(child)
    later = recovery.Recovery()
    later.save(Project(name="later"), tmp_path / "site.wmn")
    later.clear()
    [found] = recovery.waiting()
    assert (found.load().name, found.original) == ("newer", tmp_path / "site.wmn")
    found.copy.with_suffix(".json").write_bytes(b"{")
    assert recovery.waiting()[0].load().name == "newer"
    found.discard()
    assert not any(found.copy.parent.iterdir())


def test_a_copy_asked_for_before_a_clear_is_not_written(tmp_path):
    copy = recovery.Recovery()
    epoch = copy.epoch
    copy.clear()
    copy.save(Project(), None, epoch)
    assert not any(tmp_path.rglob("*.wmn"))
