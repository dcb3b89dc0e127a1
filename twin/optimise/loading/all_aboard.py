"""A few large boxes that might all go: `auto` asks the packer that is made for that question."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

from twin.optimise.budget import Budget, Meter
from twin.optimise.loading.plan import Plan
from twin.optimise.loading.problem import Problem
from twin.optimise.loading.start import plan_from_start

if TYPE_CHECKING:
    from twin.optimise.loading.whole.jostling import Crowd
    from twin.optimise.loading.whole.packer import Fit, Packer

MOST_PIECES, LEAST_FILL, LEAST_EFFORT = 40, 0.3, 45
"""Below this effort, as in a simulation, the question is not worth compiling that packer."""
SHORT_EFFORT, SHORT_SHARE, MOST_EFFORT = 100, 0.9, 1000
"""It gets most of a short budget, and a third of what a longer one has beyond that."""
MOST_JOSTLED, BEAM_SHARE = 18, 0.35
"""For so few pieces the beam soon stalls, and the rest of the budget goes to jostling them."""
_RESERVE_S = 0.004


def is_a_question(problem: Problem, budget: Budget) -> bool:
    hold, boxes = problem.vehicle, problem.boxes
    return (
        Meter(budget).effort >= LEAST_EFFORT
        and problem.rules.unloading != "sequential"
        and not hold.shelves
        and sum(box.count for box in boxes) <= MOST_PIECES
        and LEAST_FILL <= sum(box.count * box.volume_m3 for box in boxes) / hold.volume_m3 <= 1
        and sum(box.count * box.weight_kg for box in boxes) <= (hold.payload_kg or float("inf"))
    )


def all_aboard(problem: Problem, meter: Meter, seed: int) -> Plan | None:
    """A load of every box with nothing in the way, which no other can beat."""
    from twin.optimise.loading.whole.packer import Packer

    stops = [list(boxes) for _, boxes in groupby(sorted(problem.boxes, key=lambda box: box.stop), lambda box: box.stop)]
    packer = Packer(problem.vehicle, problem.rules, stops)
    effort = min(MOST_EFFORT, SHORT_SHARE * min(meter.effort, SHORT_EFFORT) + max(0, meter.effort - SHORT_EFFORT) / 3)
    until_s = min(meter.elapsed + effort / 1000, meter.effort / 1000 - _RESERVE_S)
    crowd = packer.crowd(seed) if sum(box.count for box in problem.boxes) <= MOST_JOSTLED else None
    share = BEAM_SHARE if crowd else 1.0
    fit = _by_beam(packer, range(len(stops)), meter, share * effort, share * until_s, seed)
    if crowd and not (fit.found or fit.hopeless) and _jostled(crowd, meter, effort - fit.effort, until_s):
        fit = fit._replace(found=True, rows=crowd.rows())
    if not fit.found:
        return None
    plan = plan_from_start(problem.model_copy(update={"start": packer.placements(fit)}))
    return plan if isinstance(plan, Plan) else None


def _by_beam(packer: Packer, route: range, meter: Meter, effort: float, until_s: float, seed: int) -> Fit:
    began, fit = meter.elapsed, packer.fit(route, effort / 8 if meter.timed else effort, seed)
    spent = fit.effort
    while meter.timed and not (fit.found or fit.hopeless) and fit.effort:
        pace_s = (meter.elapsed - began) / spent
        fit = packer.fit(route, (until_s - meter.elapsed) / pace_s, seed, fit)
        spent += fit.effort
    meter.spend(spent)
    return fit._replace(effort=spent)


def _jostled(crowd: Crowd, meter: Meter, effort: float, until_s: float) -> bool:
    while meter.elapsed < until_s if meter.timed else (effort := effort - 1) >= 0:
        meter.spend(1)
        if crowd.jostle(1):
            return True
    return False
