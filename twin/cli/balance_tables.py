"""What `twin balance` prints for a person."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from twin.cli.printing import print_table
from twin.domain.cargo import Piece, Placement
from twin.domain.diagram import Mass
from twin.optimise.balance import Leg, Plan, Problem, StopOrder

LEGS_PER_TABLE = 6


def show_plan(problem: Problem, plan: Plan) -> None:
    """Per leg the axle loads and the margin to each limit, then the moves."""
    for first in range(0, len(plan.legs), LEGS_PER_TABLE):
        legs = plan.legs[first : first + LEGS_PER_TABLE]
        columns = [_figures(problem, leg) for leg in legs]
        header = ["Leg from", *(_start_of(problem, leg) for leg in legs)]
        print_table(header, ([name, *(column[name] for column in columns)] for name in columns[0]))
    for line in _moves(problem, plan):
        print(line)
    if problem.vehicle.diagram() is None:
        print("The vehicle has no axle data: balance not checked.")
    if plan.left_at_depot:
        print(f"Left at the depot: {', '.join(map(_name, plan.left_at_depot))}.")
    handled = sum(len(leg.handled) for leg in plan.legs)
    counts = f"{len(plan.left_at_depot):,} of {len(problem.placements):,} pieces left behind, {handled:,} handled"
    print(f"{counts}: {plan.status} ({plan.method}, {plan.seconds:.2f} s).")


def show_stop_orders(orders: Sequence[StopOrder]) -> None:
    def row(order: StopOrder) -> list[str]:
        verdict = "efficient" if order.efficient else "" if order.legal else "ILLEGAL"
        return [_route(order), f"{order.fill_percent:.1f}", f"{order.not_carried:,}", f"{order.handled:,}", verdict]

    print_table(["Stops", "Fill %", "Not carried", "Handled", ""], map(row, orders))
    if efficient := [order for order in orders if order.efficient]:
        for title, order in (("Most volume", efficient[0]), ("Fewest lifts", efficient[-1])):
            print(f"{title}: {_route(order)}, {order.fill_percent:.1f}% full with {order.handled:,} handled.")


def _figures(problem: Problem, leg: Leg) -> dict[str, str]:
    mass = Mass.of(leg.placements, {box.id: box.weight_kg for box in problem.boxes})
    kg, diagram = {"Cargo, kg": mass.kg}, problem.vehicle.diagram()
    if diagram:
        kg |= {f"Load: {name}": load for name, load in diagram.axle_loads_kg(mass).items()}
        kg |= {f"Margin: {name}": margin for name, margin in diagram.margins_kg(mass).items()}
    if problem.vehicle.payload_kg:
        kg["Margin: payload"] = problem.vehicle.payload_kg - mass.kg
    counts = {"Pieces": f"{len(leg.placements):,}", "Handled": f"{len(leg.handled):,}"}
    verdict = "ILLEGAL" if not leg.legal else "legal" if diagram else "-"
    return counts | {name: f"{figure:z,.0f}" for name, figure in kg.items()} | {"Balance": verdict}


def _moves(problem: Problem, plan: Plan) -> Iterator[str]:
    was = {(placed.box, placed.piece): placed for placed in problem.placements}
    for leg in plan.legs:
        now = {(placed.box, placed.piece): placed for placed in leg.placements}
        handled = {(piece.box, piece.piece) for piece in leg.handled}
        if handled:
            yield f"At {'the ' if _start_of(problem, leg) in ('depot', 'kerb') else ''}{_start_of(problem, leg)}:"
        if back := [now[key] for key in now if key in handled and now[key] == was[key]]:
            yield f"  lift and put back {', '.join(map(_name, back))}"
        yield from (_move(was[key], now[key]) for key in now if key in handled and now[key] != was[key])
        was = now


def _move(old: Placement, new: Placement) -> str:
    turned = abs(old.dx - new.dx) + abs(old.dy - new.dy) > 0.01
    turn = f", turned to {new.dx:g} x {new.dy:g} x {new.dz:g}" if turned else ""
    return f"  move {_name(old)} from ({old.x:g}, {old.y:g}, {old.z:g}) to ({new.x:g}, {new.y:g}, {new.z:g}){turn}"


def _start_of(problem: Problem, leg: Leg) -> str:
    return f"stop {leg.after_stop}" if leg.after_stop else "kerb" if problem.on_route else "depot"


def _name(piece: Piece | Placement) -> str:
    return f"{piece.box} #{piece.piece}"


def _route(order: StopOrder) -> str:
    return "-".join(map(str, order.stops))
