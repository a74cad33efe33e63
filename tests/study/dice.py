"""A plugin file for tests of studies: instant, seeded, and able to misbehave."""

import os
import random
import time
from pathlib import Path
from typing import Literal

from wmnplanner.plugin import Device, InputError, Objective, Parameters, Plan, Result, Solver, setting


class Knobs(Parameters):
    method: Literal["plain", "loaded"] = setting("plain", "Method")
    load: float = setting(10, "Load", minimum=0, when={"method": ["loaded"]})
    trouble: Literal["none", "raise", "refuse", "die", "wait"] = setting("none", "Trouble", advanced=True)


def solve(project, knobs, feedback, seed):
    print("Plugins may print.")
    if knobs.trouble == "refuse":
        raise InputError("draw some dice")
    if seed == 1 and knobs.trouble == "raise":
        raise RuntimeError("snake eyes")
    if seed == 1 and knobs.trouble == "die":
        os._exit(7)
    while seed == 2 and knobs.trouble == "wait" and not Path(__file__).with_name("go").exists():
        time.sleep(0.02)
    dice, plans = random.Random(seed), []
    for count in (1, 2, 3):
        score = 20 * count + dice.uniform(0, 5) + knobs.load * (knobs.method == "loaded")
        devices = [Device(id=f"AP{i}", model=project.models[0].id, x=2 + 4 * i, y=1 + seed) for i in range(count)]
        plans.append(Plan(devices=devices, objectives={"price": 100 * count, "score": score}))
        feedback.convergence("Score", 10 * count, score)
    return Result(plans=plans, recommended=2)


solver = Solver(
    id="dice",
    question="Roll",
    parameters=Knobs,
    solve=solve,
    objectives=(
        Objective(key="price", label="Price", unit="money"),
        Objective(key="score", label="Score", sense="max"),
    ),
)
