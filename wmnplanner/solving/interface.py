"""What a solver is: its parameters, the feedback it gives while it works, and its result."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, Field

from wmnplanner.model import Cancelled, Objective, Plan, Project, Status, Value
from wmnplanner.solving.overlays import Overlay


class Parameters(Value):
    """Base of a solver's settings. The form, the command's help and the validation all come from its fields.

    Fields may be bool, int, float, str, a Literal, or one of these or None.
    """

    model_config = ConfigDict(defer_build=False)


def setting(
    default: Any,
    label: str,
    help: str = "",
    *,
    advanced: bool = False,
    minimum: float | None = None,
    maximum: float | None = None,
    choices: dict[str, str] | None = None,
    when: dict[str, Sequence[str]] | None = None,
) -> Any:
    """Declare a field of `Parameters`.

    `choices` gives the user's words for each value of a Literal. `when` hides the field in the form unless
    other fields have one of the listed values, as in `{"method": ["annealing"]}`.
    """
    extra: dict[str, Any] = {
        "advanced": advanced,
        "choices": choices or {},
        "when": {name: list(values) for name, values in (when or {}).items()},
    }
    return Field(default, title=label, description=help, ge=minimum, le=maximum, json_schema_extra=extra)


class Feedback:
    """A worker's link to whoever waits for it: progress goes out, the deadline and Stop come in.

    The callbacks run on the worker's thread.
    """

    def __init__(
        self,
        time_limit_s: float | None = None,
        *,
        on_progress: Callable[[float | None, str], None] | None = None,
        on_front: Callable[[Sequence[Plan], int], None] | None = None,
        on_convergence: Callable[[str, int, float], None] | None = None,
    ) -> None:
        self.time_limit_s = time_limit_s
        """None means that the solver runs to its own budget, so that a seed always gives the same result."""
        self._started = time.monotonic()
        self._cancel = threading.Event()
        self._on_progress, self._on_front, self._on_convergence = on_progress, on_front, on_convergence

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining_s(self) -> float:
        """Infinite when there is no time limit."""
        return math.inf if self.time_limit_s is None else max(self.time_limit_s - self.elapsed_s, 0.0)

    @property
    def cancelled(self) -> bool:
        return self._cancel.is_set()

    @property
    def should_stop(self) -> bool:
        """Whether to return now with the best so far: the user pressed Stop, or time is up."""
        return self.cancelled or self.remaining_s <= 0

    def cancel(self) -> None:
        self._cancel.set()

    def raise_if_cancelled(self) -> None:
        """For work that has no partial result."""
        if self.cancelled:
            raise Cancelled

    def progress(self, fraction: float | None, message: str = "") -> None:
        """`fraction` runs from 0 to 1, or is None when it is not known."""
        if self._on_progress:
            self._on_progress(fraction, message)

    def front(self, plans: Sequence[Plan], recommended: int = 0) -> None:
        """Publish the best plans so far. Stop answers with the last of these, so call it early and often."""
        if self._on_front:
            self._on_front(plans, recommended)

    def convergence(self, label: str, evaluations: int, value: float) -> None:
        """Add a point to the curve named `label`."""
        if self._on_convergence:
            self._on_convergence(label, evaluations, value)


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a solver found. Say "optimal" only with a proof."""

    plans: Sequence[Plan] = ()
    recommended: int = 0
    status: Status = "feasible"
    lower_bound: float | None = None
    """On the cost or count of any plan that meets the goal."""
    gap: float | None = None
    """How far from the optimum the recommended plan may be, as a share of its own value."""
    notes: Sequence[str] = ()
    """Sentences for the user. When infeasible: which requirement fails, and what would help."""
    statistics: dict[str, float] = field(default_factory=dict)
    """Figures of the run itself, such as "evaluations"."""


P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True, kw_only=True)
class Example(Generic[P]):
    """A project that shows a solver at work. With parameters, it is a generator of random instances."""

    id: str
    title: str
    description: str
    parameters: type[P]
    build: Callable[[P, int], Project]
    """A function of (parameters, seed)."""


@dataclass(frozen=True, kw_only=True)
class Solver(Generic[P]):
    """A plugin. `solve(project, parameters, feedback, seed)` raises `InputError` to say what to draw first."""

    id: str
    question: str
    """What it answers, in the user's words."""
    parameters: type[P]
    solve: Callable[[Project, P, Feedback, int], Result]
    objectives: Sequence[Objective] = ()
    """The keys of its plans' `objectives`. The first two are the default axes of the front."""
    description: str = ""
    view: Callable[[Project, Plan, P], Sequence[Overlay]] | None = None
    """Its own picture of a plan, for the canvas."""
    suits: Callable[[Project], bool] | None = None
    """Whether the window and `wmnplanner plan` should offer it first for this project."""
    examples: Sequence[Example[Any]] = ()
