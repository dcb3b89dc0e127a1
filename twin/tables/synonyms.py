"""What exports usually call our columns, in whichever table. Case, accents, punctuation and units do not matter."""

from __future__ import annotations


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _numbered(things: str) -> tuple[str, ...]:
    endings = ("id", "number", "no", "nr", "num", "code", "ref", "reference", "")
    return tuple(f"{thing} {ending}" for thing in _names(things) for ending in endings)


def _of_a_piece(measures: str) -> tuple[str, ...]:
    owners = ("", "unit", "piece", "item", "box", "carton", "package", "parcel", "product")
    forms = [*(f"{owner} {{}}" for owner in owners), *(f"{{}} per {owner}" for owner in owners[1:]), "{} each"]
    return tuple(form.format(measure) for measure in _names(measures) for form in forms)


def _counted(things: str) -> tuple[str, ...]:
    forms = ("{}", "no of {}", "number of {}", "nr of {}", "num {}", "num of {}")
    return tuple(form.format(thing) for thing in _names(things) for form in forms)


def _asked_for(things: str) -> tuple[str, ...]:
    manners = ("requested", "required", "req", "reqd", "promised")
    return tuple(f"{manner} {thing}" for thing in _names(things) for manner in manners)


def _dated(events: str) -> tuple[str, ...]:
    endings = ("", "date", "at", "on", "time", "date time", "by")
    return tuple(f"{event} {ending}" for event in _names(events) for ending in endings)


SYNONYMS: dict[str, tuple[str, ...]] = {
    "order": (
        *_numbered("order, sales order, delivery, consignment, auftrag, pedido, commande"),
        *_names("auftragsnummer, auftragsnr, bestellnummer, bestellung, ordine, reference, ref, id"),
        *_numbered("tracking"),
        *_names("parcel id, parcel number, barcode, sendungsnummer, paketnummer"),
    ),
    "shipment": (*_numbered("shipment, hawb, awb, air waybill, consignment, sendung, booking"), "reference", "id"),
    "customer": (
        *_numbered("customer, client, consignee"),
        *_names("customer name, client name, consignee name, ship to, ship to name, recipient, receiver"),
        *_names("kunde, kundenname, empfänger, cliente, klant, shipping name"),
    ),
    "product": (
        *_numbered("product, sku, item, article, material, part, artikel"),
        "artikelnummer",
        "produto",
        "produit",
        *_names("internal reference, default code"),
    ),
    "lat": (
        *_names("latitude, customer lat, delivery lat, delivery latitude, breitengrad, latitud"),
        *_names("gps lat, geo lat, gps latitude, geo latitude"),
    ),
    "lon": (
        *_names("longitude, lng, long, customer lon, delivery lon, delivery longitude, längengrad, longitud"),
        *_names("gps lon, geo lon, gps longitude, geo longitude"),
    ),
    "length_cm": (
        *_of_a_piece("length"),
        *_names("len, l, länge, laenge, longueur, largo, comprimento, lunghezza, lengte"),
    ),
    "width_cm": (
        *_of_a_piece("width"),
        *_names("wid, w, b, breadth, breite, largeur, ancho, largura, larghezza, breedte"),
    ),
    "height_cm": (*_of_a_piece("height"), *_names("hgt, ht, h, höhe, hoehe, hauteur, alto, altura, altezza, hoogte")),
    "weight_kg": (
        *_of_a_piece("weight, gross weight, wt"),
        *_names("weight gross, gross wt, actual weight, act wt, grams, wgt, mass, gw, kg, kgs, lb, lbs"),
        *_names("gewicht, bruttogewicht, poids, peso, peso bruto"),
    ),
    "volume_m3": (*_names("vol, cube, cbm, m3, volumen, total volume, total cbm, line volume"), *_of_a_piece("volume")),
    "count": (
        *_names("qty, quantity"),
        *_counted("pieces, pcs, units, cartons, ctns, boxes, packages, pkgs, parcels"),
        *_names("piece count, carton count, box count, package count, parcel count"),
        *_names("order qty, order quantity, qty ordered, quantity ordered, anzahl, menge, stück, quantité, cantidad"),
        *_names("quantidade, qtd, qtde, quantità, aantal, colli, ordered qty, product uom qty, quantity refund"),
    ),
    "vertical": _names("upright, vertical sides, upright sides"),
    "max_top_kg": _names(
        "max top load, max load on top, top load, max stack weight, max stacking weight, load bearing"
    ),
    "floor_only": ("on floor",),
    "placed": (*_dated("placed, ordered, created"), "order date", "order time", "bestelldatum", "auftragsdatum"),
    "due": (
        *_dated("due, deadline"),
        "delivery date",
        "delivery time",
        "deliver by",
        *_asked_for("date, delivery date, del date, delivery"),
        *_names("date required, date requested, required by, delivery due date, lieferdatum, liefertermin"),
    ),
    "earliest": (*_dated("earliest"), "not before", "earliest delivery"),
    "ready": (*_dated("ready, available"), "cargo ready"),
    "known": _dated("known, booked"),
    "window_start": _names("window from, window open, time window start, tw start, time from, from time, opens"),
    "window_end": _names("window to, window close, time window end, tw end, time to, to time, closes"),
    "open_days": _names("opening days, delivery days"),
    "priority": ("prio",),
    "route": _numbered("route, tour"),
    "sequence": _names("seq, sequence no, stop, stop no, stop number, stop sequence, drop, drop no"),
    "stop": (*_numbered("stop, drop"), "sequence", "seq", "stop sequence", "stopp", "parada"),
    "goods": _names("goods code, goods codes, shc, handling codes, special handling"),
    "place": _names("location, site, base, warehouse, depot"),
    "stock": _names("opening stock, on hand, qty on hand, inventory, qty, quantity, count, bestand"),
    "level": _names("order up to, order up to level, target, target stock, max stock"),
    "vehicle": _names("vehicle type, truck, truck type, type, fahrzeug"),
    "uld": _names("uld type, container, container type, type"),
    "pivot_kg": ("pivot weight",),
    "over_pivot_rate": ("over pivot",),
    "fixed_cost": _names("fixed, fixed charge"),
    "flight": _numbered("flight"),
}

PACKAGES = _names(
    "cases, packs, outers, crates, trays, bags, sacks, kegs, drums, rolls, bundles, totes, cages, pallets"
)
PACKAGES += _names("skids, plts, kartons, kisten, paletten, pakete, packstücke, gebinde, kolli, colis, palettes, cajas")
PACKAGES += _names("bultos, caixas")
COUNT_FALLBACKS = (
    *_counted(", ".join((*PACKAGES, "cs, eaches, items, handling units, roll cages"))),
    *(f"{thing} {word}" for thing in _names("case, pack, pallet, unit, item") for word in ("qty", "quantity", "count")),
    *(f"{word} {thing}" for word in _names("qty, quantity, total, ordered, anzahl") for thing in PACKAGES),
    *(f"{thing} ordered" for thing in (*PACKAGES, "units", "cartons", "pieces")),
    *_names("total pieces, total pcs, stückzahl, stk, liefermenge, bestellmenge, qté, unidades"),
)
ACCOUNT_FALLBACKS = (
    *_numbered("account, acct, acc, a/c, customer account, cust, debtor, kunden, debitor"),
    *_names("kundennummer, account name, cust name"),
)


def of_a_case(*measures: str) -> tuple[str, ...]:
    forms = ("{0} {1}", "{1} per {0}", "{1} {0}")
    return tuple(form.format(pack, each) for pack in ("case", "pack", "outer") for each in measures for form in forms)


# A weight for all the pieces of a row, or of an order. It counts where there is no other.
ROW_WEIGHTS = _names("total weight, weight total, line weight, total gross weight, total wt, gesamtgewicht, peso total")
ROW_WEIGHTS += _names("order weight, shipment weight, consignment weight, order total weight")
