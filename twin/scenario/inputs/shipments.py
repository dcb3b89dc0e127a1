"""The shipments table, as shipments."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence

from twin.domain.calendar import DAY, Calendar
from twin.domain.demand import Items, Shipment
from twin.domain.equipment import UldType
from twin.domain.errors import InputWarning, suggest
from twin.scenario import specs
from twin.scenario.inputs.grouping import Group, groups_of
from twin.scenario.inputs.products import Lines
from twin.scenario.inputs.sources import Sources
from twin.scenario.schema.air import Air


class ShipmentReader:
    def __init__(self, sources: Sources, air: Air, lines: Lines, ulds: Sequence[UldType]) -> None:
        self.config, self.faults = sources.config, sources.faults
        self.air, self.lines, self.ulds = air, lines, ulds
        self.table = sources.table("air.shipments", specs.SHIPMENTS)
        self.calendar = Calendar(self.config.timezone)
        self.start = self.calendar.at(self.config.start)

    def shipments(self) -> list[Shipment]:
        shipments, unseen = [], []
        end = self.calendar.at(self.config.start, self.config.days * DAY)
        for group in groups_of(self.table, "shipment", ("known", "forwarder", "base"), self.faults):
            shipments.append(shipment := self._shipment(group))
            self.faults += self._faults(group, shipment)
            unseen += [group.first] if shipment.known >= end else []
        if unseen:
            self._doubt(unseen[0], f"this and {len(unseen) - 1:,} more shipments come after the last day. Add days.")
        return sorted(shipments, key=lambda shipment: (shipment.known, shipment.id))

    def _shipment(self, group: Group) -> Shipment:
        given, rows = group.shared, [row for _, row in group.lines]
        ready = max((int(row["ready"].timestamp()) for row in rows if row["ready"]), default=self.start)
        return Shipment(
            id=group.name,
            forwarder=given["forwarder"] or self.air.forwarders[0].name,
            items=self._items(group),
            known=int(given["known"].timestamp()) if given["known"] else ready - self.air.notice,
            ready=ready,
            base=given["base"] or "",
            goods=tuple(sorted({code for row in rows for code in re.findall(r"[^\s,;]+", row["goods"] or "")})),
        )

    def _items(self, group: Group) -> Items:
        items: Items = {}
        for number, (index, row) in enumerate(group.lines, 1):
            if product := self.lines.product_of(f"{group.name}#{number}", self.table, index, row):
                items[product.id] = items.get(product.id, 0) + row["count"]
                if self.ulds and not any(product.fits(uld.hold, uld.max_net_kg) for uld in self.ulds):
                    remedy = "Check its sizes and `vertical`, or add a larger ULD type."
                    self._doubt(index, f"the piece fits no ULD that has a tariff, so it flies loose or rolls. {remedy}")
        return items

    def _faults(self, group: Group, shipment: Shipment) -> Iterator[str]:
        known = {"forwarder": [forwarder.name for forwarder in self.air.forwarders], "base": self.config.base_names}
        for column, names in known.items():
            if (name := getattr(shipment, column)) and name not in names:
                yield f'{self.table.place(group.first, column)}: there is no {column} "{name}". {suggest(name, names)}'
        if shipment.known > shipment.ready:
            yield f"{self.table.place(group.first, 'known')}: it is booked after it is ready. Check both dates."

    def _doubt(self, index: int, doubt: str) -> None:
        warnings.warn(f"{self.table.place(index)}: {doubt}", InputWarning, stacklevel=1)
