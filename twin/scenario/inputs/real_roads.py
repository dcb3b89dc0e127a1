"""A scenario's maps, servers and carried roads, and its sites on them."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from twin.domain.errors import InputError, InputWarning, refuse
from twin.roads.atlas import Atlas
from twin.roads.cache import Extract
from twin.roads.carried import Carried
from twin.roads.reach import Reach
from twin.roads.router import Size, point_at
from twin.scenario.inputs.address_book import USUAL_FILE, AddressBook, csv_of
from twin.scenario.inputs.fleet import ROAD_STAGES, FleetVehicle
from twin.scenario.inputs.positions import Positions
from twin.scenario.inputs.sources import Reading, Sources
from twin.scenario.schema.road import Roads, Site
from twin.scenario.shipped import is_shipped
from twin.scenario.yaml_files import Document
from twin.tables import TableSource

AnySite = TypeVar("AnySite", bound=Site)
SITE_KEYS = ("hub", "bases", "depots")


class RealRoads:
    """Making one puts the sites' addresses on the map, in `sources.config`."""

    def __init__(self, sources: Sources) -> None:
        self.sources, config = sources, sources.config
        self.settings: dict[str, Roads] = {s: getattr(config, s).roads for s in ROAD_STAGES if getattr(config, s)}
        self.extracts = {stage: self._extract(stage, roads.map) for stage, roads in self.settings.items() if roads.map}
        self.book_stage = next((s for s in reversed(self.settings) if self.settings[s].addresses), None)
        self.book = self._book() if self.extracts or self.book_stage else None
        self.book_stage = self.book_stage or next(reversed(self.extracts), None)
        self.reaches: dict[str, Reach] = {}
        sources.config = config.model_copy(update={stage: self._with_sites(stage) for stage in self.settings})
        if sources.faults:
            self.keep_addresses()
            refuse(sources.faults)

    def open(self, vehicles: Mapping[str, FleetVehicle]) -> None:
        """A site that is off the roads would make every other place a fault too, so it is refused at once."""
        hub = self.sources.config.hub
        for stage, roads in self.settings.items():
            self._doubt_settings(stage, roads)
            if hub and roads.is_real:
                server = (roads.server, roads.server_timeout) if roads.server else None
                parts = self.extracts.get(stage), server, self._carried(stage, roads.carried)
                atlas = Atlas.of(f"{stage}.roads", point_at(hub.lat, hub.lon), *parts)
                fleet = {Size.of(each.type): each.type_name for each in vehicles.values() if each.stage == stage}
                self.reaches[stage] = self._reach(stage, atlas, dict(sorted(fleet.items())))
        if hub and (self.book or self.reaches):
            book = self.book or AddressBook(Path(USUAL_FILE))
            self.sources.positions = Positions(
                book, self._map_for("last_mile"), (hub.lat, hub.lon), self.reaches.get("last_mile")
            )

    def keep_addresses(self) -> None:
        """In the user's table, and among the tables that a run folder gets."""
        if not (self.book and self.book_stage and (self.book.used or self.settings[self.book_stage].addresses)):
            return
        if not is_shipped(self.book.path):
            self.book.save()
        source, content = TableSource(file=USUAL_FILE), csv_of(self.book.used.values())
        reading = Reading(source, self.book.path.parent, self.sources.config.timezone, content, self.book)
        self.sources.readings[f"{self.book_stage}.roads.addresses"] = reading

    def _path(self, stage: str, key: str, name: str) -> Path:
        return TableSource(file=name).path(self.sources.layers.folder_of((stage, "roads", key)))

    def _extract(self, stage: str, name: str) -> Extract:
        try:
            return Extract.at(self._path(stage, "map", name))
        except InputError as error:
            raise InputError(f"{self.sources.layers.place(stage, 'roads', 'map')}: {error}") from None

    def _map_for(self, stage: str) -> Extract | None:
        return self.extracts.get(stage) or next(iter(self.extracts.values()), None)

    def _book(self) -> AddressBook:
        """If none is named, it lies beside the scenario or beside one that this extends."""
        layers, stage = self.sources.layers, self.book_stage
        if stage:
            path = self._path(stage, "addresses", str(self.settings[stage].addresses))
        else:
            files = [each.folder / USUAL_FILE for each in reversed(layers.layers) if isinstance(each.origin, Document)]
            path = next(filter(Path.exists, files), files[0] if files else Path(USUAL_FILE))
        for reading in self.sources.earlier.values():
            if isinstance(earlier := reading.parsed, AddressBook) and earlier.path == path and not path.exists():
                return AddressBook(path, dict(earlier.entries), earlier.is_ours)
        if stage and not self.extracts and not path.exists():
            raise InputError(f"{layers.place(stage, 'roads', 'addresses')}: there is no file {path}. Check its name.")
        return AddressBook.read(path)

    def _carried(self, stage: str, name: str | None) -> Carried | None:
        def read(source: TableSource, folder: Path) -> Carried:
            try:
                return Carried.from_bytes(source.path(folder).read_bytes(), source.file)
            except OSError as error:
                place = self.sources.layers.place(stage, "roads", "carried")
                raise InputError(f"{place}: {name} cannot be read ({error.strerror}). Copy the whole folder.") from None

        source = TableSource(file=name) if name else None
        return self.sources.read(f"{stage}.roads.carried", source, partial(read, source)) if source else None

    def _with_sites(self, stage: str) -> Any:
        section = getattr(self.sources.config, stage)
        placed = {path: self._placed(site, path) for path, site in _sites(section, stage)}
        update = {key: tuple(site for path, site in placed.items() if path[1] == key) for _, key, *_ in placed}
        return section.model_copy(update={key: sites[0] if key == "hub" else sites for key, sites in update.items()})

    def _placed(self, site: AnySite, path: tuple[Any, ...]) -> AnySite:
        if not site.address:
            return site
        place = self.sources.layers.place(*path, "address")
        if not self.book:
            raise InputError(f"{place}: an address needs a map. Add {path[0]}.roads.map, or give lat and lon.")
        entry = self.book.look_up(site.address, self._map_for(path[0]))
        if not entry.point:
            self.sources.faults.append(f"{place}: {entry.fault} Correct it, or give lat and lon instead.")
            return site
        if entry.doubt:
            warnings.warn(f'{place}: "{site.address}" {entry.doubt}. Check it in {self.book.path}.', InputWarning, 2)
        return site.model_copy(update={"lat": entry.lat, "lon": entry.lon, "address": None})

    def _reach(self, stage: str, atlas: Atlas, fleet: dict[Size, str]) -> Reach:
        config, max_walk_m = self.sources.config, self.settings[stage].max_walk_m
        hub_stage = "last_mile" if config.last_mile else "linehaul"
        sites = {(hub_stage, "hub"): config.hub} | dict(_sites(getattr(config, stage), stage))
        if stage == "linehaul":
            sites |= dict(_sites(config.last_mile, "last_mile"))
        points = [point_at(site.lat, site.lon) for site in sites.values() if site]
        reach, faults = Reach(atlas, fleet, points if stage == "last_mile" else points[:1], max_walk_m), []
        for path, verdict in zip(sites, reach.verdicts(points), strict=True):
            if verdict and verdict.is_fault:
                faults.append(f"{self.sources.layers.place(*path)}: {verdict.text}")
            elif verdict:
                warnings.warn(f"{self.sources.layers.place(*path)}: {verdict.text}", InputWarning, 2)
        refuse(faults)
        if atlas.server and len(fleet) > 1:
            doubt = f"one server gives {' and '.join(fleet.values())} the same ways. Build its graph for the largest."
            warnings.warn(f"{self.sources.layers.place(stage, 'roads', 'server')}: {doubt}", InputWarning, 2)
        return reach

    def _doubt_settings(self, stage: str, roads: Roads) -> None:
        usual = type(roads)()
        if roads.is_real:
            idle, why = ("detour", "speed_kmh"), "does not apply on real roads. To change speeds, set speed_factor."
        else:
            idle, why = ("speed_factor", "max_walk_m"), "applies only on real roads. Name a map, or set speed_kmh."
        for name in idle:
            if getattr(roads, name) != getattr(usual, name):
                warnings.warn(f"{self.sources.layers.place(stage, 'roads', name)}: this {why}", InputWarning, 2)


def _sites(section: Any, stage: str) -> Iterator[tuple[Any, Site]]:
    """Each with its path in the scenario."""
    for key in SITE_KEYS:
        if isinstance(given := getattr(section, key, None), tuple):
            yield from (((stage, key, number), site) for number, site in enumerate(given))
        elif given:
            yield (stage, key), given
