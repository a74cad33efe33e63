"""The log for bug reports, which the window, the command line and a study's processes share."""

import logging
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

from wmnplanner.folders import log_path

MOST_BYTES = 1_000_000

log = logging.getLogger("wmnplanner")


def version_of(distribution: str) -> str:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return "unknown"


def start_log(purpose: str) -> None:
    """Send the application's records to the log file, after a line that says what was started, and on what."""
    for old in list(log.handlers):
        log.removeHandler(old)
        old.close()
    path = log_path()
    # Only at the start, and only if it can: Windows does not rename a file that another window has open.
    with suppress(OSError):
        if path.stat().st_size > MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
    handler: logging.Handler = logging.NullHandler()
    with suppress(OSError):  # A home that cannot be written to is no reason not to start.
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
    handler.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(levelname)s %(name)s: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    system = f"Python {platform.python_version()}, {platform.system()} {platform.release()} {platform.machine()}"
    log.info("WMN Planner %s (%s): %s", version_of("wmnplanner"), system, purpose)


def report_crash(error: BaseException) -> str:
    """Log an error that nobody expected, and give the words for the user."""
    log.error("Unexpected error", exc_info=error)
    return f"something went wrong ({type(error).__name__}: {error}). The details are in {log_path()}"


def log_tail(most_bytes: int = 60_000) -> str:
    try:
        data = log_path().read_bytes()
    except OSError:
        return ""
    return (data[-most_bytes:].partition(b"\n")[2] if len(data) > most_bytes else data).decode("utf-8", "replace")
