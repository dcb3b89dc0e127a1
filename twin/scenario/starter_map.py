"""The map of a first scenario."""

from __future__ import annotations

import os
import statistics
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from twin.domain.errors import InputError
from twin.roads.cache import Extract
from twin.roads.lines import metres_apart
from twin.scenario.inputs.address_book import USUAL_FILE, AddressBook
from twin.scenario.inputs.positions import Positions
from twin.tables import Table

NOWHERE = (0.0, 0.0)


class StarterMap:
    """The map is named where it lies, since it may be large."""

    def __init__(self, file: Path, folder: Path) -> None:
        try:
            self.extract = Extract.at(file)
        except InputError as error:
            raise InputError(f"--map: {error}") from None
        path, near = self.extract.path, folder.resolve().parent
        self.name = Path(os.path.relpath(path, folder.resolve()) if path.is_relative_to(near) else path).as_posix()
        self.book = AddressBook.read(folder / USUAL_FILE)

    def found(self, customers: Table, rows: Sequence[int]) -> Table:
        with warnings.catch_warnings(action="ignore"):
            return Positions(self.book, self.extract, NOWHERE).where_found(customers, rows)

    def located(self, orders: Table, hub: dict[str, str] | None) -> tuple[Table, dict[str, Any]]:
        """The orders and the hub with positions, to size a fleet by. An order that is not found counts as amid them."""
        with warnings.catch_warnings(action="ignore"):  # checking the finished scenario gives them
            table = Positions(self.book, self.extract, NOWHERE).of(orders, "order", faults := list[str]())
        points = list(zip(table.columns["lat"], table.columns["lon"], strict=True))
        if not (found := [point for point in points if None not in point and point != NOWHERE]):
            remedy = "Check that it covers them, and that the table has lat and lon or an address."
            raise InputError(
                f"--map: no order of {orders.name} is found in {self.extract.path.name}. {remedy}", *faults[:-1]
            )
        centre = statistics.median(lat for lat, _ in found), statistics.median(lon for _, lon in found)
        middle = min(found, key=lambda point: metres_apart(centre, point))
        lats, lons = map(list, zip(*(middle if point == NOWHERE else point for point in points), strict=True))
        table = replace(table, columns={**table.columns, "lat": lats, "lon": lons})
        if hub and "address" in hub:
            entry = self.book.look_up(hub["address"], self.extract)
            if not entry.point:
                raise InputError(f"--hub: {entry.fault} Correct it, or write LAT,LON.")
            middle, hub = entry.point, None
        return table, hub or {"lat": middle[0], "lon": middle[1]}
