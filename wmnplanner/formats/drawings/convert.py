"""From a sketch to a project: choose the layers, find the scale, build the walls and sort the sheet into floors."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from wmnplanner.formats.drawings import choice, parts, scale
from wmnplanner.formats.drawings.clutter import without_frames
from wmnplanner.formats.drawings.joints import as_walls
from wmnplanner.formats.drawings.names import role_of
from wmnplanner.formats.drawings.segments import Check, explode
from wmnplanner.formats.drawings.sketch import Label, Layer, Sketch, gather, scaled
from wmnplanner.formats.drawings.swings import LEAF_M, Swing, find_swings
from wmnplanner.formats.drawings.walls import MASONRY_M, build_walls
from wmnplanner.formats.imported import Imported, ImportOptions, SourceLayer, listed
from wmnplanner.model import Drawing, Floor, InputError, new_project
from wmnplanner.model.grid import Bounds
from wmnplanner.model.units import METRES_PER_UNIT
from wmnplanner.solving.interface import Feedback

_BACKDROP_POINTS = 150_000
_LARGEST_M = 1e8


@dataclass(frozen=True)
class _Scale:
    unit_m: float
    sure: bool
    note: str


def convert(sketch: Sketch, path: Path, options: ImportOptions, feedback: Feedback) -> Imported:
    """The project may have no walls; the preview then still shows the drawing and its layers."""
    check, project = feedback.raise_if_cancelled, new_project(path.stem)
    if not sketch.layers:
        left_out = f" (it holds only {listed(list(sketch.left_out))})" if sketch.left_out else ""
        raise InputError(" ".join([f"the drawing has no lines, so no walls{left_out}", *sketch.warnings]))
    materials = [material.id for material in project.materials]
    asked = None if options.layers is None else choice.asked_for(sketch.layers, options.layers, materials)

    feedback.progress(0.35, "Finding the walls and the scale")
    swings = _swings(sketch, check)
    chosen, size = _layers_and_scale(sketch, asked, swings, options, check)
    unit_m = size.unit_m
    lines = {
        layer: _cropped(scaled(layer.lines, unit_m), options.crop)
        for layer in sketch.layers
        if layer in chosen or not layer.hidden
    }
    swings = [swing.scaled(unit_m) for swing in swings if LEAF_M[0] < swing.radius * unit_m < LEAF_M[1]]
    drawn = {layer: explode(own) for layer, own in lines.items()}

    feedback.progress(0.55, "Drawing centre lines")
    pieces, kinds = build_walls(drawn, chosen, swings, check)
    backdrop = gather(list(lines.values()))
    source = Drawing(file=path.name, unit_m=unit_m)
    notes, skipped = [*sketch.warnings], []
    if len(pieces):
        feedback.progress(0.8, "Sorting the sheet")
        labels = [Label(label.text, label.x * unit_m, label.y * unit_m) for label in sketch.labels]
        ink = np.vstack([np.empty((0, 4)), *(own for layer, own in drawn.items() if role_of(layer.title) != "note")])
        sheet = _Sheet(pieces, kinds, without_frames(ink), swings, backdrop, source)
        floors = sheet.floors(labels, options, check)
        notes += [f"{size.note} {sheet.size_note}", _layers_note(chosen), *sheet.notes]
        skipped += sheet.skipped
    else:
        floors = [Floor(id="Ground", drawing=source.replace(lines=_backdrop(backdrop)))]

    if unused := [layer.name for layer in sketch.layers if layer not in chosen]:
        skipped.append(f"Not taken as walls: {listed(unused)}.")
    if sketch.left_out:
        skipped.append(f"Not read: {listed([f'{what} ({n:,})' for what, n in sketch.left_out.most_common()])}.")
    return Imported(
        project=project.replace(floors=tuple(floors)),
        notes=notes,
        skipped=skipped,
        layers=[
            SourceLayer(name=layer.name, count=len(layer.lines), material=chosen.get(layer), colour=layer.colour)
            for layer in sorted(sketch.layers, key=lambda layer: (layer not in chosen, layer.name.casefold()))
        ],
        pages=sketch.pages,
        unit_m=unit_m,
        scale_is_sure=size.sure,
    )


def _swings(sketch: Sketch, check: Check) -> list[Swing]:
    layers = [
        layer
        for layer in sketch.layers
        if not layer.hidden and role_of(layer.title) not in ("note", "furniture", "other")
    ]
    named = [role_of(layer.title) in ("door", "opening") for layer in layers]
    counts = [len(layer.lines) for layer in layers]
    return find_swings(gather([layer.lines for layer in layers]), np.repeat(np.array(named, bool), counts), check)


def _layers_and_scale(
    sketch: Sketch, asked: dict[Layer, str] | None, swings: list[Swing], options: ImportOptions, check: Check
) -> tuple[dict[Layer, str], _Scale]:
    """Each depends on the other: walls are known by their thickness in metres, and the unit by the walls."""
    if asked is not None:
        solid = [layer for layer, material in asked.items() if not choice.is_opening(material)]
        return asked, _scale(sketch, solid or list(asked) or sketch.layers, swings, options)
    walls = choice.named_walls(sketch.layers)
    if not walls:
        possible = choice.unnamed(sketch.layers)
        rough = _scale(sketch, possible or sketch.layers, swings, options)
        walls = choice.wall_like(possible, rough.unit_m, check)
    size = _scale(sketch, walls or sketch.layers, swings, options)
    layers = [*walls, *choice.named_openings(sketch.layers)] if walls else []
    return {layer: choice.likeliest_material(layer) for layer in layers}, size


def _scale(sketch: Sketch, walls: list[Layer], swings: list[Swing], options: ImportOptions) -> _Scale:
    if options.scale:
        return _Scale(options.scale, True, f"One unit is {options.scale:.6g} m, as given.")
    if options.units:
        return _Scale(METRES_PER_UNIT[options.units], True, f"Read in {scale.UNIT_NAMES[options.units]}, as given.")
    clues = scale.gather_clues(explode(gather([layer.lines for layer in walls])), swings)
    unit, sure = scale.likeliest_unit(clues, sketch.declared_unit)
    if unit is None:
        note = "The drawing is in no usual unit, so its scale is a guess from its walls and doors: check the size."
        return _Scale(scale.best_fit(clues), False, note)
    note = f"The drawing is in {scale.UNIT_NAMES[unit]}"
    if unit != sketch.declared_unit:
        note += ", to judge by its walls and doors"
        note += f" (its header says {scale.UNIT_NAMES[sketch.declared_unit]})" if sketch.declared_unit else ""
    return _Scale(METRES_PER_UNIT[unit], sure, note + ("." if sure else "; check the size."))


def _cropped(lines: np.ndarray, crop: Bounds | None) -> np.ndarray:
    lines = lines[np.abs(shapely.bounds(lines)).max(axis=1) < _LARGEST_M]
    return lines if crop is None else shapely.get_parts(shapely.clip_by_rect(lines, *crop))


def _layers_note(chosen: dict[Layer, str]) -> str:
    names = [name if kind == choice.BY_THICKNESS else f"{name} ({kind})" for name, kind in _named(chosen)]
    note = f"Walls come from {listed(names)}."
    if choice.BY_THICKNESS in chosen.values():
        note += f" Those of unknown make are taken as drywall, or as brick from {MASONRY_M * 100:.0f} cm thick."
    return note


def _named(chosen: dict[Layer, str]) -> list[tuple[str, str]]:
    return [(layer.name, material) for layer, material in chosen.items()]


def _backdrop(lines: np.ndarray) -> list[list[list[float]]]:
    """The longest lines, to the centimetre, up to what a canvas draws smoothly."""
    lines = shapely.simplify(lines, 0.01, preserve_topology=False)
    lines = lines[shapely.length(lines) > 0.02]
    lines = lines[np.argsort(-shapely.length(lines), kind="stable")]
    counts = shapely.get_num_coordinates(lines)
    ends = np.cumsum(counts)
    ends = ends[: max(np.searchsorted(ends, _BACKDROP_POINTS), 1)]
    points = shapely.get_coordinates(lines[: len(ends)]).round(3).tolist()
    return [points[end - count : end] for end, count in zip(ends.tolist(), counts.tolist(), strict=False)]


class _Sheet:
    """Deals the walls and the backdrop out to floors."""

    def __init__(
        self,
        pieces: np.ndarray,
        kinds: np.ndarray,
        ink: np.ndarray,
        swings: list[Swing],
        backdrop: np.ndarray,
        source: Drawing,
    ) -> None:
        self._pieces, self._kinds, self._backdrop, self._source = pieces, kinds, backdrop, source
        hinges = np.array([swing.hinge for swing in swings]).reshape(-1, 2)
        self._parts, self._part_of = parts.find_parts(pieces, ink, hinges)
        self.notes: list[str] = []
        self.skipped: list[str] = []
        self.size_note = ""

    def floors(self, labels: list[Label], options: ImportOptions, check: Check) -> list[Floor]:
        everything = options.crop is not None or options.split_floors is False
        plans = list(range(len(self._parts))) if everything else parts.plans_among(self._parts)
        if others := len(self._parts) - len(plans):
            self.skipped.append(
                f"Separate drawings on the sheet that do not look like floor plans ({others}), such as elevations. "
                "Crop to one, or keep the sheet as one floor, to import it."
            )
        stacked = []
        if options.split_floors is not False:
            stacked = parts.stack([self._parts[index] for index in plans], labels, bool(options.split_floors), check)
        if stacked:
            self.notes.append(
                f"The sheet shows {len(stacked)} floors. They are lined up over the first, in the order "
                f"{listed([name for name, _, _ in stacked])}; check that order."
            )
        elif options.split_floors:
            self.notes.append("The sheet shows no separate plans to make floors of.")
        stacked = stacked or [("Ground", list(range(len(plans))), np.zeros(2))]
        hulls = shapely.STRtree([part.hull for part in self._parts])
        centres = shapely.centroid(self._backdrop)
        nearest = hulls.nearest(centres) if len(self._parts) > 1 else np.zeros(len(centres), int)
        floors, sizes = [], Counter[str]()
        for name, members, shift in stacked:
            check()
            own = [plans[index] for index in members]
            rows = np.isin(self._part_of, own)
            pieces = self._pieces[rows, :4] + np.tile(shift, 2)
            lines = self._backdrop[np.isin(nearest, own)]
            if len(stacked) > 1:
                region = shapely.union_all([self._parts[index].hull for index in own]).buffer(8)
                lines = lines[shapely.contains(region, lines)]
            lines = shapely.transform(lines, lambda points, shift=shift: points + shift)
            drawing = self._source.replace(lines=_backdrop(lines), offset=shift.round(3).tolist())
            floors.append(Floor(id=name, walls=as_walls(pieces, self._kinds[rows]), drawing=drawing))
            width, height = np.ptp(pieces.reshape(-1, 2), axis=0)
            sizes[f"{width:,.1f} × {height:,.1f} m"] = round(width * height)
        self.size_note = f"The building measures {sizes.most_common(1)[0][0]}."
        return floors
