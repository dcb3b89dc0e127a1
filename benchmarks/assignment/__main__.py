"""Every assignment method side by side.

python -m benchmarks.assignment [full] [reduced] [hub] [scale] [--quick]
"""

import argparse
from statistics import mean

from benchmarks.assignment.instances import one_off, paper, stocked
from benchmarks.assignment.scale import scale
from benchmarks.tables import print_table
from twin.domain.errors import InputError
from twin.optimise import Budget
from twin.optimise.assignment import METHODS, solve

HUB_EFFORT = 40
HUB_KINDS = {
    "10 stocked types, 10 vehicles, 4 bases": lambda seed: stocked(seed, 10, 4),
    "10 stocked types, 40 vehicles too few, 12 bases": lambda seed: stocked(seed, 40, 12, fill=1.2),
    "300 one-off types, 10 vehicles, 4 bases": lambda seed: one_off(seed, 10, 4, 300),
    "300 one-off types, 20 vehicles too few, 6 bases": lambda seed: one_off(seed, 20, 6, 300, fill=1.2),
}


def attempt(problem, method, seconds):
    """None where the method refuses the size."""
    try:
        return solve(problem, method, Budget(seconds=seconds))
    except InputError:
        return None


def gap_cell(plans, bounds):
    """The mean gap, and in brackets how many were solved if not all, as in the paper's Table 4."""
    if not any(plans):
        return "refused"
    gaps = [100 * (1 - p.objective / bound) for p, bound in zip(plans, bounds, strict=True) if p and p.found]
    return f"{mean(gaps):.2f}{'' if len(gaps) == len(plans) else f' ({len(gaps)})'}" if gaps else None


def paper_tables(title, problems, limits):
    """Gaps are to the best bound that any method proves, as in the paper."""
    runs = {(limit, m): [attempt(problem, m, limit) for problem in problems] for limit in limits for m in METHODS}
    by_problem = zip(*runs.values(), strict=True)
    bounds = [min(plan.bound for plan in plans if plan and plan.bound is not None) for plans in by_problem]
    rows = ([f"{limit:g}", *(gap_cell(runs[limit, method], bounds) for method in METHODS)] for limit in limits)
    print_table(f"{title}: mean % gap on {len(problems)} instances", ["TL, s", *METHODS], rows)
    firsts = ((method, runs[limits[-1], method][0]) for method in METHODS)
    rows = (
        [method, _whole(plan.objective), _whole(plan.bound), gap_cell([plan], bounds[:1]), plan.seconds]
        for method, plan in firsts
        if plan
    )
    print_table(f"{title}: the first instance at {limits[-1]:g} s", ["method", "LB", "UB", "% gap", "s"], rows)


def _whole(value):
    return None if value is None else round(value)


def full(quick):
    vehicles = 1500 if quick else 8496
    problems = [paper(seed, vehicles, cost_scale=vehicles / 8496) for seed in range(1 if quick else 4)]
    paper_tables(f"{vehicles:,} vehicles, 12 bases, 11 types", problems, [0.5] if quick else [0.5, 3])


def reduced(quick):
    """Small enough for the solver. Costs shrink with the fleet, so that the cheapest trips cost what they did."""
    vehicles, bases = (40, 2) if quick else (200, 4)
    problems = [paper(seed, vehicles, bases, cost_scale=vehicles / 8496) for seed in range(1 if quick else 3)]
    paper_tables(f"{vehicles} vehicles, {bases} bases, 11 types", problems, [0.3] if quick else [1, 5])


def hub(quick):
    seeds, seconds = ([0], 0.3) if quick else (range(2), 3)
    runs = {method: (method, Budget(effort=HUB_EFFORT)) for method in ("auto", "h1", "h2", "h-poly")}
    runs |= {f"{method}, {seconds:g} s": (method, Budget(seconds=seconds)) for method in ("auto", "milp", "m-exp")}
    if quick:
        runs = {name: run for name, run in runs.items() if run[0] not in ("milp", "m-exp")}
    rows = (hub_row(name, [recipe(seed) for seed in seeds], runs.values()) for name, recipe in HUB_KINDS.items())
    title = f"A hub's call, at an effort of {HUB_EFFORT} unless stated: loss to the best plan, in % of its trip costs"
    print_table(title, ["kind", *runs, "auto, ms"], rows, decimals=1)


def hub_row(name, problems, runs):
    losses, seconds = [], []
    for problem in problems:
        plans = [solve(problem, method, budget) for method, budget in runs]
        best, costs = max(plans, key=lambda plan: plan.objective), {v.id: v.cost for v in problem.vehicles}
        spent = sum(costs[trip.vehicle][trip.base] for trip in best.trips)
        losses.append([100 * (best.objective - plan.objective) / spent for plan in plans])
        seconds.append(plans[0].seconds)
    return name, *map(mean, zip(*losses, strict=True)), 1000 * mean(seconds)


def main():
    parts = {part.__name__: part for part in (full, reduced, hub, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {', '.join(unknown)}")
    for name in options.parts or parts:
        parts[name](options.quick)


if __name__ == "__main__":
    main()
