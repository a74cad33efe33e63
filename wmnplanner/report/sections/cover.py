"""The cover: whose report it is, and a picture of the plan."""

import io
from pathlib import Path

from wmnplanner.formats.files import blaming, read_bytes
from wmnplanner.model import InputError
from wmnplanner.report.composer import Block, Composer
from wmnplanner.report.figures.maps import main_map
from wmnplanner.report.figures.sketch import Sketch
from wmnplanner.report.figures.view import View, middle

_LOGO_PX = 1200


def cover_picture(report: Composer, height: float) -> Block | None:
    found = main_map(report.assessment)
    if found is None:
        return None
    (floor_map, extent), width = found, report.room()[0]
    ratio = 1000 * max((extent[2] - extent[0]) / (width - 6), (extent[3] - extent[1]) / (height - 6))
    sketch = Sketch(width, height)
    floor_map.draw(sketch, View((0, 0, width, height), middle(extent), ratio), named=False)
    return report.figure(sketch, f"The plan of {floor_map.floor.id}")


def read_logo(path: Path) -> tuple[str, bytes]:
    """A name and contents that typst can take. SVG stays a drawing; any other picture becomes a PNG."""
    from PIL import Image, ImageOps

    with blaming(path):
        data = read_bytes(path)
        if path.suffix.lower() == ".svg":
            _check_svg(data)
            return "logo.svg", data
        try:
            with Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF")) as image:
                image.thumbnail((_LOGO_PX, _LOGO_PX))
                stream = io.BytesIO()
                ImageOps.exif_transpose(image).convert("RGBA").save(stream, "PNG")
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
            raise InputError("the logo is not a picture that can be read; use PNG, JPEG or SVG") from None
        return "logo.png", stream.getvalue()


def _check_svg(data: bytes) -> None:
    from wmnplanner.report.typesetting import MAIN, TypesettingError, typeset

    try:
        typeset({MAIN: b'#image("logo.svg", width: 1cm, height: 1cm)', "logo.svg": data}, "pdf", system_fonts=False)
    except TypesettingError as error:
        raise InputError(f"the logo cannot be drawn: {error}") from None
