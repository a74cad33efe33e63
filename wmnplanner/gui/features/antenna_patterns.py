"""File > Import > Antenna Pattern, and pattern files that are opened or dropped on the window."""

from pathlib import Path

from wmnplanner.formats.interchange.readers import PATTERN_SUFFIXES
from wmnplanner.gui.host import Host


def install(host: Host) -> None:
    def show(path: Path) -> None:
        from wmnplanner.formats.interchange.msi import load_pattern
        from wmnplanner.gui.antenna_dialog import AntennaDialog

        host.run_task(
            f"Reading {path.name}", lambda _: load_pattern(path), lambda pattern: AntennaDialog(host, pattern).show()
        )

    def choose() -> None:
        filters = f"MSI/Planet patterns (*{' *'.join(PATTERN_SUFFIXES)} *.txt *.ant);;All files (*)"
        if path := host.ask_open_path("Import an antenna pattern", filters):
            show(path)

    tip = "Give a device model the pattern in an MSI/Planet file"
    host.add_action("import", "&Antenna Pattern…", choose, icon="mdi6.antenna", tip=tip)
    host.add_opener(PATTERN_SUFFIXES, show)
