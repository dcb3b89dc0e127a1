"""A commitment's tables as people read them."""

from __future__ import annotations

import pandas as pd

from twin.experiments.committing.commit import Commitment
from twin.experiments.committing.evidence import STEPS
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
    table = {"Flight": rows["flight"], "Day": rows["weekday"].str.title(), "ULD": rows["kind"] + " " + rows["uld"]}
    table |= {"Today": rows["today"].astype(str), "Commit": rows["ulds"].astype(str)}
    for step in filter(None, STEPS):
        extra = rows[keys].merge(study.curves[study.curves["step"] == step], how="left", on=keys)["extra_cost"]
        title = f"{abs(step)} {'more' if step > 0 else 'fewer'}"
        table[title] = extra.map(lambda cost: "" if pd.isna(cost) else f"{cost:+z,.0f}")
    return pd.DataFrame(table)


def lanes_table(study: Commitment) -> pd.DataFrame:
    return pd.DataFrame({"Lane": study.lanes["lane"], "Allotments": study.lanes["commitment"]} | _amounts(study.lanes))


def curves_table(study: Commitment) -> pd.DataFrame:
    rows = study.curves
    table = {"Flight": rows["flight"], "Day": rows["weekday"].str.title(), "ULD": rows["kind"] + " " + rows["uld"]}
    return pd.DataFrame(table | _amounts(rows) | {"Against the choice": rows["verdict"].where(rows["step"] != 0, "")})


def _amounts(rows: pd.DataFrame) -> dict[str, pd.Series[str]]:
    return {title: rows[name].map("{:,.0f}".format) for name, title in AMOUNTS.items()}
