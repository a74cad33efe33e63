import pytest

from tests.report.samples import office, pdf_text
from wmnplanner.cli.main import main
from wmnplanner.formats.project_file import load_project, save_project


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = office()
    save_project(project.replace(plans=[project.plan(), project.plan().replace(name="Other")]), "office.wmn")
    save_project(project.replace(plans=[]), "unplanned.wmn")
    return tmp_path


def test_report_takes_its_options(folder, capsys):
    words = "report office.wmn -o r.PDF --plan Other --without cards,cables --without bill --maps snr --client ACME"
    assert main(words.split()) == 0
    text = pdf_text((folder / "r.PDF").read_bytes())
    assert all(part in text for part in ("Plan Other", "Prepared for ACME", "Signal to noise"))
    assert not any(part in text for part in ("Installation cards", "Cable schedule", "Bill of", "strongest signal at"))
    assert capsys.readouterr().out == ""


def test_export_converts_a_project_that_has_no_plan():
    assert main(["export", "unplanned.wmn", "-o", "bare.json"]) == 0
    assert load_project("bare.json") == load_project("unplanned.wmn")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("report unplanned.wmn -o r.pdf", "unplanned.wmn: the project has no plan"),
        ("report office.wmn -o office.wmn", "must end in .pdf"),
        ("report office.wmn -o r.pdf --plan Nope", "Nope"),
        ("report office.wmn -o r.pdf --without card", "cards"),
        ("report office.wmn -o r.pdf --paper a3", "letter"),
        ("report office.wmn -o r.pdf --logo lost.png", "lost.png: no such file"),
        ("report office.wmn -o nowhere/r.pdf", "does not exist"),
        ("export office.wmn -o plan.dwg", "plan.dwg: the name must end in"),
        ("export office.wmn -o t.csv --table walls", "cables"),
        ("export office.wmn -o t.xlsx --floor ground", "no choice of floor"),
        ("export office.wmn -o m.png --floor attic", "attic"),
        ("export office.wmn -o m.png --map hops", "nothing to show"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(folder, capsys, words, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(words.split()) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
