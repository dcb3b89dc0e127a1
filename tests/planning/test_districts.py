"""Large waves, made small: planning by district, and the limit of stops a day."""

import random

import pytest

import twin
from tests.planning.days import random_day
from tests.simulation.builders import last_mile, order
from twin.optimise import Budget
from twin.planning.wave import districts
from twin.scenario import inputs

pytestmark = pytest.mark.filterwarnings("ignore::twin.InputWarning")


@pytest.fixture
def rounds(monkeypatch):
    """Makes districts small, and notes how many each round has."""
    seen, solved = {}, districts._Wave.solved

    def watched(wave, parts, kind):
        seen.setdefault(kind, len(parts))
        return solved(wave, parts, kind)

    monkeypatch.setattr(districts, "MOST_WHOLE", 20)
    monkeypatch.setattr(districts, "DISTRICT", 15)
    monkeypatch.setattr(districts._Wave, "solved", watched)
    return seen


def town(seed, vans=12, **fields):
    dice = random.Random(seed)
    rows = [order(f"o{n}", dice.uniform(-15, 15), lon=8 + dice.uniform(-0.2, 0.2), **fields) for n in range(60)]
    return last_mile(rows, {"fleet": [{"name": "van", "vehicle": "van-3.5t", "count": vans}]}, days=1)


@pytest.mark.parametrize(("seed", "vans", "count"), [(0, 12, 4), (1, 4, 3), (2, 2, 3)])
def test_every_order_is_served_once(seed, vans, count, rounds):
    """With fewer vans than districts, what no van was dealt to must be found again."""
    plan = twin.plan(town(seed, vans, weight_kg=5, length_cm=30), budget=Budget(effort=40))
    assert (rounds["district"], rounds["border"] > 0) == (count, True)
    assert sorted(plan.stops["order"]) == sorted(f"o{n}" for n in range(60))
    assert plan.trips["vehicle"].is_unique


@pytest.mark.parametrize("seed", range(2, 6))
def test_real_fleets_deliver_no_piece_twice_and_drive_what_was_planned(seed, rounds, monkeypatch, tmp_path):
    monkeypatch.setattr(districts, "MOST_WHOLE", 4)
    monkeypatch.setattr(districts, "DISTRICT", 4)
    plan = twin.plan(random_day(seed), budget=Budget(effort=20))
    plan.save(tmp_path / "plan")
    orders = twin.run(twin.load_scenario(tmp_path / "plan")).orders.set_index("order")
    planned = plan.stops.groupby("order")["pieces"].sum()
    assert rounds["district"] > 1
    assert planned.to_dict() == orders.loc[planned.index, "delivered"].to_dict()
    assert (planned <= orders.loc[planned.index, "pieces"]).all()


def test_the_events_are_the_same_on_any_number_of_threads(rounds, monkeypatch):
    monkeypatch.setattr(districts.os, "cpu_count", lambda: 4)
    scenario, logs = town(3).override({"last_mile.roads.spread": 0.2}), []
    for threads in (1, 4):
        monkeypatch.setattr(districts, "MOST_THREADS", threads)
        logs.append(twin.run(scenario).events.to_csv())
    assert (rounds["district"], logs[0].count("service_started")) == (4, 60)
    assert logs[0] == logs[1]


def test_a_day_past_the_limit_is_refused_and_the_same_orders_over_two_days_are_not(monkeypatch):
    monkeypatch.setattr(inputs, "MAX_STOPS", 3)

    def due_on(*days):
        return last_mile([order(f"o{n}", 1 + n, due=f"2026-03-0{day} 17:00") for n, day in enumerate(days)], days=2)

    assert twin.run(due_on(2, 3, 3, 3)).orders["delivered"].sum() == 4
    with pytest.raises(twin.InputError, match="4 orders are due on 2026-03-03, and the limit is 3 stops a day"):
        twin.run(due_on(3, 3, 3, 3))
