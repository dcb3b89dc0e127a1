"""What it would save to choose each stowage for the refusals that are to be expected.

python -m benchmarks.refusals

Each trip of `heavy-loads` and `last-mile` is loaded in eight ways. One in five customers refuses one delivery in four,
and the others one in fifty. The usual choice has the fewest lifts if nobody refuses; the wary one has the least
expected cost of lifts and illegal legs. Both are then driven on the same drawn days.
"""

import random
from functools import cache
from statistics import mean

import twin
from benchmarks.tables import print_table
from twin.optimise import Budget, balance, loading

TRIPS, STOWAGES, DAYS, BUDGET = 10, 8, 40, Budget(effort=25)
LIFTS_PER_ILLEGAL_LEG = 20


def drive(problem, refusals):
    """The lifts and illegal legs of a trip on which these stops refuse. The rest is planned again at each."""
    boxes, legs, lifts, illegal = problem.boxes, balance.solve(problem, budget=BUDGET).legs, 0, 0
    last, served, stowage = max(box.stop for box in boxes) + 1, 0, legs[0].placements
    for refused in [*sorted(refusals), last]:
        for leg in (leg for leg in legs if 0 < leg.after_stop < refused - served):
            lifts, illegal, stowage = lifts + len(leg.handled), illegal + (not leg.legal), leg.placements
        if refused == last:
            break
        boxes = [box.replace(stop=last) if box.stop == refused else box for box in boxes if box.stop >= refused]
        ahead = tuple(box.replace(stop=box.stop - refused) for box in boxes)
        stowage = tuple(placed for placed in stowage if any(box.id == placed.box for box in boxes))
        again = problem.model_copy(update={"boxes": ahead, "placements": stowage, "on_route": True})
        legs, served = balance.solve(again, budget=BUDGET).legs, refused
        lifts, illegal, stowage = lifts + len(legs[0].handled), illegal + (not legs[0].legal), legs[0].placements
    return lifts, illegal


def stowages(load):
    boxes = tuple(box.replace(value=100) for box in load.boxes)
    rules = loading.Rules(penalty=loading.Penalty(per_box=0.2), reach=loading.Reach(lane_only=True))
    found = [load.placements]
    for seed in range(STOWAGES - 1):
        plan = loading.solve(loading.Problem(vehicle=load.vehicle, boxes=boxes, rules=rules), "auto", BUDGET, seed)
        found += [] if plan.left else [plan.placements]
    return [balance.Problem(vehicle=load.vehicle, boxes=boxes, rules=rules, placements=each) for each in found]


def trip_figures(load, stream):
    problems, stops = stowages(load), sorted({box.stop for box in load.boxes})
    chances = {stop: 0.25 if stream.random() < 0.2 else 0.02 for stop in stops}
    driven = cache(lambda number, refusals: drive(problems[number], refusals))

    def cost(number, refusals=()):
        lifts, illegal = driven(number, refusals)
        return lifts + LIFTS_PER_ILLEGAL_LEG * illegal

    def expected(number):
        return cost(number) + sum(chance * (cost(number, (stop,)) - cost(number)) for stop, chance in chances.items())

    choices = [min(range(len(problems)), key=key) for key in (cost, expected)]
    days = [tuple(stop for stop in stops if stream.random() < chances[stop]) for _ in range(DAYS)]
    return [float(mean(driven(number, day)[part] for day in days)) for part in (0, 1) for number in choices]


def rows():
    for name in ("heavy-loads", "last-mile"):
        run, stream = twin.run(twin.load_scenario(name).override({"days": 4})), random.Random(1)
        trips = run.trips.head(TRIPS)
        figures = [trip_figures(run.load(trip), stream) for trip in trips["trip"]]
        yield name, run.figures["last_mile_cost"] / len(run.trips), *map(mean, zip(*figures, strict=True))


if __name__ == "__main__":
    header = ["Scenario", "A trip's cost", "Lifts, usual", "Lifts, wary", "Illegal legs, usual", "Illegal legs, wary"]
    print_table("Means for a trip", header, rows())
