"""A van with shelves along both walls, whose aisle runs from y = 55 to 123 cm."""

import random

import pytest

import twin
from tests.simulation.builders import last_mile, order
from twin.domain.catalogue import VEHICLES
from twin.optimise import Budget, loading
from twin.optimise.loading import shelving

HOLD = VEHICLES["shelf-van-3.5t"].hold


def parcel(dice):
    sizes = {"length_cm": dice.randint(25, 45), "width_cm": dice.randint(20, 35), "height_cm": dice.randint(10, 30)}
    return sizes | {"weight_kg": dice.randint(1, 6)}


def in_the_aisle(placements):
    return [p for p in placements if p.y + p.dy > 55.01 and p.y < 122.99]


def loaded(boxes, **rules):
    return loading.solve(loading.Problem(vehicle=HOLD, boxes=boxes, rules=rules), budget=Budget(effort=20))


@pytest.mark.parametrize(("seed", "crates"), [(0, 0), (1, 0), (2, 2)])
def test_a_plan_leaves_the_aisle_to_what_fits_no_shelf(seed, crates):
    dice = random.Random(seed)
    rows = [order(f"parcel {n}", dice.uniform(1, 9), **parcel(dice)) for n in range(20)]
    rows += [order(f"crate {n}", dice.uniform(1, 9), height_cm=70) for n in range(crates)]
    changes = {"fleet": [{"vehicle": "shelf-van-3.5t"}], "service": {"lift_time": "10 s"}}
    plan = twin.plan(last_mile(rows, changes), budget=Budget(effort=200))
    placements = plan.load(plan.trips["trip"].item()).placements
    assert (len(placements), plan.trips["handled"].item()) == (20 + crates, 0)
    assert [p.box[:5] for p in in_the_aisle(placements)] == ["crate"] * crates
    assert all(p.z >= 64 for p in placements if p.box.startswith("parcel"))


def test_what_the_shelves_cannot_bear_goes_in_the_aisle():
    """Six fit under each lower shelf, and each of the four shelves bears three."""
    sizes = {"length_cm": 50, "width_cm": 50, "height_cm": 35}
    placements = loaded([{"id": "tote", "weight_kg": 35, "count": 27} | sizes]).placements
    assert (len(placements), len(in_the_aisle(placements))) == (27, 3)
    assert sum(p.z in (64, 124) for p in placements) == 12


@pytest.mark.parametrize("per_box", [0, 0.001])
@pytest.mark.parametrize("parcels", [30, 100])
def test_the_shelves_are_never_paid_for_in_value_or_violations(parcels, per_box, monkeypatch):
    dice = random.Random(0)
    boxes = [{"id": f"p{n}", "stop": 1 + n} | parcel(dice) for n in range(parcels)]
    rules = {"penalty": {"per_box": per_box}, "reach": {"lane_only": True}}
    plan = loaded(boxes, **rules)
    monkeypatch.setattr(shelving, "suits_shelving", lambda problem: False)
    usual = loaded(boxes, **rules)
    assert plan.objective >= usual.objective - 1e-9
    assert sum(plan.violations.values()) <= sum(usual.violations.values())
