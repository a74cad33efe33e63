import os
import subprocess
import sys

import pytest
from PIL import Image

from tests.gui.planning.scripted import hall, row_of
from wmnplanner.formats.project_file import save_project
from wmnplanner.gui.display import explain_loading

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


@pytest.fixture
def launch(tmp_path):
    def launch(*words, **more):
        hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
        env = {name: value for name, value in os.environ.items() if name not in hidden}
        return subprocess.run(
            [sys.executable, "-c", "import sys; from wmnplanner.cli.main import main; sys.exit(main())", *words],
            env=env | {"WMNPLANNER_HOME": str(tmp_path / "user")} | more,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=300,
        )

    return launch


def test_the_screenshot_waits_for_the_heatmap(launch, tmp_path):
    save_project(hall().with_plan(row_of(2)), tmp_path / "hall.wmn")
    done = launch("hall.wmn", "--screenshot", "shot.png", QT_QPA_PLATFORM="offscreen")
    assert (done.returncode, done.stderr) == (0, "")
    with Image.open(tmp_path / "shot.png") as shot:
        across_the_map = shot.convert("HSV").crop((200, 290, 900, 310))
    assert sum(across_the_map.getchannel("S").histogram()[50:]) > 0.5 * 700 * 20


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["cut.wmn"], "cut.wmn: the file is damaged"),
        (["--example", "nowhere"], "unknown example"),
        (["slove"], "neither a command"),
    ],
)
def test_bad_input_exits_2(launch, tmp_path, words, cause):
    (tmp_path / "cut.wmn").write_bytes(b"PK\x03\x04 and no more")
    done = launch(*words, QT_QPA_PLATFORM="offscreen")
    assert done.returncode == 2
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1


@linux_only
@pytest.mark.parametrize(
    ("more", "cause"), [({}, "no display"), ({"QT_QPA_PLATFORM": "unheard-of"}, "could not start")]
)
def test_a_window_that_cannot_open_says_so_and_does_not_abort(launch, more, cause):
    done = launch(**more)
    assert done.returncode == 1
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_a_missing_library_is_named_with_its_package():
    message = explain_loading(ImportError("libEGL.so.1: cannot open shared object file: No such file or directory"))
    assert "libEGL.so.1" in message
    assert "apt install libegl1" in message
