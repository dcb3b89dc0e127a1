"""Our own method: against enumeration, on random fleets, on two cores, and where it drafts a large, full plan."""

import numpy as np
import pytest

from tests.optimise.dispatch.fleets import HOLD, cube, on_a_line, random_fleet
from tests.optimise.dispatch.test_route_then_load import cheapest_by_enumeration
from twin.optimise import Budget
from twin.optimise.dispatch import Plan, Problem, check, solve
from twin.optimise.dispatch.auto import method


@pytest.mark.parametrize("fleet", [{"count": 2}, {"trips": 2, "reload_s": 600}], ids=["two vans", "two trips"])
@pytest.mark.parametrize("seed", range(5))
def test_the_plan_is_the_cheapest_of_all(seed, fleet):
    rng = np.random.default_rng(seed)
    km, prizes = rng.uniform(5, 20, (8, 8)) * (1 - np.eye(8)), rng.uniform(8, 40, 7).tolist()
    stops = [{"prize": prize} for prize in prizes]
    problem = on_a_line([1] * 7, stops, fleet | {"fixed_cost": 6}, distance_km=km, duration_s=60 * km)
    assert solve(problem, budget=Budget(effort=60)).objective == pytest.approx(cheapest_by_enumeration(km, prizes, 6))


@pytest.mark.parametrize("seed", range(10))
def test_plans_for_real_fleets_keep_every_rule_and_serve_most_stops(seed):
    problem = random_fleet(seed)
    plan = Plan.from_dict(solve(problem, budget=Budget(effort=30)).to_dict())
    assert check(problem, plan) == []
    assert len(plan.unserved) <= 3


@pytest.mark.parametrize(("length_cm", "trips", "km"), [(119, 2, 2 * 10 + 2 * 11), (120, 1, 2 * 11)])
def test_boxes_that_fit_by_volume_alone_get_a_trip_each(length_cm, trips, km):
    """Two cubes of 60 cm take 36% of either hold."""
    sides = dict.fromkeys(("length_cm", "width_cm", "height_cm"), 60)
    van = {"hold": HOLD | {"length_cm": length_cm}, "count": 2}
    plan = solve(
        on_a_line([10, 11], [{"boxes": [cube(name, **sides)]} for name in "ab"], van), budget=Budget(effort=30)
    )
    assert (len(plan.trips), plan.objective) == (trips, pytest.approx(km))


def test_two_cores_give_the_plan_of_one():
    problem = full_day(0, 20, {"count": 5}, sizes=(20, 40), windows=True)
    one, two = (solve(problem, budget=Budget(effort=3000, cores=cores)) for cores in (1, 2))
    assert one.trips
    assert one.replace(seconds=0) == two.replace(seconds=0)


def full_day(seed, stops, van, sizes=None, windows=False, prize=None):
    """Stops around the depot. Without `sizes` each has a cube, of which a hold takes exactly six."""
    rng = np.random.default_rng(seed)
    points = np.vstack([[0, 0], rng.uniform(-15, 15, (stops, 2))])
    km = np.linalg.norm(points[:, None] - points, axis=2)

    def stop(name):
        sides = (
            zip(("length_cm", "width_cm", "height_cm"), rng.integers(*sizes, 3).tolist(), strict=True) if sizes else ()
        )
        first_s = int(rng.integers(0, 4)) * 3600
        fields = {"service_s": 300, "prize": prize, "windows": [[first_s, first_s + 7200]] if windows else None}
        return {"id": name, "boxes": [cube(name, **dict(sides))]} | fields

    return Problem(
        distance_km=km,
        duration_s=60 * km,
        stops=[stop(f"s{number}") for number in range(stops)],
        vehicles=[{"id": "van", "hold": HOLD | {"width_cm": 200}, "fixed_cost": 20} | van],
        rules={"unloading": "hard"},
    )


@pytest.fixture
def drafts(monkeypatch):
    """For each draft, the number of searches and the prizes that were lost before it and after."""
    seen, draft = [], method._Run._draft

    def watched(run, start, end):
        run._gather()
        before = float(run.first.state["lost"])
        draft(run, start, end)
        seen.append((len(run.searches), before, float(run.first.state["lost"])))

    monkeypatch.setattr(method._Run, "_draft", watched)
    return seen


@pytest.mark.parametrize("windows", [False, True], ids=["any time", "windows"])
@pytest.mark.parametrize("van", [{"count": 8}, {"count": 4, "trips": 2, "reload_s": 600}], ids=["vans", "trips"])
@pytest.mark.parametrize("seed", range(2))
def test_a_draft_serves_every_stop_on_a_fleet_with_no_place_to_spare(seed, van, windows, drafts):
    problem = full_day(seed, 48, van, windows=windows)
    plan = solve(problem, budget=Budget(effort=100), seed=seed)
    assert len(drafts) == 1
    assert (plan.status, [len(trip.stops) for trip in plan.trips]) == ("feasible", [6] * 8)
    assert check(problem, plan) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_draft_of_more_than_the_fleet_takes_serves_no_less_than_the_plan_before_it(seed, drafts):
    problem = full_day(seed, 70, {"count": 2, "trips": 2}, sizes=(50, 100), windows=True, prize=200)
    plan = solve(problem, budget=Budget(effort=100), seed=seed)
    ((_, before, after),) = drafts
    assert 0 < after <= before
    assert plan.unserved
    assert check(problem, plan) == []


@pytest.mark.parametrize("stops", [60, 260], ids=["shared", "split in halves"])
def test_two_searches_draft_the_same_plan_on_any_number_of_cores(stops, drafts, monkeypatch):
    monkeypatch.setattr(method, "_EFFORT_FOR_TWO", 100)  # the same path at a fraction of the work
    problem = full_day(0, stops, {"count": stops // 6}, sizes=(50, 100), windows=True)
    one, two = (solve(problem, budget=Budget(effort=150, cores=cores)) for cores in (1, 2))
    assert [searches for searches, *_ in drafts] == [2, 2]
    assert (one.status, check(problem, one)) == ("feasible", [])
    assert one.replace(seconds=0) == two.replace(seconds=0)


@pytest.mark.parametrize(("budget", "compiles"), [(Budget(seconds=0.01), [True]), (Budget(effort=10), [])])
def test_the_shortest_time_limit_compiles_what_a_longer_one_needs(budget, compiles, monkeypatch):
    calls = []
    monkeypatch.setattr("twin.optimise.loading.whole.packer.compile_kernels", lambda: calls.append(True))
    method.compile_for(on_a_line([1], [{}], {}), budget)
    assert calls == compiles
