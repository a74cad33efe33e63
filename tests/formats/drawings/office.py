"""A made-up office whose walls are known, drawn as DXF, SVG, PDF or a picture in the ways that people draw."""

import io
import itertools
import math
from dataclasses import dataclass, field

import ezdxf
import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from shapely import affinity

from wmnplanner.model.geometry import wall_segments

DOOR_M = 0.9
NAMES = {"wall": "Walls", "door": "Doors", "window": "Windows", "furniture": "Furniture", "note": "Dimensions"}


@dataclass
class Office:
    """Shapely geometry in metres."""

    centres: list = field(default_factory=list)
    """Of all walls, running on through doors and windows."""
    doorways: list = field(default_factory=list)
    panes: list = field(default_factory=list)
    bodies: list = field(default_factory=list)
    outline: list = field(default_factory=list)
    lines: dict = field(default_factory=lambda: {"door": [], "window": [], "furniture": [], "note": []})
    swings: list = field(default_factory=list)
    """Lines from the shut tip to the hinge to the open tip, turning anticlockwise."""
    labels: list = field(default_factory=list)
    texts: list = field(default_factory=list)

    @property
    def area_m2(self):
        return self.outline[0].area

    def moved(self, turn_deg=0.0, dx=0.0, dy=0.0):
        def move(shapes):
            return [affinity.translate(affinity.rotate(shape, turn_deg, origin=(0, 0)), dx, dy) for shape in shapes]

        own = {name: move(value) for name, value in vars(self).items() if name not in ("lines", "texts")}
        return Office(**own, lines={role: move(lines) for role, lines in self.lines.items()}, texts=self.texts)

    def scaled(self, factor):
        return Office(centres=[affinity.scale(line, factor, factor, origin=(0, 0)) for line in self.centres])

    def on_page(self, margin=2.0):
        left, bottom = shapely.total_bounds([*self.bodies, *self.lines["note"]])[:2]
        return self.moved(0, margin - left, margin - bottom)

    def page_size(self, margin=2.0):
        return shapely.total_bounds([*self.bodies, *self.lines["note"]])[2:] + margin

    def faces(self):
        return list(shapely.get_rings(self.bodies))

    def single_lines(self):
        doorways = shapely.union_all(shapely.buffer(self.doorways, 0.01, cap_style="flat"))
        return list(shapely.get_parts(shapely.difference(self.centres, doorways)))


def office(rooms=5, seed=0):
    """Two rows of rooms of uneven width along a corridor, with an outer wall of 0.3 m and inner ones of 0.12 m."""
    rng, plan, line = np.random.default_rng(seed), Office(), shapely.LineString
    edges = np.cumsum([0, *rng.uniform(3.4, 5.6, rooms).round(1)]).tolist()
    width, inner = edges[-1], []
    plan.outline = [shapely.box(0, 0, width, 12)]
    for outer_y, y, way in ((0, 5, -1), (12, 7, 1)):
        inner += [line([(0, y), (width, y)]), *(line([(x, outer_y), (x, y)]) for x in edges[1:-1])]
        for number, (left, right) in enumerate(itertools.pairwise(edges)):
            hinge, middle = left + 0.7, (left + right) / 2
            plan.doorways.append(line([(hinge, y), (hinge + DOOR_M, y)]))
            plan.swings.append(line([(hinge + DOOR_M, y), (hinge, y), (hinge, y + way * DOOR_M)][::way]))
            plan.lines["door"].append(line([(hinge, y), (hinge, y + way * DOOR_M)]))
            plan.panes.append(line([(middle - 0.8, outer_y), (middle + 0.8, outer_y)]))
            plan.lines["window"] += [affinity.translate(plan.panes[-1], 0, dy) for dy in (-0.15, 0, 0.15)]
            desk = shapely.box(middle - 0.8, y + way * 3 - 0.4, middle + 0.8, y + way * 3 + 0.4)
            plan.lines["furniture"] += [desk.exterior, shapely.Point(middle, y + way * 3.8).buffer(0.25, 4).exterior]
            plan.labels.append(shapely.Point(middle, y + way * 1.8))
            plan.texts.append(f"Office {number + 1}")
    plan.centres = [plan.outline[0].exterior, *inner]
    solid = shapely.union_all(
        [plan.centres[0].buffer(0.15, join_style="mitre"), *shapely.buffer(inner, 0.06, quad_segs=1)]
    )
    holes = shapely.union_all(shapely.buffer([*plan.doorways, *plan.panes], 0.2, cap_style="flat"))
    plan.bodies = list(shapely.get_parts(solid.difference(holes)))
    plan.lines["note"] = [line([(0, -2), (width, -2)]), *(line([(x, -0.6), (x, -2.2)]) for x in edges)]
    return plan


def arc_of(swing):
    shut, hinge, _ = np.array(swing.coords) @ (1, 1j)
    points = hinge + (shut - hinge) * np.exp(1j * np.linspace(0, math.pi / 2, 13))
    return shapely.LineString(np.column_stack([points.real, points.imag]))


def draw_cad(layout, plan, unit_m=1.0, names=NAMES, walls="outlines"):
    """`walls` is "outlines", "lines" (the same, exploded), "single", "wide" (polylines with a width) or "hatch"."""

    def xy(shape):
        return (shapely.get_coordinates(shape) / unit_m).tolist()

    def on(role):
        return {"layer": names.get(role, "0")}

    polyline = layout.add_polyline2d if layout.doc.acad_release == "R12" else layout.add_lwpolyline
    if walls == "hatch":
        for body in plan.bodies:
            hatch = layout.add_hatch(dxfattribs=on("wall"))
            for ring in shapely.get_rings(body):
                hatch.paths.add_polyline_path(xy(ring)[:-1])
    for shape in {"single": plan.single_lines, "wide": plan.single_lines, "hatch": list}.get(walls, plan.faces)():
        if walls == "lines":
            for start, end in zip(xy(shape), xy(shape)[1:], strict=False):
                layout.add_line(start, end, dxfattribs=on("wall"))
        elif walls == "wide":
            layout.add_lwpolyline(xy(shape), dxfattribs=on("wall") | {"const_width": 0.24 / unit_m})
        else:
            polyline(xy(shape), dxfattribs=on("wall"))
    for role, shapes in plan.lines.items():
        for shape in shapes:
            polyline(xy(shape), dxfattribs=on(role))
    for swing in plan.swings:
        shut, hinge, _ = xy(swing)
        start = math.degrees(math.atan2(shut[1] - hinge[1], shut[0] - hinge[0]))
        layout.add_arc(hinge, DOOR_M / unit_m, start, start + 90, dxfattribs=on("door"))
    for at, text in zip(plan.labels, plan.texts, strict=True):
        layout.add_text(text, height=0.25 / unit_m, dxfattribs=on("note")).set_placement(xy(at)[0])


def write_dxf(path, plan, unit_m=1.0, *, header=0, version="R2010", encoding=None, binary=False, **style):
    document = ezdxf.new(version, units=header)
    draw_cad(document.modelspace(), plan, unit_m, **style)
    if encoding:
        document.encoding = encoding
    document.saveas(path, fmt="bin" if binary else "asc")
    return path


def _fine_lines(plan, tiles=False):
    lines = [*map(arc_of, plan.swings), *(shape for shapes in plan.lines.values() for shape in shapes)]
    if tiles:
        left, bottom, right, top = plan.outline[0].bounds
        lines += [shapely.LineString([(x, bottom), (x, top)]) for x in np.arange(left + 0.33, right, 0.6)]
        lines += [shapely.LineString([(left, y), (right, y)]) for y in np.arange(bottom + 0.33, top, 0.6)]
    return lines


def write_svg(path, plan, ratio=100, *, walls="filled", tiles=False, stated=True):
    """In millimetres of paper. `walls` is "filled", "outlines" or "strokes"."""
    (width, height), factor = plan.page_size() * 1000 / ratio, 1000 / ratio

    def data(shapes):
        runs = (shapely.get_coordinates(shape) * (factor, -factor) + (0, height) for shape in shapes)
        return " ".join("M" + " L".join(f"{x:.3f},{y:.3f}" for x, y in run) for run in runs)

    style = {
        "filled": 'fill="#333" fill-rule="evenodd"',
        "outlines": 'fill="none" stroke="#000" stroke-width="0.35"',
        "strokes": f'fill="none" stroke="#000" stroke-width="{0.24 * factor}"',
    }[walls]
    parts = [f'<path {style} d="{data(plan.single_lines() if walls == "strokes" else plan.faces())}"/>']
    parts += [f'<path fill="none" stroke="#000" stroke-width="0.1" d="{data([s])}"/>' for s in _fine_lines(plan, tiles)]
    parts += [f'<text x="5" y="8">Scale 1:{ratio}</text>'] * stated
    size = f'width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}"'
    path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(parts)}</svg>', "utf-8")
    return path


def write_pdf(path, plans, ratio=100, *, filled=False, tiles=False, stated=True):
    """A page for each plan."""
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    with PdfPages(path) as pages:
        for plan in plans:
            width, height = plan.page_size()
            figure = Figure((width / ratio / 0.0254, height / ratio / 0.0254))
            axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
            axes.axis("off")
            for shapes, pen, fill in ((_fine_lines(plan, tiles), 0.25, False), (plan.faces(), 1.0, filled)):
                whole = Path.make_compound_path(*(Path(shapely.get_coordinates(shape)) for shape in shapes))
                axes.add_artist(PathPatch(whole, linewidth=0 if fill else pen, fill=fill, color="black"))
            if stated:
                axes.text(1, height - 1, f"Scale 1:{ratio}")
            pages.savefig(figure)
    return path


def picture_of(plan, m_per_px=0.03, *, walls="solid", rooms=255, tiles=False):
    """`walls` is "solid", "grey", "hollow", "hatched" or "single". Drawn large and reduced, to smooth its edges."""
    fine = m_per_px / 3
    size = (plan.page_size() / m_per_px).astype(int) * 3
    image = Image.new("L", size.tolist(), 255)
    pen = ImageDraw.Draw(image)

    def xy(shape):
        return (shapely.get_coordinates(shape) / fine * (1, -1) + (0, size[1])).ravel().tolist()

    pen.polygon(xy(plan.outline[0]), rooms)
    for shape in _fine_lines(plan, tiles):
        pen.line(xy(shape), 40, 3)
    for body in plan.bodies if walls != "single" else ():
        pen.polygon(xy(body.exterior), {"solid": 0, "grey": 130}.get(walls, 255))
    if walls == "hatched":
        reach = plan.page_size().sum()
        strokes = shapely.MultiLineString([[(x, 0), (x - reach, reach)] for x in np.arange(0, reach, 0.17)])
        for stroke in shapely.get_parts(strokes & shapely.MultiPolygon(plan.bodies)):
            pen.line(xy(stroke), 0, 3)
    for shape in {"single": plan.single_lines, "solid": list}.get(walls, plan.faces)():
        pen.line(xy(shape), 0, 6 if walls == "single" else 4)
    for at, text in zip(plan.labels, plan.texts, strict=True):
        pen.text(xy(at), text, 0, ImageFont.load_default(0.42 / fine), anchor="mm")
    return image.reduce(3)


def scanned(image, seed=0):
    """Blurred, shaded from one side, grainy, dusty and saved as a poor JPEG."""
    rng = np.random.default_rng(seed)
    grey = np.asarray(image.filter(ImageFilter.GaussianBlur(0.6)), float) * np.linspace(0.68, 0.95, image.width) + 12
    grey += rng.normal(0, 7, grey.shape)
    grey[rng.random(grey.shape) < 0.001] = 30
    stream = io.BytesIO()
    Image.fromarray(grey.clip(0, 255).astype(np.uint8)).save(stream, "JPEG", quality=55)
    return Image.open(stream)


def lines_of(floor, *materials):
    walls = [wall for wall in floor.walls if not materials or wall.material in materials]
    return shapely.multilinestrings(wall_segments(walls)[0].reshape(-1, 2, 2)) if walls else shapely.MultiLineString()


def share_near(lines, others, reach_m=0.2):
    """How much of the length of `lines` is within reach of `others`."""
    lines, others = (shapely.union_all(own) for own in (lines, others))
    probes = shapely.line_interpolate_point(lines, (np.arange(400) + 0.5) / 400, normalized=True)
    return float(shapely.dwithin(probes, others, reach_m).mean())


def scores(floor, plan, reach_m=0.2):
    """Recall, precision, and the length found for each metre that there is, which is 2 if walls are doubled."""
    found = lines_of(floor)
    length = found.length / shapely.length(plan.centres).sum()
    return share_near(plan.centres, found, reach_m), share_near(found, plan.centres, reach_m), length


def assert_found(floor, plan, least=0.97, reach_m=0.2):
    recall, precision, length = scores(floor, plan, reach_m)
    assert min(recall, precision) >= least and length < 2.03 - least, f"{recall=:.2f} {precision=:.2f} {length=:.2f}"
