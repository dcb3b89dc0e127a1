"""The balance methods side by side: python -m benchmarks.balance [PART ...] [--quick]"""

import argparse
import warnings
from statistics import mean

from benchmarks.balance import instances
from benchmarks.tables import print_table
from twin.domain.errors import InputWarning
from twin.optimise import Budget
from twin.optimise.balance import Problem, Settings, compare_stop_orders, solve

HEADER = ("Legal plans", "Left", "Handled", "of which at the depot", "Seconds")
SIMULATION = Budget(effort=25)


def crammed(quick):
    """As the paper's section 6, on the same trucks for every method."""
    problems = [instances.crammed_truck(seed) for seed in range(2 if quick else 15)]
    limit, short = (Budget(seconds=0.2), "0.2 s") if quick else (Budget(seconds=2), "2 s")
    runs = {
        f"auto, {short}": ("auto", limit, None),
        f"auto, {short}, lifts_per_piece_left=1000": ("auto", limit, Settings(lifts_per_piece_left=1000)),
        "auto, effort 25": ("auto", SIMULATION, None),
        f"mdlbra, {short}": ("mdlbra", limit, None),
        "recovery": ("recovery", None, None),
    }
    rows = ((name, *_figures(problems, *run)) for name, run in runs.items())
    print_table(f"{len(problems)} crammed trucks, three stops", ("Method", *HEADER), rows)


def rounds(quick):
    """Trips like a simulation's, with blockers."""
    shapes = [("truck-18t", 120, 12), ("semi-40t", 160, 8), ("van-3.5t", 250, 40)]
    runs = [("auto", SIMULATION), ("auto", Budget(effort=250)), ("mdlbra", Budget(seconds=1)), ("recovery", None)]

    def rows():
        for vehicle, pieces, stops in shapes[: 1 if quick else None]:
            problems = [instances.delivery_round(vehicle, pieces, stops, seed) for seed in range(1 if quick else 4)]
            for method, budget in runs:
                name = f"{method}, effort {budget.effort}" if method == "auto" else method
                yield f"{vehicle}, {pieces} pieces, {stops} stops", name, *_figures(problems, method, budget)

    print_table("Half-full delivery rounds", ("Trip", "Method", *HEADER), rows(), decimals=3)


def quiet(quick):
    """What a leg costs when nothing has to be done: the time for many stops less that for one, by the extra legs."""
    hold, pieces, stops = instances.VEHICLES["truck-18t"].hold, 120, 24
    seconds = []
    for count in (1, stops):
        problem = _shelved(hold, pieces, count)
        seconds.append(min(solve(problem).seconds for _ in range(3 if quick else 30)))
    row = (pieces, stops, 1e3 * seconds[1], 1e6 * (seconds[1] - seconds[0]) / (stops - 1))
    print_table("A legal and unblocked trip", ("Pieces", "Stops", "ms in all", "Microseconds a leg"), [row], 1)


def orders(quick):
    """As the paper's Table 5: of 24 orders of four stops, the one that carries most and the one that lifts least."""
    budget, picks = Budget(effort=48 * (2 if quick else 40)), {"Most volume": [], "Fewest lifts": []}
    for seed in range(1 if quick else 5):
        efficient = [one for one in compare_stop_orders(instances.four_customers(seed), budget=budget) if one.efficient]
        picks["Most volume"].append(efficient[0])
        picks["Fewest lifts"].append(efficient[-1])
    fields = ("fill_percent", "not_carried", "handled")
    rows = ((name, *(float(mean(getattr(one, f) for one in ones)) for f in fields)) for name, ones in picks.items())
    print_table("Stop orders", ("Order chosen for", "Fill %", "Not carried", "Handled"), rows, 1)


def _figures(problems, method, budget, settings=None):
    plans = [plan for problem in problems if (plan := solve(problem, method, budget, settings=settings)).found]
    per_plan = [
        (
            len(plan.left_at_depot),
            sum(len(leg.handled) for leg in plan.legs),
            len(plan.legs[0].handled) if plan.legs else 0,
            plan.seconds,
        )
        for plan in plans
    ]
    return f"{len(plans)} of {len(problems)}", *(float(mean(column)) for column in zip(*per_plan, strict=True))


def _shelved(hold, pieces, stops):
    """Light cartons in rows across the hold, the last stop's at the front."""
    rows = pieces // 5
    size = {"length_cm": 30, "width_cm": 49, "height_cm": 40, "weight_kg": 5}
    boxes = [{"id": f"R{row}", "count": 5, "stop": stops - row * stops // rows} | size for row in range(rows)]
    placements = [
        {"box": f"R{row}", "piece": n + 1, "x": 30 * row, "y": 49 * n, "z": 0, "dx": 30, "dy": 49, "dz": 40}
        for row in range(rows)
        for n in range(5)
    ]
    return Problem.from_dict({"vehicle": hold, "boxes": boxes, "placements": placements})


def main():
    parts = {part.__name__: part for part in (crammed, rounds, quiet, orders)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--quick", action="store_true", help="a few seconds on a few problems")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(parts)}")
    warnings.simplefilter("ignore", InputWarning)
    for name in options.parts or parts:
        parts[name](options.quick)


if __name__ == "__main__":
    main()
