"""The script that `typesetting` runs in a child process. It imports only typst, so that it starts at once."""

import sys
from pathlib import Path
from typing import Any

import typst


def compile_file(source: Path, output: Path, ppi: float, system_fonts: bool) -> None:
    book = typst.Fonts(system_fonts, include_embedded_fonts=False, font_paths=[str(source.with_name("fonts"))])
    compiler: Any = typst.Compiler(str(source), root=str(source.parent), font_paths=book)
    output.write_bytes(compiler.compile(format=output.suffix[1:], ppi=ppi))


if __name__ == "__main__":
    try:
        compile_file(Path(sys.argv[1]), Path(sys.argv[2]), float(sys.argv[3]), sys.argv[4] == "1")
    except typst.TypstError as error:
        sys.exit(str(error))
