"""Every consolidation method side by side: python -m benchmarks.consolidation [PART ...] [--quick]"""

import argparse
import hashlib
import json
import time
from pathlib import Path
from statistics import mean

from benchmarks.consolidation import instances, scale
from benchmarks.tables import in_fresh_process, print_table
from twin.optimise import Budget
from twin.optimise.consolidation import METHODS, Plan, solve

ONE_SECOND = Budget(seconds=1)
SAMPLED_SIZES = [size for at, size in enumerate(instances.THESIS_SIZES) if at % 4 in (0, 3)]


def thesis(options):
    """As Tables 4.2 to 4.11, but with each gap taken from the best bound that any method proved."""
    if options.full:
        cases = [(*size, *ratios) for ratios in instances.THESIS_RATIOS for size in instances.THESIS_SIZES]
    else:
        sizes = SAMPLED_SIZES[:1] if options.quick else SAMPLED_SIZES
        cases = [(*size, *instances.THESIS_RATIOS[(at + at // 4) % 4]) for at, size in enumerate(sizes)]
    budget = Budget(seconds=0.5 if options.quick else 10)
    figures = [_side_by_side(instances.thesis(*case), budget, options.keep) for case in cases]
    header = ["ULDs", "Shipments", "cE/c", "UE/U", *(f"`{method}`" for method in METHODS)]
    labels = [[str(term) for term in case] for case in cases]
    for which, title, decimals in ((0, "Gap to the best bound, %", 3), (1, "Seconds", 2)):
        table = [row[which] for row in figures]
        rows = [label + row for label, row in zip(labels, table, strict=True)]
        print_table(f"The thesis's recipe: {title}", header, [*rows, *_summaries(table)], decimals)


def _side_by_side(problem, budget, keep):
    plans = [_published(problem, name, budget, keep) if name != "auto" else _auto(problem) for name in METHODS]
    bound = max(plan.bound or 0.0 for plan in plans)
    return [_percent_above(plan.objective, bound) for plan in plans], [plan.seconds for plan in plans]


def _summaries(table):
    columns = [[figure for figure in column if figure is not None] for column in zip(*table, strict=True)]
    for label, summary in (("Min", min), ("Max", max), ("Avg", mean)):
        yield [label, "", "", "", *(summary(column) if column else None for column in columns)]


def hard(options):
    """`auto` in a second against `milp` in a minute."""
    size = (8, 20) if options.quick else (20, 60)
    kinds = list(instances.HARD_KINDS.items())[: 2 if options.quick else None]
    problems = {name: kind(*size, seed=1) for name, kind in kinds}
    if options.pieces:
        problems |= {f"day {day}": problem for day, problem in instances.real_days(options.pieces).items()}
    header = ["Problem", "ULDs", "Shipments", "`auto`", "`milp`", "`auto` above `milp`, %"]
    header += ["`auto` above its own bound, %", "`auto` above the better bound, %"]
    budget = Budget(seconds=0.5 if options.quick else 60)
    rows = (_against_milp(name, problem, budget, options.keep) for name, problem in problems.items())
    print_table(f"`auto` at 1 s and `milp` at {budget.seconds:g} s", header, rows)


def _against_milp(name, problem, budget, keep):
    ours, theirs = _auto(problem), _published(problem, "milp", budget, keep)
    costs = [None if plan.objective is None else round(plan.objective) for plan in (ours, theirs)]
    yardsticks = (theirs.objective, ours.bound, max(ours.bound, theirs.bound or 0.0))
    gaps = [_percent_above(ours.objective, yardstick) for yardstick in yardsticks]
    return [name, len(problem.ulds), len(problem.shipments), *costs, *gaps]


def small(options):
    """What a simulation asks hundreds of times."""
    sizes = [(4, 20)] if options.quick else [(4, 10), (4, 30), (8, 60), (12, 120), (20, 300)]
    header = ["ULDs", "Shipments", "Effort 8, ms", "Above effort 1,000, %", "Effort 40, ms", "Above effort 1,000, %"]
    rows = (_small_row(*size, seeds=range(1 if options.quick else 5)) for size in sizes)
    print_table("Small efforts on the `booking` kind (mean CPU time and cost)", header, rows)


def _small_row(ulds, shipments, seeds):
    problems = [instances.booking(ulds, shipments, seed) for seed in seeds]
    yardstick = sum(solve(problem).objective for problem in problems)
    row = [ulds, shipments]
    for effort in (8, 40):
        began = time.process_time()
        plans = [solve(problem, budget=Budget(effort=effort)) for problem in problems]
        row += [round(1000 * (time.process_time() - began) / len(plans))]
        row += [_percent_above(sum(plan.objective for plan in plans), yardstick)]
    return row


def large(options):
    size, seconds = ((100, 1000), 0.3) if options.quick else ((1000, 10_000), 5)
    rows = []
    for kind in ("thesis", "booking")[: 1 if options.quick else None]:
        plan, peak_mb = in_fresh_process(scale.solve_one, kind, *size, seconds)
        rows.append([kind, *size, 100 * plan.gap, plan.seconds, round(peak_mb)])
    header = ["Kind", "ULDs", "Shipments", "Gap to the bound, %", "Seconds", "Peak MB"]
    print_table(f"`auto` on large problems, with a limit of {seconds} s", header, rows, decimals=3)


def _auto(problem):
    return solve(problem, budget=ONE_SECOND)


def _published(problem, method, budget, keep):
    if keep is None:
        return solve(problem, method, budget)
    digest = hashlib.sha256(json.dumps(problem.to_dict()).encode()).hexdigest()[:16]
    path = keep / f"{method}-{budget.seconds:g}s-{digest}.json"
    if not path.exists():
        keep.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(solve(problem, method, budget).to_dict()), encoding="utf-8")
    return Plan.from_dict(json.loads(path.read_bytes()))


def _percent_above(cost, yardstick):
    return 100 * (cost / yardstick - 1) if cost is not None and yardstick else None


def main():
    parts = {part.__name__: part for part in (thesis, hard, small, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--quick", action="store_true", help="a few seconds on small problems")
    parser.add_argument("--full", action="store_true", help="all 80 of the thesis's combinations, not ten")
    parser.add_argument("--pieces", type=Path, help="a table of real pieces, whose days join the hard problems")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the published methods' plans between runs")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(parts)}")
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
