"""Each paper's printed figures beside our run of its method, and beside `auto`, in the paper's own layout.

python -m benchmarks.papers [alzaeem] [homsi] [slides] [silva]
"""

from collections import defaultdict
from statistics import mean

from benchmarks.assignment.instances import paper
from benchmarks.balance.instances import crammed_truck
from benchmarks.consolidation.instances import THESIS_RATIOS, thesis
from benchmarks.loading import instances
from benchmarks.loading.figures import percent
from benchmarks.papers import printed
from benchmarks.tables import print_table, run_parts
from twin.optimise import Budget, assignment, balance, consolidation, loading


def alzaeem(_):
    """Each size's mean over the four over-pivot settings. The published methods have 5 s."""
    methods = ("lagheur", "lagheur0", "2knap", "bestfit", "auto")

    def gaps(problem):
        plans = [
            consolidation.solve(problem, method, Budget(seconds=1 if method == "auto" else 5)) for method in methods
        ]
        bound = max(plan.bound or 0.0 for plan in plans)
        return [100 * (plan.objective / bound - 1) if plan.found else None for plan in plans]

    def row(size):
        ours = [
            _mean(column) for column in zip(*(gaps(thesis(*size, *ratios)) for ratios in THESIS_RATIOS), strict=True)
        ]
        theirs = (_mean(printed.ALZAEEM[size].get(method, ())) for method in methods[:-1])
        return *size, *(cell for pair in zip(theirs, ours, strict=False) for cell in pair), ours[-1]

    header = [title for method in methods[:-1] for title in (f"`{method}`, printed", "ours")]
    print_table("Tables 4.2 to 4.11: gap, %", ["ULDs", "Shipments", *header, "`auto`"], map(row, printed.ALZAEEM))


def homsi(_):
    problems = [paper(seed) for seed in range(2)]
    bounds = [assignment.solve(problem, budget=Budget(seconds=3)).bound for problem in problems]

    def gap(method, seconds):
        plans = [assignment.solve(problem, method, Budget(seconds=seconds)) for problem in problems]
        return _mean(100 * (1 - p.objective / bound) for p, bound in zip(plans, bounds, strict=True) if p.found)

    def row(seconds):
        ours = [gap(method, seconds) for method in ("milp", "h-poly", "m-exp")]
        pairs = zip(printed.HOMSI.get(seconds, (None,) * 3), ours, strict=True)
        return seconds, *(cell for pair in pairs for cell in pair), gap("auto", 3)

    header = ["TL, s", "ILP, printed", "ours", "H-Poly, printed", "ours", "M-Exp, printed", "ours", "`auto`, 3 s"]
    print_table("Table 4: gap, %", header, map(row, (25, 50)))


def slides(_):
    """Instance 1 of each class. Each method has a thirtieth of the slides' times."""

    def cells(br_class, unloading, seconds, theirs):
        problem = instances.multidrop(br_class, 1, unloading, "P-2")
        plans = (loading.solve(problem, method, Budget(seconds=seconds / 30)) for method in ("extreme-point", "auto"))
        return theirs, *(percent(problem, plan.objective) for plan in plans)

    ways = (("hard", 30), ("sequential", 30), ("soft", 130))
    rows = [
        [
            f"BR{number}",
            *(cell for way, theirs in zip(ways, figures, strict=True) for cell in cells(number, *way, theirs)),
        ]
        for number, figures in enumerate(printed.SLIDES, 1)
    ]
    header = [title for way, _ in ways for title in (f"{way.title()}, printed", "ours", "`auto`")]
    means = ["Mean", *map(mean, list(zip(*rows, strict=True))[1:])]
    print_table("Objective under P-2, % of the value offered", ["Class", *header], [*rows, means], 1)


def silva(_):
    """Each leg is balanced by itself, from the stowage as it was loaded, as in the paper. `mdlbra` has 10 s."""

    def leg_of(truck, served):
        boxes = [box.replace(stop=1) for box in truck.boxes if box.stop > served]
        aboard = [placed for placed in truck.placements if placed.box in {box.id for box in boxes}]
        return balance.Problem(vehicle=truck.vehicle, boxes=boxes, placements=aboard, rules={"min_support": 0})

    def row(key):
        (served, br_class), found = key, defaultdict(list)
        legs = [leg_of(crammed_truck(br_class - 1 + 15 * number), served) for number in range(3)]
        weights = [{box.id: box.weight_kg for box in leg.boxes} for leg in legs]
        masses = map(balance.Mass.of, (leg.placements for leg in legs), weights)
        unbalanced = [leg for leg, mass in zip(legs, masses, strict=True) if not leg.vehicle.diagram().is_legal(mass)]
        for leg in unbalanced:
            for method, seconds in (("mdlbra", 10), ("auto", 1)):
                plan = balance.solve(leg, method, Budget(seconds=seconds))
                found[method, "moved"].append(sum(len(each.handled) for each in plan.legs))
                found[method, "removed"].append(len(plan.left_at_depot))
        ours = (_mean(found[method, what]) for method in ("mdlbra", "auto") for what in ("moved", "removed"))
        return 2 + served, f"BR{br_class}", f"{len(unbalanced)} of 3", *printed.SILVA[key], *ours

    header = ["Table", "Class", "Unbalanced", "Moved, printed", "Removed, printed", "Moved, ours", "Removed, ours"]
    print_table("Tables 2 to 4", [*header, "Moved, `auto`", "Removed, `auto`"], map(row, printed.SILVA), 1)


def _mean(figures):
    known = [figure for figure in figures if figure is not None]
    return float(mean(known)) if known else None


if __name__ == "__main__":
    run_parts(__doc__, [alzaeem, homsi, slides, silva])
