import json
import warnings

import pytest

import twin
from twin.domain.cargo import Box, Piece, Placement
from twin.domain.catalogue import VEHICLES
from twin.results.loads import Load, Step

AWKWARD = ["<script>alert(1)</script>", "$x_1$ \\frac{", "Łódź 北京", '</title>&amp; "it\'s" {{ 7 * 7 }}']


def placed(box, piece, x, y, z, size=(100, 80, 60)):
    return Placement(box=box, piece=piece, x=x, y=y, z=z, dx=size[0], dy=size[1], dz=size[2])


@pytest.fixture(scope="session")
def awkward():
    """Names that mean something to HTML, matplotlib or Jinja, or that the default font lacks."""
    return AWKWARD


@pytest.fixture(scope="session")
def trip():
    """Three stops on the 26 t truck. At the first, one piece is lifted and another moved; the second refuses."""
    sizes = {"length_cm": 100, "width_cm": 80, "height_cm": 60}
    first, second, third = AWKWARD[:3]
    return Load(
        id=AWKWARD[3],
        vehicle_type="truck-26t",
        vehicle=VEHICLES["truck-26t"].hold,
        boxes=(
            Box(id=first, weight_kg=1000, stop=1, **sizes),
            Box(id=second, weight_kg=500, stop=2, **sizes),
            Box(id=third, weight_kg=2000, stop=3, count=2, **sizes),
        ),
        placements=(
            placed(third, 1, 0, 76.5, 0),
            placed(third, 2, 100, 76.5, 0),
            placed(first, 1, 400, 76.5, 0),
            placed(second, 1, 400, 76.5, 60),
        ),
        steps=(
            Step(stop=0, place="hub"),
            Step(
                stop=1,
                place=first,
                removed=(Piece(box=first, piece=1),),
                lifted=(placed(second, 1, 400, 76.5, 0), placed(third, 2, 250, 76.5, 0)),
            ),
            Step(stop=2, place=second, refused=True),
            Step(stop=3, place=third, removed=(Piece(box=third, piece=1), Piece(box=third, piece=2))),
            Step(stop=4, place="hub", removed=(Piece(box=second, piece=1),)),
        ),
    )


def scenario_of(folder, **sections):
    path = folder / "scenario.yaml"
    path.write_text(json.dumps({"start": "2026-03-02", **sections}, ensure_ascii=False), encoding="utf-8")
    return twin.load_scenario(path)


def order_line(number, customer, **more):
    place = {"lat": 52.5 + 0.02 * number, "lon": 13.4 + 0.03 * (number % 2)}
    size = {"length_cm": 60, "width_cm": 50, "height_cm": 40, "weight_kg": 30, "count": 6}
    return {"order": f"{customer} {number}", "customer": customer, **place, **size, **more}


def air_stage(name, base=None):
    size = {"length_cm": 60, "width_cm": 50, "height_cm": 40, "weight_kg": 40, "base": base}
    return {
        "origin": {"name": name, "lat": 31, "lon": 121},
        "destination": {"name": "LEJ", "lat": 51, "lon": 12},
        "forwarders": [{"name": name}],
        "flights": [{"name": name, "departs": "09:00", "allotments": [{"uld": "ake", "kind": "hard"}]}],
        "tariffs": [{"uld": "ake", "pivot_kg": 500, "fixed_cost": 900, "rate": 0.1, "over_pivot_rate": 0.2}],
        "shipments": [{"shipment": f"{name} {count}", "count": count, **size} for count in (20, 21)],
        "build_3d": True,
    }


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """Three days of all three stages, in which every name is awkward, cargo rolls and an order is late."""
    folder = tmp_path_factory.mktemp("chain")
    script, maths, letters, markup = AWKWARD
    orders = [order_line(number, name) for number, name in enumerate(AWKWARD, 1)]
    orders += [order_line(5, "Late", origin=maths, placed="2026-03-02 15:00", due="2026-03-02")]
    scenario = scenario_of(
        folder,
        name=markup + script,
        description=script,
        currency=maths,
        days=3,
        air=air_stage(script, maths),
        linehaul={
            "bases": [{"name": maths, "lat": 52, "lon": 13}],
            "fleet": [{"vehicle": "truck-18t", "name": letters}],
        },
        last_mile={
            "hub": {"lat": 52.5, "lon": 13.4},
            "fleet": [{"vehicle": "van-3.5t", "name": markup}],
            "orders": orders,
        },
        policies={"booking": "allotment", **{kind: {"effort": 5} for kind in ("loading", "balance", "routing")}},
    )
    twin.run(scenario).save(folder / "run")
    return folder / "run"


@pytest.fixture(scope="session")
def run(run_folder):
    return twin.open_run(run_folder)


@pytest.fixture
def empty_run(tmp_path):
    """All three stages, with no cargo, no orders and no vehicles."""
    air = air_stage("MT1") | {"shipments": [], "flights": [{"name": "MT1", "departs": "09:00", "weekdays": ["sun"]}]}
    linehaul = {"bases": [{"name": "Base", "lat": 52, "lon": 13}], "fleet": [{"vehicle": "truck-18t", "count": 0}]}
    last_mile = {"hub": {"lat": 52.5, "lon": 13.4}, "fleet": [{"vehicle": "van-3.5t", "count": 0}]}
    with warnings.catch_warnings(action="ignore", category=twin.InputWarning):
        return twin.run(scenario_of(tmp_path, days=2, air=air, linehaul=linehaul, last_mile=last_mile))
