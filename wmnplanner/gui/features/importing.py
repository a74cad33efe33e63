"""File > Import, and drawings that are opened or dropped on the window."""

from pathlib import Path

from wmnplanner.formats.importing import KINDS, SUFFIXES
from wmnplanner.gui.host import Host
from wmnplanner.model import LAYERS

ORDER = 5


def install(host: Host) -> None:
    def show(path: Path, *, into: bool = False) -> None:
        from wmnplanner.gui.importing.dialog import ImportDialog

        ImportDialog(host, path, into=into).show()

    def choose() -> None:
        groups = {"All that can be imported": (*SUFFIXES, ".json"), **KINDS}
        filters = "".join(f"{kind} (*{' *'.join(own)});;" for kind, own in groups.items()) + "All files (*)"
        if path := host.ask_open_path("Import a drawing, picture or map", filters):
            floors = host.document.project.floors
            begun = len(floors) > 1 or floors[0].picture or any(getattr(floors[0], layer) for layer in LAYERS)
            show(path, into=bool(begun))

    host.add_action(
        "import",
        "&Drawing, Picture or Map…",
        choose,
        shortcut="Ctrl+I",
        icon="mdi6.import",
        tip="Preview a file, then open it as a project or add it to this one",
    )
    host.add_opener(SUFFIXES, show)
