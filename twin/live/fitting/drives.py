"""Speed, spread and shape from drives whose both ends were seen."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln

from twin.live.calls import Call
from twin.live.fitting.fit import (
    CLEAR,
    LEAST,
    Array,
    Findings,
    Fit,
    Key,
    Likeliest,
    fit_of,
    is_tame,
    likeliest,
    mean_and_spread,
    own_spread,
    resampled,
)
from twin.live.history import History
from twin.roads.network import Network
from twin.scenario.schema.road import Roads

SHORTEST_KM = 0.3
"""Below this, parking and the rounding of times outweigh the speed."""
STEADY = 0.02
"""Drives that vary less than this have no shape to speak of."""


class Explained(NamedTuple):
    """What the pace of trips accounts for, and so must not be counted again in drives and visits."""

    factors: Mapping[Call, float] = {}
    """NaN for a call that is not to be fitted, such as one with a pause in it."""
    shared_variance: float = 0.0


def fit_drives(found: Findings, history: History, stage: str, calls: list[Call], explained: Explained) -> None:
    roads, network = history.sim.road_settings(stage), history.sim.roads[stage]
    calls = [call for call in calls if call.stage == stage]

    def speed_and_spread(slowness: Array) -> tuple[float, float]:
        mean, spread = mean_and_spread(slowness)
        return 1 / mean, own_spread(spread, explained.shared_variance)

    rows = [(call.km, ratio / explained.factors.get(call, 1)) for call in calls if (ratio := _slowness(network, call))]
    table = np.array(rows, float).reshape(-1, 2)
    table = table[np.isfinite(table[:, 1])]
    km, ratios = table[is_tame(table[:, 1])].T
    keys = Key("", 1), Key(f"{stage}.roads.spread", roads.spread)
    fits = resampled(keys, ratios, speed_and_spread, "drives")
    if len(ratios) >= LEAST["drives"] and mean_and_spread(ratios)[1] > STEADY:
        fits = _shaped(found, f"{stage}.roads", roads, km, ratios, explained.shared_variance) or fits
    found.add([speed_fit(history, stage, fits[0]), *fits[1:]])


def speed_fit(history: History, stage: str, faster: Fit) -> Fit:
    """From a factor on the scenario's speed."""
    roads = history.sim.road_settings(stage)
    before, unit = getattr(roads, roads.speed_key), "" if roads.is_real else "km/h"
    value, low, high = (before * each for each in (faster.value, faster.low, faster.high))
    fit = Fit(f"{stage}.roads.{roads.speed_key}", before, value, low, high, unit, *faster[6:])
    return fit if history.has_own_speed(stage) else fit.kept("driving times come from the matrix")


def _slowness(network: Network, call: Call) -> float | None:
    """How long a drive took against the scenario's mean, without its halts and the time of day."""
    if not (call.left and call.arrived and call.usual_s and (call.km or 0) >= SHORTEST_KM):
        return None
    left, driving_s = call.left, call.arrived - call.left - call.halted_s
    if driving_s <= 0 or call.halted_s < 0:
        return None
    return float(brentq(lambda s: network.drive_s(left, s) - driving_s, 0, 11 * driving_s, xtol=0.01)) / call.usual_s


def _shaped(found: Findings, prefix: str, roads: Roads, km: Array, ratios: Array, shared: float) -> list[Fit]:
    """Nothing, unless a lognormal shape or a spread that falls with the length is clearly likelier than one gamma."""
    usual_km = float(f"{np.median(km):.2g}")
    laws = {name: _law(density, km / usual_km, ratios) for name, density in DENSITIES.items()}
    shape = "lognormal" if laws["lognormal"].log_likelihood - laws["gamma"].log_likelihood > CLEAR**2 / 2 else "gamma"
    (mean, spread, *decay), (mean_error, spread_error, *decay_error), _ = laws[shape]
    if shape != roads.shape:
        found.settings[f"{prefix}.shape"] = shape
        found.remarks.append(f"The times of drives in {prefix} have a {shape} shape.")
    if not decay:
        found.reset(f"{prefix}.spread_decay", roads.spread_decay)
    if shape == "gamma" and not decay:
        return []
    rows = [(Key("", 1), 1 / mean, mean_error / mean**2)]
    rows += [(Key(f"{prefix}.spread", roads.spread), own_spread(spread, shared), spread_error)]
    if decay:
        found.settings[f"{prefix}.spread_km"] = usual_km
        rows += [(Key(f"{prefix}.spread_decay", roads.spread_decay), decay[0], decay_error[0])]
    return [fit_of(*row, len(km), "drives") for row in rows]


def _law(density: Callable[[Array, Array], Array], lengths: Array, ratios: Array) -> Likeliest:
    """The mean and the spread and, if there clearly is one, the spread's decay."""

    def log_chances(mean: float, spread: float, decay: float = 0) -> Array:
        return density(ratios / mean, np.minimum(3, spread * lengths**-decay)) - float(np.log(mean))

    bounds = (1e-3, 1e3), (1e-3, 3)
    flat = likeliest(log_chances, mean_and_spread(ratios), *bounds)
    falling = likeliest(log_chances, (*flat.values, 0.2), *bounds, (1e-3, 1))
    return falling if falling.log_likelihood - flat.log_likelihood > CLEAR**2 / 2 else flat


def _gamma(ratios: Array, spreads: Array) -> Array:
    shapes = spreads**-2
    return np.asarray(shapes * np.log(shapes * ratios) - shapes * ratios - np.log(ratios) - gammaln(shapes))


def _lognormal(ratios: Array, spreads: Array) -> Array:
    variances, logs = np.log1p(spreads**2), np.log(ratios)
    return np.asarray(-((logs + variances / 2) ** 2) / (2 * variances) - np.log(2 * np.pi * variances) / 2 - logs)


DENSITIES = {"gamma": _gamma, "lognormal": _lognormal}
"""Logarithmic, for a mean of 1."""
