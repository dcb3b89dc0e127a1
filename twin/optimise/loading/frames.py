"""The searches fill a hold towards greater x. For a side door they get it turned, and their load is turned back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

from twin.optimise.budget import Meter
from twin.optimise.loading.instance import Answer, Instance, Layout
from twin.optimise.stowage.doors import LEFT, REAR, each_door


def in_each_frame(instance: Instance, meter: Meter, search: Callable[[Instance, Meter], Answer]) -> Answer:
    """Without a rear door, half the budget goes to filling towards a side and half to filling along the hold."""
    hold = instance.hold
    if hold.doors & REAR or len(hold.planes) or not instance.priced:
        return search(instance, meter)
    door = each_door(hold.doors)[0]
    across = search(instance.facing(door), _half(meter))
    across = replace(across, layout=_turned_back(instance, across.layout, door))
    if instance.score(across.layout) >= instance.bound(instance.merit) * (1 - 1e-12):
        return across
    return max(across, search(instance, _half(meter)), key=lambda answer: instance.score(answer.layout))


def _half(meter: Meter) -> Meter:
    budget = meter.budget
    if budget.seconds is None:
        return Meter(replace(budget, effort=max(1, round(meter.effort / 2))), deadline=meter.deadline)
    return Meter(replace(budget, seconds=budget.seconds / 2), deadline=perf_counter() + meter.seconds_left)


def _turned_back(instance: Instance, layout: Layout, door: int) -> Layout:
    corners = layout.corners[:, [1, 0, 2]]
    if door == LEFT:
        corners[:, 1] = instance.hold.size[1] - corners[:, 1] - instance.turns[layout.turns, 1]
    return Layout(layout.turns, corners)
