"""The open project, its undo history, and what is being shown of it. Every widget is a view of this."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from wmnplanner.assessment import Assessment, assess
from wmnplanner.gui.tasks import Worker
from wmnplanner.model import Floor, Plan, Project, free_name, new_project

UNDO_DEPTH = 500
_NO_PLAN = Plan(name="My plan")


@dataclass(frozen=True)
class _Step:
    label: str
    project: Project
    floor_id: str


class Document(QObject):
    opened = Signal()
    """Another project took this one's place. `changed` follows."""
    changed = Signal()
    """The project, the floor or the plan shown is another. Compare by identity to see what to redraw."""
    assessed = Signal()
    assessment_failed = Signal(str)

    def __init__(self, project: Project | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._project = self._saved = project or new_project()
        self._floor_id = self._project.floors[0].id
        self._draft: Project | None = None
        self._shown: Plan | None = None
        self._undo: list[_Step] = []
        self._redo: list[_Step] = []
        self._unsaved = False
        self.path: Path | None = None
        self.assessment: Assessment | None = None
        """The latest that is ready. It may be one edit behind; see `is_assessed`."""
        self._assessor = Worker(self)
        self._assessor.succeeded.connect(self._take_assessment)
        self._assessor.failed.connect(self._drop_assessment)
        self._asked: tuple[Project, Plan] | None = None
        self._announce()

    @property
    def project(self) -> Project:
        """The project as shown: during a drag, the draft."""
        return self._draft or self._project

    @property
    def committed(self) -> Project:
        """The project without any draft: what a drag starts from, and what is saved."""
        return self._project

    @property
    def floor(self) -> Floor:
        return next((floor for floor in self.project.floors if floor.id == self._floor_id), self.project.floors[0])

    @property
    def plan(self) -> Plan:
        """The plan on the canvas. It is empty when the project has none."""
        return self._shown or (self.project.plan() if self.project.plans else _NO_PLAN)

    @property
    def modified(self) -> bool:
        return self._unsaved or self._project is not self._saved

    @property
    def is_assessed(self) -> bool:
        latest = self.assessment
        return latest is not None and latest.project is self.project and latest.plan is self.plan

    @property
    def undo_label(self) -> str | None:
        return self._undo[-1].label if self._undo else None

    @property
    def redo_label(self) -> str | None:
        return self._redo[-1].label if self._redo else None

    def open(self, project: Project, path: Path | None = None, *, modified: bool = False) -> None:
        self._project = self._saved = project
        self._floor_id, self.path, self._unsaved = project.floors[0].id, path, modified
        self._draft = self._shown = self.assessment = self._asked = None
        self._undo.clear()
        self._redo.clear()
        self._assessor.cancel()
        self.opened.emit()
        self._announce()

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path, self._unsaved = project, path, False
        self.changed.emit()

    def edit(self, label: str, project: Project) -> None:
        """Make `project` the current one, as one step of undo named `label` ("Draw wall")."""
        if project is not self._project:
            self._undo = [*self._undo[1 - UNDO_DEPTH :], _Step(label, self._project, self._floor_id)]
            self._redo.clear()
        self._project, self._draft, self._shown = project, None, None
        self._announce()

    def edit_floor(self, label: str, **layers: object) -> None:
        """Replace layers or fields of the floor that is shown."""
        self.edit(label, self._project.with_floor(self._project.floor(self.floor.id).replace(**layers)))

    def with_edited_plan(self, plan: Plan) -> Project:
        """The project with a plan that the user changed. A solver's plan stays, and the change goes to a copy."""
        if plan.origin is not None or plan.on_front:
            name = free_name(f"{plan.name} (edited)", (other.name for other in self._project.plans))
            plan = plan.replace(name=name, origin=None, objectives={}, on_front=False)
        return self._project.with_plan(plan)

    def draft(self, project: Project | None) -> None:
        """Show and assess `project` without a step of undo, as during a drag. None goes back."""
        self._draft = project
        self._announce()

    def undo(self) -> None:
        self._travel(self._undo, self._redo)

    def redo(self) -> None:
        self._travel(self._redo, self._undo)

    def show_floor(self, floor_id: str) -> None:
        self._floor_id = floor_id
        self._announce()

    def select_plan(self, name: str) -> None:
        """Choose among the project's plans. The choice is saved, but is no step of undo."""
        if name != self._project.selected_plan:
            self._project = self._project.replace(selected_plan=name)
        self._shown = None
        self._announce()

    def show_plan(self, plan: Plan | None) -> None:
        """Show a plan that is not in the project, such as one of a front that still grows. None goes back."""
        self._shown = plan
        self._announce()

    def _travel(self, source: list[_Step], target: list[_Step]) -> None:
        if source:
            step = source.pop()
            target.append(_Step(step.label, self._project, step.floor_id))
            self._project, self._floor_id, self._draft, self._shown = step.project, step.floor_id, None, None
            self._announce()

    def _announce(self) -> None:
        self._assess()
        self.changed.emit()

    def _assess(self) -> None:
        # One at a time, and never cancelled: during a drag each answer is drawn, and the next starts from the newest.
        project, plan = self.project, self.plan
        if self._assessor.busy or (self._asked and self._asked[0] is project and self._asked[1] is plan):
            return
        self._asked = project, plan
        self._assessor.start(lambda _: assess(project, plan))

    def _take_assessment(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self._assess()
        self.assessed.emit()

    def _drop_assessment(self, message: str) -> None:
        self.assessment = None
        self._assess()
        self.assessed.emit()
        self.assessment_failed.emit(message)
