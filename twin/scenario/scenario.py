"""A scenario that was read and checked, with its tables."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from twin.domain.calendar import Calendar
from twin.domain.errors import InputError
from twin.roads.carried import Carried, stored_name
from twin.scenario.idle import name_idle_changes
from twin.scenario.inputs import Inputs, read_inputs
from twin.scenario.inputs.sources import Reading, Sources
from twin.scenario.layers import CATALOGUES, Layers, merged
from twin.scenario.schema.config import Config
from twin.scenario.shipped import SCENARIO_FILE, find_scenario
from twin.scenario.yaml_files import dump_yaml


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A checked scenario. It holds its tables, so it needs no files once loaded. `load_scenario` makes one."""

    _config: Config
    _inputs: Inputs
    _layers: Layers
    _readings: Mapping[str, Reading]

    @property
    def name(self) -> str:
        return self._config.name

    @property
    def variants(self) -> list[str]:
        """The names of its variants."""
        return list(self._config.variants)

    def override(self, changes: Mapping[str, Any]) -> Scenario:
        """A checked copy with some keys changed, as in `{"last_mile.fleet.0.count": 6}`."""
        return self._overridden(changes, "override", Path())

    def variant(self, name: str) -> Scenario:
        """A checked copy with one of the scenario's named sets of overrides applied."""
        return checked(self._layers.with_variant(name), self._readings)

    def to_dict(self) -> dict[str, Any]:
        """Every key with its value, defaults included, as a run folder's scenario.yaml has them."""
        used = {"vehicles": self._config.vehicles | self._inputs.vehicle_types, "ulds": self._inputs.uld_types}
        data = self._config.model_copy(update=used | {"variants": {}}).to_dict()
        for key, reading in self._readings.items():
            *parents, last = key.split(".")
            section = data
            for parent in parents:
                section = section[parent]
            stored = _stored_name(key, reading)
            section[last] = stored if isinstance(section.get(last, ""), str) else section[last] | {"file": stored}
        return {key: value for key, value in data.items() if value not in ({}, [])}

    def _overridden(self, changes: Mapping[str, Any], origin: str, folder: Path) -> Scenario:
        return checked(self._layers.overridden(changes, origin, folder), self._readings) if changes else self

    def _files_with_seed(
        self,
        seed: int,
        roads: Mapping[str, Carried] | None = None,
        edit: Callable[[dict[str, Any]], None] | None = None,
    ) -> dict[str, bytes]:
        """A copy that runs anywhere, by path in a run folder. `roads`, by stage, take the place of maps and servers."""
        data: dict[str, Any] = self.to_dict() | {"seed": seed}
        tables = {_stored_name(key, reading): reading.content for key, reading in self._readings.items()}
        for stage, carried in (roads or {}).items():
            kept = {key: value for key, value in data[stage]["roads"].items() if key not in ("map", "server")}
            tables.pop(kept.get("carried", ""), None)
            data[stage]["roads"] = kept | {"carried": stored_name(stage)}
            tables[stored_name(stage)] = carried.to_bytes()
        if edit:
            edit(data)
        text = dump_yaml(data)
        return {SCENARIO_FILE: text.encode()} | {name: table for name, table in tables.items() if name in text}

    @cached_property
    def _fingerprint(self) -> str:
        """Changes whenever a key or a table does."""
        files = self._files_with_seed(self._config.seed)
        files |= {stage: reach.atlas.identity.encode() for stage, reach in self._inputs.reaches.items()}
        digests = (name.encode() + hashlib.sha256(content).digest() for name, content in files.items())
        return hashlib.sha256(b"".join(digests)).hexdigest()

    @property
    def _calendar(self) -> Calendar:
        return Calendar(self._config.timezone)

    def _midnight(self, days_in: int) -> int:
        return self._calendar.at(self._config.start + timedelta(days=days_in))

    def __repr__(self) -> str:
        config = self._config
        days = f"{config.days} day{'s' * (config.days != 1)}"
        return f"<Scenario {config.name!r}: {', '.join(config.stages)}; {days} from {config.start}>"


def load_scenario(source: str | Path) -> Scenario:
    """Read a scenario file, or a shipped scenario by its name. Raises InputError with all the faults found."""
    return checked(Layers.read(find_scenario(source)), {})


def load_changed(source: str | Path, variant: str | None, changes: Mapping[str, Any], origin: str) -> Scenario:
    """Only the result is checked, so a change can mend the scenario or replace a table that it lacks."""
    layers = Layers.read(find_scenario(source))
    changed = checked((layers.with_variant(variant) if variant else layers).overridden(changes, origin, Path()), {})
    if variant or changes:
        with suppress(InputError):
            name_idle_changes(_config_of(layers), changed._config, origin if changes else str(variant))
    return changed


def _config_of(layers: Layers) -> Config:
    return Config.from_dict(_with_built_in_types(layers.data), layers.locate)


def checked(layers: Layers, earlier: Mapping[str, Reading]) -> Scenario:
    config = _config_of(layers)
    sources = Sources(config, layers, earlier)
    inputs = read_inputs(sources)
    return Scenario(sources.config, inputs, layers, sources.readings)


def _with_built_in_types(data: dict[str, Any]) -> dict[str, Any]:
    """Under a built-in name, a scenario gives only what differs."""
    built_in = {
        section: {name: catalogue[name].to_dict() for name in data[section] if name in catalogue}
        for section, catalogue in CATALOGUES.items()
        if isinstance(data.get(section), dict)
    }
    return dict(merged(built_in, data))


def _stored_name(key: str, reading: Reading) -> str:
    suffix = Path(reading.source.file).suffix.lower()
    return f"inputs/{key}{suffix if suffix[1:].isalnum() else ''}"
