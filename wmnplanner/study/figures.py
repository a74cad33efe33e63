"""Box plots, convergence and the merged front, as PNG pictures."""

import io
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from wmnplanner.model import Objective
from wmnplanner.study.analysis import Analysis
from wmnplanner.study.wording import axis_title

# Okabe and Ito's, less the yellow and black that one theme or the other would lose.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8a63d2", "#8c8c8c")


def colour_of(analysis: Analysis, label: str) -> str:
    return _COLOURS[analysis.labels.index(label) % len(_COLOURS)]


def pictures(analysis: Analysis) -> dict[str, bytes | None]:
    """By name. None where the study has nothing to draw."""
    return {
        "boxes": _picture(analysis, _boxes) if analysis.metrics else None,
        "convergence": _picture(analysis, _convergence) if analysis.convergence else None,
        "front": _picture(analysis, _front) if analysis.front and len(analysis.objectives) > 1 else None,
    }


def _picture(analysis: Analysis, draw: Callable[[Any, Analysis], None]) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    style: Any = {"text.parse_math": False, "font.size": 9, "axes.formatter.useoffset": False}
    stream = io.BytesIO()
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(dpi=130, layout="constrained")
        draw(figure, analysis)
        figure.savefig(stream, format="png")
    return stream.getvalue()


def _panels(figure: Any, count: int, columns: int, size_in: tuple[float, float]) -> list[Any]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure.set_size_inches(size_in[0] * columns + 2, size_in[1] * rows)
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in panels:
        axes.grid(color="#e4e7ec")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return panels


def _name_axis(axis: Any, measure: Objective, analysis: Analysis) -> None:
    axis.set_label_text(axis_title(measure, analysis.study.project.settings))
    if measure.unit == "share":
        axis.set_major_formatter(lambda value, _: f"{value * 100:.6g}%" if value < 1.000001 else "")
    else:
        axis.set_major_formatter(lambda value, _: f"{round(value, 12):z,.8g}")
    axis.get_major_locator().set_params(nbins=5)


def _boxes(figure: Any, analysis: Analysis) -> None:
    panels = _panels(figure, len(analysis.metrics), 3, (3.6, 0.9 + 0.3 * len(analysis.labels)))
    for place, (axes, metric) in enumerate(zip(panels, analysis.metrics, strict=True)):
        for label, values in analysis.values(metric).items():
            colour = colour_of(analysis, label)
            axes.boxplot(
                list(values.values()), positions=[analysis.labels.index(label)], orientation="horizontal", widths=0.6,
                patch_artist=True, boxprops={"facecolor": f"{colour}55", "edgecolor": colour},
                medianprops={"color": colour, "linewidth": 2}, flierprops={"markersize": 4},
            )  # fmt: skip
        axes.set_yticks(range(len(analysis.labels)), analysis.labels if place % 3 == 0 else [""] * len(analysis.labels))
        axes.set_ylim(len(analysis.labels) - 0.5, -0.5)
        _name_axis(axes.xaxis, metric, analysis)


def _convergence(figure: Any, analysis: Analysis) -> None:
    panels = _panels(figure, len(analysis.convergence), 2, (5, 3.6))
    for axes, (name, bands) in zip(panels, analysis.convergence.items(), strict=True):
        for label, band in bands.items():
            colour, marker = colour_of(analysis, label), "o" if len(band.mean) == 1 else ""
            axes.fill_between(band.evaluations, band.low, band.high, color=colour, alpha=0.15, linewidth=0)
            axes.plot(band.evaluations, band.mean, color=colour, label=label, marker=marker)
        axes.set(xlabel="Evaluations", ylabel=name)
        axes.legend(frameon=False)


def _front(figure: Any, analysis: Analysis) -> None:
    first, *others = analysis.objectives
    best = np.array([[point.figures[each.key] for each in analysis.objectives] for point in analysis.front])
    for column, (axes, other) in enumerate(zip(_panels(figure, len(others), 3, (5.5, 4.6)), others, strict=True), 1):
        for label, points in analysis.clouds().items():
            axes.scatter(*points[:, [0, column]].T, s=14, color=colour_of(analysis, label), alpha=0.6, label=label)
        axes.scatter(*best[:, [0, column]].T, s=52, facecolor="none", edgecolor="#1b2330", label="Merged front")
        _name_axis(axes.xaxis, first, analysis)
        _name_axis(axes.yaxis, other, analysis)
    figure.axes[0].legend(frameon=False)
