"""When the open orders will arrive, and what an intervention would change."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from twin.domain.calendar import DAY
from twin.domain.errors import InputError, refuse
from twin.experiments.workers import Failure, Workers
from twin.live import interventions
from twin.live.futures import Future, Futures
from twin.live.interventions import Intervention
from twin.live.outlook import change_table, order_table, summary_row
from twin.live.state.state import State
from twin.planning.world import OpenOrder, World
from twin.results.staging import staged
from twin.scenario.scenario import Scenario
from twin.simulation.engine import Progress
from twin.tables import write_csv

BASE = "base"
LEAST_REPLICATIONS, MOST_REPLICATIONS = 9, 100_000
"""Fewer than nine samples have no P10 and no P90."""
DAYS_PAST_DUE, MOST_USUAL_DAYS, MOST_DAYS = 2, 14, 366
AT_RISK_BELOW = 0.9
FILES = {"orders": "forecast.csv", "variants": "variants.csv", "changes": "changes.csv", "events": "observed.csv"}
FILES |= {"remedies": "remedies.csv"}
REMEDY_REPLICATIONS, TASKS_PER_WORKER = 20, 4
Variants = str | Iterable[str] | Mapping[str, Mapping[str, Any] | Scenario]


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """`twin.forecast` makes one. Chances are shares of the replications, from 0 to 1."""

    state: State
    replication_count: int
    seed: int
    end: datetime
    """How far it looks. A time that lies beyond this is left empty."""
    orders: pd.DataFrame
    """The window of each open order's next visit, its chances and likeliest cause of lateness; those at risk first."""
    variants: pd.DataFrame
    """For `base` and each variant, the late orders and the cost, with 95% intervals for their change."""
    changes: pd.DataFrame
    """Like `orders`, under each variant, with the change in each chance."""
    remedies: pd.DataFrame = field(default_factory=pd.DataFrame)
    """What a dispatcher could do to have fewer late orders, with the change in those and in cost. The best is first."""

    @property
    def at_risk(self) -> pd.DataFrame:
        """The orders whose next visit has less than a 90% chance of being in time."""
        return self.orders[self.orders["visit_in_time"] < AT_RISK_BELOW]

    def save(self, folder: str | Path) -> None:
        """Write the tables as CSV files. An earlier forecast there is replaced only once the new one is whole."""
        self._save(Path(folder), lambda _: None)

    def _save(self, folder: Path, add: Callable[[Path], None]) -> None:
        tables = {
            "orders": self.orders,
            "variants": self.variants,
            "changes": self.changes,
            "remedies": self.remedies,
            "events": self.state.events,
        }
        with staged(folder, FILES["orders"], {*FILES.values(), "report.html", "state"}.__contains__) as scratch:
            for name, table in tables.items():
                if len(table) or name == "orders":
                    write_csv(table.round(dict.fromkeys(table.select_dtypes(float), 4)), scratch / FILES[name])
            self.state.save(scratch / "state")
            add(scratch)

    def _repr_html_(self) -> str:
        return self.orders.to_html(index=False, max_rows=30, na_rep="")

    def __repr__(self) -> str:
        return (
            f"<Forecast at {self.state.time:%Y-%m-%d %H:%M}: {len(self.at_risk)} of {len(self.orders)} orders at risk>"
        )


def forecast(
    state: State,
    variants: Variants = (),
    replications: int = 50,
    *,
    days: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
    remedies: bool = True,
) -> Forecast:
    """Go on from a state many times, and say what becomes of its open orders.

    `variants` names some of the scenario's own, or maps new names to overrides or to other scenarios; all meet the
    same luck. It looks to the end of the `days`-th day, today being the first; by default, two days past the last due
    date and at most 14. With `remedies`, it also tries what a dispatcher could do for the orders at risk.
    """
    scenario, seed = state._scenario, state._draws.seed if seed is None else seed
    refuse(faults_of_forecast(scenario, replications, days, seed))
    scenarios = {BASE: scenario} | _scenarios_of(scenario, variants)
    with Workers(workers, cluster, scenarios.values()) as pool:
        forecaster = Forecaster(state, pool, replications, days, seed)
        result = forecaster.forecast(scenarios, progress)
        return forecaster.with_remedies(result) if remedies else result


class Forecaster:
    """Samples one state's futures on workers that outlive it."""

    def __init__(self, state: State, pool: Workers, replications: int, days: int | None, seed: int) -> None:
        self.state, self.pool, self.replications, self.seed = state, pool, replications, seed
        self.orders = [order for _, order in sorted(state._world.orders.items()) if not order.given_up]
        self.end = _horizon(state, self.orders, days)

    def forecast(self, scenarios: dict[str, Scenario], progress: Progress | None = None) -> Forecast:
        state = self.state
        worlds = {
            name: state._world if each is state._scenario else state._world_in(each) for name, each in scenarios.items()
        }
        samples = self._sampled(scenarios, worlds, self.replications, self.end, progress)
        tables = {name: order_table(state, self.orders, samples[name]) for name in scenarios}
        summary = pd.DataFrame([summary_row(name, samples[name], samples[BASE]) for name in scenarios])
        summary = summary if len(scenarios) > 1 else summary.filter(["variant", "late_orders"])
        ranked = tables[BASE].sort_values(["visit_in_time", "due", "order"], kind="stable")
        end, changes = state._scenario._calendar.local(self.end), change_table(tables, ranked)
        return Forecast(state, self.replications, self.seed, end, ranked.reset_index(drop=True), summary, changes)

    def with_remedies(self, result: Forecast) -> Forecast:
        risks = dict(zip(result.at_risk["order"], 1 - result.at_risk["visit_in_time"], strict=True))
        if not (tried := list(interventions.remedies(self.state, risks))):
            return result
        helpful = self.compared(tried).query("late_orders_change < 0")
        return replace(result, remedies=helpful.sort_values(["late_orders_change", "cost_change"], ignore_index=True))

    def compared(self, tried: list[Intervention]) -> pd.DataFrame:
        """Each against doing nothing, with the same luck, until the end of tomorrow at the latest."""
        state, calendar = self.state, self.state._scenario._calendar
        scenarios = {BASE: state._scenario} | {str(number): each.scenario for number, each in enumerate(tried)}
        worlds = {BASE: state._world} | {str(number): each.world for number, each in enumerate(tried)}
        end = min(self.end, calendar.at(calendar.day_of(state._world.now), 2 * DAY))
        samples, rows = self._sampled(scenarios, worlds, min(self.replications, REMEDY_REPLICATIONS), end), []
        for number, each in enumerate(tried):
            futures = [future._replace(cost=future.cost + each.cost) for future in samples[str(number)]]
            changes = {name: n for name, n in summary_row("", futures, samples[BASE]).items() if "_change" in name}
            rows.append({"kind": each.kind, "action": each.action, "orders": ", ".join(each.orders)} | changes)
        return pd.DataFrame(rows)

    def _sampled(
        self,
        scenarios: dict[str, Scenario],
        worlds: dict[str, World],
        count: int,
        end: int,
        progress: Progress | None = None,
    ) -> dict[str, list[Future]]:
        """The replication that saved the state knows what comes next, so it is left out."""
        names, first = [each.order.id for each in self.orders], self.state._draws.replication + 1
        futures = Futures(scenarios, {name: pickle.dumps(each) for name, each in worlds.items()}, names, self.seed, end)
        size = max(1, count * len(scenarios) // (TASKS_PER_WORKER * self.pool.size))
        tasks = [
            (name, range(at, min(at + size, first + count)))
            for at in range(first, first + count, size)
            for name in scenarios
        ]
        samples: dict[str, list[Future]] = {name: [] for name in scenarios}
        for (name, _), some in zip(tasks, gathered(self.pool, futures, tasks, progress), strict=True):
            samples[name] += some
        return samples


def faults_of_forecast(scenario: Scenario, replications: int, days: int | None, seed: int) -> Iterator[str]:
    if not scenario._config.last_mile:
        yield "A forecast is of orders, and the scenario has no last_mile. Use `twin run --from` instead."
    yield from faults_of_sample(replications, seed)
    if days is not None and not (isinstance(days, int) and 1 <= days <= MOST_DAYS):
        yield f"days is {days!r}. It must be a whole number from 1 to {MOST_DAYS}."


def faults_of_sample(replications: int, seed: int) -> Iterator[str]:
    if not (isinstance(replications, int) and LEAST_REPLICATIONS <= replications <= MOST_REPLICATIONS):
        limits = f"{LEAST_REPLICATIONS} to {MOST_REPLICATIONS:,}"
        yield f"replications is {replications!r}. A window from P10 to P90 needs a whole number from {limits}."
    if seed < 0:
        yield f"The seed is {seed}. It must be 0 or more."


def _scenarios_of(scenario: Scenario, variants: Variants) -> dict[str, Scenario]:
    if isinstance(variants, Mapping):
        made = {name: how if isinstance(how, Scenario) else scenario.override(how) for name, how in variants.items()}
    else:
        made = {name: scenario.variant(name) for name in ([variants] if isinstance(variants, str) else variants)}
    if BASE in made:
        raise InputError(f'"{BASE}" is what the scenario itself is called in a forecast. Rename the variant.')
    return made


def _horizon(state: State, orders: list[OpenOrder], days: int | None) -> int:
    calendar, now = state._scenario._calendar, state._world.now
    last_due = calendar.day_of(max([now, *(order.order.due for order in orders)]))
    days = days or min(MOST_USUAL_DAYS, (last_due - calendar.day_of(now)).days + 1 + DAYS_PAST_DUE)
    return calendar.at(calendar.day_of(now), days * DAY)


def gathered(pool: Workers, work: Callable[[Any], Any], tasks: list[Any], progress: Progress | None) -> list[Any]:
    """The results in the order of the tasks."""
    done = {}
    for task, result in pool.map(work, tasks):
        if isinstance(result, Failure) and result.is_bad_input:
            raise InputError(result.error)
        if isinstance(result, Failure):
            raise RuntimeError(f"The forecast of {task} failed: {result.error}\n{result.traceback}")
        done[task] = result
        if progress:
            progress(len(done) / len(tasks))
    return [done[task] for task in tasks]
