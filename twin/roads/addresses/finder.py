"""From an address to a point, or to the reason why there is none."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

from twin.roads.addresses import words
from twin.roads.addresses.houses import POSTCODE, QUALITIES, STREET, Found, Spot, find_in, streets_among
from twin.roads.addresses.parsing import Parser, Reading, rank, words_of
from twin.roads.addresses.regions import SHORTEST_MISSPELT, Regions
from twin.roads.index import Index

AMBIGUOUS, MISSING = "ambiguous", "missing"
MOST_CANDIDATES, MOST_ERRORS_IN_A_CANDIDATE = 5, 3


class Match(NamedTuple):
    found: Found | None
    note: str = ""
    """What had to be put right, or why nothing was found."""
    candidates: tuple[Found, ...] = ()
    is_ambiguous: bool = False

    @property
    def quality(self) -> str:
        return self.found.quality if self.found else AMBIGUOUS if self.is_ambiguous else MISSING


@lru_cache(maxsize=2)
def finder_of(index: Index) -> Finder:
    return Finder(index)


class Finder:
    def __init__(self, index: Index) -> None:
        self.index, self.regions = index, Regions(index)
        self.parser = Parser(self.regions.is_postcode, self.regions.town_of)
        self.keys_of: dict[str, set[str]] = defaultdict(set)
        """By a street's key and by its name in full, since a typing error may lie in what the key leaves out."""
        for key, street in index.rows("select * from streets"):
            for spelling in (key, "".join(words.tokens(street)), "".join(words.as_typed(street))):
                self.keys_of[spelling].add(key)
        self._spots = lru_cache(maxsize=2048)(self._read_spots)

    def find(self, address: str) -> Match:
        bare = self.parser.without_street(address)
        is_bare = bare.postcode and not bare.strange
        readings, refused = self.parser.readings(address), None
        for errors in (0, 1):
            for _, equals in groupby(readings, rank):
                options = [(reading, key) for reading in equals for key in self._keys(reading, errors, address)]
                options = [each for each in options if each[0].number or each[0].towns or not is_bare]
                if options:
                    match = self._among(options, is_misspelt=errors > 0)
                    if match.found or match.is_ambiguous:
                        return refused._replace(candidates=(*refused.candidates, *_all(match))) if refused else match
                    refused = refused or match
                    break
        if is_bare and (centre := self.regions.centre(bare.postcode)):
            return Match(Found(POSTCODE, *centre))
        return refused or Match(None, "the map has no such street", self._candidates(address, readings))

    def _keys(self, reading: Reading, errors: int, address: str) -> list[str]:
        short, full = words.shortened(reading.street), "".join(reading.street)
        if not errors:
            return [short] if short in self.keys_of.get(short, ()) else []
        typed = {"".join(words.tokens(word)): word for word in words.as_typed(address)}
        texts = [
            text
            for text in {short, full, "".join(typed.get(word, word) for word in reading.street)}
            if len(text) >= SHORTEST_MISSPELT
        ]
        near = sorted(each for text in texts for each in self._spellings.near(text, errors))
        return list(dict.fromkeys(key for _, name in near for key in sorted(self.keys_of[name])))

    def _among(self, options: Sequence[tuple[Reading, str]], is_misspelt: bool) -> Match:
        """One place must fit everything that the address says. Only a postcode may be wrong, if its town is right."""
        for trusts_postcode in (True, False):
            fitting = [
                (reading, street)
                for reading, key in options
                if trusts_postcode or (reading.postcode and reading.towns and not is_misspelt)
                for street in self._streets(reading if trusts_postcode else reading._replace(postcode=""), key)
            ]
            if found := self._best(fitting):
                if len(found) > 1:
                    return Match(None, "it fits several places", found[:MOST_CANDIDATES], is_ambiguous=True)
                if found[0].quality == STREET and options[0][0].number and (is_misspelt or not trusts_postcode):
                    return Match(None, "the map has no such street there", found)
                note = (
                    "the street is spelt otherwise"
                    if is_misspelt
                    else ""
                    if trusts_postcode
                    else "the map has another postcode"
                )
                return Match(found[0], note)
        return Match(None, "the map has that street only in another town or postcode", self._anywhere(options))

    def _streets(self, reading: Reading, key: str) -> list[list[Spot]]:
        """Those of that name in the postcode and town."""
        regions, spots = self.regions, self._spots(key)
        if reading.strange and regions.towns and not (reading.postcode or reading.towns):
            return []
        spots = [spot for spot in spots if all(regions.in_town(spot, town) for town in reading.towns)]
        if not reading.postcode:
            return streets_among(spots)
        inside = [spot for spot in spots if regions.in_postcode(spot, reading.postcode)]
        if not any(spot.postcode for spot in inside) and any(spot.postcode for spot in spots):
            return [street for street in streets_among(spots) if set(street) <= set(inside)]
        streets = streets_among(inside)
        if reading.number and any(find_in(street, reading.number)[0].quality == STREET for street in streets):
            return [street for street in streets_among(spots) if not set(street).isdisjoint(inside)]  # over the border
        return streets

    def _best(self, fitting: Sequence[tuple[Reading, list[Spot]]]) -> tuple[Found, ...]:
        """Pieces of one street in one town give way to the piece that has the number. Other streets never do."""
        found = {each: None for reading, street in fitting for each in find_in(street, reading.number)}
        ranked = sorted(found, key=lambda each: QUALITIES.index(each.quality))
        names = {words.key(street[0].street) for _, street in fitting}
        towns = {spot.town for _, street in fitting for spot in street if spot.town}
        is_located = all(reading.postcode or reading.towns for reading, _ in fitting)
        if len(names) == 1 and (is_located or len(towns) == 1) and ranked:
            return tuple(each for each in ranked if each.quality == ranked[0].quality)
        return tuple(ranked)

    def _anywhere(self, options: Sequence[tuple[Reading, str]]) -> tuple[Found, ...]:
        streets = ((reading, street) for reading, key in options for street in streets_among(self._spots(key)))
        found = dict.fromkeys(each for reading, street in streets for each in find_in(street, reading.number))
        return tuple(found)[:MOST_CANDIDATES]

    def _candidates(self, address: str, readings: Sequence[Reading]) -> tuple[Found, ...]:
        """Streets with a similar name or with a part of it, and the middle of the postcode."""
        if not readings:
            return ()
        best = readings[0]
        most_errors = min(MOST_ERRORS_IN_A_CANDIDATE, len(words.shortened(best.street)) // 3)
        keys = dict.fromkeys([*self._parts(address), *self._keys(best, most_errors, address)])
        similar = self._anywhere([(best, key) for key in list(keys)[:MOST_CANDIDATES]])
        centre = self.regions.centre(best.postcode)
        return (*similar, Found(POSTCODE, *centre)) if centre else similar

    def _parts(self, address: str) -> Iterator[str]:
        parts = words_of(address)
        runs = (words.shortened(parts[at : at + n]) for n in range(4, 0, -1) for at in range(len(parts)))
        return (run for run in runs if run in self.keys_of.get(run, ()) and run not in self.regions.towns)

    def _read_spots(self, key: str) -> list[Spot]:
        query = "select street, number, postcode, town, lat, lon from spots where key = ?"
        return list(map(Spot._make, self.index.rows(query, key)))

    @cached_property
    def _spellings(self) -> words.Spellings:
        return words.Spellings(list(self.keys_of))


def _all(match: Match) -> tuple[Found, ...]:
    return (match.found,) if match.found else match.candidates
