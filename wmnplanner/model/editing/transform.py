"""Moving, turning and scaling objects and pictures."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from wmnplanner.model import Device, Drawing, InputError, Picture, Point


@dataclass(frozen=True)
class Similarity:
    """Takes the point x + iy to `factor` × (x + iy) + `shift`."""

    factor: complex = 1
    shift: complex = 0

    @classmethod
    def about(cls, centre: Point, scale: float = 1.0, turn_deg: float = 0.0) -> Self:
        factor = cmath.rect(scale, math.radians(turn_deg))
        return cls(factor, complex(*centre) * (1 - factor))

    @classmethod
    def matching(cls, sources: Sequence[Point], targets: Sequence[Point], *, scaling: bool = True) -> Self:
        """Takes the first source to the first target, and the second, if there is one, to or toward the second."""
        old, new = [complex(*point) for point in sources], [complex(*point) for point in targets]
        factor: complex = 1
        if len(old) > 1:
            if min(abs(old[1] - old[0]), abs(new[1] - new[0])) < 1e-9:
                raise InputError("the two points are at the same place; choose points that are far apart")
            factor = (new[1] - new[0]) / (old[1] - old[0])
            factor /= 1 if scaling else abs(factor)
        return cls(factor, new[0] - factor * old[0])

    @property
    def turn_deg(self) -> float:
        return math.degrees(cmath.phase(self.factor))

    def point(self, point: Point) -> Point:
        moved = self.factor * complex(*point) + self.shift
        return moved.real, moved.imag

    def path(self, points: Iterable[Point]) -> tuple[Point, ...]:
        return tuple(map(self.point, points))

    def inverse(self) -> "Similarity":
        return Similarity(1 / self.factor, -self.shift / self.factor)

    def item(self, item: Any) -> Any:
        """Any object of a layer."""
        fields = item.__dict__
        changes: dict[str, Any] = {
            name: self.path(fields[name]) for name in ("points", "polygon", "footprint") if fields.get(name)
        }
        if fields.get("holes"):
            changes["holes"] = tuple(map(self.path, item.holes))
        if "x" in fields:
            changes["x"], changes["y"] = self.point((item.x, item.y))
        if isinstance(item, Device) and self.turn_deg:
            changes["azimuth_deg"] = round((item.azimuth_deg or 0) - self.turn_deg, 6) % 360
        return item.replace(**changes)

    def picture(self, picture: Picture) -> Picture:
        x, y = self.point((picture.x, picture.y))
        rotation_deg = round((picture.rotation_deg + self.turn_deg + 180) % 360 - 180, 9)
        return picture.replace(x=x, y=y, m_per_px=picture.m_per_px * abs(self.factor), rotation_deg=rotation_deg)

    def drawing(self, drawing: Drawing) -> Drawing:
        return drawing.replace(
            lines=tuple(map(self.path, drawing.lines)),
            unit_m=drawing.unit_m * abs(self.factor),
            offset=self.point(drawing.offset),
        )


def placement(picture: Picture) -> Similarity:
    """From pixels, counted from the lower left corner, to metres."""
    return Similarity(cmath.rect(picture.m_per_px, math.radians(picture.rotation_deg)), complex(picture.x, picture.y))


def box_corners(a: Point, b: Point) -> tuple[Point, ...]:
    return a, (b[0], a[1]), b, (a[0], b[1])


def picture_corners(picture: Picture) -> tuple[Point, ...]:
    """Of the part that is shown."""
    left, bottom, right, top = picture.crop
    width, height = picture.width_px, picture.height_px
    return placement(picture).path(box_corners((left * width, bottom * height), (right * width, top * height)))
