import threading

from PySide6.QtCore import QObject
from shiboken6 import delete

from wmnplanner.gui.tasks import Worker


def test_an_owner_can_be_deleted_while_its_work_reports(qtbot):
    heard = []
    for _ in range(200):
        owner, begun, ended = QObject(), threading.Event(), threading.Event()

        def work(feedback, begun=begun, ended=ended):
            for _ in range(50):
                feedback.progress(None)
                begun.set()
            ended.set()

        worker = Worker(owner)
        worker.progressed.connect(lambda *_: heard.append("late"))
        worker.start(work)
        assert begun.wait(30)
        delete(owner)
        assert ended.wait(30)
    last = Worker()
    last.succeeded.connect(heard.append)
    last.start(lambda _: "alive")
    qtbot.waitUntil(lambda: heard == ["alive"], timeout=30_000)
