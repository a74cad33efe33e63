"""An assessment as the PLAN document that `--json` prints. Its fields are a promise to scripts."""

from dataclasses import asdict
from typing import Any

from wmnplanner.assessment.assessment import Assessment


def plan_document(assessment: Assessment) -> dict[str, Any]:
    plan = assessment.plan
    document: dict[str, Any] = {
        "name": plan.name,
        "devices": [result.device.model_dump(mode="json", exclude_defaults=True) for result in assessment.devices],
        "closets": [closet.model_dump(mode="json", exclude_defaults=True) for closet in plan.closets],
        "zones": [
            {
                "id": result.zone.id,
                "floor": result.floor,
                "coverage": result.coverage,
                "secondary_coverage": result.secondary_coverage,
                "area_m2": result.area_m2,
                "met": result.met,
            }
            for result in assessment.zones
        ],
        "loads": [
            {"device": result.device.id, "users": result.users, "load_mbps": result.load_mbps}
            for result in assessment.devices
        ],
        "radios": [{"device": result.device.id, **asdict(r)} for result in assessment.devices for r in result.radios],
        "cables": [
            {
                "id": cable.id,
                "device": cable.device,
                "backbone": cable.backbone,
                "port": cable.port,
                "length_m": cable.length_m,
                "cost": cable.cost,
                "route": [{"floor": leg.floor, "points": [list(point) for point in leg.points]} for leg in cable.legs],
            }
            for cable in assessment.cables
        ],
        "costs": asdict(assessment.costs) | {"total": assessment.costs.total},
        "coverage": assessment.coverage,
        "objectives": plan.objectives,
        "meets_requirements": assessment.meets_requirements,
        "failures": list(assessment.failures),
        "warnings": list(assessment.warnings),
    }
    if assessment.mesh:
        document["mesh"] = assessment.mesh.to_json()
    return document
