import networkx as nx
import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from tests.projects import box, markers
from wmnplanner.model import Floor
from wmnplanner.model.geometry import positions
from wmnplanner.model.siting import suggest_sites


@given(st.integers(0, 10**6), st.integers(1, 80), st.sampled_from([50, 400, 3000]), st.sampled_from([30, 100]))
def test_each_house_has_a_site_in_range_and_each_cluster_two(seed, count, side_m, range_m):
    homes = np.random.default_rng(seed).uniform(0, side_m, (count, 2))
    floor = Floor(id="map", houses=markers("h", *homes.tolist()))
    sites = suggest_sites(floor, range_m)
    reached = cdist(homes, positions(sites)) <= range_m
    assert reached.any(axis=1).all()
    for cluster in nx.connected_components(nx.from_numpy_array(cdist(homes, homes) <= range_m)):
        assert reached[list(cluster)].any(axis=0).sum() >= 2
    assert len(sites) <= 2 * count


def test_sites_stand_by_the_road_and_off_roofs_and_barred_ground():
    houses = [{"id": f"h{x}", "x": x, "y": 0, "footprint": box(x - 12, -12, x + 12, 12)} for x in (0, 500)]
    barred = {"id": "field", "kind": "no-mounting", "polygon": box(480, -50, 600, 50)}
    floor = Floor(id="map", houses=houses, roads=[{"id": "r", "points": [(-50, 20), (50, 20)]}], areas=[barred])
    sites = suggest_sites(floor, 100)
    assert (0, 20) in [(site.x, site.y) for site in sites]
    forbidden = shapely.union_all([shapely.Polygon(ring) for ring in (houses[0]["footprint"], barred["polygon"])])
    assert len(sites) >= 3 and not shapely.intersects_xy(forbidden, *positions(sites).T).any()


def test_sites_that_are_there_count_and_keep_their_names():
    floor = Floor(id="map", houses=markers("h", (0, 0), (1000, 0)), sites=markers("S", (10, 0), (0, 10)))
    added = suggest_sites(floor, 100)
    assert [site.id for site in added] == ["S2", "S3"] and all(site.x > 900 for site in added)
    assert suggest_sites(floor.replace(sites=(*floor.sites, *added)), 100) == ()
