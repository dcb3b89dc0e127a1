"""Where a number lies in a street."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from twin.roads.lines import M_PER_DEGREE, metres_apart
from twin.roads.router import Point, point_at

HOUSE, BETWEEN, STREET, POSTCODE = QUALITIES = ("house", "between", "street", "postcode")
ONE_SITE_M, MOST_BETWEEN_M, ONE_STREET_M = 250, 500, 700


class Spot(NamedTuple):
    """A house or, with no number, a point of a street."""

    street: str
    number: str
    postcode: str
    town: str
    lat: float
    lon: float

    @property
    def point(self) -> Point:
        return self.lat, self.lon


class Found(NamedTuple):
    quality: str
    name: str
    point: Point


def streets_among(spots: Sequence[Spot]) -> list[list[Spot]]:
    """Streets of one name that lie apart."""
    cells: dict[tuple[int, int], list[Spot]] = {}
    for spot in spots:
        north, east = (int(degrees * M_PER_DEGREE // ONE_STREET_M) for degrees in spot.point)
        cells.setdefault((north, east), []).append(spot)
    streets = []
    while cells:
        street, edge = list[Spot](), [next(iter(cells))]
        while edge:
            north, east = edge.pop()
            if (north, east) in cells:
                street += cells.pop((north, east))
                edge += [(north + up, east + across) for up in (-1, 0, 1) for across in (-2, -1, 0, 1, 2)]
        streets.append(street)
    return streets


def find_in(street: Sequence[Spot], number: str) -> list[Found]:
    """More than one if the map has that number in several places."""
    houses = [spot for spot in street if _span(spot.number)]
    if not (span := _span(number)):
        return [Found(STREET, _name(street, ""), middle(street).point)]
    same = [house for house in houses if _plain(house.number) == number]
    if same := same or [house for house in houses if _covers(house.number, number)]:
        return [Found(HOUSE, _name(site, number), middle(site).point) for site in _sites(same)]
    if alike := [house for house in houses if _span(house.number)[0] == span[0]]:  # 12 for 12a, or the reverse
        return [Found(BETWEEN, _name(site, site[0].number), middle(site).point) for site in _sites(alike)]
    own_side = [house for house in houses if _span(house.number)[0] % 2 == span[0] % 2]
    if found := _between(own_side, span[0]) or _between(houses, span[0]):
        return [found]
    nearest = min(houses, key=lambda house: abs(_span(house.number)[0] - span[0]), default=middle(street))
    return [Found(STREET, _name(street, f"near {nearest.number}" if nearest.number else ""), nearest.point)]


def middle(spots: Sequence[Spot]) -> Spot:
    centre = sum(spot.lat for spot in spots) / len(spots), sum(spot.lon for spot in spots) / len(spots)
    return min(spots, key=lambda spot: metres_apart(centre, spot.point))


def _between(houses: Sequence[Spot], number: int) -> Found | None:
    numbered = sorted((_span(house.number)[0], house) for house in houses)
    below, above = [each for each in numbered if each[0] < number], [each for each in numbered if each[0] > number]
    if not (below and above) or metres_apart(below[-1][1].point, above[0][1].point) > MOST_BETWEEN_M:
        return None
    (low, first), (high, second) = below[-1], above[0]
    share = (number - low) / (high - low)
    point = point_at(first.lat + share * (second.lat - first.lat), first.lon + share * (second.lon - first.lon))
    return Found(BETWEEN, _name([first, second], f"between {first.number} and {second.number}"), point)


def _sites(houses: Sequence[Spot]) -> list[list[Spot]]:
    """A building and each shop in it have the same number."""
    sites: list[list[Spot]] = []
    for house in houses:
        if site := next((site for site in sites if metres_apart(site[0].point, house.point) < ONE_SITE_M), None):
            site.append(house)
        else:
            sites.append([house])
    return sites


def _plain(number: str) -> str:
    return re.sub(r"\s", "", number.casefold()).replace("–", "-")


def _span(number: str) -> list[int]:
    """The first and last of 12-16, and 12 twice for 12a or 12/3."""
    found = re.match(r"(\d{1,9})(?:[a-z]?-(\d{1,9}))?", _plain(number))
    return [int(found[1]), max(int(found[1]), int(found[2] or 0))] if found else []


def _covers(ours: str, theirs: str) -> bool:
    """Whether a range of numbers on one side holds the other."""
    (low, high), (first, last) = _span(ours), _span(theirs)
    return (low < high or first < last) and low <= first <= high and (low % 2 == first % 2 or low % 2 != high % 2)


def _name(spots: Sequence[Spot], number: str) -> str:
    def usual(texts: list[str]) -> str:
        return next((text for text, _ in Counter(texts).most_common() if text), "")

    region = f"{usual([spot.postcode for spot in spots])} {usual([spot.town for spot in spots])}".strip()
    return ", ".join(filter(None, (f"{usual([spot.street for spot in spots])} {number}".strip(), region)))
