"""The kind of file that this package imports."""

from pathlib import Path

from wmnplanner.formats.imported import Reader


def _is_field(path: Path, head: bytes) -> bool:
    # Without its zeros, text in any Unicode encoding shows the same ASCII.
    text = head.replace(b"\0", b"")
    return path.suffix.lower() == ".json" and b'"floors"' not in text and b'"obstacles_xywh"' in text


READERS = (
    Reader(
        kind="field",
        title="Obstacle fields",
        suffixes=(".json",),
        read="wmnplanner.formats.obstacle_field.importer:import_field",
        claims=_is_field,
        complete=False,
    ),
)
