import io
import zipfile

import numpy as np
import pytest
from PIL import Image
from PIL.TiffImagePlugin import ImageFileDirectory_v2
from pyproj import CRS, Transformer

from wmnplanner.formats.imported import ImportOptions
from wmnplanner.formats.importing import import_file
from wmnplanner.model import InputError, geo
from wmnplanner.model.editing.transform import placement

FROM_UTM = Transformer.from_crs(32632, 4326, always_xy=True).transform


def dotted():
    """200 × 100 pixels, with a dot whose middle is 150 from the left and 20 from the top."""
    image = Image.new("L", (200, 100), 255)
    image.paste(0, (147, 17, 153, 23))
    return image


def dot_of(project):
    picture = project.floors[0].picture
    rows, columns = np.nonzero(np.array(Image.open(io.BytesIO(project.images[picture.image])).convert("L")) < 128)
    point = placement(picture).point((columns.mean() + 0.5, picture.height_px - rows.mean() - 0.5))
    return geo.to_lonlat(project.georeference, point)[0] if project.georeference else point


def test_world_file_with_and_without_its_system(tmp_path):
    path = tmp_path / "air.png"
    dotted().save(path)
    (tmp_path / "air.pgw").write_text("2\n0\n0\n-2\n600001\n6639999\n")
    assert dot_of(import_file(path).project) == pytest.approx((600_300, 6_639_960), abs=0.01)
    expected = pytest.approx(FROM_UTM(600_300, 6_639_960), abs=1e-6)
    assert dot_of(import_file(path, ImportOptions(crs="EPSG:32632")).project) == expected
    (tmp_path / "air.prj").write_text(CRS(32632).to_wkt("WKT1_ESRI"))
    assert dot_of(import_file(path).project) == expected
    (tmp_path / "air.pgw").write_text("2\n0\n")
    with pytest.raises(InputError, match=r"air.pgw must hold six numbers"):
        import_file(path)


def test_pixels_in_degrees_are_stretched_to_metres(tmp_path):
    dotted().save(tmp_path / "air.png")
    (tmp_path / "air.wld").write_text("0.00001 0 0 -0.00001 10.000005 59.999995")
    project = import_file(tmp_path / "air.png").project
    assert dot_of(project) == pytest.approx((10.0015, 59.9998), abs=5e-6)
    picture = project.floors[0].picture
    assert picture.width_px / picture.height_px == pytest.approx(1, abs=0.02)


def test_geotiff(tmp_path):
    tags = ImageFileDirectory_v2()
    tags[33550], tags[33922] = (2.0, 2.0, 0.0), (0.0, 0.0, 0.0, 600_000.0, 6_640_000.0, 0.0)
    tags[34735] = (1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32632)
    dotted().save(tmp_path / "air.tif", tiffinfo=tags)
    assert dot_of(import_file(tmp_path / "air.tif").project) == pytest.approx(FROM_UTM(600_300, 6_639_960), abs=1e-6)
    dotted().save(tmp_path / "scan.tif")
    assert not import_file(tmp_path / "scan.tif", ImportOptions()).project.floors[0].picture.scaled
    rescaled = import_file(tmp_path / "air.tif", ImportOptions(scale=0.25)).project
    assert rescaled.floors[0].picture.m_per_px == 0.25 and rescaled.georeference is None


def overlay(href, turn_deg=0):
    return (
        f"<kml><Document><GroundOverlay><Icon><href>{href}</href></Icon><LatLonBox><west>30</west><east>30.002</east>"
        f"<south>0</south><north>0.001</north><rotation>{turn_deg}</rotation></LatLonBox></GroundOverlay>"
        "<Placemark><Point><coordinates>30,0</coordinates></Point></Placemark></Document></kml>"
    )


@pytest.mark.parametrize(("turn_deg", "dot"), [(0, (30.0015, 0.0008)), (90, (30.0007, 0.001))])
def test_ground_overlay_in_a_kmz(tmp_path, turn_deg, dot):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", overlay("files/my%20air.png", turn_deg))
        with archive.open("files/my air.png", "w") as stream:
            dotted().save(stream, "PNG")
    project = import_file(tmp_path / "a.kmz").project
    assert dot_of(project) == pytest.approx(dot, abs=1e-5) and len(project.floors[0].houses) == 1


def test_an_overlay_is_never_fetched_from_outside_its_folder(tmp_path):
    (tmp_path / "maps").mkdir()
    path = tmp_path / "maps" / "a.kml"
    for place in (tmp_path, path.parent):
        dotted().save(place / "air.png")
    for href, taken in (("air.png", True), ("../air.png", False), (tmp_path / "air.png", False)):
        path.write_text(overlay(href))
        found = import_file(path)
        assert bool(found.project.images) == taken != bool(found.skipped)
