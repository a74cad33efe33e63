"""Where the user's own files live: preferences, catalogue, plugins, studies, recovery files and the log."""

import os
from pathlib import Path


def user_folder() -> Path:
    """The folder named by `WMNPLANNER_HOME`, or else the system's usual place. It may not exist yet."""
    if chosen := os.environ.get("WMNPLANNER_HOME"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_data_path

    return user_data_path("wmnplanner", appauthor=False)


def plugin_folder() -> Path:
    return user_folder() / "plugins"


def log_path() -> Path:
    return user_folder() / "wmnplanner.log"
