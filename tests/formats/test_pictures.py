import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

from wmnplanner.formats import pictures
from wmnplanner.model import InputError


def marked(mode="RGB"):
    """White, 80 × 40, with a black top left corner."""
    image = Image.new("RGB", (80, 40), "white")
    image.paste("black", (0, 0, 24, 16))
    return image.convert(mode)


def encoded(image, kind, **options):
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return stream.getvalue()


def darkness(image):
    return np.asarray(image.convert("L")) < 128


def kept(data, **choices):
    return Image.open(io.BytesIO(pictures.decode_picture(data, **choices).data))


@pytest.mark.parametrize(
    ("kind", "mode"),
    [("PNG", "RGB"), ("PNG", "P"), ("PNG", "LA"), ("JPEG", "CMYK"), ("JPEG", "L"), ("TIFF", "1"), ("WEBP", "RGBA")],
)
def test_formats_and_modes_give_the_same_picture(kind, mode):
    assert (darkness(kept(encoded(marked(mode), kind))) == darkness(marked())).all()


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "WEBP", "PNG"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_rotation_is_honoured_once(kind, orientation):
    exif, upright = Image.Exif(), marked()
    exif[0x0112] = upright.getexif()[0x0112] = orientation
    shown = ImageOps.exif_transpose(kept(encoded(marked(), kind, exif=exif)))
    np.testing.assert_array_equal(darkness(shown), darkness(ImageOps.exif_transpose(upright)))


def test_clear_paper_is_white_and_sixteen_bits_are_not_clipped():
    clear = Image.new("RGBA", (80, 40), (0, 0, 0, 0))
    clear.paste((0, 0, 0, 255), (0, 0, 24, 16))
    deep = Image.fromarray(np.where(darkness(marked()), 9000, 60000).astype(np.uint16))
    for image in (clear, deep):
        assert (darkness(kept(encoded(image, "PNG"))) == darkness(marked())).all()


def test_a_scan_20000_pixels_wide_is_reduced_and_keeps_its_size_in_metres():
    loaded = pictures.decode_picture(encoded(Image.new("1", (20_000, 600), 1), "PNG"), scale=0.005)
    assert loaded.picture.width_px <= pictures.LONGEST_SIDE_PX
    assert loaded.picture.width_px * loaded.picture.m_per_px == pytest.approx(100)


def test_too_many_pixels_are_refused_from_the_header():
    data = bytearray(encoded(marked(), "PNG"))
    data[16:24] = struct.pack(">II", 25_000, 25_000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    with pytest.raises(InputError, match="limit of 400"):
        pictures.decode_picture(bytes(data))


def test_pages_of_a_tiff():
    data = encoded(marked(), "TIFF", save_all=True, append_images=[Image.new("L", (5, 7))])
    assert kept(data, page=2).size == (5, 7)
    with pytest.raises(InputError, match="no page 3"):
        kept(data, page=3)


@pytest.mark.parametrize("data", [b"", b"hello", b"%PDF-1.4 nothing", encoded(marked(), "JPEG")[:-60]], ids=len)
def test_a_damaged_file_is_named(tmp_path, data):
    (tmp_path / "scan.jpg").write_bytes(data)
    with pytest.raises(InputError, match=r"scan\.jpg"):
        pictures.load_picture(tmp_path / "scan.jpg")
