import pytest
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from tests.gui.hand import LEFT, PLAIN, SHIFT, Hand, near, two_rooms
from tests.projects import markers, wall
from wmnplanner.model import Origin


@pytest.fixture
def hand(window, qtbot):
    return Hand(window, qtbot, two_rooms((4, 6), (14, 5, "AP Directional"), sites=markers("S", (17, 8))))


def test_clicks_select_add_and_let_go(hand):
    hand.click((8, 3))
    assert hand.document.selection == {"walls": (1,)}
    hand.click((4, 6), keys=SHIFT)
    assert hand.document.selection == {"walls": (1,), "devices": (0,)}
    hand.click((8, 3), keys=SHIFT)
    assert hand.document.selection == {"devices": (0,)}
    hand.click((11, 2))
    assert not hand.document.selection
    hand.click((11, 2))
    assert hand.document.selection == {"zones": (0,)}


def test_a_box_takes_what_it_holds_or_leftward_what_it_touches(hand):
    hand.drag((3, 4), (10, 8))
    assert hand.document.selection == {"devices": (0,)}
    hand.drag((10, 8), (3, 4))
    assert hand.document.selection == {"devices": (0,), "walls": (1,)}


def test_a_move_is_one_step_and_escape_gives_it_up(hand):
    before = hand.document.project
    hand.drag((8, 3), (11, 3))
    assert hand.floor.walls[1].points == (near((11, 0)), near((11, 10)))
    hand.keys("Ctrl+Z")
    hand.press((4, 6))
    hand.move((6, 8))
    assert hand.document.plan.devices[0].x == near(6)
    hand.keys("Esc")
    hand.release((6, 8))
    assert hand.document.project is before


def test_a_drag_straight_after_a_click_is_still_a_drag(hand):
    hand.click((4, 6))
    spot = QPointF(hand.pixel((4, 6)))
    QApplication.sendEvent(
        hand.view.viewport(), QMouseEvent(QEvent.Type.MouseButtonDblClick, spot, spot, LEFT, LEFT, PLAIN)
    )
    hand.move((6, 8))
    hand.release((6, 8))
    assert hand.document.plan.devices[0].x == near(6)


def test_a_held_arrow_is_one_step(hand):
    hand.click((4, 6))
    hand.keys("Right", "Right", "Shift+Up")
    device = hand.document.plan.devices[0]
    assert (device.x, device.y) == pytest.approx((4.2, 7))
    hand.keys("Ctrl+Z")
    assert not hand.document.modified


def test_corners_move_with_the_walls_that_meet_there_and_can_be_added_and_removed(hand):
    hand.open(
        two_rooms(walls=[wall((0, 0), (8, 0), material="brick"), wall((8, 0), (8, 8), material="glass")], zones=[])
    )
    hand.click((5, 0))
    hand.drag((8, 0), (11, 3))
    first, second = hand.floor.walls
    assert first.points[1] == second.points[0] == near((11, 3))
    hand.drag((5.5, 1.5), (4, 5))
    assert len(hand.floor.walls[0].points) == 3
    hand.double_click(hand.floor.walls[0].points[1])
    assert hand.floor.walls[0] == first


def test_split_and_delete(hand):
    hand.keys("X")
    hand.click((8, 4))
    hand.keys("V", "Esc")
    hand.click((8, 1.5))
    hand.keys("Del")
    assert [wall.points for wall in hand.floor.walls[1:]] == [(near((8, 4)), (8, 10))]


def test_an_antenna_is_aimed_by_its_handle(hand):
    hand.click((14, 5))
    hand.drag((14, 5 + 38 * 0.05), (18, 5))
    assert hand.document.plan.devices[1].azimuth_deg == pytest.approx(90, abs=1)


def test_a_device_snaps_to_a_site_and_leaves_it(hand):
    hand.drag((4, 6), (17.2, 8.1))
    device = hand.document.plan.devices[0]
    assert (device.site, device.x, device.y) == ("S0", 17, 8)
    hand.drag((17, 8), (11, 8))
    assert hand.document.plan.devices[0].site is None


def test_dragging_in_a_solvers_plan_edits_a_copy(hand):
    project = hand.document.project
    solved = project.plan().replace(origin=Origin(solver="auto", basis=project.fingerprint()), on_front=True)
    hand.open(project.with_plan(solved))
    hand.drag((4, 6), (6, 8))
    hand.keys("P")
    original, copy = hand.document.project.plans
    assert original == solved
    assert (copy.origin, copy.devices[0].x, copy.devices[0].pinned) == (None, near(6), True)
