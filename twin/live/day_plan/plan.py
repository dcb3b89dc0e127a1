"""`twin.plan`."""

from __future__ import annotations

import warnings
from copy import deepcopy
from datetime import date
from functools import partial
from pathlib import Path

from twin.domain.calendar import DAY
from twin.domain.errors import InputError, InputWarning
from twin.live.day_plan import tables
from twin.live.day_plan.driving_it import Opening, scenario_files
from twin.live.state.state import State
from twin.optimise import Budget
from twin.planning.day import DayPlan, admit, next_delivery_day, plan_day, waves_on
from twin.planning.deciding import Decider
from twin.planning.known import Known
from twin.planning.policies import Policies
from twin.results.plan import Plan
from twin.scenario.scenario import Scenario, load_scenario
from twin.simulation.decisions import delivery_seed
from twin.simulation.engine import opening_world

MORE_EFFORT, MOST_USUAL_EFFORT = 6, 1200
"""A plan that will be driven gets this many times a simulated wave's effort, up to this much."""


def plan(
    scenario: Scenario | str | Path,
    *,
    state: State | None = None,
    day: date | str | None = None,
    seed: int | None = None,
    budget: Budget | None = None,
    policies: Policies | None = None,
) -> Plan:
    """The routes and loads of the next delivery day, or of `day`, with no simulation.

    The orders are those of the scenario's table, or the open ones of `state`. `budget` is for each wave's routes.
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    seed = scenario._config.seed if seed is None else seed
    known, chosen = opened(scenario, state, day)
    opening = Opening.of(known)
    day_plan = planned(known, chosen, seed, budget, policies)
    loads = {each.id: tables.load_with_steps(each) for each in day_plan.trips}
    stops, trips, left_out, faults, spells, depots = tables.tables_of(known, day_plan)
    files, currency = scenario_files(scenario, known, opening, day_plan, seed), scenario._config.currency
    return Plan(scenario.name, chosen, currency, stops, trips, left_out, faults, spells, depots, loads, files)


def planned(known: Known, day: date, seed: int, budget: Budget | None, policies: Policies | None = None) -> DayPlan:
    if seed < 0:
        raise InputError(f"The seed is {seed}. It must be 0 or more.")
    return plan_day(
        known, day, Decider(known.config, policies or Policies(), partial(delivery_seed, seed), budget=budget or _usual)
    )


def _usual(effort: int) -> Budget:
    return Budget(effort=max(effort, min(MORE_EFFORT * effort, MOST_USUAL_EFFORT)))


def opened(scenario: Scenario, state: State | None, day: date | str | None) -> tuple[Known, date]:
    """The world with the orders that the day could serve, and that day."""
    if not scenario._config.last_mile:
        raise InputError("A plan is of delivery trips, and the scenario has no last_mile. Add it.")
    known = Known(scenario, deepcopy(state._world_in(scenario)) if state else opening_world(scenario))
    coming = [order for order in known.inputs.orders if not state or order.placed >= known.now]
    coming = [order for order in coming if order.id not in known.world.orders]
    chosen = _day(known, day) if day else next_delivery_day(known, coming)
    morning, evening = known.calendar.at(chosen), known.calendar.at(chosen, DAY)
    for order in coming:
        if order.placed < evening and not (day and order.due < morning):  # an earlier day has served those
            admit(known, order)
    if not state and (known.last_mile.demand or known.last_mile.resample):
        remedy = "To plan a simulated day, stop a run with --until, and plan --from it."
        warnings.warn(f"Random demand is not known beforehand, so it is not planned. {remedy}", InputWarning, 3)
    return known, chosen


def _day(known: Known, day: date | str) -> date:
    try:
        chosen = date.fromisoformat(str(day)[:10])
    except ValueError:
        raise InputError(f'day: "{day}" is not a date. Write one such as {known.today}.') from None
    if not waves_on(known, chosen):
        now = f"{known.calendar.local(known.now):%Y-%m-%d %H:%M}"
        raise InputError(f"day: {chosen} has no wave from {now} on. Choose a later delivery day.")
    return chosen
