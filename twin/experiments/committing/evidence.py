"""The chosen commitment on fresh samples: against today's, and against more and fewer ULDs in each slot."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from twin.experiments.committing.search import Trials
from twin.experiments.committing.slots import ALL_FLIGHTS, Counts, Slot, changed
from twin.experiments.committing.weeks import AMOUNTS
from twin.experiments.intervals import HIGHER, LOWER, Interval, in_words, interval, without_dust
from twin.experiments.runner import Case

STEPS = (-2, -1, 0, 1, 2)
BAD_WEEK = 0.9
"""One week in ten costs more."""
MOST_NAMED = 3
ALL, CLOSE = "all", "?"


class Evidence:
    def __init__(self, trials: Trials, chosen: Mapping[str, Counts], weeks: int, confidence: float) -> None:
        self._trials, self._chosen, self._weeks, self._confidence = trials, chosen, weeks, confidence
        self._slots, self._today = trials.contract.slots, trials.contract.today()
        self.today, self.committed = trials.case(self._today, "today"), trials.case(chosen, "committed")
        trials.runner.run([self.today, self.committed], trials.numbers)
        trials.run({lane: [counts for _, _, counts in self._around(lane)] for lane in chosen})

    def commitment(self) -> pd.DataFrame:
        rows = (
            (lane or ALL, *slot, today, count)
            for lane, slots in self._slots.items()
            for slot, today, count in zip(slots, self._today[lane], self._chosen[lane], strict=True)
        )
        return pd.DataFrame(rows, columns=["lane", *Slot._fields, "today", "ulds"])

    def curves(self, searched: Trials) -> pd.DataFrame:
        """The lane's week with that many ULDs in one slot, and the chosen number in the others."""
        rows, comparisons = [], sum(abs(step) == 1 for lane in self._chosen for _, step, _ in self._around(lane))
        for lane, chosen in self._chosen.items():
            for index, step, counts in self._around(lane):
                row = {"lane": lane or ALL, **self._slots[lane][index]._asdict(), "ulds": counts[index], "step": step}
                case, base = (self._trials.case_of(lane, each) for each in (counts, chosen))
                row |= self._week(case, lane) | self._extra(case, base, lane, comparisons)
                then = searched.cost(lane, counts) - searched.cost(lane, chosen) if abs(step) < 2 else np.nan
                rows.append(row | {"extra_in_search": then})
        return pd.DataFrame(rows)

    def lanes(self) -> pd.DataFrame:
        """Today's week and the committed one, on each lane and on all. The extra cost is over today's."""
        lanes = dict.fromkeys([*self._chosen, ALL_FLIGHTS] if len(self._chosen) > 1 else self._chosen)
        return pd.DataFrame(
            {"lane": lane or ALL, "commitment": case.name, "ulds": sum(sum(counts[each]) for each in _of(lane, counts))}
            | self._week(case, lane)
            | self._extra(case, self.today, lane, 1)
            for lane in lanes
            for case, counts in ((self.today, self._today), (self.committed, self._chosen))
        )

    def _around(self, lane: str) -> Iterator[tuple[int, int, Counts]]:
        for index in range(len(self._slots[lane])):
            near = ((step, changed(self._chosen[lane], {index: step})) for step in STEPS)
            yield from ((index, step, counts) for step, counts in near if counts)

    def _week(self, case: Case, lane: str) -> dict[str, float]:
        bills = np.concatenate([self._values(case, f"bill {week}", lane) for week in range(self._weeks)])
        means = {name: interval(self._values(case, name, lane), self._confidence).mean for name in AMOUNTS}
        return means | {"bad_week": float(np.nanquantile(bills, BAD_WEEK))}

    def _extra(self, case: Case, base: Case, lane: str, comparisons: int) -> dict[str, Any]:
        after, before = (self._values(each, "cost", lane) for each in (case, base))
        found = interval(without_dust(after - before, before), self._confidence, comparisons)
        return dict(zip(("extra_cost", *Interval._fields[1:]), found, strict=True), verdict=found.verdict)

    def _values(self, case: Case, amount: str, lane: str) -> np.ndarray:
        return self._trials.runner.values(case, f"_{amount} {lane}", self._trials.numbers)


def is_confirmed(curves: pd.DataFrame) -> bool:
    return not (curves["verdict"] == LOWER).any()


def close_calls(curves: pd.DataFrame) -> pd.DataFrame:
    """The numbers next to the choice that are not clearly dearer, and any that look cheaper. The cheapest first."""
    is_near = (curves["step"].abs() == 1) | (curves["extra_cost"] < 0)
    return curves[is_near & ~curves["verdict"].isin([HIGHER, LOWER])].sort_values("extra_cost")


def sentences(commitment: pd.DataFrame, lanes: pd.DataFrame, curves: pd.DataFrame, currency: str) -> Iterator[str]:
    for (flight, uld, kind), slots in commitment.groupby(["flight", "uld", "kind"], sort=False):
        days = ", ".join(f"{day.title()} {count}" for day, count in zip(slots["weekday"], slots["ulds"], strict=True))
        yield f"On {flight}, commit to " + (f"{kind} {uld}: {days}." if slots["ulds"].any() else f"no {kind} {uld}.")
    today, committed = list(lanes.itertuples())[-2:]
    if (commitment["today"] == commitment["ulds"]).all():
        yield f"That is today's commitment. A week costs {committed.cost:,.0f} {currency}."
    else:
        change = _extra_in_words(committed, currency)
        yield f"A week then costs {committed.cost:,.0f} {currency}; against today's allotments, {change}."
    yield f"One week in ten costs over {committed.bad_week:,.0f} {currency}; today, over {today.bad_week:,.0f}."
    yield from _confirmation(curves, currency)


def _confirmation(curves: pd.DataFrame, currency: str) -> Iterator[str]:
    fresh, close = f"{curves['replications'].max()} fresh replications", close_calls(curves)
    if not is_confirmed(curves):
        best = next(curves[curves["verdict"] == LOWER].sort_values("extra_cost").itertuples())
        better = f"{_setting(best)} is cheaper: {_extra_in_words(best, currency)} a week"
        yield f"The choice is not confirmed: on {fresh}, {better}. Give more replications."
    elif close.empty:
        yield f"{fresh} confirm it: one ULD more or fewer on any departure is clearly dearer."
    else:
        named = "; ".join(map(_setting, close.head(MOST_NAMED).itertuples()))
        most = -close["low"].min()
        more = f"; and {len(close) - MOST_NAMED} more" if len(close) > MOST_NAMED else ""
        yield f"On {fresh}, no number nearby is clearly cheaper, and none saves over {most:z,.0f} {currency} a week."
        yield f"Too close to call: {named}{more}. Each has a {CLOSE} in the table of ULDs."
        yield from (_why_not(row, currency) for row in close[close["extra_cost"] < 0].head(MOST_NAMED).itertuples())


def _why_not(row: Any, currency: str) -> str:
    """To choose again on the samples that test the choice would make the saving look larger than it is."""
    then = f", and on the samples that made the choice it cost {row.extra_in_search:z,.0f} {currency} more"
    return (
        f"{_setting(row)} looks cheaper in the table, at {_extra_in_words(row, currency)} a week, but is not chosen: "
        f"that is within noise{then if pd.notna(row.extra_in_search) else ''}. More replications may settle it."
    )


def _setting(row: Any) -> str:
    return f"{row.ulds} {Slot(row.flight, row.weekday, row.uld, row.kind)}"


def _extra_in_words(row: Any, currency: str) -> str:
    return in_words(Interval(row.extra_cost, row.low, row.high, row.replications), currency, signed=True)


def _of(lane: str, counts: Mapping[str, Counts]) -> list[str]:
    return [lane] if lane in counts else list(counts)
