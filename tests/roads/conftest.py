import csv

import pytest

from tests.roads import town


@pytest.fixture(scope="session")
def map_file(tmp_path_factory):
    """With a cache of its own, which the tests share."""
    pytest.importorskip("osmium", reason="this test needs the extra `roads`")
    folder = tmp_path_factory.mktemp("town")
    (folder / "town.osm").write_bytes(town.osm())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
        yield folder / "town.osm"


@pytest.fixture
def osrm():
    return pytest.importorskip("osrm", reason="OSRM has wheels for Python 3.12 and later")


@pytest.fixture
def day(tmp_path, map_file):
    """Writes a scenario with one parcel for each place, which is an address or a point in blocks."""

    def write(places, vehicle="van-3.5t", hub=(4, 3), **roads):
        with (tmp_path / "orders.csv").open("w", encoding="utf-8", newline="") as file:
            rows = csv.writer(file)
            rows.writerow(["order", "address", "lat", "lon", "length_cm", "width_cm", "height_cm", "weight_kg"])
            for name, place in places.items():
                where = [place, "", ""] if isinstance(place, str) else ["", *town.at(*place)]
                rows.writerow([name, *where, 40, 30, 20, 5])
        lat, lon = town.at(*hub)
        (tmp_path / "scenario.yaml").write_text(
            f"start: 2026-03-02\nlast_mile:\n  hub: {{lat: {lat}, lon: {lon}}}\n  orders: orders.csv\n"
            f"  fleet: [{{vehicle: {vehicle}}}]\n  roads: {roads or {'map': str(map_file)}}\n"
        )
        return tmp_path / "scenario.yaml"

    return write
