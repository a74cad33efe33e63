import math

import pytest
from openpyxl import Workbook

from tests.projects import box, make_project, markers, zone
from wmnplanner.formats.imported import ImportOptions
from wmnplanner.formats.importing import import_file
from wmnplanner.model import InputError
from wmnplanner.radio.transmitters import transmitter


@pytest.fixture
def bring(tmp_path):
    def bring(text, name="table.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return import_file(tmp_path / name, ImportOptions(**options))

    return bring


def office(**more):
    return make_project(zones=[zone("Hall", box(0, 0, 20, 10)), zone("1", box(20, 0, 30, 10))], **more)


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.csv", "id,x,y,demand\nA,1,2,3", "houses"),
        ("a.csv", "id,x,y,cost\nA,1,2,3", "sites"),
        ("a.csv", "Site,x,y\nA,1,2", "sites"),
        ("Clients 2.csv", "x,y\n1,2", "clients"),
        ("a.csv", "id,x,y,band\nA,1,2,5", "devices"),
        ("site survey.csv", "device,x,y,rssi_dbm\nA,1,2,-50", "readings"),
        ("a.csv", "model,cost,range\nA,1,2", "models"),
        ("a.txt", "zone\tx\ty\nA\t0\t0\nA\t5\t0\nA\t5\t5", "zones"),
    ],
)
def test_the_headings_say_what_a_table_holds(bring, name, text, kind):
    found = bring(text, name)
    assert found.content == kind
    assert found.notes[0].startswith(f"1 {kind[:-1]} added")


def test_bare_points_are_read_as_asked_or_with_a_note(bring):
    assert any("also fit sites" in note for note in bring("x,y\n1,2").notes)
    assert bring("x,y\n1,2", into=office()).content == "sites"
    assert bring("x,y\n100,200", content="Clients", units="cm").project.floors[0].clients[0].y == 2


def test_houses_by_latitude_and_longitude_are_ready_for_a_mesh(bring):
    project = bring("Name;Lat;Lon;Demand\nA;60,000;10,000;2,5\nB;60,001;10,000;\nC;60,000;10,002;1").project
    a, b, c = project.floors[0].houses
    # At 60° north, a degree is 111.41 km northward and 55.80 km eastward.
    assert (b.y - a.y, c.x - a.x) == pytest.approx((111.41, 111.60), abs=0.05)
    assert (a.demand_mbps, b.demand_mbps, project.solver) == (2.5, 1, "mesh")
    assert project.floors[0].sites
    mast = bring("site,longitude,latitude\nMast,10,60.001", into=project).project.floors[0].sites[-1]
    assert math.dist((mast.x, mast.y), (b.x, b.y)) < 0.01


def test_a_row_updates_what_it_names_and_keeps_the_rest(bring):
    project = office(sites=markers("S", (1, 1), (2, 2), cost=7))
    found = bring("site,x,y\nS1,5,5\n,6,6", into=project)
    assert found.merged
    assert [(s.id, s.x, s.cost) for s in found.project.floors[0].sites] == [("S0", 1, 7), ("S1", 5, 7), ("S2", 6, 0)]


@pytest.mark.parametrize(
    "text", ["x,y\n1,2\n3,4", "device,x,y,rssi\nA,1,2,-50\nA,1,2,-50", "id,x,y,band\nA,1,2,2.4", "model,cost\nB,5"]
)
def test_importing_twice_doubles_nothing(bring, text):
    once = bring(text, into=office()).project
    assert once != office()
    assert bring(text, into=once).project == once


@pytest.mark.parametrize(
    "text",
    [
        'zone,wkt,users,coverage\nA,"POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0))",30,95%',
        "zone;polygon;users;min_coverage\nA;[[0,0],[8,0],[8,4],[0,4]];30;0,95",
        "id,x_min,y_min,x_max,y_max,users,Coverage (%)\nA,0,0,8,4,30,95",
        "zone,x,y,users,min_coverage\nA,0,0,30,95\nA,8,0\nA,8,4,30\nA,0,4\nA,0,0",
    ],
)
def test_zones_in_each_form(bring, text):
    (made,) = bring(text).project.floors[0].zones
    assert (made.polygon, made.users, made.min_coverage) == (((0, 0), (8, 0), (8, 4), (0, 4)), 30, pytest.approx(0.95))


def test_needs_and_models_with_spanish_headings(bring):
    project = bring("Área\tAncho de Banda\t#Usuarios\nhall\t0.5\t30\n1\t1.5\t70", into=office()).project
    needs = [(z.id, z.mbps_per_user, z.users, z.min_signal_dbm) for z in project.floors[0].zones]
    assert needs == [("Hall", 0.5, 30, -67), ("1", 1.5, 70, -67)]
    project = bring("Modelo;Protocolo;Ancho de Banda;Alcance;Costo\n0;802.11 g;13;30;400 €", into=project).project
    model = project.model("0")
    assert (model.description, model.capacity_mbps, model.range_m, model.cost) == ("802.11 g", 13, 30, 400)


def test_a_device_sends_on_the_bands_listed_for_it(bring):
    text = "id,x,y,band,eirp,channel\nA,1,2,2.4 GHz,11,6\nA,1,2,5180,19,36\nB,3,4,5,,"
    project = bring(text, into=office()).project
    a, b = project.plan("Installed").devices
    sent = [transmitter(project, a, band) for band in ("2.4", "5")]
    assert [(radio.eirp_dbm, radio.channel) for radio in sent] == [(11, 6), (19, 36)]
    assert transmitter(project, b, "2.4") is None
    assert a.existing and project.model(a.model).cost == project.model("ap").cost


def test_readings_go_to_the_floor_that_they_name_or_to_their_devices(bring):
    devices = [{"id": "Up", "floor": "first", "x": 0, "y": 0}]
    project = make_project(floors=[{"id": "ground"}, {"id": "first"}], devices=devices)
    found = bring("device,x,y,rssi,floor\nUP,1,1,-50,\nUp,1.1,1,-70,Ground\nUp,1,1.1,100,", into=project)
    levels = [[(one.device, one.x, one.rssi_dbm) for one in floor.readings] for floor in found.project.floors]
    assert levels == [[("Up", 1.1, -70)], [("Up", 1, -50)]]
    assert "not heard" in found.skipped[0]


def test_a_new_project_gets_the_floors_of_the_table(bring):
    floors = bring("site,x,y,floor\nA,1,2,10\nB,1,2,2").project.floors
    assert [(floor.id, floor.sites[0].id) for floor in floors] == [("2", "B"), ("10", "A")]


def test_each_table_of_a_workbook_can_be_chosen(tmp_path):
    book = Workbook()
    book.active.append(["Read me"])
    for name in ("Sites", "Houses"):
        sheet = book.create_sheet(name)
        sheet.append(["id", "x", "y"])
        sheet.append([1.0, 2, 3])
    book.save(tmp_path / "village.xlsx")
    first, second = (import_file(tmp_path / "village.xlsx", ImportOptions(page=page)) for page in (1, 2))
    assert (first.pages, first.content, second.content) == (2, "sites", "houses")
    assert first.project.floors[0].sites[0].id == "1"
    assert "'Houses'" in first.skipped[0]
    assert import_file(tmp_path / "village.xlsx", ImportOptions(content="houses")).project == second.project


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,x,y\nA,1,2\nB,1,2\nA,3,4", "row 4: 'A' is also in row 2"),
        ("house,x,y,demand\nA,1,2,-3", "row 2: demand_mbps: .*greater than or equal to 0"),
        ("site,lat,lon\nA,50,8", "the project is not tied to a map"),
        ("site,x,y\nA,1e12,8", "row 2 has a coordinate that is out of range"),
        ("site,x,y,floor\nA,1,2,ground\nB,1,2,attic", "row 3: unknown floor 'attic'"),
        ("zone,users\nHal,5", r"row 2: unknown zone 'Hal' \(did you mean 'Hall'"),
        ("zone,x,y\nA,1,2\nA,3,4", "row 2: zone 'A' has fewer than three corners"),
        ("zone,polygon\nA,POINT (1 2)", "row 2: 'POINT .*' is not one outline"),
        ("id,x,y,model\nA,1,2,other", "row 2: unknown model 'other'"),
        ("id,x,y,band\nA,1,2,60", "row 2: the band '60' is not 2.4, 5 or 6"),
        ("id,x,y,band\nA,1,2,5\nA,2,2,6", "row 3: 'A' is at another place in row 2"),
        ("device,x,y,signal\nA,1,2,67", "row 2: the signal 67 is not below zero"),
        ("a,b\n1,2", "row 1: no column is headed x or y"),
    ],
)
def test_a_bad_row_is_named(bring, text, message):
    with pytest.raises(InputError, match=f"^table.csv: {message}"):
        bring(text, into=office())
