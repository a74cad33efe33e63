import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from wmnplanner.model import Georeference, InputError, geo


@given(st.floats(-180, 180), st.floats(-80, 80), st.floats(0, 360), st.floats(1, 5000))
def test_metres_agree_with_the_geodesic_and_come_back(longitude, latitude, bearing_deg, distance_m):
    far = Geod(ellps="WGS84").fwd(longitude, latitude, bearing_deg, distance_m)[:2]
    lonlat = np.array([(longitude, latitude), far])
    frame = geo.georeference_for(lonlat)
    points = geo.from_lonlat(frame, lonlat)
    assert np.linalg.norm(points[1] - points[0]) == pytest.approx(distance_m, abs=0.002)
    turn_deg = np.degrees(np.arctan2(*(points[1] - points[0]))) - bearing_deg
    assert abs((turn_deg + 180) % 360 - 180) < 0.15
    assert (points.min(axis=0) >= 0).all() and (points.min(axis=0) <= 1).all()
    assert np.abs((geo.to_lonlat(frame, points) - lonlat + 180) % 360 - 180).max() < 1e-8


def test_a_utm_frame_has_its_false_origin_on_the_equator():
    frame = Georeference(crs="EPSG:32633", east_m=499_000)
    assert geo.to_lonlat(frame, (1000, 0))[0] == pytest.approx((15, 0))
    assert geo.to_lonlat(frame, []).shape == (0, 2)


def test_bad_systems_and_points_are_named():
    with pytest.raises(InputError, match="unknown coordinate system 'mars'"):
        geo.to_lonlat(Georeference(crs="mars"), (0, 0))
    with pytest.raises(InputError, match="10, 95 is out of range"):
        geo.from_lonlat(Georeference(crs="32633"), (10, 95))
