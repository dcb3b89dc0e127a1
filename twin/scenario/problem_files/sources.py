"""What the commands share: telling JSON from a table, and KEY=VALUE options."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from twin.domain.errors import InputError, InputWarning, refuse
from twin.domain.value import KeyPath, Locate
from twin.scenario.json_files import read_json
from twin.scenario.yaml_files import Document, read_yaml
from twin.tables import Table, TableSource, TableSpec, read_table
from twin.tables.files import WORKBOOK_STARTS
from twin.tables.grid import shown
from twin.tables.source import hinting

Pairs = Sequence[str] | None
Result = TypeVar("Result")
READ_OPTION = "--read "
READ_HINT = (
    "Give a table's settings with --read KEY=VALUE, such as sheet=Monday, decimal=comma, date_order=day-first, "
    "units.length=in or columns.weight_kg=Brutto. Those of a further table start with its name, as in "
    "fleet.sheet=Vans or tariffs.decimal=comma."
)


def read_document(path: Path) -> Document | None:
    """The data of a JSON or YAML file; None for a table."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return read_yaml(path)
    start = _start(path).translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()
    if path.suffix.lower() == ".json" or start.startswith(b"{") or not path.is_file():
        return Document(str(path), read_json(path))
    return None


def mapping_of(document: Document) -> dict[str, Any]:
    if not isinstance(document.data, dict):
        raise InputError(f"{document.name}: this should hold keys with values. Check that it is the right file.")
    return document.data


def nested(pairs: Pairs, flag: str, base: Any = None) -> dict[str, Any]:
    """KEY=VALUE options, with dots in the keys for depth, on top of `base`."""
    refuse(f'{flag} "{pair}" has no value. Write KEY=VALUE.' for pair in pairs or () if "=" not in pair)
    data = dict(base) if isinstance(base, dict) else {}
    for key, value in (pair.split("=", 1) for pair in pairs or ()):
        *parents, last = key.strip().split(".")
        level = data
        for parent in parents:
            level[parent] = dict(level[parent]) if isinstance(level.get(parent), dict) else {}
            level = level[parent]
        # Each warning names its own header to ignore, so they add up.
        earlier = level.get(last) if last == "ignore" else None
        level[last] = f"{earlier},{value.strip()}" if isinstance(earlier, str) else value.strip()
    return data


def all_read(*readers: Callable[[], Result]) -> list[Result]:
    """What each gives, or else the faults of them all at once."""
    results, faults = [], list[str]()
    for reader in readers:
        try:
            results.append(reader())
        except InputError as error:
            faults += error.faults
    refuse(faults)
    return results


def refuse_for_document(document: Document, **options: Any) -> None:
    refuse(
        f"--{flag} is for tables, and {document.name} holds a whole problem. Leave it out."
        for flag, value in options.items()
        if value
    )


class Tables:
    """A command's main table and its further ones, which are other files or other sheets of the same workbook."""

    def __init__(self, file: Path, read: Pairs, *further: TableSpec) -> None:
        self.file, self.settings = file, nested(read, "--read")
        self.own_settings = {spec: self.settings.pop(spec.name, {}) for spec in further}

    def main(self, spec: TableSpec) -> Table:
        return _read(self.source(), spec, READ_OPTION)

    def further(self, spec: TableSpec, file: Path | None) -> Table:
        if not file and not _start(self.file).startswith(WORKBOOK_STARTS):
            raise InputError(
                f"{self.file} holds only one table, and the {spec.name} are needed too. Add --{spec.name} FILE."
            )
        return _read(self.source(spec, file), spec, f"{READ_OPTION}{spec.name}.")

    def source(self, further: TableSpec | None = None, file: Path | None = None) -> TableSource:
        """A further table has the main one's decimal mark and encoding, and its own settings under its name."""
        settings = self.settings
        if further:
            common = {key: value for key, value in settings.items() if key in ("decimal", "encoding")}
            own = self.own_settings[further]
            settings = common | (own if isinstance(own, dict) else {further.name: own})
        return TableSource.from_dict(settings | {"file": str(file or self.file)}, "--read")


def _read(source: TableSource, spec: TableSpec, option: str) -> Table:
    with hinting(READ_HINT):
        table = read_table(source, spec, Path(), option=option)
    if table.unused:
        unused = ", ".join(map(shown, table.unused))
        warnings.warn(f"{table.name}: columns not used: {unused}.", InputWarning, stacklevel=2)
    return table


def locate_rows(rows: Mapping[str, tuple[Table, Sequence[int]]], elsewhere: Locate) -> Locate:
    """Finds the row that an entry of a problem's list came from."""

    def locate(path: KeyPath) -> str:
        if len(path) > 1 and path[0] in rows and isinstance(path[1], int):
            table, row_of = rows[str(path[0])]
            return table.place(row_of[path[1]])
        return elsewhere(path)

    return locate


def _start(path: Path) -> bytes:
    """Nothing for a pipe, which can be read only once."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return file.read(200)
    except OSError:
        pass
    return b""
