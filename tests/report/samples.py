"""Planned projects for the tests of the report and the exports, and readers for what those write."""

import io
import re

import openpyxl
import pypdfium2

from tests.projects import box, make_project, markers, outline, wall, zone
from wmnplanner.formats.pictures import PDFIUM_LOCK
from wmnplanner.model import Project

MODELS = [{"id": "ap", "cost": 123.45, "mount_cost": 11, "eirp_dbm": 17, "height_m": 2.5, "poe_w": 13}]
PRICES = {"cable_cost_per_m": 1.7, "install_cost": 80, "port_cost": 25, "cable_slack_m": 3}


def office(*, names=("North", "Store", "AP1", "AP2"), **settings):
    """Two rooms. The second is behind a heavy wall from both devices, and fails."""
    return make_project(
        settings=PRICES | settings,
        models=MODELS,
        walls=[outline(0, 0, 40, 12), wall((22, 0), (22, 12), material="heavy")],
        zones=[zone(names[0], box(0, 0, 22, 12), users=10, mbps_per_user=2), zone(names[1], box(22, 0, 40, 12))],
        areas=[{"id": "Lift", "kind": "no-coverage", "polygon": box(1, 9, 3, 11)}],
        backbones=markers("Rack", (2, 2), ports=8, poe_budget_w=60),
        devices=[{"id": names[2], "x": 5, "y": 4}, {"id": names[3], "x": 18.5, "y": 9}],
    ).replace(name="Head office")


def tower(floor_ids=("Ground", "First")):
    floors = [
        {"id": name, "walls": [outline(0, 0, 20, 10)], "zones": [zone("All", box(0, 0, 20, 10))],
         "backbones": markers("Rack", (1, 1))}
        for name in floor_ids
    ]  # fmt: skip
    devices = [{"id": f"AP{index}", "floor": name, "x": 8 + index, "y": 4} for index, name in enumerate(floor_ids)]
    return make_project(settings=PRICES, models=MODELS, floors=floors, devices=devices)


def village():
    """A chain of three houses that asks a gateway for more than it has, and a house far away.

    The gateway is at the origin of a frame centred on 29.5° S, 28.1° E.
    """
    return Project.create(
        name="Village",
        settings={"mesh": {"range_m": 100, "link_mbps": 50}},
        models=[{"id": "gw", "role": "gateway", "cost": 900, "capacity_mbps": 24, "height_m": 6}],
        floors=[
            {
                "id": "Map",
                "houses": markers("H", (80, 0), (160, 0), (240, 0), (900, 500), demand_mbps=10),
                "sites": markers("S", (0, 0)),
            }
        ],
        plans=[{"name": "One", "devices": [{"id": "GW1", "model": "gw", "x": 0, "y": 0, "site": "S0"}]}],
        georeference={"crs": "+proj=tmerc +lat_0=-29.5 +lon_0=28.1 +datum=WGS84 +type=crs", "credit": "© Mappers"},
    )


def pdf_pages(data):
    """The text of each page, with white space collapsed."""
    with PDFIUM_LOCK, pypdfium2.PdfDocument(data) as document:
        return [" ".join(page.get_textpage().get_text_bounded().split()) for page in document]


def pdf_text(data):
    return " ".join(pdf_pages(data))


def squeezed(text):
    """Without white space, so that a name is found however it wrapped."""
    return re.sub(r"\s", "", text)


def sheets(data):
    """By title: the rows of each sheet as dictionaries."""
    found = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(data)):
        head, *rows = sheet.values
        found[sheet.title] = [dict(zip(head, row, strict=True)) for row in rows if any(c is not None for c in row)]
    return found
