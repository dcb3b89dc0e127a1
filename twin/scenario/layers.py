"""A scenario's plain data, merged from files and overrides, which remembers where each key came from."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from pathlib import Path, PurePath
from typing import Any

from twin.domain.catalogue import ULDS, VEHICLES, uld_type_name
from twin.domain.commands import quoted
from twin.domain.errors import InputError, suggest
from twin.domain.limits import MAX_EXTENDS_DEPTH, MAX_NESTING
from twin.domain.units import LOAD_UNITS
from twin.domain.value import KeyPath, dotted
from twin.scenario.schema.config import FORMAT_VERSION, Config
from twin.scenario.shipped import find_scenario, shipped_scenarios
from twin.scenario.yaml_files import Document, read_yaml
from twin.tables import TableSource
from twin.tables.files import TABLE_SUFFIXES

CATALOGUES: dict[str, Mapping[str, Any]] = {"vehicles": VEHICLES, "ulds": ULDS, "load_units": LOAD_UNITS}
TABLE_KEYS = ("orders", "shipments", "products", "levels", "fleet", "tariffs", "distances", "durations")
NAMING_KEYS = ("name", "vehicle", "uld", "product")
NO_ENTRIES = "has no entries written in the scenario."


@dataclass(frozen=True)
class Layer:
    """One file or one override: what it sets, and the folder that its file names start from."""

    data: Any
    origin: Document | str
    folder: Path
    under: KeyPath = ()

    def depth_into(self, path: KeyPath) -> int:
        """How many of the path's leading keys this layer sets."""
        if path[: len(self.under)] != self.under:
            return -1
        depth, node = len(self.under), self.data
        for key in path[depth:]:
            if not (key in node if isinstance(node, dict) else isinstance(node, list) and key in range(len(node))):
                break
            depth, node = depth + 1, node[key]
        return depth


@dataclass(frozen=True)
class Layers:
    data: dict[str, Any]
    layers: tuple[Layer, ...]

    @classmethod
    def read(cls, path: Path) -> Layers:
        """A file with all that it extends."""
        layers = tuple(reversed(list(_chain(path))))
        data: dict[str, Any] = {}
        for layer in layers:
            data = _with_ulds_named_alike(merged(data, layer.data))
        return cls({key: value for key, value in data.items() if key != "extends"}, layers)

    def overridden(self, changes: Mapping[str, Any], origin: str, folder: Path) -> Layers:
        data, layers, faults = copy.deepcopy(self.data), list(self.layers), list[str]()
        for key, value in changes.items():
            try:
                path = _assign(data, str(key), plain := _plain(value))
                data = _with_ulds_named_alike(data)
                layers.append(Layer(plain, origin, folder, path))
            except InputError as error:
                faults += [f"{origin}, {key}: {fault}" for fault in error.faults]
        if faults:
            raise InputError(*faults)
        return Layers(data, tuple(layers))

    def with_variant(self, name: str) -> Layers:
        variants = self.data.get("variants")
        names = [key for key in variants if isinstance(variants[key], dict)] if isinstance(variants, dict) else []
        if name not in names:
            raise InputError(f'The scenario has no variant "{name}". {suggest(name, names)}')
        return self.overridden(
            self.data["variants"][name], self.place("variants", name), self.folder_of(("variants", name))
        )

    def locate(self, path: KeyPath) -> str:
        origin = self._setter(path).origin
        return origin if isinstance(origin, str) else origin.locate(path)

    def place(self, *path: str | int) -> str:
        """The start of a message about that key."""
        return f"{self.locate(path)}, {dotted(path)}"

    def folder_of(self, path: KeyPath) -> Path:
        return self._setter(path).folder

    def _setter(self, path: KeyPath) -> Layer:
        """The last of the layers that reach deepest into the path, or an override that made up the path."""
        for layer in reversed(self.layers):
            if path and layer.under[: len(path)] == path and all(o.depth_into(path) < len(path) for o in self.layers):
                return layer
        return max(reversed(self.layers), key=lambda layer: layer.depth_into(path))


def merged(base: Any, changes: Any) -> Any:
    """Mappings merge key by key; anything else is replaced."""
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: merged(base.get(key), value) for key, value in changes.items()}


def _with_ulds_named_alike(data: dict[str, Any]) -> dict[str, Any]:
    """AKE and ake are one entry of `ulds`, so that either spelling changes the other."""
    if not isinstance(data.get("ulds"), dict):
        return data
    ulds: dict[str, Any] = {}
    for name, entry in data["ulds"].items():
        ulds = merged(ulds, {uld_type_name(str(name)): entry})
    return data | {"ulds": ulds}


def _chain(path: Path) -> Iterator[Layer]:
    seen: list[Path] = []
    while True:
        _refuse_table(path)
        document = read_yaml(path)
        _require_known_format(document, path)
        seen.append(path.resolve())
        yield Layer(document.data, document, path.parent)
        if (parent := document.data.get("extends")) is None:
            return
        place = f"{document.locate(('extends',))}, extends"
        try:
            path = find_scenario(str(parent), path.parent)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if path.resolve() in seen:
            circle = " -> ".join(file.name for file in [*seen, path])
            raise InputError(f"{place}: these files extend each other in a circle ({circle}). Remove one extends.")
        if len(seen) >= MAX_EXTENDS_DEPTH:
            raise InputError(f"{place}: more than {MAX_EXTENDS_DEPTH} files extend each other. Merge some of them.")


def _refuse_table(path: Path) -> None:
    if path.suffix.lower() in TABLE_SUFFIXES:
        raise InputError(
            f"{path} is a table, not a scenario. If it holds orders, write a scenario around it with: "
            f"twin init FOLDER --orders {quoted(path)}"
        )


def _require_known_format(document: Document, path: Path) -> None:
    if not isinstance(document.data, dict):
        raise InputError(
            f"{path} is not a scenario: it has no keys such as start and last_mile. "
            f"`twin init` writes one to start from, such as {', '.join(shipped_scenarios())}."
        )
    version = str(document.data.get("version"))
    if version.isdecimal() and float(version) > FORMAT_VERSION:
        raise InputError(
            f"{document.locate(('version',))}: this scenario has format version {version[:20]}, and this release knows "
            f"up to {FORMAT_VERSION}. Upgrade multidrop-twin to open it."
        )


def _plain(value: Any) -> Any:
    """What a notebook passes, as YAML would give it."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, PurePath | date):
        return str(value)
    return value.item() if getattr(value, "ndim", None) == 0 else value


def _assign(data: dict[str, Any], key: str, value: Any) -> KeyPath:
    """Set a dotted key. A list's entry is named by its number from 0, or by its name."""
    parts = key.replace("[", ".").replace("]", "").split(".")
    node: Any = data
    if len(parts) > MAX_NESTING:
        raise InputError(f"the key is nested deeper than the limit of {MAX_NESTING}. Check its dots.")
    path: list[Any] = []
    misspelt = ""
    while True:
        step, parts = _next_step(node, parts, path)
        path.append(step)
        child = node[step] if isinstance(node, list) else node.get(step)
        if not parts:
            node[step] = merged(child, value)
            return tuple(path)
        misspelt = misspelt or _misspelling(node, path)
        if child is None and not parts[0].isdecimal():
            child = node[step] = {}
        if isinstance(child, str) and step in TABLE_KEYS and parts[0] in TableSource.model_fields:
            child = node[step] = {"file": child}
        if not isinstance(child, dict | list):
            raise InputError(misspelt or f"{dotted(tuple(path))} {NO_ENTRIES} Set it as a whole.")
        node = child


def _misspelling(node: Any, path: list[Any]) -> str:
    """The fault, if the path's last key is not in `node` and resembles one that is or could be."""
    if not isinstance(node, dict):
        return ""
    known, step = [*map(str, node), *(Config.model_fields if len(path) == 1 else ())], str(path[-1])
    nearest = [] if step in known else get_close_matches(step, known, n=1, cutoff=0.75)
    return f'{dotted(tuple(path))} {NO_ENTRIES} Did you mean "{nearest[0]}"?' if nearest else ""


def _next_step(node: Any, parts: list[str], path: list[Any]) -> tuple[Any, list[str]]:
    steps: dict[str, Any]
    if isinstance(node, list):
        steps = {_name_of(entry): index for index, entry in reversed(list(enumerate(node))) if _name_of(entry)}
        steps |= {str(index): index for index in range(len(node))}
    else:
        steps = {str(key): key for key in [*node, *CATALOGUES.get(dotted(tuple(path)), ())]}
    for length in range(len(parts), 0, -1):  # a name such as van-3.5t has a dot of its own
        if (name := ".".join(parts[:length])) in steps:
            return steps[name], parts[length:]
    for name, step in steps.items():
        if uld_type_name(name) == uld_type_name(parts[0]):
            return step, parts[1:]
    if isinstance(node, list):
        raise InputError(f'{dotted(tuple(path))} has no entry "{parts[0]}". {suggest(".".join(parts[:-1]), steps)}')
    return parts[0], parts[1:]


def _name_of(entry: Any) -> str:
    return next((str(entry[key]) for key in NAMING_KEYS if entry.get(key)), "") if isinstance(entry, dict) else ""
