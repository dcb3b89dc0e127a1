"""What carriers call their scans, and the codes that a scenario maps itself."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from twin.domain.errors import refuse, suggest
from twin.tables.headers import key, words

IGNORED = "ignored"
OBSERVABLE = (
    *("stock_counted", "order_placed", "order_cancelled", "loaded", "departed", "arrived", "service_started"),
    *("delivered", "picked_up", "delivery_failed", "window_missed", "turned_back", "trip_ended", "work_started"),
    *("work_ended", "breakdown", "repaired", "vehicle_delayed", "shipment_booked", "shipment_ready", "shipment_rolled"),
    *("shipment_arrived", "flight_delayed", "flight_cancelled", "flight_departed", "flight_landed"),
    *("uld_booked", "uld_offloaded", "uld_returned"),
)
DECISIONS = ("wave", "stock_called", "trip_planned", "space_released", "cut_off", "uld_built", "shipment_split")
REMARKS = (
    *("cost", "order_waits", "order_late", "order_given_up", "lifted"),
    *("illegal_leg", "no_plan", "break_started", "break_ended", IGNORED),
)
"""Events that change no state."""
KNOWN = frozenset((*OBSERVABLE, *DECISIONS, *REMARKS))

PHRASES = {
    "loaded": "out for delivery, ofd, on vehicle for delivery, on vehicle, on van, loaded on van, loaded on vehicle, "
    "loaded onto van, loaded onto vehicle, loaded for delivery, with courier, with driver, with delivery courier, "
    "load scan, van scan, in zustellung, en cours de livraison, en reparto, saiu para entrega, in consegna",
    "departed": "left, departure, truck left, van left, vehicle left, left depot, left hub, left warehouse, "
    "departed depot, departed from depot, departed hub, depot departure, gate out, route started, tour started, "
    "trip started, start of route, abfahrt, tourstart",
    "arrived": "arrival, arrived at stop, arrived at customer, at customer, on site, ankunft",
    "delivered": "served, stop served, pod, proof of delivery, signed, signed for, handed over, delivery completed, "
    "delivery complete, delivery successful, successfully delivered, parcel delivered, package delivered, "
    "left with neighbour, left with neighbor, left in safe place, left at door, left at front door, "
    "left at reception, zugestellt, livré, entregado, entregue, consegnato, bezorgd",
    "delivery_failed": "failed, stop failed, refused, not home, not at home, nobody home, no one home, no answer, "
    "customer not home, recipient not home, customer not available, recipient not available, recipient absent, "
    "delivery attempted, attempted, attempted delivery, attempt failed, failed attempt, failed delivery, "
    "delivery attempt failed, delivery refused, not delivered, undelivered, undeliverable, carded, card left, "
    "business closed, no access, address not found, wrong address, incorrect address, nicht angetroffen, "
    "nicht zugestellt, annahme verweigert, destinataire absent, ausente",
    "trip_ended": "returned to depot, back at depot, route ended, route completed, route finished, tour ended, "
    "end of route, gate in, tourende",
    "order_placed": "ordered, order received",
    "order_cancelled": "order canceled",
    "flight_departed": "flight left",
    IGNORED: "in transit, label created, label printed, information received, manifested, sorted, at depot, "
    "received at depot, customer notified",
}
_MEANINGS = {key(phrase): name for name, phrases in PHRASES.items() for phrase in phrases.split(", ")}
_MEANINGS |= {key(name): name for name in KNOWN}
_NOT_TO_THE_CUSTOMER = {"not", "depot", "hub", "sender", "warehouse", "back", "partly", "partially", "wrong"}


class Vocabulary:
    """Letter case, accents and punctuation make no difference, and the scenario's `event_codes` come first."""

    def __init__(self, codes: Mapping[str, str]) -> None:
        refuse(
            f'event_codes.{code}: there is no event "{name}". {suggest(name, (*OBSERVABLE, IGNORED))}'
            for code, name in codes.items()
            if key(name) not in _MEANINGS
        )
        self._meanings = _MEANINGS | {key(code) or code: _MEANINGS[key(name)] for code, name in codes.items()}
        self._names: dict[str, str] = {}

    def name_of(self, text: str) -> str:
        """One of KNOWN, or else the text's own words."""
        if text not in self._names:
            self._names[text] = self._meanings.get(key(text) or text) or self._by_parts(text) or "_".join(words(text))
        return self._names[text]

    def _by_parts(self, text: str) -> str | None:
        """A visit's outcome with a remark, as in "Delivered to neighbour" and "Delivery failed - gate locked"."""
        said = words(text)
        if said[:1] == ("delivered",):
            return "delivered" if _NOT_TO_THE_CUSTOMER.isdisjoint(said) else None
        starts = (self._meanings.get("".join(said[:length])) for length in (2, 3))
        return "delivery_failed" if "delivery_failed" in starts else None


def unknown_words(texts: Iterable[str]) -> str:
    """The commonest of them, and how to give them a meaning."""
    counts = Counter(texts).most_common()
    listed = ", ".join(f'"{text}" ({count:,})' for text, count in counts[:8]) + (", ..." if len(counts) > 8 else "")
    example = f'event_codes: {{"{counts[0][0]}": delivered}}'
    choices = f"loaded, departed, delivered, delivery_failed, trip_ended or {IGNORED}"
    return f"{listed}. Say in the scenario what each means, such as {example}; the usual meanings are {choices}."
