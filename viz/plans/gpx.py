"""A trip for a navigation device, as GPX 1.1."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, SubElement, tostring

from twin.roads.carried import CREDIT
from viz.plans.routes import Routes

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def gpx_of(routes: Routes, trip: str) -> bytes:
    """The stops as a route and, with a map, the roads between them as a track."""
    gpx = Element("gpx", version="1.1", creator="multidrop-twin", xmlns="http://www.topografix.com/GPX/1/1")
    _texts(SubElement(gpx, "metadata"), name=trip, desc=CREDIT if routes.streets else "")
    route, home = _texts(SubElement(gpx, "rte"), name=trip), routes.places(trip)[0]
    orders = routes.stops[trip].groupby("stop")["order"].agg(", ".join)
    _texts(_point(route, "rtept", home.lat, home.lon), name=home.name)
    for stop, customer, lat, lon, arrival in routes.visits(trip)[
        ["stop", "customer", "lat", "lon", "arrival"]
    ].to_numpy():
        time = f"{arrival.tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ}"
        _texts(_point(route, "rtept", lat, lon), time=time, name=f"{stop}. {customer}", desc=orders[stop])
    _texts(_point(route, "rtept", home.lat, home.lon), name=home.name)
    if lines := routes.lines(trip):
        segment = SubElement(_texts(SubElement(gpx, "trk"), name=trip), "trkseg")
        for lat, lon in (point for line in lines for point in line.tolist()):
            _point(segment, "trkpt", lat, lon)
    return bytes(tostring(gpx, encoding="utf-8", xml_declaration=True))


def _point(parent: Element, tag: str, lat: float | None, lon: float | None) -> Element:
    return SubElement(parent, tag, lat=f"{lat:.6f}", lon=f"{lon:.6f}")


def _texts(parent: Element, **texts: str) -> Element:
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = _NOT_IN_XML.sub(" ", text)
    return parent
