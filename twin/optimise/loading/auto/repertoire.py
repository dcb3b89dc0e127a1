"""The styles that suit an instance, and variations on them.

The weights were fitted by an evolution strategy, on BR instances numbered above 10 and on generated vans and trucks.
"""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.loading.auto.styles import NEVER, USUAL_FILL, Style, pressures
from twin.optimise.loading.instance import Instance
from twin.optimise.stowage.doors import REAR

# fmt: off
FREE = Style(
    weight_z=1.9, both_z=1, both_y=0, contact_power=3.2, loss_power=0.55, near=0.035, volume_power=1.65,
    piece_power=0.6, flat_power=0.15, most_seen=600,
)
"""One stop, and no need of support."""
STACKED = Style(
    weight_y=0.75, weight_z=2.5, contact_power=2.1, volume_power=1.5, piece_power=0.5, flat_power=-0.75, most_seen=600
)
"""One stop, with support."""
STRONG_FIRST = STACKED._replace(value_power=0, strength_power=2)
"""Whatever the stops, pieces that bear nothing go last, since each seals the column that it stands in."""
STRICT = Style(
    weight_y=0.8, weight_z=0.44, contact_power=2.9, loss_power=0.3, near=0.063, volume_power=2.1, piece_power=0.8,
    flat_power=0.44, most_seen=130, fill=0.862, window_cm=10, patience_cm=22, overdue_cm=12, expiry_cm=180,
    slack_cm=14, stretch=0.5, overshoot_cm=55, caution=4.2, allowance=30, trail_cm=80, keeps_dormant=0,
)
"""More on offer than fits, for several stops, with dear violations."""
LENIENT = STRICT._replace(
    weight_y=0.6, weight_z=0.68, both_z=1, contact_power=3.2, volume_power=1.8, piece_power=0.62, flat_power=0,
    most_seen=500, fill=0.907, window_cm=14, patience_cm=29, slack_cm=19, overshoot_cm=89, caution=2.5, allowance=300,
    trail_cm=45,
)
"""The same with cheap ones."""
STRICT_STACKED = STRICT._replace(
    weight_y=0.41, weight_z=0.25, contact_power=1.7, loss_power=0.08, near=0.08, volume_power=2, piece_power=0.35,
    flat_power=0.5, most_seen=300, fill=0.84, window_cm=9, patience_cm=9.5, overdue_cm=2, slack_cm=54, stretch=0.4,
    caution=1.7, allowance=70, trail_cm=45, retries=3,
)
STEERING = STRICT_STACKED._replace(
    weight_z=0.4, contact_power=1.4, near=0.1, piece_power=0.6, flat_power=-0.35, heft_power=-0.75, fill=0.87,
    window_cm=33, expiry_cm=45, slack_cm=21, caution=4, retries=1, keeps_dormant=1,
)
"""Light pieces first, so that what remains after a drop is not all at the front."""
WALLS = Style(
    weight_y=0.25, weight_z=0.057, contact_power=1.9, loss_power=0.07, near=0.16, volume_power=2.1, piece_power=0.1,
    flat_power=-0.53, value_power=0, most_seen=1000, window_cm=2, patience_cm=4.9, overdue_cm=57, expiry_cm=74,
    slack_cm=15, stretch=1.4, overshoot_cm=36, caution=3.4, allowance=0.01, trail_cm=10, retries=3,
)
"""All should fit, stop by stop and without a violation."""
PARCEL_WALLS = WALLS._replace(
    weight_y=0.21, weight_z=0.016, both_y=0, contact_power=1, near=0.07, volume_power=1.65, piece_power=-0.15,
    flat_power=0, step_cost=0.18, most_seen=230, window_cm=0.47, patience_cm=0.75, overdue_cm=9, expiry_cm=140,
    stretch=0.67, overshoot_cm=180, trail_cm=4, retries=5, keeps_dormant=0, ignored=0.11,
)
"""The same for many small pieces."""
AT_THE_DOOR = Style(
    from_door=1, weight_y=0.2, weight_z=0.02, both_y=0, contact_power=1, loss_power=0, flat_power=1, value_power=0,
    piece_power=0, caution=20,
)
"""Stacks the pieces that found no place, the widest first, before the rest is loaded."""
# fmt: on

CHEAP_VIOLATION, DEAR_VIOLATION = 0.007, 0.04
"""As shares of a piece's value: where LENIENT and STRICT were fitted."""
EASY_FILL = 0.35
MANY_PIECES = 180
MANY_KINDS = 1000
_SCALED = "weight_y weight_z contact_power loss_power near volume_power"
_SCALED_BY_STOP = "window_cm patience_cm slack_cm overshoot_cm allowance caution"


def is_roomy(instance: Instance) -> bool:
    """Whether everything may fit, so that the question is how to avoid penalties."""
    by_volume, by_weight = pressures(instance)
    return by_volume < 0.95 and by_weight <= 1


def opening_styles(instance: Instance, hard: bool) -> list[Style]:
    """The likeliest first."""
    if not instance.priced:
        styles = _for_one_stop(instance)
    elif is_roomy(instance):
        styles = _for_a_part_load(instance, hard)
    else:
        styles = _for_a_full_load(instance, hard)
    if instance.priced and instance.hold.doors != REAR:  # side doors may make the order of the stops matter little
        styles.insert(1, _for_one_stop(instance)[0]._replace(caution=4))
    if _calls_for_selection(instance):
        styles += [styles[0]._replace(admit=share) for share in (0.9, 0.75)]
    if len(instance.count) > MANY_KINDS:
        return [_hurried(instance, style) for style in styles]
    if instance.count.sum() > MANY_KINDS:  # with thousands of small gaps, keeping track of them would take all the time
        styles = [style._replace(keeps_dormant=0, most_seen=min(style.most_seen, 200)) for style in styles]
    return styles


def _hurried(instance: Instance, style: Style) -> Style:
    """Steep walls and a short memory keep each move's neighbours few. It is ten times as fast, for 2 points of fill."""
    walls = style._replace(weight_y=0.1, weight_z=0.06, both_x=0, both_z=0, trail_cm=4)
    hasty = walls._replace(most_seen=60, ignored=0.2, retries=0, keeps_dormant=0)
    if not instance.priced or is_roomy(instance):
        return hasty._replace(expiry_cm=min(style.expiry_cm, 10) if instance.priced else NEVER)
    return hasty._replace(window_cm=2, patience_cm=2, expiry_cm=5, fill=0.8)


def _for_one_stop(instance: Instance) -> list[Style]:
    usual = STACKED if instance.rules.min_support > 0 else FREE
    if is_roomy(instance):  # from the floor and the front wall, as a person would
        tidy = usual._replace(both_z=0, value_power=0)
        return [tidy, tidy._replace(weight_y=0.3, weight_z=0.3), usual._replace(value_power=0)]
    return [usual, usual._replace(both_x=1, both_y=1)]


def _for_a_part_load(instance: Instance, hard: bool) -> list[Style]:
    styles = [PARCEL_WALLS, WALLS][:: 1 if instance.count.sum() > MANY_PIECES else -1]
    if not hard:
        styles.insert(1, styles[0]._replace(allowance=3))
    if not hard and _is_short_of_tops(instance):
        styles.insert(1, STRONG_FIRST)
    styles.append(_for_a_full_load(instance, hard)[0]._replace(value_power=0, fill=1))
    spare = 1 - pressures(instance)[0] * USUAL_FILL / EASY_FILL
    if len(instance.limits) and spare > 0.1:  # a low, long load stays nearer the middle as it is delivered
        lowest = np.minimum.reduceat(instance.turns[:, 2], np.unique(instance.turn_kind, return_index=True)[1]).max()
        styles.insert(0, styles[0]._replace(headroom=min(spare, 1 - lowest / instance.hold.size[2])))
    return styles


def _is_short_of_tops(instance: Instance) -> bool:
    """Whether the pieces that bear nothing would cover half the floor."""
    footprints = np.full(len(instance.count), np.inf)
    np.minimum.at(footprints, instance.turn_kind, instance.turns[:, :2].prod(axis=1, dtype=float))
    sealing = (instance.max_top_kg == 0) & (instance.count > 0)
    return bool(footprints[sealing] @ instance.count[sealing] > instance.hold.size[:2].prod(dtype=float) / 2)


def _for_a_full_load(instance: Instance, hard: bool) -> list[Style]:
    violation = instance.count @ instance.efforts.max(axis=1) / max(instance.count @ instance.value, 1e-30)
    strictness = 1.0 if hard else math.log(violation / CHEAP_VIOLATION + 1e-9, DEAR_VIOLATION / CHEAP_VIOLATION)
    blend = Style(*np.average([LENIENT, STRICT], 0, np.clip([1 - strictness, strictness], 0, 1)).tolist())
    blend = blend._replace(both_z=float(strictness < 0.3))
    styles = [STRICT_STACKED, blend._replace(retries=3)] if instance.rules.min_support > 0 else [blend]
    if strictness < -0.5:
        styles += _for_one_stop(instance)[:1]
    return [STEERING, *styles] if len(instance.limits) else styles


def _calls_for_selection(instance: Instance) -> bool:
    worth = (instance.merit / instance.m3)[instance.count > 0]
    uneven = worth.max() > 1.05 * worth.min() or (instance.order >= 0).any() or pressures(instance)[1] > 1
    return bool(uneven) and not is_roomy(instance)


def varied(instance: Instance, style: Style, rng: np.random.Generator) -> Style:
    """A style near the given one."""
    names = f"{_SCALED} {_SCALED_BY_STOP if instance.priced else ''}".split()
    factors = np.exp(rng.standard_normal(len(names)) * 0.5 * (rng.random(len(names)) < 0.4)).tolist()
    changes = {name: min(NEVER, getattr(style, name) * factor) for name, factor in zip(names, factors, strict=True)}
    changes |= {"caution": max(1.0, changes.get("caution", 1.0)), "near": min(0.2, changes["near"])}
    changes |= {"noise": rng.choice((0.0, 0.1, 0.3)), "noise_seed": rng.integers(1 << 30)}
    if style.admit < NEVER:
        changes["admit"] = style.admit * math.exp(0.08 * rng.standard_normal())
    if rng.random() < 0.15:
        changes["both_y"] = 1 - style.both_y
    if len(instance.limits):
        changes |= _for_balance(instance, style, rng)
    return style._replace(**changes)


def unorthodox(rng: np.random.Generator) -> Style:
    """A style that fills from any corners, in any order, and takes the stops as they come."""
    corners = Style(*np.r_[0.1 ** (2 * rng.random(3)), rng.random(3) < 0.4].tolist())
    return corners._replace(noise=0.5, noise_seed=int(rng.integers(1 << 30)))


def _for_balance(instance: Instance, style: Style, rng: np.random.Generator) -> dict[str, float]:
    """One change that moves the centre of the load, or of what remains after a drop."""
    by_volume, by_weight = pressures(instance)
    spare = max(0.12, 1 - by_volume / max(1.0, by_weight))
    changes = {
        "front_gap": spare * rng.random() * (rng.random() < 0.7),
        "headroom": spare * rng.random() * (rng.random() < 0.7),
        "side_gap": spare * rng.random() * (rng.random() < 0.5),
        "heft_power": style.heft_power + 0.7 * rng.standard_normal(),
        "fill": min(1.0, style.fill * math.exp(0.1 * rng.standard_normal())),
    }
    name = list(changes)[rng.integers(len(changes))]
    return {name: changes[name]}
