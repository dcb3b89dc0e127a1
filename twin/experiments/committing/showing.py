"""A commitment's tables as people read them."""

from __future__ import annotations

import pandas as pd

from twin.experiments.committing.commit import Commitment
from twin.experiments.committing.evidence import CLOSE, STEPS, close_calls
from twin.experiments.committing.slots import Slot

AMOUNTS = {
    "ulds": "ULDs",
    "cost": "Cost",
    "bad_week": "Bad week",
    "unused_pivot_kg": "Unused pivot",
    "rolled_kg": "Rolled",
    "spot_kg": "Spot or loose",
}


def ulds_table(study: Commitment) -> pd.DataFrame:
    rows, keys = study.ulds, list(Slot._fields)
    table = _slots(rows) | {"Today": rows["today"].astype(str), "Commit": rows["ulds"].astype(str)}
    cells = study.curves["extra_cost"].map("{:+z,.0f}".format)
    curves = study.curves.assign(cell=cells.mask(cells.index.isin(close_calls(study.curves).index), cells + CLOSE))
    for step in filter(None, STEPS):
        title = f"{abs(step)} {'more' if step > 0 else 'fewer'}"
        table[title] = rows[keys].merge(curves[curves["step"] == step], how="left", on=keys)["cell"].fillna("")
    return pd.DataFrame(table)


def lanes_table(study: Commitment) -> pd.DataFrame:
    return pd.DataFrame({"Lane": study.lanes["lane"], "Allotments": study.lanes["commitment"]} | _amounts(study.lanes))


def curves_table(study: Commitment) -> pd.DataFrame:
    rows = study.curves
    verdicts = rows["verdict"].where(rows["step"] != 0, "")
    return pd.DataFrame(_slots(rows) | _amounts(rows) | {"Against the choice": verdicts})


def close_calls_table(study: Commitment) -> pd.DataFrame:
    rows = close_calls(study.curves)
    chosen = study.curves[study.curves["step"] == 0].groupby("lane")["bad_week"].first()
    amounts = {"Extra cost": rows["extra_cost"], "From": rows["low"], "To": rows["high"]}
    amounts |= {"In the search": rows["extra_in_search"], "Bad week": rows["bad_week"] - rows["lane"].map(chosen)}
    counts = {"Commit": (rows["ulds"] - rows["step"]).astype(str), "Or": rows["ulds"].astype(str)}
    signed = {title: its.map("{:+z,.0f}".format, na_action="ignore") for title, its in amounts.items()}
    return pd.DataFrame(_slots(rows) | counts | signed)


def _slots(rows: pd.DataFrame) -> dict[str, pd.Series[str]]:
    return {"Flight": rows["flight"], "Day": rows["weekday"].str.title(), "ULD": rows["kind"] + " " + rows["uld"]}


def _amounts(rows: pd.DataFrame) -> dict[str, pd.Series[str]]:
    return {title: rows[name].map("{:,.0f}".format) for name, title in AMOUNTS.items()}
