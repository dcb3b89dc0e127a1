"""A full van of unlike parcels, in lanes that run from the front wall to the door.

Each lane takes the parcels that fill its width, in towers. Nothing in one lane is in the way of another, so the lifts
of a whole round can be counted at every step of the search.
"""

from __future__ import annotations

import math
from itertools import product
from statistics import fmean
from typing import NamedTuple

import numpy as np

from twin.optimise.budget import Budget, Meter
from twin.optimise.loading.auto.ranking import LANE, PARCEL, POSE, TERMS, TOWER, Ranks, anneal
from twin.optimise.loading.auto.tables import Array
from twin.optimise.loading.auto.towers import are_parcels
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.loading.problem import Problem
from twin.optimise.stowage.arrays import Floats, Ints

STEPS_PER_EFFORT = 7000
_FEWEST_KINDS, _LEAST_EFFORT, _LEAST_OFFERED, _MOST_OFFERED = 15, 200, 0.72, 0.95
_SLOTS, _MOST_LEVELS = 14, 40
_TASTES = (0.0, 0.1, 0.3)
"""How much a lane prefers the parcels that no narrower one could take."""
_FILL_PER_PARCEL = 0.06
"""How much emptier the lanes must become for the bulkiest parcel to be passed over."""
_MERIT, _MOST_VALUES = 300, 30
"""A mean parcel is worth so many lifts, and no parcel more than so many mean ones."""
_LAST_FINE, _FIXED_FINE = 30.0, 10.0
_RENT_REFUNDED = 2.0
"""A parcel's merit includes its rent this many times, or the bulky ones would be gone before room is short."""
_ROUNDS, _ROUNDS_OPEN, _OPEN_DOOR, _SHUT_DOOR = 100, 40, 2.0, 1e6
_ROUNDS_MILD, _ROUNDS_OF_SACRIFICE, _ROUNDS_WATCHED, _MOST_TOO_HIGH = 80, (72, 82, 91), 5, 3
_HOT, _COLD, _WINDOW, _MOST_REDRAWS = 4.5, 0.2, 0.12, 5


class _Fines(NamedTuple):
    """Rent and fine are for the volume of a mean parcel. The factors apply after each round."""

    rent: float
    first: float
    stricter: float
    milder: float
    lateness: float
    """The further lifts that one is counted as, if it comes a whole round before the parcel is due."""


_FOR_UPRIGHT, _FOR_TURNING = _Fines(7.0, 15.0, 1.5, 0.9, 9.0), _Fines(2.5, 6.0, 1.4, 0.8, 2.0)
"""Upright parcels cannot be laid down to bring a tower under the roof, so they are held to it from early on."""


def suits_lanes(instance: Instance, effort: float) -> bool:
    offered = instance.m3 @ instance.count / instance.volume_m3
    return bool(effort >= _LEAST_EFFORT and are_parcels(instance) and _LEAST_OFFERED < offered <= _MOST_OFFERED)


def compile_if_needed(problem: Problem, budget: Budget) -> None:
    """Before a clock starts. Most problems never need this kernel; one that may gets it on its first timed call,
    however short, so that no later call with a limit has to wait."""
    is_possible = budget.seconds and len(problem.boxes) >= _FEWEST_KINDS and problem.rules.min_support
    if is_possible and suits_lanes(instance := Instance(problem), math.inf):
        poses, _, parcels = _poses(instance)
        anneal(_empty_ranks(instance, poses, parcels, np.ones(1)), 0, _HOT)


def lane_layout(instance: Instance, meter: Meter, effort: float, rng: np.random.Generator) -> Layout:
    """Under a time limit the cooling follows the clock."""
    ends_s = meter.elapsed + effort / 1000
    poses, turns, parcels = _poses(instance)
    widths = _widths(instance, poses, parcels)
    ranks = _empty_ranks(instance, poses, parcels, widths)
    ranks.terms["random"], steps, done = rng.integers(2**62), effort * STEPS_PER_EFFORT / _ROUNDS, 0.0
    began_s, too_high = meter.elapsed, list[int]()
    for number in range(_ROUNDS):
        too_high.append(_round(ranks, number, int(steps)))
        if number in _ROUNDS_OF_SACRIFICE and fmean(too_high[-_ROUNDS_WATCHED:]) > _MOST_TOO_HIGH:
            _leave_bulkiest(ranks)
        if meter.timed:
            done += steps
            steps = max(1.0, done / (meter.elapsed - began_s) * (ends_s - meter.elapsed) / max(1, _ROUNDS - 1 - number))
    meter.spend(effort)
    return _layout(ranks, turns)


def _round(ranks: Ranks, number: int, steps: int) -> int:
    """Gives the towers that pass the roof. Their fines grow, as in guided local search, so the excess keeps moving."""
    terms, share, fines = ranks.terms, number / (_ROUNDS - 1), _fines_for(ranks.poses, ranks.parcels)
    terms["fine"] = terms["rent"] / fines.rent * fines.first * (_LAST_FINE / fines.first) ** (share**2)
    terms["fixed_fine"], terms["redraws"] = _FIXED_FINE * share**3, _MOST_REDRAWS * share
    if number == _ROUNDS_OPEN:
        _shut_the_door(ranks)
    anneal(ranks, steps, _HOT * (_COLD / _HOT) ** share)
    too_high = ranks.towers["height"][ranks.slots] > terms["height"]
    factors = np.where(too_high, fines.stricter, fines.milder if number < _ROUNDS_MILD else 1.0)
    ranks.strictness[:] = np.maximum(1.0, ranks.strictness * factors)
    return int(too_high.sum())


def _volumes(poses: Array, parcels: Array) -> Floats:
    return np.asarray((poses["dx"] * poses["dy"] * poses["dz"])[parcels["first_pose"]])


def _fines_for(poses: Array, parcels: Array) -> _Fines:
    return _FOR_TURNING if len(poses) > 3 * len(parcels) else _FOR_UPRIGHT


def _poses(instance: Instance) -> tuple[Array, Ints, Array]:
    """With each pose's row of `instance.turns`, and the parcels, from the last stop to the first."""
    kinds = np.repeat(np.arange(len(instance.count)), instance.count)
    firsts, ends = (instance.turn_kind.searchsorted(kinds, side) for side in ("left", "right"))
    turns, parcels = np.concatenate(list(map(np.arange, firsts, ends))), np.zeros(len(kinds), PARCEL)
    parcels["last_pose"], parcels["tower"] = (ends - firsts).cumsum(), -1
    parcels["first_pose"] = parcels["last_pose"] - (ends - firsts)
    parcels["merit"] = _MERIT * np.minimum(
        instance.merit[kinds] / max(instance.value[kinds].mean(), 1e-12), _MOST_VALUES
    )
    poses, its_kinds = np.zeros(len(turns), POSE), instance.turn_kind[turns]
    poses["dx"], poses["dy"], poses["dz"] = instance.turns[turns].T
    poses["parcel"], poses["due"] = (
        np.arange(len(kinds)).repeat(ends - firsts),
        1 - instance.section[its_kinds] / instance.sections,
    )
    for name in ("kg", "max_top_kg", "floor_only"):
        poses[name] = getattr(instance, name)[its_kinds]
    return poses, turns, parcels


def _widths(instance: Instance, poses: Array, parcels: Array) -> Floats:
    """The least full lanes that still stand side by side. It may pay to give the bulkiest parcel no say."""
    length, width, height = instance.hold.size.tolist()
    volumes = _volumes(poses, parcels)
    bulkiest_first, options = np.argsort(-volumes, kind="stable"), [(math.inf, np.array([float(width)]))]
    for skipped, taste in product((0, 1), _TASTES):
        low, high = 0.4, 1.3
        for _ in range(7):
            fill = (low + high) / 2
            widths = _lanes_for(poses, parcels, volumes, bulkiest_first[skipped:], fill * length * height, taste)
            low, high = (low, fill) if widths.sum() <= width else (fill, high)
            options += [(fill + _FILL_PER_PARCEL * skipped, widths)] if widths.sum() <= width else []
    found = min(options, key=lambda option: option[0])[1]
    return np.asarray(np.floor(found * width / found.sum()))


def _lanes_for(poses: Array, parcels: Array, volumes: Floats, waiting: Ints, side: float, taste: float) -> Floats:
    """Each lane is as wide as the widest parcel that waits needs, and takes those that fill that width best."""
    narrowest, widths = np.minimum.reduceat(poses["dy"], parcels["first_pose"]), []
    while len(waiting):
        widths.append(width := narrowest[waiting].max())
        across = np.maximum.reduceat(np.where(poses["dy"] <= width, poses["dy"], 0), parcels["first_pose"])
        waiting = waiting[np.argsort(-(across + taste * narrowest)[waiting], kind="stable")]
        waiting = waiting[max(1, int((volumes / np.maximum(across, 1))[waiting].cumsum().searchsorted(side))) :]
    return np.array(widths)


def _empty_ranks(instance: Instance, poses: Array, parcels: Array, widths: Floats) -> Ranks:
    per_lane = max(_SLOTS, round(2 * instance.hold.size[0] / np.median(poses["dx"])))
    slots = np.arange(len(widths) * per_lane).reshape(-1, per_lane)
    towers, lanes, terms = np.zeros(slots.size + 2, TOWER), np.zeros(len(widths), LANE), np.zeros(1, TERMS)[0]
    towers["lane"][:-2], towers["slot"][:-2] = np.divmod(slots.ravel(), per_lane)
    lanes["width"], volumes, fines = widths, _volumes(poses, parcels), _fines_for(poses, parcels)
    terms["length"], _, terms["height"] = instance.hold.size
    terms["min_support"], terms["draft"], terms["spare"] = instance.rules.min_support, slots.size, slots.size + 1
    terms["rent"] = fines.rent / volumes.mean()
    parcels["merit"] += _RENT_REFUNDED * terms["rent"] * volumes
    terms["lateness"], terms["window"] = fines.lateness, _WINDOW * len(parcels)
    terms["door"] = _OPEN_DOOR
    members, sweep = np.zeros((len(towers), _MOST_LEVELS), np.int64), np.zeros((2, _MOST_LEVELS, 2))
    return Ranks(poses, parcels, towers, members, lanes, slots, np.ones(slots.shape), sweep, terms)


def _shut_the_door(ranks: Ranks) -> None:
    """Small moves do not shorten a lane that still sticks out, so its smallest towers are built anew."""
    towers, ranks.terms["door"] = ranks.towers, _SHUT_DOOR
    for lane, slots in zip(ranks.lanes, ranks.slots, strict=True):
        for index in slots[np.argsort(towers["count"][slots], kind="stable")]:
            if lane["length"] > ranks.terms["length"]:
                lane["length"] -= towers["depth"][index]
                ranks.parcels["tower"][ranks.parcels["tower"] == index] = -1
                towers["count"][index] = towers["depth"][index] = towers["height"][index] = 0


def _leave_bulkiest(ranks: Ranks) -> None:
    """Each tower that passes the roof costs a parcel, and the room of one bulky parcel may bring several down."""
    parcels = ranks.parcels
    parcel = np.argmax(_volumes(ranks.poses, parcels) * (parcels["tower"] >= 0) / (1 + parcels["merit"]))
    tower = ranks.towers[parcels["tower"][parcel]]
    members = ranks.poses[ranks.members[parcels["tower"][parcel], : tower["count"]]]
    below, off = np.split(members, np.flatnonzero(members["parcel"] == parcel))
    parcels["tower"][off["parcel"]], parcels["merit"][parcel], depth = -1, 0.0, below["dx"].max(initial=0)
    ranks.lanes["length"][tower["lane"]] -= tower["depth"] - depth
    tower["count"], tower["depth"], tower["height"] = len(below), depth, below["dz"].sum()


def _layout(ranks: Ranks, turns: Ints) -> Layout:
    """Each parcel stands in the middle of its plot. What still passes the roof or the door is left out."""
    towers, members = ranks.towers[ranks.slots], ranks.members[ranks.slots]
    poses, standing = ranks.poses[members], np.arange(_MOST_LEVELS) < towers["count"][..., None]
    ends, tops = towers["depth"].cumsum(axis=1)[..., None], (poses["dz"] * standing).cumsum(axis=2)
    x = ends - (towers["depth"][..., None] + poses["dx"]) // 2
    widths = ranks.lanes["width"][:, None, None]
    y = widths.cumsum(axis=0) - (widths + poses["dy"]) // 2
    inside = np.logical_and.accumulate(
        (tops <= ranks.terms["height"]) & (x + poses["dx"] <= ranks.terms["length"]), axis=2
    )
    corners = np.stack([x, y, tops - poses["dz"]], axis=-1)
    return Layout(turns[members[standing & inside]], corners[standing & inside].astype(np.int64))
