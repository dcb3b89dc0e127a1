"""The columns that are none of ours: some name units, and some are worth a warning."""

from __future__ import annotations

from twin.tables.compounds import with_unit
from twin.tables.concerns import concern_of
from twin.tables.grid import shown
from twin.tables.headers import WORD_LISTS, key
from twin.tables.numbers import tidy
from twin.tables.selection import Selection
from twin.tables.unit_columns import ANY, UnitColumn, best_for, unit_column_subject
from twin.tables.units import UNITS


def attach_units(selection: Selection) -> None:
    """A column such as "Weight unit" names the unit of its own measure in each row."""
    candidates = [
        UnitColumn(index, subject, [tidy(str(cell)) for cell in selection.under(index)])
        for index, header in selection.unused.items()
        if (subject := unit_column_subject(header)) is not None
    ]
    by_index = {match.index: match for match, _ in selection.found.values()}
    for column, (match, cells) in selection.found.items():
        if column.kind not in UNITS or not (best := best_for(match, candidates, by_index)):
            continue
        rating, (index, _, units) = best
        factors = UNITS[column.kind]
        if not match.unit:
            selection.found[column] = match, [with_unit(cell, unit) for cell, unit in zip(cells, units, strict=True)]
            selection.unused.pop(index, None)
        # Shopify's weights are in grams, whatever unit the shop shows them in.
        elif rating > ANY and column.name != "max_top_kg" and key(match.header) != "variantgrams":
            others = sorted(unit for unit in set(units) & set(factors) if factors[unit] != factors[match.unit])
            if others:
                selection.doubts.append(
                    f'{selection.grid.name}, column "{match.header}": it is read in {match.unit}, though '
                    f'"{selection.titles[index]}" says {others[0]}. Take the unit out of the header if that is wrong, '
                    f"or else {selection.how_to_ignore(selection.titles[index])}."
                )


def note_concerns(selection: Selection) -> set[str]:
    """Returns the headers that were named."""
    names, named = {column.name: column for column in selection.spec.columns}, set()
    for index, header in (
        selection.unused.items() if selection.spec.is_cargo or {"vehicle", "product"} & set(names) else ()
    ):
        if found := concern_of(header, selection.under(index)):
            concern, example = found
            ours = next((names[name] for name in concern.columns if name in names), None)
            if ours and selection.headers.mapped.get(ours) == "":
                continue
            if concern.only_if_absent and (not ours or ours in selection.found):
                continue
            beside = f"{selection.found[ours][0].header} + " if ours in selection.found else ""
            can_map = ours and (not beside or ours.name in WORD_LISTS)
            use = f"To use it, {selection.how_to_map(ours.name, beside + header)} " if ours and can_map else ""
            use += "Vehicles then need those words in the fleet's offers. " * bool(ours and ours.name == "needs")
            selection.doubts.append(
                f"{selection.grid.name}: the column {shown(header)} is not used, though it seems to give "
                f"{concern.what} ({shown(example)}). {use}"
                f"If it does not matter, {selection.how_to_ignore(header)}."
            )
            named.add(header)
    return named
