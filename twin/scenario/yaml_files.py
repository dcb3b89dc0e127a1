"""YAML as plain data that remembers its lines.

Data is built from the parser's events, so no tag can construct an object, and limits apply while the file is read.
A scalar becomes a number only if that loses nothing of its spelling: `007`, `1.50`, `08:30`, `no` and dates stay text,
and the schema converts them where it wants something else.
"""

from __future__ import annotations

import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from twin.domain.errors import InputError, refuse
from twin.domain.limits import MAX_ALIASED_VALUES, MAX_NESTING, MAX_YAML_BYTES
from twin.domain.value import KeyPath
from twin.tables.decoding import decode, read_bytes

CONSTANTS = {"": None, "~": None, "null": None, "Null": None, "NULL": None, "true": True, "false": False}
STANDARD_TAG = "tag:yaml.org,2002:"
PLAIN_TAGS = {None, "!", *(STANDARD_TAG + name for name in ("str", "int", "float", "bool", "null", "map", "seq"))}

_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,24})?(e[-+][0-9]{2,3})?")
_TRAILING_SPACE = re.compile(r"(?<![ \t])[ \t]+$", re.MULTILINE)


@dataclass(frozen=True)
class Document:
    name: str
    data: Any
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def locate(self, path: KeyPath) -> str:
        """The file and line of a key or, where it is absent, of its nearest parent."""
        parents = (tuple(path[:length]) for length in range(len(path), 0, -1))
        return next((f"{self.name}, line {self.lines[key]}" for key in parents if key in self.lines), self.name)


def read_yaml(path: str | Path) -> Document:
    text, _ = decode(read_bytes(Path(path), MAX_YAML_BYTES), str(path))
    return _Builder(text, str(path)).document()


def parse_yaml_value(text: str) -> Any:
    """A value typed on the command line."""
    return _Builder(text, f'"{text[:60]}"').document().data


def dump_yaml(data: Any, in_one_line: bool = False) -> str:
    """Text that `read_yaml` turns into the same data."""
    yaml, stream = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style, yaml.width = in_one_line, 4096
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.representer.ignore_aliases = lambda _: True
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(data, stream)
    return stream.getvalue()


class _Anchored(NamedTuple):
    data: Any
    values: int
    depth: int


class _Builder:
    def __init__(self, text: str, name: str) -> None:
        # Names must match those in tables, which are normalised alike.
        text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " "))
        self.text = _TRAILING_SPACE.sub("", text)
        self.name = name
        self.events: Iterator[Any] = YAML(typ="safe", pure=True).parse(self.text)
        self.lines: dict[KeyPath, int] = {}
        self.anchors: dict[str, _Anchored] = {}
        self.faults: list[str] = []
        self.values = self.repeated = self.deepest = 0

    def document(self) -> Document:
        data = None
        try:
            for event in self.events:
                if isinstance(event, events.NodeEvent):
                    earlier, data = data, self._node(event, ())
                    if earlier is not None and data is not None:
                        raise self._error(event, "a second document starts here. Remove the --- above it.")
                    data = earlier if data is None else data
        except (YAMLError, AssertionError, ValueError, OverflowError) as error:
            raise error if isinstance(error, InputError) else InputError(self._syntax_fault(error)) from None
        refuse(self.faults)
        return Document(self.name, data, self.lines)

    def _node(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, events.AliasEvent):
            return self._alias(event, path)
        if event.tag not in PLAIN_TAGS:
            raise self._error(event, f"the tag {event.tag} is not allowed: this file holds only data. Remove the tag.")
        values_before, deepest_before, self.deepest = self.values, self.deepest, 0
        self._count(event, 1, len(path))
        if isinstance(event, events.ScalarEvent):
            data = event.value if event.style or event.tag == STANDARD_TAG + "str" else _plain_scalar(event.value)
        else:
            data = self._list(path) if isinstance(event, events.SequenceStartEvent) else self._mapping(event, path)
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(data, self.values - values_before, self.deepest - len(path))
        self.deepest = max(self.deepest, deepest_before)
        return data

    def _alias(self, event: Any, path: KeyPath) -> Any:
        if (anchored := self.anchors.get(event.anchor)) is None:
            raise self._error(
                event, f"*{event.anchor} refers to no finished &{event.anchor} above it. Define it first."
            )
        self._count(event, anchored.values, len(path) + anchored.depth)
        self.repeated += anchored.values
        if self.repeated > MAX_ALIASED_VALUES:
            raise self._error(event, f"aliases repeat more than the limit of {MAX_ALIASED_VALUES:,} values. Use fewer.")
        return _copy(anchored.data)

    def _list(self, path: KeyPath) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), events.SequenceEndEvent):
            self.lines[(*path, len(items))] = event.start_mark.line + 1
            items.append(self._node(event, (*path, len(items))))
        return items

    def _mapping(self, start: Any, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(key := next(self.events), events.MappingEndEvent):
            if not isinstance(key, events.ScalarEvent):
                raise self._error(key, "a key must be a word. Put quotes around text that starts with {, [ or *.")
            event, place = next(self.events), (*path, key.value)
            if start.flow_style and ":" not in self.text[key.end_mark.index : event.start_mark.index]:
                remedy = "Write KEY: VALUE, decimals with a point, and quotes around text that holds a comma."
                self._fault(key, f'"{key.value}" has no value. {remedy}')
            elif key.value in own:
                self._fault(key, f'the key "{key.value}" is already on line {self.lines[place]}. Keep one of them.')
            self.lines[place] = key.start_mark.line + 1
            if key.value == "<<" and not key.style:
                merged = self._merged(key, self._node(event, place)) | merged
            else:
                own[key.value] = self._node(event, place)
        return merged | own

    def _merged(self, key: Any, data: Any) -> dict[str, Any]:
        parts = data if isinstance(data, list) else [data]
        if not all(isinstance(part, dict) for part in parts):
            raise self._error(key, "<< merges only keys with values. Refer to a mapping, such as <<: *defaults.")
        return {name: value for part in reversed(parts) for name, value in part.items()}

    def _count(self, event: Any, values: int, depth: int) -> None:
        self.values, self.deepest = self.values + values, max(self.deepest, depth)
        if depth > MAX_NESTING:
            raise self._error(event, f"this is nested deeper than the limit of {MAX_NESTING}. Check the brackets.")

    def _fault(self, event: Any, problem: str) -> None:
        self.faults.append(f"{self.name}, line {event.start_mark.line + 1}: {problem}")

    def _error(self, event: Any, problem: str) -> InputError:
        self._fault(event, problem)
        return InputError(*self.faults)

    def _syntax_fault(self, error: Exception) -> str:
        mark = getattr(error, "problem_mark", None)
        line = mark.line if mark else self.text.count("\n", 0, getattr(error, "position", 0))
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        if (opened := getattr(error, "context_mark", None)) and opened.line != line:
            problem += f", in what starts on line {opened.line + 1}"
        remedy = "Check the indentation and the brackets, and put quotes around text that holds : or #."
        if "\t" in self.text.split("\n")[line]:
            remedy = "Use spaces instead of tabs."
        elif "escape" in problem:
            remedy = "Put single quotes around text that holds a backslash."
        return f"{self.name}, line {line + 1}: this is not valid YAML ({problem}). {remedy}"


def _plain_scalar(text: str) -> Any:
    if text in CONSTANTS:
        return CONSTANTS[text]
    if match := _NUMBER.fullmatch(text):
        number = float(text) if match.lastindex else int(text)
        if repr(number) == text:
            return number
    return text


def _copy(data: Any) -> Any:
    """Unlike deepcopy it shares nothing, so that an override changes one place only."""
    if isinstance(data, dict):
        return {key: _copy(value) for key, value in data.items()}
    return [_copy(item) for item in data] if isinstance(data, list) else data
