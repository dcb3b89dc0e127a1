"""Small operations and exports of them. Roads and stops take fixed times: a km is a minute, and a stop five."""

import tempfile
import textwrap
from pathlib import Path

import twin
from tests.simulation.builders import CRATE, HUB, STEADY_ROADS, north, scenario

DAY = "2026-03-02"


def operation(**changes):
    """Two vans and a wave at 07:00 and 14:00; a base 30 km north; a flight at noon that takes two hours."""
    service = {"stop_time": "5 min", "piece_time": 0, "spread": 0, "lift_time": 0, "lift_time_per_100_kg": 0}
    flight = {"name": "F", "departs": "12:00", "duration": "2 h", "releases": []}
    flight["allotments"] = [{"uld": "ake", "kind": "hard"}]
    data = {
        "products": [{"product": "crate", **CRATE}, {"product": "box", **CRATE, "weight_kg": 5}],
        "stock": {"levels": [{"product": "crate", "level": 0}]},
        "air": {
            "flights": [flight],
            "tariffs": [{"uld": "ake", "pivot_kg": 600, "pivot_rate": 2, "over_pivot_rate": 1.5}],
            "customs": "1 h",
            "customs_spread": 0,
        },
        "linehaul": {
            "bases": [{"name": "north", **north(30), "spread": 0, "piece_time": 0}],
            "fleet": [{"name": "truck", "vehicle": "truck-7.5t"}],
            "calls": ["16:00"],
            "roads": STEADY_ROADS,
        },
        "last_mile": {
            "hub": HUB | {"piece_time": 0},
            "fleet": [{"name": "van", "vehicle": "van-3.5t", "count": 2}],
            "waves": ["07:00", "14:00"],
            "roads": STEADY_ROADS,
            "service": service,
        },
    }
    return scenario(data).override(changes)


def orders(*rows, more=""):
    """Each row is an id, the km north of the hub, and the further cells."""
    lines = [f"{name},{name},{north(km)['lat']},8,{rest}" for name, km, rest in rows]
    return "\n".join([f"order,customer,lat,lon,product,count{more}", *lines])


ON_THE_ROAD = {
    "orders": orders(("A", 10, "crate,2"), ("B", 25, "crate,1"), ("C", 40, "crate,1")),
    "trips": f"vehicle,left\nvan-1,{DAY} 08:55",
    "stops": "vehicle,order\nvan-1,A\nvan-1,B\nvan-1,C",
}


def export(folder, time="09:00", **tables):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, "state.yaml").write_text(f"time: {DAY} {time}\n")
    for name, text in tables.items():
        Path(folder, f"{name}.csv").write_text(textwrap.dedent(text).strip() + "\n")
    return folder


def state_of(its_scenario, time="09:00", **tables):
    with tempfile.TemporaryDirectory() as folder:
        return twin.load_state(its_scenario, export(folder, time, **tables))


def arrivals(state, until="2026-03-04", its_scenario=None):
    """The day and time at which each order arrives, going on from the state."""
    run = twin.run(its_scenario or state._scenario, state=state, until=until)
    delivered = run.orders.dropna(subset="arrived")
    return dict(zip(delivered["order"], delivered["arrived"].dt.strftime("%d %H:%M"), strict=True))
