"""Runs typst on a folder of our own making: no packages, no network, and no file outside that folder."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, cast

from wmnplanner.report import fonts

MAIN = "main.typ"


def system_fonts_for(text: str) -> tuple[bool, list[str]]:
    """Whether `text` needs the system's fonts, and a warning if even they lack some of it."""
    import typst

    foreign = fonts.beyond_own_fonts(text)
    if not foreign:
        return False, []
    missing = fonts.lacking(foreign, typst.Fonts(include_embedded_fonts=False).fonts())
    return True, [fonts.missing_font_warning(missing)] if missing else []


def typeset(files: Mapping[str, bytes], kind: Literal["pdf", "png"], *, system_fonts: bool, ppi: float = 200) -> bytes:
    """Compile the file named `MAIN`. For "png" it must make one page."""
    import typst

    with tempfile.TemporaryDirectory(prefix="wmnplanner-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        for file, data in files.items():
            (folder / file).write_bytes(data)
        # Copies, because their own folders hold dozens of other faces that typst would fall back on.
        (folder / "fonts").mkdir()
        for path in fonts.font_files():
            shutil.copyfile(path, folder / "fonts" / path.name)
        book = typst.Fonts(system_fonts, include_embedded_fonts=False, font_paths=[str(folder / "fonts")])
        compiler: Any = typst.Compiler(str(folder / MAIN), root=str(folder), font_paths=book)
        return cast(bytes, compiler.compile(format=kind, ppi=ppi))
