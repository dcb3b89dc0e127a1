"""The fleets that can be tried: a count for each kind of vehicle."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from itertools import permutations
from pathlib import Path
from typing import Any

from twin.domain.catalogue import VEHICLES
from twin.domain.errors import InputError, InputWarning, refuse, suggest
from twin.domain.places import HUB
from twin.results.records import LAST_MILE
from twin.scenario.scenario import Scenario
from twin.scenario.schema.road import Fleet

Counts = tuple[int, ...]
_TELLING_APART = ("depot", "offers", "shift_start", "shift_end", "trips", "payload_kg")


class Fleets:
    """Vehicles that differ only in their names are one kind. A further type works the first vehicle's shifts."""

    def __init__(self, scenario: Scenario, further: Sequence[str]) -> None:
        self.scenario, kinds = scenario, dict[Fleet, list[Fleet]]()
        for vehicle in scenario._inputs.vehicles.values():
            if vehicle.stage == LAST_MILE and vehicle.entry:
                own = vehicle.entry.model_copy(
                    update={"count": 1, "depot": None if vehicle.home == HUB else vehicle.home}
                )
                own = own.model_copy(update={"registration": (vehicle.alias and vehicle.name) or None})
                kinds.setdefault(own.model_copy(update={"name": None, "registration": None}), []).append(own)
        types, first = VEHICLES | scenario._config.vehicles, next(iter(kinds), Fleet())
        refuse(f'There is no vehicle type "{name}". {suggest(name, types)}' for name in further if name not in types)
        shifts = first.model_dump(include={"shift_start", "shift_end", "trips", "depot"})
        for name in further:
            kinds.setdefault(Fleet(vehicle=name, **shifts), [])
        if not kinds:
            raise InputError("The scenario has no delivery vehicle to start from. Add one to last_mile.fleet.")
        self.kinds, self.vehicles = list(kinds), list(kinds.values())
        self.today: Counts = tuple(map(len, self.vehicles))
        self.labels = list(map(self._label, self.kinds))

    def name(self, counts: Counts) -> str:
        return ", ".join(f"{count} x {label}" for count, label in zip(counts, self.labels, strict=True) if count)

    def overrides(self, counts: Counts) -> dict[str, Any]:
        """Those that are there keep their names, and the last of a kind go first."""
        rows: list[Fleet] = []
        for kind, own, count in zip(self.kinds, self.vehicles, counts, strict=True):
            named = [each for each in own[:count] if each.registration]
            rest = {"count": count - len(named), "name": own[0].name if own else None}
            rows += [*named, kind.model_copy(update=rest)] if count > len(named) else named
        return {"last_mile.fleet": [row.model_dump(mode="json", exclude_defaults=True) for row in rows]}

    def scenario_with(self, counts: Counts) -> Scenario | None:
        """None where the scenario cannot run with that fleet, as when some piece fits no vehicle."""
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                return self.scenario._overridden(self.overrides(counts), "twin size", Path())
        except InputError:
            return None

    def _label(self, kind: Fleet) -> str:
        """Its type, with what tells it from the other kinds of that type."""
        alike, cells = [each for each in self.kinds if each.vehicle == kind.vehicle], kind.to_dict()
        keys = [key for key in _TELLING_APART if len({getattr(each, key) for each in alike}) > 1]
        twins = [each for each in alike if all(getattr(each, key) == getattr(kind, key) for key in keys)]
        words = {"depot": kind.depot or HUB, "offers": " + ".join(kind.offers)}
        notes = [words[key] if key in words else f"{key} {cells.get(key, 'as its type')}" for key in keys]
        notes = [*filter(None, notes), *[f"kind {twins.index(kind) + 1}"] * (len(twins) > 1)]
        return (kind.vehicle or "own hold") + (f" ({'; '.join(notes)})" if notes else "")


def resized(counts: Counts, step: int) -> Iterator[Counts]:
    """With that many more of one kind, or fewer."""
    return (other for kind in range(len(counts)) if (other := _changed(counts, {kind: step})))


def exchanged(counts: Counts, step: int) -> Iterator[Counts]:
    """One kind for another: one for one and, with few kinds, two for one."""
    rates = ((1, 1), (2, 1), (1, 2)) if len(counts) <= 3 else ((1, 1),)
    changes = (
        {old: -out * step, new: into * step} for old, new in permutations(range(len(counts)), 2) for out, into in rates
    )
    return (other for change in changes if (other := _changed(counts, change)))


def _changed(counts: Counts, change: dict[int, int]) -> Counts | None:
    other = tuple(count + change.get(kind, 0) for kind, count in enumerate(counts))
    return other if min(other) >= 0 and any(other) else None
