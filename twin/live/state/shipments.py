"""From a state's tables: cargo at the shipper, at the forwarder, in the air and in customs."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import partial

from twin.domain.demand import Items, Shipment, added
from twin.domain.places import HUB
from twin.live.state.flights import listed_flight
from twin.live.state.lines import LiveLines
from twin.live.state.rows import Draft, Row, chosen_rows, heads_of, rows_of
from twin.planning.air.tariffs import service_of
from twin.planning.ledger import CUSTOMS, SHIPPER, Holder
from twin.planning.world import Flight, OpenShipment, ShipmentPhase
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.lanes import NO_LANES, lane_called
from twin.scenario.inputs.products import SIZES, items_of
from twin.simulation.air.flight import NOTABLE_DELAY_S
from twin.simulation.operation import Operation

HEAD = (
    *("ready", "known", "forwarder", "base", "goods", "order", "status", "since"),
    *("flight", "uld", "rolls", "parts", "part_of", "setback"),
)


def read_shipments(draft: Draft, sim: Operation) -> None:
    table, world = draft.tables["shipments"], draft.world
    described = [row.index for row in rows_of(table) if not row["order"] or any(row[c] for c in ("product", *SIZES))]
    lines = LiveLines(draft.scenario, table, world.products, world.now)
    groups = Groups(chosen_rows(table, described), "shipment")
    contents = dict(zip(groups.names, items_of(groups, lines.products_of(groups, "#")), strict=True))
    draft.faults += lines.sources.faults
    if not lines.sources.faults:
        world.products |= lines.products
        in_ulds: dict[tuple[str, str], Items] = defaultdict(dict)
        heads = heads_of(Groups(table, "shipment"), (*HEAD, "to") if _lanes(sim) else HEAD, draft.faults)
        table.doubt([row.index for row in rows_of(table) if row["to"] and not _lanes(sim)], NO_LANES)
        draft.each(heads, partial(_read_shipment, sim, contents, in_ulds))


def note_delay(flight: Flight, state: OpenShipment) -> None:
    """Cargo on a flight that is known to be late is held up by it from then on."""
    if (flight.departed or flight.announced or 0) - flight.scheduled > NOTABLE_DELAY_S:
        state.setback = state.setback or "flight_delayed"


def _read_shipment(sim: Operation, contents: dict[str, Items], in_ulds: dict[tuple[str, str], Items], row: Row) -> None:
    shipment = _shipment(sim, row, contents.get(row["shipment"]) or _pieces_of_order(sim, row))
    flight = listed_flight(sim, row) if row["flight"] and row["status"] != "customs" else None
    phase = row["status"] or _likely_phase(sim, shipment, flight, row)
    row.require(sim.config.air or phase == "booked", "status", "with no air stage it can only be booked. Write that.")
    since = row.past("since", sim.now) or (flight.departed if flight else None) or sim.now
    state = OpenShipment(shipment, phase, since, rolls=row["rolls"] or 0, parts=row["parts"] or 0)
    state.setback = row["setback"] or ""
    if phase in ("built", "airborne"):
        _put_aboard(sim, state, flight, row)
        _weigh(sim, state, in_ulds, row)
    elif phase == "customs":
        state.flight, state.uld = row["flight"] or "", row["uld"] or ""
    elif flight:
        row.require(flight.phase == "open", "flight", f"{flight.id} is {flight.phase}, but this is {phase}. Mend one.")
    sim.world.shipments[shipment.id] = state
    holders = {"booked": SHIPPER, "airborne": Holder("flight", state.flight), "customs": CUSTOMS}
    sim.world.ledger.move(shipment.items, None, holders.get(phase, Holder("forwarder", shipment.forwarder)))


def _shipment(sim: Operation, row: Row, items: Items) -> Shipment:
    forwarders = [forwarder.name for forwarder in sim.air.forwarders] if sim.config.air else [""]
    ready = row["ready"] or sim.now
    return Shipment(
        id=row["shipment"],
        forwarder=row.one_of("forwarder", forwarders, "forwarder", forwarders[0]),
        items=items,
        known=row.past("known", sim.now) or min(ready, sim.now),
        ready=ready,
        base=row.one_of("base", [*sim.config.base_names, HUB], "base", ""),
        goods=tuple(sorted(set(re.findall(r"[^\s,;]+", row["goods"] or "")))),
        order=row["order"] or "",
        part_of=row["part_of"] or "",
        to=_lane(sim, row),
    )


def _lane(sim: Operation, row: Row) -> str:
    if not ((lanes := _lanes(sim)) and row["to"]):
        return ""
    lane = lane_called(row["to"], lanes)
    return lane if lane in lanes else row.one_of("to", lanes, "flight to")


def _lanes(sim: Operation) -> list[str]:
    return sim.air.lanes if sim.config.air else []


def _pieces_of_order(sim: Operation, row: Row) -> Items:
    state = sim.world.orders[row.one_of("order", sim.world.orders, "open order")]
    taken = any(other.shipment.order == state.order.id for other in sim.world.shipments.values())
    row.require(not taken, "order", "another shipment is for that order too. Say what each holds, by product.")
    row.require(state.waiting, "order", "all of that order is aboard a vehicle. Remove this row or its stop.")
    return dict(state.waiting)


def _likely_phase(sim: Operation, shipment: Shipment, flight: Flight | None, row: Row) -> ShipmentPhase:
    if flight and (row["uld"] or flight.phase != "open"):
        return "airborne" if flight.phase == "airborne" else "built"
    return "waiting" if sim.config.air and shipment.ready <= sim.now else "booked"


def _put_aboard(sim: Operation, state: OpenShipment, flight: Flight | None, row: Row) -> None:
    if not flight:
        raise row.fault("flight", f"the shipment is {state.phase}, but on no flight. Name one.")
    agree = (flight.phase == "airborne") == (state.phase == "airborne")
    row.require(agree, "status", f"the shipment is {state.phase}, but {flight.id} is {flight.phase}. Mend one of them.")
    to = state.shipment.to
    row.require(to in ("", service_of(sim, flight).to), "flight", f"{flight.id} does not go to {to}. Mend one of them.")
    state.flight = flight.id
    if state.phase == "airborne":
        state.uld = row["uld"] or ""
    else:
        state.uld = row.one_of("uld", flight.ulds, f"ULD on {flight.id} called")
        flight.phase = "closed"
    if not row["since"]:
        note_delay(flight, state)


def _weigh(sim: Operation, state: OpenShipment, in_ulds: dict[tuple[str, str], Items], row: Row) -> None:
    uld = sim.world.flights[state.flight].ulds.get(state.uld)
    if uld and uld.uld_type:
        items = in_ulds[state.flight, uld.id] = added([in_ulds[state.flight, uld.id], state.shipment.items])
        kg, most_kg = sim.kg(items), sim.inputs.uld_types[uld.uld_type].max_net_kg
        too_much = f"with this, {uld.id} holds {kg:,.0f} kg, and its limit is {most_kg:,.0f} kg. Check the weights."
        row.require(kg <= most_kg + 0.5, "uld", too_much)
