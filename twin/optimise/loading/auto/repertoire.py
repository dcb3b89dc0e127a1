"""The styles that suit an instance, and variations on them. The weights were fitted on generated instances."""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.loading.auto.styles import NEVER, Style, pressures
from twin.optimise.loading.instance import Instance

FREE = Style(both_x=1, both_z=1)
STACKED = Style(both_x=1, step_cost=0.05)
BY_STOP = Style(
    weight_y=0.2,
    weight_z=0.2,
    fill=0.87,
    window_cm=30,
    patience_cm=30,
    slack_cm=50,
    retries=2,
    caution=2,
    piece_power=0.3,
)
ROOMY = BY_STOP._replace(value_power=0, window_cm=0, overdue_cm=100, patience_cm=5, fill=1, allowance=0.01)

_SCALED = "weight_y weight_z contact_power loss_power near"
_SCALED_BY_STOP = "window_cm patience_cm slack_cm overshoot_cm allowance caution"


def is_roomy(instance: Instance) -> bool:
    """Whether everything should fit, so that the question is how to avoid penalties."""
    by_volume, by_weight = pressures(instance)
    return by_volume < 1 and by_weight <= 1


def opening_styles(instance: Instance, hard: bool) -> list[Style]:
    """The likeliest first."""
    if instance.sections == 1:
        usual = STACKED if instance.rules.min_support > 0 else FREE
        styles = [usual, usual._replace(both_x=0, weight_y=0.3, weight_z=0.3)]
        if is_roomy(instance):
            styles = [style._replace(value_power=0) for style in styles[::-1]]
    elif is_roomy(instance):
        styles = [ROOMY, ROOMY._replace(allowance=3, window_cm=5), BY_STOP._replace(value_power=0, allowance=30)]
    else:
        styles = [BY_STOP, BY_STOP._replace(allowance=5)]
    if _calls_for_selection(instance):
        styles += [styles[0]._replace(admit=share) for share in (0.9, 0.75)]
    return styles


def _calls_for_selection(instance: Instance) -> bool:
    worth = (instance.merit / instance.m3)[instance.count > 0]
    uneven = worth.max() > 1.05 * worth.min() or (instance.order >= 0).any() or pressures(instance)[1] > 1
    return bool(uneven) and not is_roomy(instance)


def varied(instance: Instance, style: Style, rng: np.random.Generator) -> Style:
    """A style near the given one."""
    names = f"{_SCALED} {_SCALED_BY_STOP if instance.sections > 1 else ''}".split()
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
