"""The delivery trips: their rates from scans alone, and all that `last_mile.pace` holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from twin.live.calls import PastTrip
from twin.live.fitting.drives import Explained, speed_fit
from twin.live.fitting.first_stops import FirstWays, fit_first_stop
from twin.live.fitting.fit import LEAST, Findings, Fit, Key, fit_of
from twin.live.fitting.gaps import DRIVE, PIECES, STOPS, VAGUE, Gaps, Regression
from twin.live.fitting.levels import NONE, Estimate, Levels
from twin.live.fitting.pauses import fit_pauses, pause_factors
from twin.live.fitting.visits import ALL_ALIKE, pieces_vary, service_keys
from twin.live.history import History
from twin.planning.pace import load_factor
from twin.results.records import LAST_MILE
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.schema.pace import Driver

PREFIX = "last_mile.pace"
DRIVER_COLUMNS = ["vehicle", "trips", "pace", "spread", "first_stop", "pauses"]
ONLY_THE_SUM = "the scans do not tell driving from serving, since the distances between stops vary too little"


class Rounds:
    """Fitted in two steps, since drives and visits that were timed say more than gaps, but need the trips' paces."""

    def __init__(self, history: History, trips: Sequence[PastTrip]) -> None:
        self.history, self.trips, self.before = history, trips, history.sim.last_mile
        self.gaps, self.paces = Gaps(history, trips), dict[PastTrip, float]()
        self.vague: list[str] = []
        """What the gaps could not tell apart."""

    def fit_gaps(self, found: Findings) -> Explained:
        if len(self.gaps) < LEAST["gaps"]:
            return Explained()
        regression, levels = self._regression(), None
        series = self.gaps.series(
            regression.means / regression.factors * self._by_load(regression), regression.ordinary
        )
        if len(series.trips) >= LEAST["trips"]:
            levels = Levels(series)
            self._note_pace(found, regression, levels, levels.odd_share(series.values))
        variance = levels.trips.value**2 if levels else 0
        self._note_rates(found, regression, variance)
        fit_pauses(found, self.before.pace.pauses, self.gaps, regression.means, regression.ordinary)
        factors = regression.factors if levels and levels.drivers.value else self._by_load(regression)
        self.paces = {self.trips[gap.trip]: factor for gap, factor in zip(self.gaps.all, factors, strict=True)}
        by_call = {call: factor for trip, factor in self.paces.items() for call in trip.visits}
        if f"{PREFIX}.pauses.rate" in found.fits:
            paused = (self.gaps.all[number] for number in np.flatnonzero(~regression.ordinary))
            by_call |= {call: math.nan for gap in paused for call in gap.calls}
        return Explained(by_call, variance)

    def fit_first_ways(self, found: Findings, fitted: LastMile) -> bool:
        ways = FirstWays(self.history, self.trips, fitted)
        paces = np.array([self.paces.get(trip, 1) for trip in ways.trips])
        return fit_first_stop(found, self.before.pace.first_stop, ways, paces)

    def _by_load(self, regression: Regression) -> Any:
        return np.exp(-regression.load_effect.value * self.gaps.loads(regression.usual_stops))[self.gaps.trip]

    def _regression(self) -> Regression:
        """What the gaps leave vague stays as the scenario has it, and the time per stop takes up the rest."""
        gaps, rates = self.gaps, (self.before.service.stop_time, self.before.service.piece_time, 1)
        has_speed = self.history.has_own_speed(LAST_MILE)
        free = [True, pieces_vary(gaps.terms[:, PIECES] / gaps.terms[:, STOPS]), has_speed]
        regression = Regression(gaps, rates, free)
        if has_speed and not regression.errors()[DRIVE] < VAGUE * regression.rates[DRIVE]:
            return Regression(gaps, rates, [*free[:DRIVE], False])
        return regression

    def _note_rates(self, found: Findings, regression: Regression, trip_variance: float) -> None:
        rates, errors, roads = regression.rates, regression.errors(), self.before.roads
        stop_key, piece_key, spread_key = service_keys(self.before.service)
        visits, drives, are_apart = regression.spreads(trip_variance)

        def fit(key: Key, value: float, error: float) -> Fit:
            return fit_of(key, value, error, int(regression.ordinary.sum()), "gaps")

        speed = speed_fit(self.history, LAST_MILE, fit(Key("", 1), 1 / rates[DRIVE], errors[DRIVE] / rates[DRIVE] ** 2))
        piece = fit(piece_key, rates[PIECES], errors[PIECES])
        found.add(
            [
                speed if regression.free[DRIVE] or speed.note else speed.kept(ONLY_THE_SUM),
                fit(Key("last_mile.roads.spread", roads.spread), min(3, drives.value), drives.error),
                fit(stop_key, rates[STOPS], errors[STOPS]),
                piece if regression.free[PIECES] else piece.kept(ALL_ALIKE),
                fit(spread_key, min(3, visits.value), visits.error),
            ]
        )
        self.vague = [] if are_apart else ["the spread of drives from that of visits, so both get one value"]
        self.vague += ["the time per stop from that per piece"] * (not regression.free[PIECES])
        self.vague += ["the speed from the time per stop"] * (not regression.free[DRIVE])

    def _note_pace(self, found: Findings, regression: Regression, levels: Levels, odd_share: float) -> None:
        pace, days = self.before.pace, levels.days()
        own = math.sqrt(max(0.0, levels.trips.value**2 - days.value**2))
        estimates = {
            "load_effect": regression.load_effect,
            "trip_spread": Estimate(own, levels.trips.error) if own else NONE,
            "day_spread": days,
            "driver_spread": levels.drivers,
        }
        for name, estimate in estimates.items():
            key = Key(f"{PREFIX}.{name}", getattr(pace, name))
            if estimate.value:
                found.add([fit_of(key, *estimate, len(levels.series.trips), "trips")])
            else:
                found.reset(key.name, key.before)
        if regression.load_effect.value:
            found.settings[f"{PREFIX}.usual_stops"] = regression.usual_stops
        if odd_share != pace.odd_share:
            found.settings[f"{PREFIX}.odd_share"] = odd_share


def driver_table(history: History, trips: Sequence[PastTrip], fitted: LastMile) -> pd.DataFrame:
    """How each vehicle of the fleet differs from the fitted scenario. It is empty if none clearly does."""
    homes = {name: each.home for name, each in history.sim.inputs.vehicles.items() if each.stage == LAST_MILE}
    usual = Driver(spread=fitted.pace.driver_spread).model_dump()
    table = pd.DataFrame(usual, index=pd.Index(list(homes), name="vehicle"), dtype=float)
    blank, gaps = table.copy(), Gaps(history, trips)
    if len(set(gaps.trip)) >= LEAST["trips"]:
        means = _means(gaps, fitted, history.sim.last_mile)
        levels, ordinary = _levels(gaps, means)
        if levels.drivers.value:
            own = np.array([levels.of(name, home) for name, home in homes.items()]).reshape(-1, 2)
            table["pace"] = np.exp(own[:, 0] + (own[:, 1] ** 2 + levels.trips.value**2) / 2)
            table["spread"] = own[:, 1]
        factors = pause_factors(fitted.pace.pauses, gaps, ordinary)
        table["pauses"] = [factors.get(name, 1.0) for name in homes]
    ways, first = FirstWays(history, trips, fitted), fitted.pace.first_stop
    if first and len(ways.trips) >= LEAST["trips"] and (levels := Levels(ways.series(first))).drivers.value:
        medians = np.exp([levels.of(name, home).value for name, home in homes.items()])
        table["first_stop"] = medians * math.sqrt(1 + first.spread**2)
    if table.equals(blank) and not (fitted.pace.drivers and len(set(gaps.trip)) >= LEAST["trips"]):
        return pd.DataFrame(columns=DRIVER_COLUMNS)
    factors_of = ["pace", "first_stop", "pauses"]
    table[factors_of] = table[factors_of].clip(0.01, 100)
    counts = pd.Series([trip.vehicle for trip in trips]).value_counts().reindex(table.index, fill_value=0)
    return table.round(3).assign(trips=counts).reset_index()[DRIVER_COLUMNS]


def _means(gaps: Gaps, fitted: LastMile, before: LastMile) -> Any:
    rates = fitted.service.stop_time, fitted.service.piece_time, fitted.roads.slower_than(before.roads)
    by_load = np.array([load_factor(fitted.pace, len(trip.visits)) for trip in gaps.trips])
    return np.maximum(1, gaps.terms @ rates) * by_load[gaps.trip]


def _levels(gaps: Gaps, means: Any) -> tuple[Levels, np.ndarray]:
    """A slow driver's ordinary gap is no pause."""
    own = pd.Series(gaps.seconds / means).groupby(gaps.vehicle)
    usual = np.median(gaps.seconds / means)
    by_driver = (
        (own.transform("median") / usual * own.transform("size") + 10) / (own.transform("size") + 10)
    ).to_numpy()
    ordinary = gaps.ordinary(means * by_driver)
    return Levels(gaps.series(means, ordinary)), ordinary
