"""The balance methods side by side: python -m benchmarks.balance [PART ...] [--quick]"""

import argparse
import time
import warnings
from statistics import mean

from benchmarks.balance import instances
from benchmarks.tables import print_table
from twin.domain.errors import InputWarning
from twin.optimise import Budget
from twin.optimise.balance import Problem, Settings, compare_stop_orders, solve

HEADER = ("Legal plans", "Left", "Handled", "of which at the depot", "CPU seconds")
QUICK = Budget(effort=25)


def crammed(quick):
    """As the paper's section 6, on the same trucks for every method."""
    problems = [instances.crammed_truck(seed) for seed in range(2 if quick else 15)]
    budget = Budget(effort=100 if quick else 1000)
    runs = {
        f"auto, effort {budget.effort}": ("auto", budget, None),
        "the same, lifts_per_piece_left=5": ("auto", budget, Settings(lifts_per_piece_left=5)),
        "auto, effort 25": ("auto", QUICK, None),
        f"mdlbra, effort {3 * budget.effort}": ("mdlbra", Budget(effort=3 * budget.effort), None),
        "recovery": ("recovery", None, None),
    }
    rows = ((name, *_figures(problems, *run)) for name, run in runs.items())
    print_table(f"{len(problems)} crammed trucks, three stops", ("Method", *HEADER), rows)


def rounds(quick):
    """Trips like a simulation's, with blockers."""
    shapes = [("truck-18t", 120, 12), ("semi-40t", 160, 8), ("van-3.5t", 250, 40)]
    runs = [("auto", QUICK), ("auto", Budget(effort=250)), ("mdlbra", Budget(effort=3000)), ("recovery", None)]

    def rows():
        for vehicle, pieces, stops in shapes[: 1 if quick else None]:
            problems = [instances.delivery_round(vehicle, pieces, stops, seed) for seed in range(1 if quick else 3)]
            for method, budget in runs:
                name = f"{method}, effort {budget.effort}" if budget else method
                yield f"{vehicle}, {pieces} pieces, {stops} stops", name, *_figures(problems, method, budget)

    print_table("Half-full delivery rounds", ("Trip", "Method", *HEADER), rows(), decimals=3)


def quiet(quick):
    """What a leg costs when nothing has to be done: the time for many stops less that for one, by the extra legs."""
    hold, pieces, stops = instances.VEHICLES["truck-18t"].hold, 120, 24
    seconds = []
    for count in (1, stops):
        problem = _shelved(hold, pieces, count)
        seconds.append(min(_timed(problem)[1] for _ in range(3 if quick else 30)))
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
    """The means over the legal plans."""
    solve(_shelved(instances.VOLVO, 5, 1), method)  # loads the kernels
    found = [run for problem in problems if (run := _timed(problem, method, budget, 0, settings))[0].found]
    lifts = [[len(leg.handled) for leg in plan.legs] for plan, _ in found]
    left, seconds = [len(plan.left_at_depot) for plan, _ in found], [seconds for _, seconds in found]
    columns = (left, [sum(legs) for legs in lifts], [sum(legs[:1]) for legs in lifts], seconds)
    return f"{len(found)} of {len(problems)}", *(float(mean(column)) if found else None for column in columns)


def _timed(problem, *arguments):
    began = time.process_time()
    return solve(problem, *arguments), time.process_time() - began


def _shelved(hold, pieces, stops):
    """Light cartons in rows across the hold, the last stop's at the front."""
    rows = pieces // 5
    size = {"length_cm": 30, "width_cm": 46, "height_cm": 40, "weight_kg": 5}
    boxes = [{"id": f"R{row}", "count": 5, "stop": stops - row * stops // rows} | size for row in range(rows)]
    placements = [
        {"box": f"R{row}", "piece": n + 1, "x": 30 * row, "y": 46 * n, "z": 0, "dx": 30, "dy": 46, "dz": 40}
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
