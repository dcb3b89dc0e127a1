"""Routes and loads together, beside "route, then load" and beside PyVRP with no 3D.

python -m benchmarks.dispatch [gap] [bulky] [--seconds 1 5 20] [--cores 1]
"""

from statistics import mean

import numpy as np

from benchmarks.dispatch import instances
from benchmarks.tables import print_table, run_parts
from twin.optimise import Budget, dispatch, routing

FILLS = (0.3, 0.375, 0.45, 0.55, 0.65)
FAMILIES = {"few boxes": (instances.few_boxes, (25, 50, 75)), "many boxes": (instances.many_boxes, (20, 60))}


def without_3d(problem, seconds):
    """The km with only weight and volume to keep to, which no plan that must be loaded can be expected to beat."""
    [kind] = problem.vehicles
    stops = [
        routing.Stop(
            id=stop.id,
            weight_kg=sum(box.count * box.weight_kg for box in stop.boxes),
            volume_m3=sum(box.count * box.volume_m3 for box in stop.boxes),
            service_s=60 * stop.service_s,
            windows=[[60 * at for at in window] for window in stop.windows] if stop.windows else None,
        )
        for stop in problem.stops
    ]
    truck = routing.VehicleType(
        id="truck", count=len(stops), capacity_kg=kind.hold.payload_kg, volume_m3=kind.hold.volume_m3
    )
    roads = {"distance_km": problem.distance_km, "duration_s": 60 * np.asarray(problem.duration_s)}
    return routing.solve(
        routing.Problem(**roads, stops=stops, vehicles=[truck]), budget=Budget(seconds=seconds)
    ).objective


def in_two_steps(problem, budget, fill):
    return dispatch.solve(problem, "route-then-load", budget, settings=dispatch.Settings(planning_fill=fill))


def gap(options):
    """The fleet is unlimited, so that every method has a plan."""

    def rows():
        for family, (recipe, sizes) in FAMILIES.items():
            drawn = [recipe(stops, seed=101) for stops in sizes]
            problems = [each.replace(vehicles=[each.vehicles[0].replace(count=len(each.stops))]) for each in drawn]
            floors = [without_3d(problem, 3) for problem in problems]
            for seconds in options.seconds:
                budget = Budget(seconds=seconds, cores=options.cores)
                ours = [dispatch.solve(problem, budget=budget).objective for problem in problems]
                theirs = [
                    min(in_two_steps(p, budget, fill).objective or np.inf for fill in FILLS[:4]) for p in problems
                ]
                above = [
                    mean(100 * (km / floor - 1) for km, floor in zip(kms, floors, strict=True))
                    for kms in (ours, theirs)
                ]
                yield family, f"{seconds:g}", *above

    print_table(
        "% more km than PyVRP with no 3D",
        ["Family", "Seconds", "`auto`", "Route, then load, at its best fill"],
        rows(),
        1,
    )


def bulky(options):
    problem, budget = instances.bulky_goods(1000, seed=101), Budget(seconds=55, cores=options.cores)

    def row(name, plan):
        return name, len(plan.trips), len(problem.stops) - len(plan.unserved), plan.objective, plan.seconds

    def rows():
        yield row("`auto`", dispatch.solve(problem, budget=budget))
        yield from (row(f"route, then load, at {fill}", in_two_steps(problem, budget, fill)) for fill in FILLS)

    print_table("1,000 stops of bulky goods", ["Method", "Trips", "Served", "Cost", "Seconds"], rows(), 0)


if __name__ == "__main__":
    run_parts(
        __doc__,
        [gap, bulky],
        seconds={"nargs": "+", "type": float, "default": [1, 5, 20]},
        cores={"type": int, "default": 1},
    )
