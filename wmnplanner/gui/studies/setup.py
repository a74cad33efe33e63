"""The form that says what a study runs: solvers, the values to try for each setting, seeds, and where."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from wmnplanner.gui.document import Document
from wmnplanner.gui.forms import Fold, ModelForm, Row
from wmnplanner.gui.forms.dialog import page
from wmnplanner.gui.forms.editors import Switch
from wmnplanner.gui.forms.rows import bare_type, complete
from wmnplanner.gui.studies.pickers import Ticks, Typed
from wmnplanner.gui.widgets import label, plain_tip
from wmnplanner.model import InputError
from wmnplanner.solving.interface import Parameters, Solver, setting
from wmnplanner.solving.registry import registry
from wmnplanner.study.design import DEFAULT_SEEDS, MOST_SEEDS, Design, applies, make_design
from wmnplanner.study.processes import MOST_WORKERS, default_workers


class StudyOptions(Parameters):
    seeds: int = setting(DEFAULT_SEEDS, "Seeds", "Each variant runs once on each.", minimum=1, maximum=MOST_SEEDS)
    time_limit_s: float | None = setting(
        None, "Time limit for a run", "Without one, a seed gives the same plans on any machine.", minimum=0.1
    )
    workers: int | None = setting(None, "Processes", "On this machine.", minimum=1, maximum=MOST_WORKERS)
    scheduler: str = setting("", "Dask scheduler", "Run there instead. The project is sent to it.")


class SolverGrid(QWidget):
    """Whether a solver takes part, and the values to try for each of its settings."""

    edited = Signal()

    def __init__(self, solver: Solver[Any], saved: Mapping[str, Any]) -> None:
        super().__init__()
        self.solver = solver
        self.switch = Switch(f"{solver.id}: {solver.question}")
        self.switch.edited.connect(self._follow)
        self.editors: dict[str, Ticks | Typed] = {}
        self._labels: dict[str, QWidget] = {}
        basic, advanced = QWidget(), QWidget()
        grids = [QGridLayout(basic), QGridLayout(advanced)]
        for grid in grids:
            grid.setContentsMargins(0, 0, 0, 0)
            grid.setColumnStretch(0, 1)
            grid.setColumnStretch(1, 1)
        for name, field in solver.parameters.model_fields.items():
            row = complete(solver.parameters, Row(name, unit=""))
            if (editor := _editor(row, field.annotation)) is None:
                continue
            editor.put([saved.get(name, None if field.is_required() else field.get_default(call_default_factory=True))])
            editor.setAccessibleName(row.label)
            editor.edited.connect(self._follow)
            self.editors[name], self._labels[name] = editor, label(row.label, wrap=True)
            self._labels[name].setToolTip(plain_tip(f"{name}: {row.help}" if row.help else name))
            line = grids[row.advanced].rowCount()
            grids[row.advanced].addWidget(self._labels[name], line, 0)
            grids[row.advanced].addWidget(editor, line, 1)
        self.advanced, self._body = Fold("Advanced", advanced), QWidget()
        inner = QVBoxLayout(self._body)
        inner.setContentsMargins(22, 0, 0, 4)
        inner.addWidget(basic)
        inner.addWidget(self.advanced)
        self.advanced.setVisible(grids[1].count() > 0)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.switch)
        column.addWidget(self._body)
        self._follow()

    def grid(self) -> dict[str, list[Any]]:
        """Without the settings that are out of sight."""
        values = {name: editor.get() for name, editor in self.editors.items()}
        return {name: each for name, each in values.items() if each and applies(self.solver, name, values)}

    def _follow(self) -> None:
        self._body.setVisible(self.switch.get())
        in_use = self.grid()
        for name, editor in self.editors.items():
            for widget in (editor, self._labels[name]):
                widget.setVisible(name in in_use or not editor.get())
        self.edited.emit()


def _editor(row: Row, annotation: Any) -> Ticks | Typed | None:
    kind, optional = bare_type(annotation)
    nothing: dict[Any, str] = {None: "Automatic"} if optional else {}
    if get_origin(kind) is Literal:
        return Ticks(nothing | {value: row.choices.get(str(value), str(value)) for value in get_args(kind)})
    if kind is bool:
        return Ticks(nothing | {True: "Yes", False: "No"})
    return Typed(numeric=kind is not str) if kind in (int, float, str) else None


class Setup(QWidget):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.solvers: dict[str, SolverGrid] = {}
        holder = QWidget()
        self._column = QVBoxLayout(holder)
        self._column.setContentsMargins(0, 0, 0, 0)
        rows = [
            Row("seeds"),
            Row("time_limit_s", blank="automatic"),
            Row("workers", blank=str(default_workers()), advanced=True),
            Row("scheduler", blank="tcp://HOST:8786", advanced=True),
        ]
        advice = label("Tick several choices, or type several values (20, 50, 100), to try each.", "muted", wrap=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(page(label("What to compare", "heading"), advice, holder), 1)
        self.options = ModelForm(StudyOptions, rows=rows)
        self.options.changed.connect(self.changed)
        self.options.setContentsMargins(12, 8, 12, 0)
        column.addWidget(self.options)
        self.restock()

    def restock(self) -> None:
        for old in self.solvers.values():
            old.hide()
            old.deleteLater()
        project = self._document.committed
        self.solvers = {s.id: SolverGrid(s, project.solver_settings.get(s.id, {})) for s in registry().solvers}
        with suppress(InputError):  # The default solver failed to load.
            self.solvers[registry().suggest(project).id].switch.put(True)
        for each in self.solvers.values():
            self._column.addWidget(each)
            each.edited.connect(self.changed)
        self.changed.emit()

    def design(self) -> Design:
        """Raises `InputError`."""
        options = self.options.value()
        grids = {solver_id: each.grid() for solver_id, each in self.solvers.items() if each.switch.get()}
        return make_design(self._document.committed, grids, options.seeds, options.time_limit_s)
