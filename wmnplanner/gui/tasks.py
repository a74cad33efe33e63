"""Work off the main thread, with its answer delivered on the main thread."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from wmnplanner.gui.widgets import sentence
from wmnplanner.logs import report_crash
from wmnplanner.model import Cancelled, InputError
from wmnplanner.solving.interface import Feedback

may_work = threading.Event()
"""Cleared until the window is first painted, which would otherwise share the interpreter with loading kernels."""
may_work.set()


class Worker(QObject):
    """Runs one function at a time. A new one cancels the old, whose answer then never arrives."""

    progressed = Signal(object, str)
    """A fraction or None, and a message."""
    succeeded = Signal(object)
    failed = Signal(str)
    cancelled = Signal()
    """The work gave up by itself. Nothing follows a call of `cancel`."""
    _arrived = Signal(object, str, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._current: Feedback | None = None
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._current is not None

    def start(self, work: Callable[[Feedback], Any]) -> None:
        self.cancel()
        feedback = Feedback(on_progress=lambda *step: self._post(feedback, "progressed", step))
        self._current = feedback
        threading.Thread(target=self._run, args=(work, feedback), daemon=True).start()

    def cancel(self) -> None:
        if self._current:
            self._current.cancel()
        self._current = None

    def _run(self, work: Callable[[Feedback], Any], feedback: Feedback) -> None:
        may_work.wait()
        try:
            self._post(feedback, "succeeded", (work(feedback),))
        except Cancelled:
            self._post(feedback, "cancelled", ())
        except InputError as error:
            self._post(feedback, "failed", (str(error),))
        except (Exception, SystemExit) as error:
            self._post(feedback, "failed", (sentence(report_crash(error)),))

    def _post(self, feedback: Feedback, event: str, arguments: tuple[Any, ...]) -> None:
        with suppress(RuntimeError):  # The window was closed while the work ran.
            self._arrived.emit(feedback, event, arguments)

    def _deliver(self, feedback: Feedback, event: str, arguments: tuple[Any, ...]) -> None:
        if feedback is not self._current:
            return
        if event != "progressed":
            self._current = None
        getattr(self, event).emit(*arguments)
