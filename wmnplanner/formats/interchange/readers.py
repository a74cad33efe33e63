"""The other planners' files that can be imported, and how each is recognised."""

import re
from pathlib import Path

from wmnplanner.formats.imported import Reader

PATTERN_SUFFIXES = (".msi", ".pln")
_OPENINTENT = rb'"(?:openintent_version|floorplans|accesspoints|accesspoint_version|wall_materials|switches)"\s*:'


def _is_openintent(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".json" and re.search(_OPENINTENT, head.replace(b"\0", b"")) is not None


def _is_pattern(path: Path, head: bytes) -> bool:
    """Makers also hand these out as .txt and .ant."""
    return re.search(rb"(?im)^HORIZONTAL[ \t]+\d+\s+0", head) is not None and b"\0" not in head


READERS = (
    Reader(
        kind="esx",
        title="Ekahau and OpenIntent designs",
        suffixes=(".esx",),
        read=f"{__package__}.esx:read_esx",
        choices=("scale",),
    ),
    Reader(
        kind="openintent",
        title="Ekahau and OpenIntent designs",
        suffixes=(".zip", ".json"),
        read=f"{__package__}.openintent:read_openintent",
        claims=_is_openintent,
        choices=("scale",),
    ),
    Reader(
        kind="msi",
        title="Antenna patterns",
        suffixes=PATTERN_SUFFIXES,
        read=f"{__package__}.msi:read_msi",
        claims=_is_pattern,
        choices=("content",),
        complete=False,
    ),
)
