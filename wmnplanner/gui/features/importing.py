"""File > Import, and files that are opened or dropped on the window."""

from pathlib import Path

from wmnplanner.formats.files import blaming
from wmnplanner.formats.importing import KINDS, SUFFIXES, reader_of
from wmnplanner.gui.host import Host
from wmnplanner.model import LAYERS

ORDER = 5


def install(host: Host) -> None:
    def show(path: Path, *, adding: bool = False) -> None:
        from wmnplanner.gui.importing.dialog import ImportDialog

        floors = host.document.project.floors
        begun = len(floors) > 1 or floors[0].picture or any(getattr(floors[0], layer) for layer in LAYERS)
        with blaming(path):
            # A table that is dropped on a project is meant for it.
            adding = adding or reader_of(path).kind == "table"
        ImportDialog(host, path, into=adding and bool(begun)).show()

    def choose() -> None:
        groups = {"All that can be imported": (*SUFFIXES, ".json"), **KINDS}
        filters = "".join(f"{kind} (*{' *'.join(own)});;" for kind, own in groups.items()) + "All files (*)"
        if path := host.ask_open_path("Import a file", filters):
            show(path, adding=True)

    host.add_action(
        "import",
        "&Drawing, Picture, Map, Table or Design…",
        choose,
        shortcut="Ctrl+I",
        icon="mdi6.import",
        tip="Preview a file, then open it as a project or add it to this one",
    )
    host.add_opener(SUFFIXES, show)
