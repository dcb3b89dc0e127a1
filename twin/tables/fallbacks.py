"""Headers that stand in for an optional column. They never stop a table: where one will not do, it is only named."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from twin.domain.limits import MAX_PIECES
from twin.tables import exports
from twin.tables.cells import Cells
from twin.tables.columns import ColumnReader
from twin.tables.grid import is_blank, shown
from twin.tables.headers import Match, fallback_vocabulary, key, words
from twin.tables.selection import COUNTS, Selection
from twin.tables.spec import Column
from twin.tables.synonyms import PACKAGES
from twin.tables.units import UNITS
from twin.tables.words import SHEET_ERRORS

NewReader = Callable[[list[Cells]], ColumnReader]

_OF_THE_PIECE = ("id", "length_cm", "weight_kg")


def take_fallbacks(selection: Selection, new_reader: NewReader) -> None:
    _drop_broken_asides(selection)
    for column in selection.spec.columns:
        if column.required or column in selection.headers.mapped or not (matches := _matches(selection, column)):
            continue
        if column in selection.found:
            _name_rivals(selection, column, matches)
        elif column.kind != "text" and len(matches) > 1:
            for match in matches:
                _pass_over(selection, match, "another column could be that too")
        elif reason := _hindrance(selection, matches[0], new_reader):
            _pass_over(selection, matches[0], reason)
        else:
            _take(selection, matches[0])


def _drop_broken_asides(selection: Selection) -> None:
    for column, (match, cells) in list(selection.found.items()):
        if column.aside and column not in selection.headers.mapped and not SHEET_ERRORS.isdisjoint(cells):
            del selection.found[column]
            selection.unused[match.index] = match.header
            row = next(row for row, cell in enumerate(cells) if cell in SHEET_ERRORS)
            _pass_over(selection, match, f"{selection.rows_named([row])} has {cells[row]}")


def _matches(selection: Selection, column: Column) -> list[Match]:
    known = fallback_vocabulary(column)
    found = [
        (meaning.rank, Match(index, header, column, meaning.unit))
        for index, header in selection.unused.items()
        if (meaning := known.get(key(header))) and not all(map(is_blank, selection.under(index)))
    ]
    return [match for _, match in sorted(found, key=lambda pair: pair[0])]


def _name_rivals(selection: Selection, column: Column, matches: list[Match]) -> None:
    chosen, cells = selection.found[column]
    for match in matches if column.name == "count" and chosen.header != column.name else ():
        if selection.under(match.index) != list(cells):
            _pass_over(selection, match, f"{shown(chosen.header)} counts the pieces")


def _hindrance(selection: Selection, match: Match, new_reader: NewReader) -> str | None:
    column, cells = match.column, Cells(match, selection.under(match.index))
    reader = new_reader([*(selection.cells() if column.kind != "text" else ()), cells])
    values = reader.read([cells])[column.name]
    if reader.faults:
        return reader.faults[0].removeprefix(f"{reader.name}, ").split(". ")[0].rstrip(".")
    if column.name in COUNTS:
        return _against_counting(selection, match, values)
    found = selection.cells_by_name()
    if column.kind in UNITS and "product" in found and not selection.spec.is_catalogue:
        return (
            "the row's product has its own, and its pieces may not be cases"
            if "count" in found or not match.unit
            else None
        )
    ids = found.get(selection.spec.group or "")
    if ids and column.name in exports.OF_THE_WHOLE:
        pairs = {(name, value) for name, value in zip(exports.texts(ids), values, strict=True) if value}
        return "the lines of one order differ in it" if len(pairs) > len(dict(pairs)) else None
    return None


def _against_counting(selection: Selection, match: Match, counts: Sequence[Any]) -> str | None:
    """Beside a pallet's sizes, `Cases` are those that it holds."""
    headers = {column.name: found.header for column, (found, _) in selection.found.items()}
    if "x_cm" in headers:
        return "a row with a position is one piece"
    others = {name.removesuffix("s") for name in PACKAGES if name not in words(match.header)}
    for header in filter(None, map(headers.get, _OF_THE_PIECE)):
        if others.intersection(words(header)):
            return f"{shown(header)} is for another kind of piece"
    return f"it comes to more than {MAX_PIECES:,} pieces" if sum(filter(None, counts)) > MAX_PIECES else None


def _take(selection: Selection, match: Match) -> None:
    selection.found[match.column] = match, selection.under(match.index)
    selection.fallbacks.add(match.column.name)
    del selection.unused[match.index]
    if match.column.name == "count" and "length_cm" in selection.cells_by_name():
        selection.doubts.append(
            f"{selection.grid.name}: {shown(match.header)} is read as the number of pieces, each with its row's sizes. "
            f"If it is what one piece holds, {selection.how_to_ignore(match.header)}; to confirm it, "
            f"{selection.how_to_map('count', match.header)}"
        )


def _pass_over(selection: Selection, match: Match, reason: str) -> None:
    name = match.column.name
    selection.name_unused(
        match.header, f"it may be {name}: {reason}", f"To use it, {selection.how_to_map(name, match.header)}"
    )
