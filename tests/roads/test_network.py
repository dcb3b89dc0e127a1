import itertools

import numpy as np

from twin.domain.calendar import Calendar
from twin.domain.places import Place
from twin.roads.network import Network
from twin.scenario.schema.road import Roads


def test_a_leg_is_exactly_the_cell_of_the_matrix():
    rng = np.random.default_rng(1)
    places = [Place(f"p{k}", *rng.uniform(50, 51, 2).tolist()) for k in range(60)]
    places += [Place("listed", None, None), Place("also", None, None)]
    names = ["hub", "listed", "also", "p0", "p1"]
    cells = rng.uniform(1, 9, (5, 5))
    cells[1, 2] = cells[3, 4] = np.nan
    matrices = {("s", "distance"): (names, names, cells), ("s", "duration"): (names[:4], names, 70 * cells[:4])}
    network = Network(Roads(), Place("hub", 50.5, 50.5), Calendar("UTC"), matrices, "s")
    km, seconds = network.between(places)
    for (i, a), (j, b) in itertools.product(enumerate([network.hub, *places]), repeat=2):
        assert network.leg(a, b) == (km[i, j], seconds[i, j])
