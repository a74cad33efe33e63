"""The sections of the results panel, each as rich text made from an assessment. All of the user's text is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from wmnplanner.assessment import Assessment
from wmnplanner.assessment.results import Outage
from wmnplanner.gui import theme
from wmnplanner.gui.planning.wording import claims, counted
from wmnplanner.model.units import format_area, format_length, format_money, format_objective, format_share

MOST_ROWS = 120
"""Laying out more would be felt during a drag. The report and the workbook list everything."""


def _tint(text: str, role: str) -> str:
    return f"<span style='color:{getattr(theme.colours(), role)}'>{escape(text)}</span>"


def _row(name: str, figure: str = "", details: Iterable[str] = ()) -> str:
    """All three are markup already."""
    below = "".join(f"<tr><td colspan=2>{detail}</td></tr>" for detail in details)
    top = f"style='padding-top:{8 if below else 4}px'"
    return f"<tr><td {top}>{name}</td><td {top} align=right><nobr>{figure}</nobr></td></tr>{below}"


def _table(rows: Sequence[str], total: int | None = None) -> str:
    more = (len(rows) if total is None else total) - MOST_ROWS
    rest = _row(_tint(f"…and {more:,} more, which the report lists.", "muted")) if more > 0 else ""
    return f"<table width='100%' cellspacing=0>{''.join(rows[:MOST_ROWS])}{rest}</table>" if rows else ""


def _marked(sign: str, text: str) -> str:
    return f"<table cellspacing=0 style='margin-top:2px'><tr><td width=16>{sign}</td><td>{text}</td></tr></table>"


def _paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<p style='margin:4px 0'>{line}</p>" for line in lines)


def findings(assessment: Assessment, most: int = 8) -> str:
    rows = []
    for sentences, sign, role in ((assessment.failures, "✕", "bad"), (assessment.warnings, "!", "warn")):
        shown = [*sentences[:most], *([f"…and {len(sentences) - most} more."] if len(sentences) > most else [])]
        rows += [_marked(f"<b>{_tint(sign, role)}</b>", escape(text)) for text in shown]
    return "".join(rows)


def solver(assessment: Assessment) -> str:
    plan, settings = assessment.plan, assessment.project.settings
    if plan.origin is None:
        return ""
    rows = [
        _row(escape(objective.label), escape(format_objective(plan.objectives[objective.key], objective, settings)))
        for objective in plan.origin.objectives
        if objective.key in plan.objectives
    ]
    source = _tint(f"The own figures of solver '{plan.origin.solver}', with seed {plan.origin.seed}:", "muted")
    return _paragraphs([*map(escape, claims(plan.origin)), *[source] * bool(rows)]) + _table(rows)


def zones(assessment: Assessment) -> str:
    project, rows = assessment.project, []
    for result in sorted(assessment.zones, key=lambda result: result.met)[:MOST_ROWS]:
        facts = [result.floor] * (len(project.floors) > 1)
        facts += [format_area(result.area_m2, project.settings), f"{result.band} GHz"]
        if result.median_dbm is not None:
            facts.append(f"median {result.median_dbm:.0f} dBm".replace("-", "−"))
        checks = [
            _marked(_tint("✓", "good"), escape(check.requirement))
            if check.met
            else _marked(
                _tint("✕", "bad"), f"{escape(check.requirement)}<br>{_tint(f'Reached: {check.achieved}', 'bad')}"
            )
            for check in result.checks
        ]
        figure = _tint(format_share(result.coverage), "text" if result.met else "bad")
        rows.append(_row(f"<b>{escape(result.zone.id)}</b>", figure, [_tint(" · ".join(facts), "muted"), *checks]))
    if assessment.clients_covered is not None:
        rows.append(_row("<b>Clients</b>", format_share(assessment.clients_covered)))
    return _table(rows, len(assessment.zones))


def devices(assessment: Assessment) -> str:
    project, rows = assessment.project, []
    for result in assessment.devices[:MOST_ROWS]:
        device, details = result.device, []
        kind = [result.model.id, *[device.floor] * (len(project.floors) > 1), *["existing"] * device.existing]
        if result.model.role == "access-point":
            for radio in result.radios:
                channel = f"channel {radio.channel}" if radio.channel else "no channel"
                details.append(f"{radio.band} GHz: {channel}, {radio.width_mhz} MHz, {radio.eirp_dbm:.3g} dBm")
        if result.users:
            details.append(f"{result.users:,.0f} users, {result.load_mbps:,.0f} Mb/s")
        figure = escape(format_area(result.area_m2, project.settings) if result.area_m2 else device.site or "")
        if result.utilisation:
            figure = _tint(f"{result.utilisation:.0%} load", "bad" if result.utilisation > 1 else "text")
        name = f"<b>{escape(device.id)}</b> {_tint(' · '.join(kind), 'muted')}"
        rows.append(_row(name, figure, [_tint(detail, "muted") for detail in details]))
    return _table(rows, len(assessment.devices))


def cables(assessment: Assessment) -> str:
    settings, loads, runs = assessment.project.settings, [], []
    for load in assessment.backbones[:MOST_ROWS]:
        backbone = load.backbone
        ports = (
            counted(load.ports_used, "port")
            if backbone.ports is None
            else f"{load.ports_used} of {backbone.ports} ports"
        )
        budget = "" if backbone.poe_budget_w is None else f" of {backbone.poe_budget_w:g}"
        figure = _tint(f"{ports}, {load.poe_w:.0f}{budget} W", "bad" if load.overloaded else "text")
        loads.append(_row(f"<b>{escape(backbone.id)}</b> {_tint('proposed', 'warn') * load.proposed}", figure))
    for cable in assessment.cables[:MOST_ROWS]:
        drilled = f", {counted(cable.drilled_walls, 'wall')} to drill" * bool(cable.drilled_walls)
        route = f"{escape(cable.device)} {_tint(f'→ {cable.backbone}, port {cable.port}{drilled}', 'muted')}"
        runs.append(_row(route, _tint(format_length(cable.length_m, settings), "bad" if cable.too_long else "text")))
    if runs:
        loads.append(_row("All cable", format_length(sum(cable.length_m for cable in assessment.cables), settings, 0)))
    return _table(loads, len(assessment.backbones)) + _table(runs, len(assessment.cables))


def cost(assessment: Assessment) -> str:
    settings = assessment.project.settings
    needed, optional = list[str](), list[str]()
    for line in assessment.bill:
        amount = format_length(line.quantity, settings, 0) if line.unit == "m" else f"{line.quantity:,.6g} ×"
        role = "muted" if line.optional else "text"
        name = _tint(f"{amount} {line.item}{' (optional)' * line.optional}", role)
        (optional if line.optional else needed).append(_row(name, _tint(format_money(line.total, settings), role)))
    total = _row("<b>Total</b>", f"<b>{escape(format_money(assessment.costs.total, settings))}</b>")
    return _table([*needed[: MOST_ROWS - 1], total, *optional])


def outages(assessment: Assessment, found: Sequence[Outage]) -> str:
    settings = assessment.project.settings
    rows = [
        _row(
            f"Without {escape(outage.device)} {_tint(f'loses {format_area(outage.lost_m2, settings)}', 'muted')}",
            format_share(outage.coverage),
        )
        for outage in found[:MOST_ROWS]
    ]
    return _table(rows, len(found))
