"""The results of one run."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import pandas as pd

from twin.domain.errors import InputError, suggest
from twin.domain.value import Value
from twin.results.figures import MONEY, counted_costs, key_figures, meaning
from twin.results.loads import Load
from twin.results.writing import write_folder


class About(Value):
    """Which run this is, and the time that it covers."""

    name: str
    seed: int
    replication: int
    currency: str
    timezone: str
    stages: tuple[str, ...]
    start: datetime
    counted_from: datetime
    """The end of the warm-up."""
    end: datetime
    seconds: float
    """How long the simulation took."""
    versions: dict[str, str]
    forwarders: tuple[str, ...] = ()
    """Our own comes first."""
    lanes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A run's tables and key figures. `twin.run` makes one, and `twin.open_run` reads one from its folder."""

    about: About
    tables: Mapping[str, pd.DataFrame]
    """Every table of the run folder, by name."""
    _loads: Mapping[str, str] = field(default_factory=dict)
    """Each Load as JSON, parsed only when asked for."""
    _files: Mapping[str, bytes] = field(default_factory=dict)
    """The scenario with its tables, and kept decisions, by their path in the run folder."""

    @property
    def events(self) -> pd.DataFrame:
        return self.tables["events"]

    @property
    def orders(self) -> pd.DataFrame:
        return self.tables["orders"]

    @property
    def trips(self) -> pd.DataFrame:
        return self.tables["trips"]

    @property
    def ulds(self) -> pd.DataFrame:
        return self.tables["ulds"]

    @property
    def costs(self) -> pd.DataFrame:
        """Cost by stage and cause; it adds up to `total_cost`."""
        return counted_costs(self.events, self._since)

    @cached_property
    def figures(self) -> dict[str, float | None]:
        """The key figures by name."""
        return key_figures(self.tables, self.about.stages, self._since, self.about.forwarders, self.about.lanes)

    @property
    def summary(self) -> pd.DataFrame:
        """The key figures with their labels and units."""
        rows = {name: (meaning(name).label, value, self._unit(name)) for name, value in self.figures.items()}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["figure", "value", "unit"])

    @property
    def scenario_yaml(self) -> str:
        """The scenario as it was run, with defaults and overrides filled in."""
        return self._files["scenario.yaml"].decode()

    @property
    def load_ids(self) -> list[str]:
        """The delivery trips, and the ULDs that were built in 3D."""
        return list(self._loads)

    def load(self, load_id: str) -> Load:
        """Where each piece of a trip or a ULD stood, stop by stop."""
        if load_id not in self._loads:
            raise InputError(f'This run has no trip or built ULD "{load_id}". {suggest(load_id, self._loads)}')
        return Load.from_dict(json.loads(self._loads[load_id]), f"loads.jsonl, {load_id}")

    def save(self, folder: str | Path) -> None:
        """Write the run folder. An earlier run there is replaced only once the new one is whole."""
        self._save(folder)

    def _save(self, folder: str | Path, add: Callable[[Path], None] | None = None) -> None:
        """`add` writes further files, such as the report, before the folder takes its place."""
        figures = {name: {"value": value, "unit": self._unit(name)} for name, value in self.figures.items()}
        summary = self.about.to_dict() | {"figures": figures}
        write_folder(Path(folder), summary, self.tables, self._loads.values(), self._files, add)

    @property
    def _since(self) -> datetime:
        """Without a warm-up, what was already under way at the start counts too."""
        warmed_up = self.about.counted_from > self.about.start
        return self.about.counted_from if warmed_up else datetime.fromtimestamp(0, UTC)

    def _unit(self, name: str) -> str:
        return self.about.currency if meaning(name).unit == MONEY else meaning(name).unit

    def _repr_html_(self) -> str:
        return self.summary.to_html(float_format="{:,.1f}".format, na_rep="")

    def __repr__(self) -> str:
        return f"<Run of {self.about.name!r}, seed {self.about.seed}: {len(self.events):,} events>"
