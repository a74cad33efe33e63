"""What every tool has: a name, options, a hint, and answers to the mouse and the keys."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from wmnplanner.gui.canvas.floor_painting import floor_below, grid_step_m
from wmnplanner.gui.canvas.screen import Screen, faded
from wmnplanner.gui.canvas.viewport import ARROWS, Pointer
from wmnplanner.model import Point, Settings
from wmnplanner.model.editing.page import Page
from wmnplanner.model.editing.shapes import Outline, line_outline, outline
from wmnplanner.model.editing.snapping import Snap, snap

if TYPE_CHECKING:
    from wmnplanner.gui.canvas.view import CanvasView

REACH_PX = 8
ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
SNAP_COLOUR = "#e0368c"


class Tool:
    title = ""
    icon = ""
    shortcut = ""
    about = ""
    """What it is for, in a sentence."""
    layer = ""
    """The layer that it draws on."""
    cursor = Qt.CursorShape.CrossCursor
    pans = False
    drags_on_second_press = False
    """Whether `release` follows `double_click`."""

    def __init__(self, canvas: "CanvasView") -> None:
        self.canvas, self.document = canvas, canvas.document
        self._steered = False

    @property
    def settings(self) -> Settings:
        return self.document.project.settings

    @property
    def m_per_px(self) -> float:
        return self.canvas.viewport.camera.m_per_px

    @property
    def reach_m(self) -> float:
        return REACH_PX * self.m_per_px

    @property
    def grid_m(self) -> float:
        return grid_step_m(self.canvas.viewport.camera, self.settings)

    def make_options(self) -> list[QWidget]:
        """Called once, when the tool is first used."""
        return []

    def instruction(self) -> str:
        return self.about

    def announce(self) -> None:
        self.canvas.hint.emit(self.instruction())

    def follow_document(self) -> None:
        """The document changed, or the tool was taken up."""

    def change_floor(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Forget what is half done."""

    def interrupt(self) -> None:
        """The map lost the focus, so a button that is down will not be seen to come up."""

    def finish(self) -> bool:
        """Keep what is half done, if anything is."""
        return False

    def press(self, pointer: Pointer) -> None: ...

    def move(self, pointer: Pointer) -> None: ...

    def release(self, pointer: Pointer) -> None: ...

    def double_click(self, pointer: Pointer) -> None: ...

    def paint(self, screen: Screen) -> None: ...

    def claims(self, event: QKeyEvent) -> bool:
        """Whether a key is the tool's, although it is also a shortcut of the window."""
        return False

    def key(self, event: QKeyEvent) -> bool:
        """Whether the key was used. The arrows steer the pointer, and Enter then clicks."""
        viewport = self.canvas.viewport
        x, y = viewport.pointer.point if viewport.pointer else viewport.camera.centre
        if way := ARROWS.get(Qt.Key(event.key())):
            step_m = self.grid_m
            steps = 5 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            point = (round(x / step_m) + way[0] * steps) * step_m, (round(y / step_m) + way[1] * steps) * step_m
            self.canvas.show_point(*point)
            viewport.point_at(Pointer(point))
            self._steered = True
        elif event.key() in ENTER and (self._steered or not self.finish()):
            self._steered = False
            self.press(Pointer((x, y)))
            self.release(Pointer((x, y)))
        return bool(way) or event.key() in ENTER

    def snap_targets(self, page: Page) -> list[Outline]:
        layers = self.canvas.layers
        targets = [outline(page, key) for key in ("walls", "zones", "areas", "trays") if layers[key].visible]
        if self.layer == "trays":
            targets += [outline(page, "backbones"), outline(page, "risers")]
        if layers["drawing"].visible and page.floor.drawing:
            targets.append(line_outline(page.floor.drawing.lines))
        if layers["below"].visible and (below := floor_below(page)):
            targets.append(outline(below, "walls"))
        return targets

    def snapped(self, pointer: Pointer, trail: list[Point], targets: list[Outline] | None = None) -> Snap:
        return snap(
            pointer.point,
            self.reach_m,
            self.snap_targets(self.document.page) if targets is None else targets,
            () if pointer.control else self.canvas.snap_kinds,
            trail=trail,
            grid_m=self.grid_m,
            force_angle=pointer.shift,
        )


def paint_snap(screen: Screen, spot: Snap) -> None:
    guides = np.array([(*corner, *spot.point) for corner in spot.guides]).reshape(-1, 4)
    screen.lines(guides, faded(SNAP_COLOUR, 0.8), dashed=True)
    if spot.kind in ("ends", "walls"):
        screen.dots([spot.point], SNAP_COLOUR, 11, shape="square" if spot.kind == "ends" else "diamond", hollow=True)
    else:
        screen.dots([spot.point], SNAP_COLOUR, 6)


class PanTool(Tool):
    title, icon, shortcut = "Pan", "mdi6.hand-back-right-outline", "H"
    about = "Drag to pan and scroll to zoom. With any other tool, drag with the right or middle button."
    cursor = Qt.CursorShape.OpenHandCursor
    pans = True

    def key(self, event: QKeyEvent) -> bool:
        return False
