"""Every loading method side by side: python -m benchmarks.loading [PART ...] [--quick]

Pin it to one core (taskset -c 0), since packingsolver starts threads of its own.
"""

import argparse
from statistics import mean

from benchmarks.loading import instances, rival
from benchmarks.loading.figures import fill, percent, solve_large
from benchmarks.tables import in_fresh_process, print_table
from twin.optimise import Budget, balance
from twin.optimise.loading import METHODS, Settings, solve

PUBLISHED = "extreme-point"
LARGE_LOADS = [(2000, 20, 10), (2000, 2000, 100), (20_000, 50, 1), (20_000, 20_000, 200)]


def mean_fill(problems, method, seconds):
    return mean(fill(problem, solve(problem, method, Budget(seconds=seconds))) for problem in problems)


def mean_objective(problems, method, seconds, **settings):
    budget, chosen = Budget(seconds=seconds), Settings(**settings)
    return mean(percent(problem, solve(problem, method, budget, 0, chosen).objective) for problem in problems)


def drops(options, *setting):
    return [instances.multidrop(*case, *setting) for case in options.cases]


def pack(options):
    def row(support, seconds):
        problems = [instances.plain(*case, support) for case in options.cases]
        ours, theirs = (mean_fill(problems, method, seconds) for method in ("auto", PUBLISHED))
        rivals = [rival.fill_percent(problem, seconds) for problem in problems if rival.INSTALLED and not support]
        return [f"{support:.0%}", f"{seconds:g}", ours, theirs, mean(rivals) if rivals else None]

    runs = [(0, 0.1), (0, 1), (0, 3), (1, 1)] if options.seconds is None else [(options.support, options.seconds)]
    header = ["Support", "Seconds", "`auto`", f"`{PUBLISHED}`", "packingsolver"]
    print_table("One stop: % of the hold filled", header, (row(*run) for run in runs))


def strategies(options):
    """The slides' comparisons of hard and sequential with soft, for their method and for ours."""
    seconds = options.seconds or 1
    for method in options.methods:
        hard = mean_objective(drops(options, "hard", "P-1", options.support), method, seconds)
        rows = (
            [level, hard]
            + [
                mean_objective(drops(options, way, level, options.support), method, seconds)
                for way in ("sequential", "soft")
            ]
            for level in options.levels
        )
        print_table(f"`{method}`, {seconds:g} s: % of the value offered", ["Set", "Hard", "Sequential", "Soft"], rows)


def phases(options):
    """The slides' construction against improvement, and M-1 to M-3, in their proportions of time."""
    seconds, regions = options.seconds or 1, ("M-1", "M-2", "M-3")

    def row(level):
        problems = drops(options, "soft", level, options.support)
        built = mean_objective(problems, PUBLISHED, seconds * 30 / 130, improved=0)
        return [level, built, *(mean_objective(problems, PUBLISHED, seconds, region=region) for region in regions)]

    header = ["Set", "Construction", *(f"Improved, {region}" for region in regions)]
    print_table(f"`{PUBLISHED}`, {seconds:g} s: % of the value offered", header, map(row, options.levels))


def exact(options):
    def row(unloading):
        problem = instances.slides_example(unloading)
        plans = [
            solve(problem, method, Budget(seconds=(options.seconds or 1) * (20 if method == "milp" else 1)))
            for method in METHODS
        ]
        return [unloading, *(percent(problem, plan.objective) for plan in plans), plans[1].status, plans[1].seconds]

    header = ["Strategy", *(f"`{method}`" for method in METHODS), "`milp` status", "`milp` seconds"]
    print_table("The slides' eight pieces: % of the value offered", header, map(row, ("sequential", "hard", "soft")))


def vans(options):
    def row(share, method, effort):
        problems = [instances.van(seed, share) for seed in range(1 if options.quick else 5)]
        plans = [solve(problem, method, Budget(effort=effort)) for problem in problems]
        figures = [(len(plan.left), sum(plan.violations.values()), 1000 * plan.seconds) for plan in plans]
        return [f"{share:.0%}", f"`{method}`", effort, *map(float, map(mean, zip(*figures, strict=True)))]

    runs = [("auto", 40)] + [("auto", 1000), (PUBLISHED, 1000)] * (not options.quick)
    rows = (row(share, *run) for share in (0.4, 0.5, 0.6) for run in runs)
    print_table("A van, 400 parcels, 70 stops", ["Offered", "Method", "Effort", "Left", "Violations", "ms"], rows, 1)


def trips(options):
    def row(name, settings):
        budget, figures = Budget(seconds=options.seconds or 1), []
        for problem in map(instances.trip, range(1, 2 if options.quick else 11)):
            plan = solve(problem, "auto", budget, 0, settings)
            driven = balance.solve(
                balance.Problem(**dict(problem), placements=plan.placements), budget=Budget(effort=300)
            )
            figures.append(
                (fill(problem, plan), len(driven.left_at_depot), sum(len(leg.handled) for leg in driven.legs))
            )
        return [name, *map(float, map(mean, zip(*figures, strict=True)))]

    rows = (row(*run) for run in (("on", Settings()), ("off", Settings(lift_cost=0))))
    print_table("Load, then balance", ["Steering", "% filled", "Left at the depot", "Pieces handled"], rows, 1)


def scale(options):
    def row(size):
        figures, peak_mb = in_fresh_process(solve_large, size)
        return [*size, *figures, round(peak_mb)]

    header = ["Pieces", "Types", "Stops", "% filled", "% of value", "Seconds", "MB"]
    print_table("Large loads, at the default effort", header, map(row, LARGE_LOADS[: 1 if options.quick else None]), 1)


PARTS = {part.__name__: part for part in (pack, strategies, phases, exact, vans, trips, scale)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="a few small runs, to see that it works")
    parser.add_argument("--numbers", nargs="+", type=int, default=[1], help="the instances of each BR class")
    parser.add_argument("--seconds", type=float, help="the time for each solve")
    parser.add_argument("--support", type=float, default=0, help="min_support; in pack only with --seconds")
    parser.add_argument("--levels", nargs="+", default=list(instances.PENALTY_SETS), choices=instances.PENALTY_SETS)
    parser.add_argument("--methods", nargs="+", default=["auto", PUBLISHED], choices=["auto", PUBLISHED])
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    options.cases = [
        (br_class, n) for n in options.numbers for br_class in ((3, 10) if options.quick else range(1, 16))
    ]
    options.seconds = options.seconds or (0.03 if options.quick else None)
    for name in options.parts or PARTS:
        PARTS[name](options)


if __name__ == "__main__":
    main()
