"""Tables that are resampled: the day that each row belongs to, and whether there are enough of them."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from datetime import date

from twin.domain.calendar import Calendar
from twin.domain.demand import Order, Shipment, pieces_in
from twin.domain.errors import InputWarning
from twin.domain.limits import MAX_PIECES
from twin.scenario.inputs.sources import Sources
from twin.scenario.schema.config import Config

ONE_WORKING_WEEK, TWO_WORKING_WEEKS = 5, 12


def is_undated(config: Config, order: Order) -> bool:
    """Whether the table did not say when it was placed, so that it lies at its origin from the start."""
    return bool(order.origin) and order.placed == Calendar(config.timezone).at(config.start)


def day_in_history(config: Config, thing: Order | Shipment) -> date:
    """The day on which a shipment is ready, or an order is placed or else due."""
    if isinstance(thing, Shipment):
        return Calendar(config.timezone).day_of(thing.ready)
    return Calendar(config.timezone).day_of(thing.due if is_undated(config, thing) else thing.placed)


def days_covered(config: Config, things: Sequence[Order | Shipment]) -> int:
    days = [day_in_history(config, thing) for thing in things]
    return (max(days) - min(days)).days + 1 if days else 0


def history_faults(sources: Sources, stage: str, things: Sequence[Order | Shipment]) -> Iterator[str]:
    config, section = sources.config, getattr(sources.config, stage)
    if not (section and section.resample):
        return
    place, span = sources.layers.place(stage, "resample"), days_covered(config, things)
    if span < ONE_WORKING_WEEK:
        table = "shipments table, with `ready`" if stage == "air" else "orders table, with `placed` or `due`"
        yield f"{place}: the history covers {span} days. Give a week or more in the {table}, or remove this."
    elif section.resample.scale * config.days / span * sum(pieces_in(each.items) for each in things) > MAX_PIECES:
        yield f"{place}: this comes to more than the limit of {MAX_PIECES:,} pieces. Lower scale, or days."
    elif span < TWO_WORKING_WEEKS:
        doubt = f"a history of {span} days has some weekdays only once, so intervals are too narrow. Give more weeks."
        warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=1)
