"""Turning a table's weights into those of one piece and its volumes into those of a line, and saying so."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from twin.domain.cargo import SIDES_CM
from twin.tables.headers import unit_in
from twin.tables.numbers import possible_values
from twin.tables.selection import Selection
from twin.tables.shares import LINE, PIECE, WHOLE, Verdict, Weights, is_a_witness, volume_verdict
from twin.tables.table import Table
from twin.tables.units import UNITS


def apportioned(table: Table, selection: Selection) -> Table:
    """What is uncertain goes to `selection.doubts`."""
    if not {"weight_kg", "count"} <= table.columns.keys():
        return table
    if "weight_kg" in table.present:
        table = _weighed(table, selection)
    return _measured(table, selection) if "volume_m3" in table.present else table


def _weighed(table: Table, selection: Selection) -> Table:
    spec, chosen = selection.headers.spec, selection.source.per.get("weight")
    weights = Weights(table.columns, table.headers, spec.group, *_witnesses(table, selection))
    verdict = Verdict(WHOLE if chosen == "shipment" else chosen, "") if chosen else weights.verdict()
    is_by_volume = "volume_m3" in table.present and "product" not in table.present
    is_sizeless = (spec.rows_may_be_whole or is_by_volume) and not table.present.issuperset(SIDES_CM)
    if is_sizeless and not chosen and (verdict is None or weights.header == "weight_kg"):
        verdict = Verdict(LINE, "since the table has no sizes", is_sure=not weights.several)
    verdict = verdict or Verdict(PIECE, "since nothing in the table says otherwise", is_sure=False)
    whole = "order" if spec.group == "order" else "shipment"
    owners = {PIECE: "one piece's", LINE: "the whole line's", WHOLE: f"the whole {whole}'s"}
    if not verdict.is_sure:
        other = LINE if verdict.per != LINE else WHOLE if "repeat" in verdict.why else PIECE
        read, otherwise = (
            selection.how_to_set("per", "weight", per.replace(WHOLE, whole)) for per in (verdict.per, other)
        )
        selection.doubts.append(
            f'{table.name}, column "{weights.header}": the weight is read as {owners[verdict.per]}, {verdict.why}. '
            f"That makes {_kg(weights.total(verdict.per))} in all; as {owners[other]} it would be "
            f"{_kg(weights.total(other))}. To change it, {otherwise}; to confirm it, {read}."
        )
    shared = {PIECE: "per piece" * bool(verdict.why), LINE: "shared among the row's pieces"}
    manner = shared.get(verdict.per, f"shared among the {whole}'s pieces")
    note = f'"{weights.header}" is {owners[verdict.per]} weight, {verdict.why}'
    return replace(
        table,
        columns={**table.columns, "weight_kg": weights.per_piece(verdict.per)},
        manners={**table.manners, "weight_kg": ", ".join(filter(None, (table.manners.get("weight_kg"), manner)))},
        notes=(*table.notes, *([note] if verdict.why and verdict.is_sure and weights.several else [])),
    )


def _measured(table: Table, selection: Selection) -> Table:
    volumes, counts, header = table.columns["volume_m3"], table.columns["count"], table.headers["volume_m3"]
    of_lines = [m3 and m3 * count for m3, count in zip(volumes, counts, strict=True)]
    per = selection.source.per.get("volume") or volume_verdict(table.columns, header)
    weight_is_shared = "shared" in table.manners.get("weight_kg", "")
    if not per and of_lines != volumes and not weight_is_shared:
        read, otherwise = (math.fsum(filter(None, each)) for each in (volumes, of_lines))
        selection.doubts.append(
            f'{table.name}, column "{header}": the volume is read as the whole line\'s, which makes {read:,.2f} m3 in '
            f"all; as one piece's it would be {otherwise:,.2f} m3. To change it, "
            f"{selection.how_to_set('per', 'volume', PIECE)}; "
            f"to confirm it, {selection.how_to_set('per', 'volume', LINE)}."
        )
    return replace(table, columns={**table.columns, "volume_m3": of_lines}) if per == PIECE else table


def _witnesses(table: Table, selection: Selection) -> tuple[dict[str, list[float | None]], float | None]:
    """Other weights in kg, and the figure in a row of totals. Without a unit, they have that of the weights."""
    [(match, cells)] = [found for column, found in selection.found.items() if column.name == "weight_kg"]
    mark = "," if "decimal comma" in " ".join(table.manners.values()) or selection.grid.delimiter == ";" else "."
    pairs = zip(table.columns["weight_kg"], _figures(cells, mark, 1), strict=True)
    usual = next((kg / figure for kg, figure in pairs if kg and figure), 1.0)
    witnesses = {
        header: list(_figures(selection.under(index), mark, float(UNITS["weight"].get(unit or "", usual))))
        for index, header in selection.unused.items()
        if is_a_witness(header)
        for unit in [unit_in(header, match.column)]
    }
    totals = [selection.grid.rows[row] for row, what in sorted(selection.layout.skipped.items()) if what == "totals"]
    return witnesses, next(_figures(totals[-1][match.index :] if totals else [], mark, usual), None)


def _figures(cells: Any, mark: str, factor: float) -> Iterator[float | None]:
    for cell in cells:
        values = possible_values(cell)
        figure = values.get(mark) or next(iter(values.values()), None)
        yield figure * factor if figure and 0 < figure < 1e15 else None


def _kg(kg: float) -> str:
    return f"{kg:,.1f}".removesuffix(".0") + " kg"
