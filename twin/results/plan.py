"""A day's plan as tables, and the folder that it is kept in."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from twin.domain.errors import InputError, suggest
from twin.results.loads import Load
from twin.results.staging import staged
from twin.tables import write_csv, write_xlsx

STOPS_FILE = "stops.csv"
_OURS = {STOPS_FILE, "trips.csv", "left_out.csv", "faults.csv", "scenario.yaml", "inputs"}
_OURS |= {"plan.xlsx", "plan.html", "sheets", "gpx"}


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """`twin.plan` makes one. Times are means: run its `scenario.yaml` to see how far chance moves them."""

    name: str
    day: date
    currency: str
    stops: pd.DataFrame
    """A row for each order and visit, in driving order."""
    trips: pd.DataFrame
    left_out: pd.DataFrame
    """The orders that stay behind, wholly or in part, each with its reason and a remedy."""
    faults: pd.DataFrame
    """What does not hold: a late order, an illegal leg, or what a given route breaks or cannot take."""
    _spells: pd.DataFrame
    _depots: pd.DataFrame
    _loads: Mapping[str, Load]
    _files: Mapping[str, bytes]

    def load(self, trip: str) -> Load:
        """A trip's stowage, stop by stop, for the pictures of `viz`."""
        if trip not in self._loads:
            raise InputError(f'The plan has no trip "{trip}". {suggest(trip, self._loads)}')
        return self._loads[trip]

    def save(self, folder: str | Path) -> None:
        """Write the tables, the workbook and the scenario that drives the plan. `viz.write_plan` adds the handouts."""
        self._save(Path(folder), lambda _: None)

    def _save(self, folder: Path, add: Callable[[Path], None]) -> None:
        tables = {"stops": self.stops, "trips": self.trips, "left_out": self.left_out, "faults": self.faults}
        with staged(folder, STOPS_FILE, _OURS.__contains__) as scratch:
            for name, content in self._files.items():
                (scratch / name).parent.mkdir(exist_ok=True)
                (scratch / name).write_bytes(content)
            for name, table in tables.items():
                write_csv(table, scratch / f"{name}.csv")
            write_xlsx(tables, scratch / "plan.xlsx")
            add(scratch)

    def _repr_html_(self) -> str:
        return self.trips.to_html(index=False, max_rows=30)

    def __repr__(self) -> str:
        counts = f"{len(self.trips)} trips, {self.trips['km'].sum():,.0f} km, {len(self.left_out)} orders left out"
        return f"<Plan for {self.day}: {counts}>"
