"""The columns that are none of ours: some name units, and some are worth a warning."""

from __future__ import annotations

from twin.tables.compounds import with_unit
from twin.tables.concerns import Concern, concern_of
from twin.tables.grid import shown
from twin.tables.headers import WORD_LISTS, key
from twin.tables.numbers import tidy
from twin.tables.selection import Selection
from twin.tables.spec import Column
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


def note_concerns(selection: Selection) -> None:
    names = {column.name: column for column in selection.spec.columns}
    noted: list[tuple[str, Concern, str, Column | None]] = []
    for index, header in selection.unused.items():
        if header not in selection.named and (found := concern_of(header, selection.under(index), names)):
            concern, example = found
            ours = next((names[name] for name in concern.columns if name in names), None)
            is_dismissed = ours and selection.headers.mapped.get(ours) == ""
            if not (is_dismissed or (concern.only_if_absent and ours in selection.found)):
                noted.append((header, concern, example, ours))
    for header, concern, example, ours in noted:
        # One setting holds all the headers of a list of words, so each warning gives the whole of it.
        alike = [other for other, _, _, its in noted if its is ours] if ours and ours.name in WORD_LISTS else [header]
        use = concern.remedy or (_how_to_use(selection, ours, alike) if ours else "")
        selection.name_unused(header, f"it seems to give {concern.what} ({shown(example)})", use)


def _how_to_use(selection: Selection, ours: Column, headers: list[str]) -> str:
    if ours in selection.found:
        if ours.name not in WORD_LISTS:
            return ""
        headers = [selection.found[ours][0].header, *headers]
    use = f"To use it, {selection.how_to_map(ours.name, ' + '.join(headers))}"
    return use + " Vehicles then need those words in the fleet's offers." * (ours.name == "needs")
