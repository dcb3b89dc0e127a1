"""`solve` checks each plan before it returns it, so every call here also tests validity."""

import json
import random
import sys

import pytest

from benchmarks.loading import instances
from tests.optimise.loading.problems import anything, box, hold, objective_by_hand
from twin.domain.cargo import SIDES
from twin.optimise import Budget
from twin.optimise.budget import Meter
from twin.optimise.loading import Penalty, Plan, Problem, Rules, Settings, solve
from twin.optimise.loading.auto.blocks import grids, with_pairs
from twin.optimise.loading.auto.catalogue import Catalogue
from twin.optimise.loading.auto.packer import Packer
from twin.optimise.loading.auto.styles import Style, guide_for
from twin.optimise.loading.instance import Instance

QUICK = Budget(effort=8)


@pytest.mark.parametrize("method", ["auto", "extreme-point"])
def test_any_problem_gets_a_valid_plan_at_its_true_price(method):
    for seed in range(60):
        problem = anything(seed)
        plan = solve(problem, method, QUICK, seed)
        assert plan.found or any(one.must_go for one in problem.boxes)
        if plan.found:
            assert plan.objective == pytest.approx(objective_by_hand(problem, plan.placements))


def test_a_plan_equals_its_own_json_read_back():
    plan = solve(instances.multidrop(3, 1), budget=QUICK)
    assert Plan.from_dict(json.loads(json.dumps(plan.to_dict()))) == plan


def test_the_referee_agrees(shared, monkeypatch):
    monkeypatch.syspath_prepend(shared / "score")
    referee = __import__("referee")
    del sys.modules["referee"]
    problems = [problem for problem in map(anything, range(100, 140)) if not problem.vehicle.keep_clear]
    for problem in [*problems, instances.trip(1), instances.van(1, 0.6, 150, 30)]:
        if (plan := solve(problem, budget=QUICK)).found:
            verdict = referee.load(problem.to_dict(), referee.parse(json.dumps(plan.to_dict())))
            assert verdict["violations"] == sum(plan.violations.values())


def retyped(one, rng):
    order = rng.sample(SIDES, 3)
    sizes = {f"{new}_cm": getattr(one, f"{old}_cm") for new, old in zip(SIDES, order, strict=True)}
    return one.replace(**sizes, vertical=[SIDES[order.index(side)] for side in one.vertical])


@pytest.mark.parametrize("method", ["auto", "extreme-point"])
def test_the_order_of_rows_and_sides_does_not_matter(method):
    for seed in range(12):
        problem, rng = anything(seed), random.Random(seed)
        other = problem.replace(boxes=[retyped(one, rng) for one in rng.sample(problem.boxes, len(problem.boxes))])
        plan, again = (solve(either, method, QUICK) for either in (problem, other))
        assert (plan.placements, plan.left) == (again.placements, again.left)


def test_soft_is_never_worse_than_hard():
    for seed in range(25):
        problem = anything(seed)
        soft, hard = (
            solve(problem.replace(rules=problem.rules.replace(unloading=way)), budget=QUICK) for way in ("soft", "hard")
        )
        assert not hard.found or soft.objective >= hard.objective - 1e-9


def test_soft_is_never_worse_than_hard_under_a_time_limit(monkeypatch):
    """The clock is made to follow the work done, so the machine's speed plays no part."""
    work, spend = [], Meter.spend
    monkeypatch.setattr(Meter, "spend", lambda meter, effort: (work.append(effort), spend(meter, effort)))
    monkeypatch.setattr(Meter, "elapsed", property(lambda meter: sum(work) / 1000))
    monkeypatch.setattr(Meter, "seconds_left", property(lambda meter: 1.0))

    def objective(br_class, way):
        work.clear()
        return solve(instances.multidrop(br_class, 50, way, "P-4"), budget=Budget(seconds=0.06)).objective

    for br_class in (2, 6, 9, 14):
        assert objective(br_class, "soft") >= objective(br_class, "hard") - 1e-9


def test_cores_do_not_change_the_plan_and_the_seed_repeats_it():
    problem = instances.plain(9, 5)
    one, three = (solve(problem, budget=Budget(effort=150, cores=cores), seed=4) for cores in (1, 3))
    assert one.placements == three.placements


def test_more_effort_loads_more():
    problems = [instances.multidrop(br_class, 50) for br_class in (4, 12)]
    little, more = (sum(solve(one, budget=Budget(effort=effort)).objective for one in problems) for effort in (1, 150))
    assert more > 1.01 * little


def test_the_search_prices_whole_blocks_as_the_checker_prices_their_pieces():
    for br_class, lane_only in ((1, False), (2, True), (6, False)):
        problem = instances.multidrop(br_class, 7, penalty="P-1")
        rules = problem.rules.replace(reach={"lane_only": lane_only}, penalty=Penalty(per_kg=1e-8, per_cm=0.01))
        instance = Instance(problem.replace(rules=rules))
        catalogue = Catalogue(instance, with_pairs(instance, grids(instance), 500, 0.95), 0.0)
        packer, guide = Packer(catalogue, Meter(QUICK)), guide_for(catalogue, Style(both_x=1), hard=False)
        packer.start(guide)
        layout = catalogue.layout((load := packer.finish(guide)).moves)
        penalty = instance.penalties(layout).sum()
        assert penalty > 0 and len(load.moves) < len(layout.turns)
        assert instance.value[instance.kinds_of(layout)].sum() - load.objective == pytest.approx(penalty)


def tiny(seed):
    rng = random.Random(seed)
    boxes = [
        box(str(name), *(10 * rng.randint(2, 5) for _ in SIDES), stop=rng.randint(1, 3), value=rng.randint(2, 9))
        for name in range(4)
    ]
    rules = Rules(unloading=("soft", "hard")[seed % 2], min_support=0, penalty=Penalty(per_box=1))
    return Problem(vehicle=hold(60, 50, 60), boxes=boxes, rules=rules)


@pytest.mark.parametrize("seed", range(10))
def test_auto_reaches_the_proven_optimum_of_a_tiny_load(seed):
    exact = solve(tiny(seed), "milp")
    assert exact.status == "optimal"
    assert solve(tiny(seed), budget=Budget(effort=60)).objective == pytest.approx(exact.objective)


def test_the_milp_takes_the_whole_format_and_its_bound_holds():
    for seed in range(12):
        problem = anything(seed, most_boxes=4, most_count=1)
        exact, ours = solve(problem, "milp", Budget(effort=100)), solve(problem, budget=QUICK)
        assert exact.found and exact.bound >= ours.objective - 1e-6


@pytest.mark.parametrize("region", ["M-1", "M-2", "M-3"])
def test_the_improvement_phase_improves_on_construction(region):
    problem = instances.multidrop(7, 1, penalty="P-4")
    built = solve(problem, "extreme-point", Budget(effort=36), settings=Settings(improved=0))
    improved = solve(problem, "extreme-point", Budget(effort=60), settings=Settings(improved=1, region=region))
    assert improved.objective > built.objective
