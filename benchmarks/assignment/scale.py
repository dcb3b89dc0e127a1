"""Time and memory of `auto` as problems grow, each in a process of its own."""

from benchmarks.assignment.instances import one_off, paper
from benchmarks.tables import in_fresh_process, print_table
from twin.optimise import Budget
from twin.optimise.assignment import solve


def scale(quick):
    vehicles, effort = (850, 100) if quick else (8496, 1000)
    cases = {
        "the paper's recipe": (paper, {"vehicles": vehicles}),
        "ten times the vehicles": (paper, {"vehicles": 10 * vehicles}),
        "ten times the vehicles and the stock": (paper, {"vehicles": 10 * vehicles, "stock_scale": 10}),
        f"{5 * effort:,} one-off types": (one_off, {"vehicles": effort // 4, "bases": 12, "types": 5 * effort}),
    }
    if quick:
        cases = dict(list(cases.items())[:2])
    rows = (
        (name, *row, round(mb)) for name, case in cases.items() for row, mb in [in_fresh_process(sized, *case, effort)]
    )
    print_table(
        f"auto at an effort of {effort:,}", ["case", "vehicles", "trips", "gap, % of turnover", "s", "MB"], rows
    )


def sized(recipe, shape, effort):
    """Turnover is the worth of what is fetched: its profit, and the shortage costs that it saves."""
    problem = recipe(0, **shape)
    plan = solve(problem, budget=Budget(effort=effort))
    worth = {item.id: item.profit + (item.shortage_cost or 0) for item in problem.item_types}
    turnover = sum(worth[name] * items for trip in plan.trips for name, items in trip.items.items())
    return len(problem.vehicles), len(plan.trips), 100 * (plan.bound - plan.objective) / turnover, plan.seconds
