"""Which of a run's loads the trip explorer holds, and how it lists them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import pandas as pd

from twin.results.run import Run
from viz import words
from viz.pages.explorer import Entry

MOST_LOADS, MOST_PIECES = 160, 40_000
TELLING = {
    "Illegal leg": "illegal_legs",
    "Most lifting": "handled",
    "Fullest": "volume_percent",
    "Heaviest": "weight_percent",
    "Most stops": "stops",
    "Fullest ULD": "uld_percent",
}


def telling_loads(run: Run, wanted: Sequence[str] = ()) -> tuple[list[Entry], dict[str, str]]:
    """The wanted loads and then the most telling, as many as fit; and the one that leads by each measure."""
    asked = {name: run.load(name) for name in wanted}
    loads = _loads(run)
    rankings = {
        label: list(loads.loc[loads[column] > 0, column].sort_values(ascending=False, kind="stable").index)
        for label, column in TELLING.items()
    }
    ranked = [load_id for leaders in zip_longest(*rankings.values()) for load_id in leaders if load_id]
    others = [load_id for load_id in dict.fromkeys([*ranked, *loads.index]) if load_id not in wanted]
    fitting = (loads.loc[others, "pieces"].cumsum() <= MOST_PIECES).sum()
    kept = [*asked, *others[: min(max(fitting, 1), MOST_LOADS)]]
    ranks = {load_id: rank for rank, load_id in enumerate(loads.index)}
    menus, labels = loads["menu"].to_dict(), loads["label"].to_dict()
    entries = [Entry(asked.get(name) or run.load(name), menus[name], labels[name], ranks[name]) for name in kept]
    leaders = {ids[0]: label for label, ids in reversed(rankings.items()) if ids and ids[0] in kept}
    picks = {label: ids[0] for label, ids in rankings.items() if ids and leaders.get(ids[0]) == label}
    return entries, picks if len(kept) > 1 else {}


def _loads(run: Run) -> pd.DataFrame:
    """By id, in the order of the menu."""
    trips = run.trips[run.trips["trip"].isin(run.load_ids)].set_index("trip")
    trips = trips.assign(
        menu=[words.day(when) for when in trips["planned"]],
        label=[_trip_label(trip) for trip in trips.to_dict("records")],
    )
    ulds = run.ulds[run.ulds["uld"].isin(run.load_ids)].drop_duplicates("uld", keep="last").set_index("uld")
    fill = 100 * ulds["m3"] / ulds["volume_m3"]
    labels = [f"{words.label(uld, 44)} · {kg:,.0f} kg" for uld, kg in zip(ulds.index, ulds["kg"], strict=True)]
    ulds = ulds[["pieces"]].assign(uld_percent=fill, menu="ULDs", label=labels)
    loads = pd.concat([trips, ulds])
    unlisted = [name for name in run.load_ids if name not in loads.index]
    return pd.concat([loads, pd.DataFrame({"menu": "Others", "label": unlisted, "pieces": 0}, index=unlisted)])


def _trip_label(trip: dict[Any, Any]) -> str:
    parts = [words.label(trip["vehicle"]), words.moment(trip["planned"]), words.count(trip["stops"], "stop")]
    parts += [f"{trip['handled']} lifted"] if trip["handled"] else []
    return " · ".join(parts + (["illegal"] if trip["illegal_legs"] else []))
