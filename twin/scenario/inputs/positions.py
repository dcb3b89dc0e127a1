"""Where the rows of a table are: their addresses found, and their positions checked against the roads."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from twin.roads.addresses.houses import POSTCODE
from twin.roads.cache import Extract
from twin.roads.reach import Reach, Verdict
from twin.roads.router import Point, point_at
from twin.scenario import specs
from twin.scenario.inputs.address_book import CHECKED, AddressBook, Entry
from twin.tables import Table
from twin.tables.table import FAULTS_OF_A_KIND

Points = list[Point | None]

_LIKE_AN_ADDRESS = re.compile(r"[^\W\d]{3}\.?,? \d+\w?(,|$| \d{4})|^\d+\w?,? [^\W\d]+ [^\W\d]{2}")


@dataclass
class Positions:
    book: AddressBook
    extract: Extract | None
    hub: Point
    reach: Reach | None = None
    """That of the delivery vehicles, if they drive on real roads."""

    def of(self, table: Table, key: str, faults: list[str], unused: Collection[int] = ()) -> Table:
        """With lat and lon filled in. Rows with one `key` share a position, so one with coordinates serves them all.

        The `unused` rows are neither looked up nor checked.
        """
        names, lats, lons = (list(table.columns[name]) for name in (key, "lat", "lon"))
        located = {name for name, lat, lon in zip(names, lats, lons, strict=True) if (lat, lon) != (None, None)}
        texts = dict(_addresses(table, [row for row, name in enumerate(names) if name not in located]))
        texts = {row: text for row, text in texts.items() if row not in unused}
        entries = {row: self.book.look_up(text, self.extract) for row, text in texts.items()}
        for row, entry in entries.items():
            lats[row], lons[row] = entry.point or self.hub  # any position, so that its lack is not a second fault
        faults += self._address_faults(table, entries)
        if self.reach:
            points = [None if None in pair else point_at(*pair) for pair in zip(lats, lons, strict=True)]
            faults += _road_faults(table, [None if n in unused else at for n, at in enumerate(points)], self.reach)
        return _with_positions(table, lats, lons) if entries else table

    def where_found(self, table: Table, rows: Sequence[int]) -> Table:
        """With lat and lon filled in for those of `rows` whose house or street is found."""
        entries = {row: self.book.look_up(text, self.extract) for row, text in _addresses(table, rows)}
        points = {row: entry.point for row, entry in entries.items() if entry.point and entry.quality != POSTCODE}
        if not points:
            return table
        lats, lons = (list(table.columns[name]) for name in ("lat", "lon"))
        for row, point in points.items():
            lats[row], lons[row] = point
        return _with_positions(table, lats, lons)

    def _address_faults(self, table: Table, entries: dict[int, Entry]) -> Iterator[str]:
        firsts = sorted({entry: row for row, entry in reversed(entries.items())}.values())
        file = self.book.path
        table.doubt(
            [row for row in firsts if entries[row].point and entries[row].doubt],
            lambda row: (
                f'"{entries[row].address}" {entries[row].doubt}. Check them in {file}, and set the quality of those '
                f"that are right to {CHECKED}."
            ),
        )
        if lost := [row for row in firsts if not entries[row].point]:
            yield from table.faults(lost, _address_column(table), lambda row: entries[row].fault)
            yield self.remedy

    @property
    def remedy(self) -> str:
        if not self.extract:
            return f"Add such addresses to {self.book.path} with lat and lon, or name the map as last_mile.roads.map."
        return (
            f"All the matches are in {self.book.path}. There, put a candidate or another spelling under correction, "
            "or fill in lat and lon."
        )


def has_addresses(table: Table) -> bool:
    return not table.present.isdisjoint(("address", "street", "postcode"))


def how_to_give_addresses(table: Table) -> str:
    """For a table that has none. A street's name beside a number shows which column has them."""
    likely = (
        header
        for header, cells in table.samples.items()
        if 2 * sum(bool(_LIKE_AN_ADDRESS.search(str(cell)[:200])) for cell in cells) > len(cells)
    )
    remedy = table.how_to_map("address", next(likely, None))
    return f"No column of {table.name} is understood as an address. To name one, {remedy}"


def _with_positions(table: Table, lats: list[float | None], lons: list[float | None]) -> Table:
    headers = dict.fromkeys(("lat", "lon"), table.headers[_address_column(table)]) | dict(table.headers)
    return replace(table, columns={**table.columns, "lat": lats, "lon": lons}, headers=headers)


def _address_column(table: Table) -> str:
    return next(name for name in ("address", "street", "postcode") if name in table.present)


def _addresses(table: Table, rows: Sequence[int]) -> Iterator[tuple[int, str]]:
    """Each as one text."""
    columns = [table.columns[column.name] for column in specs.ADDRESS] if has_addresses(table) else []
    for row in rows if columns else ():
        whole, second, street, number, postcode, town = (" ".join((cells[row] or "").split()) for cells in columns)
        if street or not any(map(str.isdigit, whole)):
            street, whole = f"{street or whole} {number}".strip(), "" if not street or street in whole else whole
        lines = [whole, street, second]
        region = [part for part in (postcode, town) if not whole.lower().endswith(part.lower())]
        if any(lines) or postcode:
            yield row, ", ".join(filter(None, (*lines, " ".join(region))))


def _road_faults(table: Table, points: Points, reach: Reach) -> Iterator[str]:
    first_rows = {point: row for row, point in reversed(list(enumerate(points))) if point}
    verdicts = dict(zip(first_rows.values(), reach.verdicts(list(first_rows)), strict=True))
    by_kind: dict[tuple[str, bool], list[int]] = {}
    for row, verdict in sorted(verdicts.items()):
        if verdict:
            by_kind.setdefault((verdict.kind, verdict.is_fault), []).append(row)

    def text(row: int) -> str:
        verdict: Verdict | None = verdicts[row]
        return verdict.text if verdict else ""

    for (_, is_fault), rows in by_kind.items():
        if is_fault:
            yield from table.faults(rows, None, text)
        else:
            for row in rows[:FAULTS_OF_A_KIND]:
                table.doubt([row] if row != rows[:FAULTS_OF_A_KIND][-1] else rows[rows.index(row) :], text)
