import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def user_folder(tmp_path, monkeypatch):
    """Keeps every window test away from the real preferences, catalogue and recovery files."""
    folder = tmp_path / "user"
    monkeypatch.setenv("WMNPLANNER_HOME", str(folder))
    return folder


@pytest.fixture
def make_window(qtbot, user_folder):
    """Makes main windows at 1366 × 768, and closes them without asking about unsaved work."""
    from PySide6.QtCore import QCoreApplication, QEvent

    from wmnplanner.gui.window import MainWindow

    windows = []

    def make():
        window = MainWindow()
        windows.append(window)
        window.errors = []
        window.error_shown.connect(window.errors.append)
        window.resize(1366, 768)
        window.show()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        return window

    yield make
    for window in windows:
        window.files.may_discard = lambda: True
        window.close()
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def window(make_window):
    """The main window, shown and active, on an empty project. `window.errors` lists the errors that it showed."""
    return make_window()


@pytest.fixture
def script(monkeypatch):
    """Ask for this before `window`, whose solvers are then one that the test drives and one that failed to load."""
    from tests.gui.planning.scripted import Script
    from wmnplanner.solving import registry

    script = Script()
    entries = registry.Entry("scripted", "test", script.solver), registry.Entry("broken", "test", error="no module")
    monkeypatch.setattr(registry, "discover", lambda: registry.Registry(entries))
    registry.registry.cache_clear()
    yield script
    script.finish()
    registry.registry.cache_clear()
