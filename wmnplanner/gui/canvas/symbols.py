"""The small pictures that stand for objects, drawn once and then stamped."""

import math
from functools import lru_cache
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QGuiApplication, QPainter, QPen, QPixmap, QPolygonF

from wmnplanner.gui import theme

Shape = Literal["circle", "square", "diamond"]
_LONGEST_TAG_PX = 300


def blank(width_px: float, height_px: float, ratio: float) -> QPixmap:
    pixmap = QPixmap(math.ceil(width_px * ratio), math.ceil(height_px * ratio))
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    return pixmap


def small_font(*, bold: bool = False) -> QFont:
    font = QGuiApplication.font()
    font.setPointSizeF(max(font.pointSizeF() * 0.9, 7.5))
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


@lru_cache(1024)
def marker(shape: Shape, size_px: int, fill: str, edge: str, icon: str, ratio: float) -> QPixmap:
    """Without a `fill` it is hollow. The `icon` takes the edge's colour."""
    side_px = size_px + 4 + size_px % 2
    pixmap = blank(side_px, side_px, ratio)
    box = QRectF(0, 0, size_px, size_px)
    box.moveCenter(middle := QPointF(side_px / 2, side_px / 2))
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(edge), 1.6 if size_px > 10 or not fill else 0.8))
        painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        if shape == "circle":
            painter.drawEllipse(box)
        elif shape == "square":
            painter.drawRoundedRect(box, size_px / 5, size_px / 5)
        else:
            corners = ((0, -1), (1, 0), (0, 1), (-1, 0))
            painter.drawPolygon(QPolygonF([middle + QPointF(x, y) * (size_px / 2) for x, y in corners]))
        if icon:
            inset = round(size_px * 0.16)
            theme.icon(icon, edge).paint(painter, box.toRect().adjusted(inset, inset, -inset, -inset))
    return pixmap


@lru_cache(2048)
def tag(text: str, colour: str, ground: str, ratio: float) -> QPixmap:
    font = small_font()
    metrics = QFontMetrics(font)
    lines = [metrics.elidedText(line, Qt.TextElideMode.ElideRight, _LONGEST_TAG_PX) for line in text.split("\n")[:6]]
    box = QRectF(0, 0, max(map(metrics.horizontalAdvance, lines)) + 8, len(lines) * metrics.lineSpacing() + 2)
    pixmap, plate = blank(box.width(), box.height(), ratio), QColor(ground)
    plate.setAlphaF(0.88)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(plate)
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(colour))
        painter.setFont(font)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "\n".join(lines))
    return pixmap


def legible(colour: str) -> QColor:
    """A catalogue colour that stands out on this theme's ground. What is darkest on paper is brightest at night."""
    ink = QColor(colour)
    lightness = ink.lightnessF()
    lightness = max(1.08 - 0.75 * lightness, 0.62) if theme.colours().dark else min(lightness * 0.8, 0.5)
    if theme.colours().dark and ink.hslSaturationF() > 0.3:
        lightness = 0.66
    return QColor.fromHslF(max(ink.hslHueF(), 0), ink.hslSaturationF(), min(lightness, 0.95))
