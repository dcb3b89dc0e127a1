"""The shipments table, as shipments."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from twin.domain.calendar import DAY, Calendar
from twin.domain.demand import Items, Shipment
from twin.domain.equipment import UldType
from twin.scenario import specs
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.lanes import NO_LANES, lane_called
from twin.scenario.inputs.products import Lines, items_of, misfits
from twin.scenario.inputs.sources import Sources
from twin.scenario.inputs.unmeasured import with_sizes_from_volumes
from twin.scenario.schema.air import Air


class ShipmentReader:
    def __init__(self, sources: Sources, air: Air, lines: Lines, ulds: Sequence[UldType]) -> None:
        self.config, self.faults = sources.config, sources.faults
        self.air, self.lines = air, lines
        self.holds = [uld.hold.model_copy(update={"payload_kg": uld.max_net_kg}) for uld in ulds]
        self.table = with_sizes_from_volumes(sources.table("air.shipments", specs.SHIPMENTS))
        self.groups = Groups(self.table, "shipment")
        calendar = Calendar(self.config.timezone)
        self.start, self.end = calendar.at(self.config.start), calendar.at(self.config.start, self.config.days * DAY)

    def shipments(self) -> list[Shipment]:
        groups, products = self.groups, self.lines.products_of(self.groups, "#")
        shared = [groups.shared(column, self.faults) for column in ("known", "forwarder", "base")]
        shared.append(self._lanes())
        shipments = list(map(self._shipment, groups.names, groups.rows, items_of(groups, products), *shared))
        self._check(shipments)
        self.table.doubt(
            misfits(products, self.holds),
            "the piece fits no ULD that has a tariff, so it flies loose or rolls. "
            "Check its sizes and `vertical`, or add a larger ULD type.",
        )
        return sorted(shipments, key=lambda shipment: (shipment.known, shipment.id))

    def _shipment(
        self,
        name: str,
        rows: list[int],
        items: Items,
        known: datetime | None,
        forwarder: str | None,
        base: str | None,
        to: str,
    ) -> Shipment:
        times, goods = self.table.columns["ready"], self.table.columns["goods"]
        ready = max((int(times[row].timestamp()) for row in rows if times[row]), default=self.start)
        return Shipment(
            id=name,
            forwarder=forwarder or self.air.forwarders[0].name,
            items=items,
            known=int(known.timestamp()) if known else ready - self.air.notice,
            ready=ready,
            base=base or "",
            to=to,
            goods=tuple(sorted({code for row in rows if goods[row] for code in re.findall(r"[^\s,;]+", goods[row])})),
        )

    def _lanes(self) -> list[str]:
        lanes, table = self.air.lanes, self.table
        if not lanes:
            table.doubt([row for row, name in enumerate(table.columns["to"]) if name], NO_LANES)
            return [""] * len(self.groups.names)
        cells = [name and lane_called(name, lanes) for name in table.columns["to"]]
        table = replace(table, columns={**table.columns, "to": cells})
        self.faults += table.unknown("to", lanes, "flight to")
        found = [name or "" for name in Groups(table, "shipment").shared("to", self.faults)]
        anywhere = f"the shipment has no destination, so it takes any flight. Give it a `to`: {' or '.join(lanes)}."
        self.groups.doubt((len(lanes) > 1 and not name for name in found), anywhere)
        return found

    def _check(self, shipments: list[Shipment]) -> None:
        self.faults += self.table.unknown("forwarder", [each.name for each in self.air.forwarders], "forwarder")
        self.faults += self.table.unknown("base", self.config.base_names, "base")
        backwards = "the shipment is booked after it is ready. Check both dates."
        self.faults += self.groups.faults((each.known > each.ready for each in shipments), "known", backwards)
        unseen = "the shipment is booked after the last day, so the run never sees it. Check start, or add days."
        self.groups.doubt((each.known >= self.end and not self.air.resample for each in shipments), unseen)
