"""Tables that are resampled: the day that each row belongs to, and whether the days can be trusted."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Generic, TypeVar

from twin.domain.calendar import Calendar
from twin.domain.demand import Order, Shipment, pieces_in
from twin.domain.errors import InputWarning
from twin.domain.limits import MAX_PIECES
from twin.scenario import specs
from twin.scenario.inputs.sources import Sources
from twin.scenario.inputs.stretches import ONE_WORKING_WEEK, absences, stretches_of
from twin.scenario.schema.config import Config

TWO_WORKING_WEEKS = 12
Thing = TypeVar("Thing", bound=Order | Shipment)


def is_undated(config: Config, order: Order) -> bool:
    """Whether the table did not say when it was placed, so that it lies at its origin from the start."""
    return bool(order.origin) and order.placed == Calendar(config.timezone).at(config.start)


def day_in_history(config: Config, thing: Order | Shipment) -> date:
    """The day on which a shipment is ready, or an order is placed or else due."""
    if isinstance(thing, Shipment):
        return Calendar(config.timezone).day_of(thing.ready)
    return Calendar(config.timezone).day_of(thing.due if is_undated(config, thing) else thing.placed)


class Past(Generic[Thing]):
    """A table of orders or of shipments, by its dates."""

    def __init__(self, config: Config, things: Sequence[Thing]) -> None:
        is_air = any(isinstance(thing, Shipment) for thing in things[:1])
        self._stage, self._noun = ("air", "shipment") if is_air else ("last_mile", "order")
        section = getattr(config, self._stage)
        since = (section and section.resample and section.resample.since) or date.min
        self._dated = [(day, thing) for thing in things if (day := day_in_history(config, thing)) >= since]
        self.stretches = stretches_of(day for day, _ in self._dated)
        self.days = [day for stretch in self.stretches for day in stretch.days]
        """Those that a resampling draws from."""
        covered = set(self.days)
        self.kept = [(day, thing) for day, thing in self._dated if day in covered]
        self.strays = {thing.id: day for day, thing in self._dated if day not in covered}

    def __str__(self) -> str:
        return " and ".join(map(str, self.stretches))

    def summary(self) -> str:
        strays = sorted(self.strays.values())
        ends = " to ".join(map(str, sorted({*strays[:1], *strays[-1:]})))
        return f"{self}" + (f", and {len(strays):,} astray ({ends})" if strays else "")

    def voids(self) -> Iterator[str]:
        for before, after in pairwise(self.stretches):
            yield (
                f"The history is empty between {before.last} and {after.first}, so those days are not drawn. "
                f"Check the dates on both sides, or add the missing {self._noun}s."
            )

    def absent_parts(self) -> Iterator[str]:
        """Lanes, or depots, that only a part of the history knows."""
        parts = defaultdict[str, list[date]](list)
        for day, thing in self.kept:
            parts[thing.to if isinstance(thing, Shipment) else thing.depot].append(day)
        for name in sorted(filter(None, parts)):
            for gap in absences(parts[name], self.days):
                yield (
                    f"{name} has no {self._noun} from {gap}. Those days are drawn too, so its demand comes out at "
                    f"{1 - sum(gap.first <= day <= gap.last for day in self.days) / len(self.days):.0%} of that on "
                    f"its other days. {self._remedy(gap.last)}"
                )

    def _remedy(self, last_absent: date) -> str:
        if last_absent == self.days[-1]:
            return f"If it has closed, delete its rows; if not, add its missing {self._noun}s."
        since = last_absent + timedelta(days=1)
        return f"To draw only from the days after that, add --set {self._stage}.resample.since={since}."


def history_faults(sources: Sources, stage: str, things: Sequence[Order | Shipment]) -> Iterator[str]:
    config, section = sources.config, getattr(sources.config, stage)
    if not section:
        return
    past = Past(config, things)
    if (span := len(past.days)) >= ONE_WORKING_WEEK and past.strays:
        _doubt_strays(sources, stage, past)
    if not section.resample:
        return
    place, pieces = sources.layers.place(stage, "resample"), sum(pieces_in(each.items) for _, each in past.kept)
    if span < ONE_WORKING_WEEK:
        table = "shipments table, with `ready`" if stage == "air" else "orders table, with `placed` or `due`"
        since = f" since {section.resample.since}" if section.resample.since else ""
        yield f"{place}: the history covers {span} days{since}. Give a week or more in the {table}, or remove this."
    elif section.resample.scale * config.days / span * pieces > MAX_PIECES:
        yield f"{place}: this comes to more than the limit of {MAX_PIECES:,} pieces. Lower scale, or days."
    elif span < TWO_WORKING_WEEKS:
        doubt = f"a history of {span} days has some weekdays only once, so intervals are too narrow. Give more weeks."
        warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=1)
    for doubt in (*past.voids(), *past.absent_parts()):
        warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=1)


def _doubt_strays(sources: Sources, stage: str, past: Past[Order | Shipment]) -> None:
    noun, spec = ("shipment", specs.SHIPMENTS) if stage == "air" else ("order", specs.ORDERS)
    reading = sources.readings.get(key := f"{stage}.{noun}s")
    table = reading.parsed if reading else sources.table(key, spec)
    names, columns = table.columns[noun], ("ready",) if stage == "air" else ("placed", "due")
    rows = [row for row, name in enumerate(names) if name in past.strays]
    # Of the lines of one shipment, only one may have the stray date.
    dated = {
        row for row in rows for c in columns if (at := table.columns[c][row]) and at.date() == past.strays[names[row]]
    }
    located = {names[row] for row in dated}
    effect = (
        f"the {noun} is left out of the history" if getattr(sources.config, stage).resample else "it may be mistyped"
    )
    for doubt in table.faults(
        [row for row in rows if row in dated or names[row] not in located],
        None,
        lambda row: f"{past.strays[names[row]]} lies far from the other dates ({past}), so {effect}. Check the date.",
    ):
        warnings.warn(doubt, InputWarning, stacklevel=1)
