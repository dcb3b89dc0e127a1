"""A scenario's parameters from a history of events, and how well they forecast the days that were held back."""

from __future__ import annotations

import os
import textwrap
import uuid
import warnings
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from twin.domain.errors import InputError, InputWarning
from twin.live import holding_back
from twin.live.departures import departure_doubts
from twin.live.fitting.fit import Findings, Fit
from twin.live.fitting.rounds import DRIVER_COLUMNS, driver_table
from twin.live.fitting.whole import fit_all
from twin.live.history import History
from twin.live.observed.table import EventSource
from twin.results.staging import writing
from twin.scenario.layers import Layers
from twin.scenario.scenario import Scenario, load_scenario
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.shipped import shipped_scenarios
from twin.scenario.yaml_files import Document, dump_yaml
from twin.tables.units import format_duration

HEADLINE = "# Written by twin calibrate."


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """`twin.calibrate` makes one."""

    scenario: Scenario
    """With the fitted values."""
    overrides: dict[str, Any]
    """The fitted values, as `Scenario.override` takes them."""
    values: pd.DataFrame
    """By key: the value before and after, its 95% interval and sample size, and a `note` where the default is kept."""
    accuracy: pd.DataFrame
    """On the held-back days, before and after: errors and losses in minutes, and the share between P10 and P90."""
    fitted_days: tuple[date, ...]
    held_back_days: tuple[date, ...]
    drivers: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each vehicle's own factors, where drivers differ. They alone take in the held-back days, after the check."""
    remarks: tuple[str, ...] = ()
    """What the history could not tell apart, and what it lacked."""
    doubts: tuple[str, ...] = ()
    """Why the windows are not to be trusted, judging by the held-back days."""

    def save(self, path: str | Path) -> None:
        """Write a scenario file that extends the original, and that others can extend in turn."""
        path, files = Path(path), files_of(self.scenario)
        if path.resolve() in files:
            raise InputError(f"{path} is a file of the scenario itself. Name a new file, such as calibrated.yaml.")
        shipped = [name for name, file in shipped_scenarios().items() if file.resolve() == files[-1]]
        parent = shipped[0] if shipped else _as_seen_from(path.resolve().parent, files[-1])
        changes = _differences(Layers.read(files[-1]).data, self.scenario._layers.data)
        _replace(path, "\n".join([HEADLINE, *self._comments(), dump_yaml({"extends": parent, **changes})]))

    def _comments(self) -> list[str]:
        seen = f", and the drivers until {self.held_back_days[-1]}" if len(self.drivers) and self.held_back_days else ""
        lines = [f"Fitted on {span(self.fitted_days)}{seen}. Intervals are 95%.", ""]
        lines += [f"{fit.key}: {in_words(fit)}" for fit in map(Fit._make, self.values.itertuples(index=False))]
        lines += ["", *self.remarks, f"Held back: {span(self.held_back_days)}."]
        lines += [
            f"{row.forecast}, {row.scenario}: P50 is off by {row.error_min:.1f} min on average, and "
            f"{row.coverage_percent:.0f}% of {row.sample} lie between P10 and P90."
            for row in self.accuracy.itertuples()
        ]
        lines += [f"Not to be trusted: {doubt}." for doubt in self.doubts]
        return [textwrap.indent(" ".join(line.splitlines()), "# ") or "#" for line in lines]

    def _repr_html_(self) -> str:
        return "".join(
            t.to_html(index=False, na_rep="", float_format="{:.4g}".format) for t in (self.values, self.accuracy)
        )

    def __repr__(self) -> str:
        return f"<Calibration: {len(self.overrides)} of {len(self.values)} values fitted on {span(self.fitted_days)}>"


def calibrate(scenario: Scenario | str | Path, history: EventSource, *, hold_back: float = 0.25) -> Calibration:
    """Fit speeds, service times, the pace of drivers, failures, flight delays and the order rate to past events.

    `history` is a file, a mapping with a file and how to read it, or a DataFrame such as a run's `events`. The last
    days, `hold_back` being their share, are not fitted but forecast. An InputWarning says if those forecasts fail.
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    if not 0 <= hold_back <= 0.9:
        raise InputError(f"hold_back is {hold_back}. It must be a share from 0 to 0.9, such as 0.25.")
    past = History(scenario, history)
    fitted_count = max(1, len(past.days) - max(hold_back > 0, round(hold_back * len(past.days))))
    since = past.days[fitted_count - 1] + timedelta(days=1)
    found = fit_all(past, since, lambda so_far: _last_mile(_applied(scenario, so_far)[1]))
    overrides, general = _applied(scenario, found)
    _, checked, _ = _with_drivers(past, general, since)
    accuracy, doubts = holding_back.check(past, since, {holding_back.BEFORE: scenario, holding_back.FITTED: checked})
    for doubt in doubts:
        warning = f"The windows are not to be trusted: on the held-back days, {doubt}. `twin backtest` shows where."
        warnings.warn(warning, InputWarning, stacklevel=2)
    mistimed = list(departure_doubts(past)) if scenario._config.last_mile else []
    for warning in mistimed:
        warnings.warn(warning, InputWarning, stacklevel=2)
    own, fitted, drivers = _with_drivers(past, general, date.max)
    values = pd.DataFrame(list(found.fits.values()), columns=list(Fit._fields))
    days = tuple(past.days[:fitted_count]), tuple(past.days[fitted_count:])
    remarks = (*found.remarks, *_strangers(past), *mistimed)
    return Calibration(fitted, overrides | own, values, accuracy, *days, drivers, remarks, tuple(doubts))


def _applied(scenario: Scenario, found: Findings) -> tuple[dict[str, Any], Scenario]:
    """The overrides, and the scenario with them. Fits that no scenario may have are marked as kept."""

    def applied() -> tuple[dict[str, Any], Scenario]:
        overrides = {fit.key: _as_written(fit) for fit in found.fits.values() if not fit.note} | found.settings
        return overrides, _changed(scenario, overrides)

    try:
        return applied()
    except InputError:
        found.fits = {key: _if_allowed(scenario, fit) for key, fit in found.fits.items()}
        return applied()


def _with_drivers(past: History, general: Scenario, before: date) -> tuple[dict[str, Any], Scenario, pd.DataFrame]:
    trips = [trip for trip in past.trips if trip.day < before]
    table = driver_table(past, trips, _last_mile(general)) if trips else pd.DataFrame(columns=DRIVER_COLUMNS)
    if table.empty:
        return {}, general, table
    overrides = {"last_mile.pace.drivers": table.drop(columns="trips").set_index("vehicle").to_dict("index")}
    return overrides, _changed(general, overrides), table


def _changed(scenario: Scenario, overrides: dict[str, Any]) -> Scenario:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the first reading has given them
        return scenario._overridden(overrides, "calibration", Path())


def _last_mile(scenario: Scenario) -> LastMile:
    assert scenario._config.last_mile
    return scenario._config.last_mile


def _strangers(past: History) -> list[str]:
    if not (names := sorted({trip.vehicle for trip in past.trips} - set(past.sim.inputs.vehicles))):
        return []
    listed = ", ".join(names[:8]) + (f" and {len(names) - 8:,} more" if len(names) > 8 else "")
    return [f"The fleet has no {listed}. Their trips are fitted, but their drivers' own pace is not kept."]


def amount(value: float, unit: str) -> str:
    return format_duration(round(value)) if unit == "s" else f"{float(f'{value:.3g}'):g} {unit}".strip()


def in_words(fit: Fit) -> str:
    sample = f"{fit.sample:,} {fit.of.removesuffix('s') if fit.sample == 1 else fit.of}"
    if fit.note:
        return f"kept at {amount(fit.before, fit.unit)} ({sample}; {fit.note})"
    value, low, high, before = (amount(each, fit.unit) for each in (fit.value, fit.low, fit.high, fit.before))
    return f"{value} ({low} to {high}), from {sample}; it was {before}"


def span(days: tuple[date, ...]) -> str:
    return f"{len(days)} days from {days[0]} to {days[-1]}" if len(days) > 1 else str(days[0]) if days else "no day"


def _as_written(fit: Fit) -> str | float:
    return format_duration(round(fit.value)) if fit.unit == "s" else float(f"{fit.value:.4g}")


def _if_allowed(scenario: Scenario, fit: Fit) -> Fit:
    """A value that no scenario may have points to a fault in the history."""
    try:
        _changed(scenario, {} if fit.note else {fit.key: _as_written(fit)})
    except InputError:
        return fit.kept(f"the history gives {amount(fit.value, fit.unit)}, which is out of range: check its units")
    return fit


def files_of(scenario: Scenario) -> list[Path]:
    """Its own file comes last."""
    origins = (layer.origin for layer in scenario._layers.layers)
    return [Path(origin.name).resolve() for origin in origins if isinstance(origin, Document)]


def _differences(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """What a file that extends `old` must say to get `new`. A list is replaced as a whole."""
    return {
        key: _differences(old[key], value) if isinstance(old.get(key), dict) and isinstance(value, dict) else value
        for key, value in new.items()
        if old.get(key) != value
    }


def _as_seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # no relative path leads to another drive
        return file.as_posix()


def _replace(path: Path, text: str) -> None:
    """Only an earlier calibration is overwritten, and only by a whole one."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:8]}.yaml")
    with writing(path):
        if path.exists() and not path.read_bytes().startswith(HEADLINE.encode()):
            raise InputError(f"{path} exists, and is not a calibration. Name a new file.")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            scratch.write_text(text, encoding="utf-8")
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
