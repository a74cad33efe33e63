"""What tests of studies and plugins share."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from tests.projects import box, make_project, zone
from wmnplanner.folders import plugin_folder
from wmnplanner.solving.registry import registry
from wmnplanner.study.trial import run_trial

DICE = Path(__file__).with_name("dice.py")
LATTICE = Path(__file__).parents[2] / "examples" / "lattice"


def room(width=12):
    return make_project(zones=[zone("Room", box(0, 0, width, 10))])


@contextmanager
def plugged_in(*files):
    plugin_folder().mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copy(file, plugin_folder())
    registry.cache_clear()
    try:
        yield plugin_folder()
    finally:
        registry.cache_clear()


def run_here(project, trials, workers, feedback):
    """In place of `run_locally`, where starting processes would prove nothing more."""
    for trial in trials:
        yield trial, run_trial(project, trial)


def results(study):
    """All that must not depend on where, or in how many goes, a study ran."""
    return [(study.outcomes[trial.key].replace(seconds=0), study.plans(trial)) for trial in study.design.trials]
