"""Plans, fronts and settings as text for a terminal."""

from wmnplanner.assessment import Assessment
from wmnplanner.cli.console import show, show_table
from wmnplanner.model import Project
from wmnplanner.model.units import format_length, format_money, format_objective, format_share, to_display
from wmnplanner.solving.interface import Parameters, Result


def show_plan(assessment: Assessment, *, brief: bool = False) -> None:
    settings = assessment.project.settings
    figures = [f"{len(assessment.devices)} devices", format_money(assessment.costs.total, settings)]
    if assessment.coverage is not None:
        figures.append(f"{format_share(assessment.coverage)} covered")
    verdict = "meets every requirement" if assessment.meets_requirements else "falls short"
    show(f"{assessment.plan.name}: {', '.join(figures)}; {verdict}.")
    if not brief:
        _show_tables(assessment)
    for line in (*assessment.failures, *(f"Note: {warning}" for warning in assessment.warnings)):
        show(line)


def _show_tables(assessment: Assessment) -> None:
    settings, cables = assessment.project.settings, {cable.device: cable for cable in assessment.cables}
    if checks := [(zone, check) for zone in assessment.zones for check in zone.checks]:
        rows = [(z.zone.id, z.floor, c.requirement, c.achieved, "pass" if c.met else "FAIL") for z, c in checks]
        show("")
        show_table(("Zone", "Floor", "Needs", "Reached", ""), rows)
    left = {outage.device: format_share(outage.coverage) for outage in assessment.outages}
    devices = []
    for result in assessment.devices:
        device, cable = result.device, cables.get(result.device.id)
        place = f"{to_display(device.x, settings):.1f}, {to_display(device.y, settings):.1f}"
        radios = " ".join(f"{radio.channel}/{radio.width_mhz}" for radio in result.radios)
        run = f"{format_length(cable.length_m, settings)} to {cable.backbone}:{cable.port}" if cable else ""
        load = f"{result.load_mbps:.0f} Mb/s" if result.load_mbps else ""
        devices.append((device.id, device.model, device.floor, place, radios, load, run, left.get(device.id, "")))
    if devices:
        show("")
        show_table(("Device", "Model", "Floor", "At", "Channel/MHz", "Load", "Cable", "Left if it fails"), devices)
        show("")


def show_front(project: Project, result: Result) -> None:
    origin = result.plans[0].origin
    objectives = [o for o in (origin.objectives if origin else ()) if all(o.key in p.objectives for p in result.plans)]
    rows = [
        (
            "*" if index == result.recommended else "",
            plan.name,
            *(format_objective(plan.objectives[o.key], o, project.settings) for o in objectives),
        )
        for index, plan in enumerate(result.plans)
    ]
    show_table(("", "Plan", *(objective.label for objective in objectives)), rows)
    show(f"\n* recommended ({result.status})")


def show_parameters(parameters: type[Parameters]) -> None:
    rows = []
    for key, field in parameters.model_json_schema().get("properties", {}).items():
        choices = [value for option in field.get("anyOf", [field]) for value in option.get("enum", ())]
        words = [f"{field.get('title', key)}.", field.get("description", "")]
        words += [f"One of: {', '.join(map(str, choices))}."] * bool(choices)
        rows.append((key, "" if field.get("default") is None else field["default"], " ".join(filter(None, words))))
    if rows:
        show_table(("Key", "Default", "Meaning"), rows)
