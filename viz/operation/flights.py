"""Each flight's ULDs: what was booked, what it carried against its pivot and limit, and what was left behind."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from twin.results.run import Run
from viz import words
from viz.chart import FULL, Chart, amounts, chart
from viz.colours import BLUE, FAINT, GREEN, INK, ORANGE, PINK, RED, RULE, SKY, shade, tint
from viz.operation.days import chosen_day, day_numbers

SLOTS_A_ROW, MOST_ROWS, LEAST_SLOTS_A_FLIGHT, LEAST_SLOTS = 112, 4, 10.5, 45
BARS: dict[str, dict[str, Any]] = {
    "Limit": {"facecolor": "#e4e9ee", "edgecolor": "none"},
    "Up to the pivot": {"facecolor": SKY, "edgecolor": "none"},
    "Over the pivot": {"facecolor": BLUE, "edgecolor": "none"},
    "Loose": {"facecolor": GREEN, "edgecolor": "none"},
    "Paid, unused": {"facecolor": tint(ORANGE, 0.78), "edgecolor": ORANGE},
    "Returned": {"facecolor": (1, 1, 1, 0.01), "edgecolor": FAINT, "linestyle": (0, (2.5, 2))},
    "Offloaded or cancelled": {"facecolor": tint(PINK, 0.6), "edgecolor": PINK},
    "Rolled": {"facecolor": RED, "edgecolor": "none"},
}
_BACKGROUND_OF = {
    "unused": "Paid, unused",
    "returned": "Returned",
    "offloaded": "Offloaded or cancelled",
    "cancelled": "Offloaded or cancelled",
}


def flights(run: Run, day: date | str | int = 1) -> Chart:
    """Each ULD's weight against its pivot and limit, flight by flight from `day` on, as many as there is room for."""
    table = flight_table(run)
    table = table[day_numbers(run, table["scheduled"]) >= chosen_day(run, day)]
    if not (table["booked"] + table["kg"] + table["rolled_kg"]).any():
        return Chart.saying("No ULD was booked and no cargo was ready for a flight.")
    rows = flight_rows(table)
    with chart(FULL, 50 + 225 * len(rows)) as figure:
        key: dict[str, Artist] = {}
        all_axes = figure.subplots(len(rows), sharey=True, squeeze=False)[:, 0]
        for axes, row in zip(all_axes, rows, strict=True):
            key |= _draw_row(figure, axes, row, run)
            axes.set_xlim(-0.5, max(LEAST_SLOTS, *(each["slots"].sum() for each in rows)))
        _cut_off_tall_bars(list(all_axes), 1.25 * run.ulds["max_kg"].max())
        pivot = Line2D([], [], color=INK, linewidth=1.2)
        figure.key({name: key[name] for name in BARS if name in key} | {"Pivot": pivot})
    return figure


def flight_table(run: Run) -> pd.DataFrame:
    """By flight, up to the end of the run: its ULDs by status, its cargo and cost, and what rolled off it."""
    table, ulds = run.tables["flights"].set_index("flight"), run.ulds
    built, flown = ulds[ulds["kind"] != "loose"], ulds[ulds["status"] == "flown"].groupby("flight")
    rolled = run.events[run.events["event"] == "shipment_rolled"].groupby("vehicle")
    sums = {
        status: built[built["status"] == status].groupby("flight").size() for status in ("flown", "returned", "unused")
    }
    sums |= {"booked": built.groupby("flight").size(), "bars": ulds.groupby("flight").size()}
    sums |= {"kg": flown["kg"].sum(), "cost": ulds.groupby("flight")["cost"].sum()}
    sums |= {"rolled_pieces": rolled["pieces"].sum(), "rolled_kg": rolled["kg"].sum()}
    hull = built[built["status"] == "flown"].groupby("flight")
    table["volume_percent"] = 100 * hull["m3"].sum() / hull["volume_m3"].sum()
    table = table.assign(**{name: amount.reindex(table.index, fill_value=0) for name, amount in sums.items()})
    return table[table["status"] != "open"]


def flight_rows(table: pd.DataFrame) -> list[pd.DataFrame]:
    """The flights that the chart has room for, in rows of about equal length. Each bar takes a slot."""
    table = table.assign(slots=(table["bars"] + (table["rolled_kg"] > 0) + 1.5).clip(lower=LEAST_SLOTS_A_FLIGHT))
    first_slots = table["slots"].cumsum() - table["slots"]
    table = table[first_slots < SLOTS_A_ROW * MOST_ROWS]
    rows = min(MOST_ROWS, np.ceil(table["slots"].sum() / SLOTS_A_ROW))
    return [row for _, row in table.groupby((first_slots + table["slots"] / 2).dropna() * rows // table["slots"].sum())]


def _cut_off_tall_bars(all_axes: list[Axes], most_kg: float) -> None:
    """A cancelled flight's rolled cargo would dwarf the ULDs, so such a bar runs off the top and states its weight."""
    if not all_axes[0].get_ylim()[1] > most_kg:
        return
    for axes in all_axes:
        axes.set_ylim(0, most_kg)
        for bar in (path.vertices for bars in axes.collections for path in bars.get_paths()):
            if (top := np.max(bar, axis=0))[1] > most_kg:
                axes.text(top[0] - 0.9, most_kg, f"{top[1]:,.0f} ↑", ha="right", va="top", size=8.5, color=shade(RED))


class Bar(NamedTuple):
    kind: str
    slot: float
    low_kg: float
    high_kg: float
    link: str


def _draw_row(figure: Chart, axes: Axes, row: pd.DataFrame, run: Run) -> dict[str, Artist]:
    starts = row["slots"].cumsum() - row["slots"]
    flights = zip(row.reset_index().to_dict("records"), starts, strict=True)
    bars = [bar for flight, start in flights for bar in _bars(figure, run, flight, start)]
    key: dict[str, Artist] = {}
    for kind, style in BARS.items():
        if found := [bar for bar in bars if bar.kind == kind]:
            shapes = [
                [(x + 0.12, low), (x + 0.88, low), (x + 0.88, high), (x + 0.12, high)] for _, x, low, high, _ in found
            ]
            axes.add_collection(PolyCollection(shapes, linewidth=0.7, urls=[bar.link for bar in found], **style))
            key[kind] = Patch(**style)
    pivots = [[(bar.slot + 0.05, bar.low_kg), (bar.slot + 0.95, bar.low_kg)] for bar in bars if bar.kind == "Pivot"]
    axes.add_collection(LineCollection(pivots, colors=INK, linewidths=1.2))
    _frame(axes, row, starts)
    return key


def _bars(figure: Chart, run: Run, flight: dict[Any, Any], start: float) -> Iterator[Bar]:
    """The heaviest ULD first, then loose cargo, then what rolled."""
    ulds = run.ulds[run.ulds["flight"] == flight["flight"]].to_dict("records")
    first = start + (flight["slots"] - len(ulds) - (flight["rolled_kg"] > 0)) / 2
    for slot, uld in enumerate(sorted(ulds, key=lambda uld: (uld["kind"] == "loose", -uld["kg"], uld["status"]))):
        link = figure.tip(_about(uld, run.about.currency), uld["uld"])
        yield from (Bar(kind, first + slot, low, high, link) for kind, low, high in _parts(uld))
    if flight["rolled_kg"]:
        rolled = f"Rolled: {words.count(flight['rolled_pieces'], 'piece')}, {flight['rolled_kg']:,.0f} kg"
        yield Bar("Rolled", first + len(ulds), 0, flight["rolled_kg"], figure.tip(rolled))


def _parts(uld: dict[Any, Any]) -> Iterator[tuple[str, float, float]]:
    if uld["kind"] == "loose":
        yield _BACKGROUND_OF.get(uld["status"], "Loose"), 0, uld["kg"]
        return
    yield _BACKGROUND_OF.get(uld["status"], "Limit"), 0, uld["max_kg"]
    yield "Pivot", uld["pivot_kg"], uld["pivot_kg"]
    if uld["kg"] and uld["status"] not in _BACKGROUND_OF:
        yield "Up to the pivot", 0, min(uld["kg"], uld["pivot_kg"])
        if uld["kg"] > uld["pivot_kg"]:
            yield "Over the pivot", uld["pivot_kg"], uld["kg"]


def _about(uld: dict[Any, Any], currency: str) -> str:
    kind = ", ".join(filter(None, (uld["forwarder"], uld["uld_type"], uld["kind"], uld["status"])))
    cargo = f"{words.count(uld['pieces'], 'piece')}, {uld['kg']:,.0f} kg, {uld['cost']:,.0f} {currency}"
    if uld["kind"] == "loose":
        return f"{uld['uld']}\n{kind}\n{cargo}"
    room = (
        f"Pivot {uld['pivot_kg']:,.0f} kg, limit {uld['max_kg']:,.0f} kg; {uld['m3']:.1f} of {uld['volume_m3']:.1f} m³"
    )
    return f"{uld['uld']}\n{kind}\n{cargo}\n{room}"


def _name(flight: Any, with_service: bool) -> str:
    """The volume says why a ULD that is far below its weight limit took no more."""
    lines = [words.label(flight["service"], 12)] if with_service else []
    lines.append(words.day(flight["scheduled"]))
    if flight["status"] == "cancelled":
        lines.append("cancelled")
    elif flight["flown"]:
        lines.append(f"{flight['volume_percent']:.0f}% of volume")
    return "\n".join(lines)


def _frame(axes: Axes, row: pd.DataFrame, starts: pd.Series[float]) -> None:
    labels = [_name(flight, row["service"].nunique() > 1) for flight in row.to_dict("records")]
    axes.set_xticks(starts + row["slots"] / 2, labels, size=8.5)
    axes.tick_params(axis="x", length=0, pad=5)
    axes.vlines(starts.iloc[1:], 0, 1, transform=axes.get_xaxis_transform(), color=RULE, linewidth=0.6)
    axes.autoscale_view()
    axes.set_ylim(0, None, auto=True)
    amounts(axes, "y", "Net weight (kg)")
