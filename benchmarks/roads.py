"""What a map costs: its first use, and a day of 2,000 stops on the built graph. It needs the extra `roads`.

python -m benchmarks.roads EXTRACT.osm.pbf
"""

import os
import random
import resource
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.tables import print_table
from twin.domain.catalogue import VEHICLES
from twin.domain.places import Place
from twin.roads.access import Access
from twin.roads.atlas import Atlas
from twin.roads.cache import Extract
from twin.roads.graph import Graph
from twin.roads.index import Index
from twin.roads.router import Size

STOPS = 2000


def timed(step, work):
    began = time.perf_counter()
    work()
    peak_kb = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return step, time.perf_counter() - began, peak_kb // 1024


def rows(extract):
    size = Size.of(VEHICLES["van-3.5t"])
    yield timed("Index the addresses and streets", lambda: Index.of(extract))
    yield timed("Build the graph for one size of vehicle", lambda: Graph(extract, size))
    points = Index.of(extract).rows("select lat, lon from spots where number != ''")
    places = [Place(str(number), *point) for number, point in enumerate(random.Random(1).sample(points, STOPS))]
    access = Access(Atlas.of("roads", places[0][1:], extract, None, None).ways(size), 300)
    yield timed(f"All ways between {STOPS:,} stops", lambda: access.between(places))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        extract = Extract.at(Path(sys.argv[1]))
        title = f"{extract.path.name}, {extract.path.stat().st_size / 2**20:.1f} MB"
        print_table(title, ["Step", "Seconds", "Peak MB so far"], rows(extract), 1)
        print(f"\nThe cache: {sum(path.stat().st_size for path in Path(cache).rglob('*')) / 2**20:.0f} MB")
