"""Plans, fronts and settings as text for a terminal."""

from wmnplanner.assessment import Assessment
from wmnplanner.assessment.mesh import MeshResult
from wmnplanner.assessment.wording import counted, format_mbps
from wmnplanner.cli.console import show, show_table
from wmnplanner.model import Project
from wmnplanner.model.units import format_length, format_money, format_objective, format_share, to_display
from wmnplanner.solving.interface import Parameters, Result


def show_plan(assessment: Assessment, *, brief: bool = False) -> None:
    settings = assessment.project.settings
    figures = [counted(len(assessment.devices), "device"), format_money(assessment.costs.total, settings)]
    mesh = assessment.mesh
    indoor = mesh is None or any(result.model.role == "access-point" for result in assessment.devices)
    if mesh:
        figures[0] = figures[0] if indoor else counted(mesh.gateways, "gateway")
        figures.append(f"{mesh.houses_served:,} of {counted(len(mesh.houses), 'house')} fully served")
    if assessment.coverage is not None and indoor:
        figures.append(f"{format_share(assessment.coverage)} covered")
    verdict = "meets every requirement" if assessment.meets_requirements else "falls short"
    figures = [figure for figure in figures if figure != assessment.plan.name]
    show(f"{assessment.plan.name}: {', '.join(figures)}; {verdict}.")
    if mesh and not brief:
        _show_mesh(assessment, mesh)
    if indoor and not brief:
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


def _show_mesh(assessment: Assessment, mesh: MeshResult) -> None:
    settings, cables = assessment.project.settings, {cable.device: cable for cable in assessment.cables}
    lost = {loss.site: format_mbps(loss.lost_mbps) if loss.lost_mbps else "nothing" for loss in mesh.site_losses}
    rows = []
    for site in mesh.sites:
        place = f"{to_display(site.x, settings):.1f}, {to_display(site.y, settings):.1f}"
        count = f"{site.gateways}" + (f" ({site.existing} existing)" if site.existing else "")
        load = format_mbps(site.load_mbps) + (", full" if site.saturated else "")
        cable = next((cables[device] for device in site.devices if device in cables), None)
        run = f"{format_length(cable.length_m, settings)} to {cable.backbone}" if cable else ""
        rows.append((site.id, place, count, load, site.houses, run, lost[site.id]))
    if rows:
        show("")
        show_table(("Site", "At", "Gateways", "Load", "Houses", "Cable", "Lost if it fails"), rows)
    show(
        f"\nServed: {format_mbps(mesh.served_mbps)} of {format_mbps(mesh.demand_mbps)}; "
        f"the least share is {format_share(mesh.least_share)}.\n"
        f"Hops: {mesh.mean_hops:.1f} on average, {mesh.most_hops} at most. Relaying houses: {len(mesh.relays):,}. "
        f"Full links: {len(mesh.saturated_links):,} of {len(mesh.links):,}.\n"
        f"The model: {' '.join(mesh.left_out)}\n"
    )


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
