"""Which rows of an export are to be carried, and to which order each belongs."""

from __future__ import annotations

from twin.tables import exports
from twin.tables.grid import is_blank, shown
from twin.tables.headers import key
from twin.tables.selection import Selection
from twin.tables.statuses import Status, may_be_status, status_of
from twin.tables.units import UNITS


def sift_rows(selection: Selection) -> None:
    _continue_lines(selection)
    _apply_statuses(selection)
    _blank_the_unentered(selection)


def _continue_lines(selection: Selection) -> None:
    cells, group = selection.cells_by_name(), selection.spec.group or ""
    if (ids := cells.get(group)) and "" in ids:
        filled = exports.continued(ids, cells, selection.layout.data_rows)
        selection.put(group, filled)
        if rows := [row for row, name in enumerate(filled) if name != ids[row]]:
            selection.remarks.append(f"{selection.rows_named(rows)}: a line with no id continues the one above")


def _apply_statuses(selection: Selection) -> None:
    listed = {key(header): values for header, values in selection.source.leave_out.items()}
    selection.faults += [
        f'{selection.grid.name}: leave_out names "{header}", which is no header here. Mend the table\'s leave_out.'
        for header in selection.source.leave_out
        if key(header) not in map(key, selection.titles.values())
    ]
    unwanted: set[int] = set()
    for index, header in selection.titles.items():
        if key(header) in listed or (index in selection.unused and selection.spec.is_cargo and may_be_status(header)):
            status = status_of(header, exports.texts(selection.under(index)), listed.get(key(header)))
            unwanted |= _called_off(selection, status, is_asked_for=key(header) in listed)
            if status.called_off or key(header) not in ("state", "estado"):
                selection.unused.pop(index, None)
    selection.leave_out(unwanted)


def _called_off(selection: Selection, status: Status, is_asked_for: bool) -> set[int]:
    column = f'column "{status.header}"'
    if rows := status.rows((ids := selection.cells_by_name().get(selection.spec.group or "")) and exports.texts(ids)):
        said = f"{selection.rows_named(sorted(rows))}, {column}: left out for {status.values()}"
        if is_asked_for:
            selection.remarks.append(said)
        else:
            selection.doubts.append(
                f"{selection.grid.name}, {said}. To carry them all the same, {selection.how_to_ignore(status.header)}."
            )
    if done := status.done() if selection.spec.is_history else []:
        selection.remarks.append(f"{column}: rows with {', '.join(map(shown, done[:6]))} are part of the history")
    if unclear := [cell for cell in status.unclear if cell not in done]:
        first = shown(unclear[0])
        some, none = (first.strip('"'), "") if selection.option else (f"[{first}]", "[]")
        selection.doubts.append(
            f"{selection.grid.name}, {column}: rows with {', '.join(map(shown, unclear[:6]))} are carried like "
            f"any others. To leave some out, {selection.how_to_set('leave_out', status.header, some)}; to confirm it, "
            f"{selection.how_to_set('leave_out', status.header, none)}."
        )
    return rows


def _blank_the_unentered(selection: Selection) -> None:
    if (products := selection.cells_by_name().get("product")) is None:
        return
    if has_nameless := selection.spec.is_catalogue and any(map(is_blank, products)):
        products = exports.named_by_rivals(products, list(selection.rivals("product").values()))
        selection.put("product", products)
    for column, (match, cells) in selection.found.items():
        if column.positive and column.kind in UNITS and not column.required:
            selection.found[column] = match, exports.without_zeros(cells, products)
    lengths = selection.cells_by_name().get("length_cm", products)
    rows = [
        row for row, name in enumerate(products if has_nameless else ()) if is_blank(name) and is_blank(lengths[row])
    ]
    if rows:
        selection.remarks.append(f"{selection.rows_named(rows)}: left out, with neither a name nor sizes")
        selection.leave_out(set(rows))
