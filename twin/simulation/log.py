"""What a run writes down as it goes."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from twin.domain.places import Place
from twin.results.loads import Load, Step
from twin.results.records import TABLES, Moment, PlaceRecord, StockRecord

_TABLE_OF = {kind: table for table, kind in TABLES.items()}


@dataclass
class Log:
    keeps_loads: bool = True
    """Writing them down is a quarter of the work of driving a plan, and a forecast never looks at them."""
    records: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))
    loads: dict[str, str] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    _stock: dict[tuple[int, str], int] = field(default_factory=dict)
    _places: dict[str, PlaceRecord] = field(default_factory=dict)
    _under_way: dict[str, tuple[Load, list[Step]]] = field(default_factory=dict)

    def add(self, record: tuple[object, ...]) -> None:
        self.records[_TABLE_OF[type(record)]].append(record)

    def note_stock(self, time: int, place: str, pieces: int) -> None:
        """Only the last count of each second is kept."""
        self._stock[time, place] = pieces

    def note_place(self, place: Place, kind: str) -> None:
        self._places.setdefault(place.name, PlaceRecord(place.name, kind, place.lat, place.lon))

    def open_load(self, load: Load) -> None:
        if self.keeps_loads:
            self._under_way[load.id] = load, list(load.steps)

    def lacks_load(self, load_id: str) -> bool:
        return self.keeps_loads and load_id not in self._under_way

    def add_step(self, load_id: str, step: Step) -> None:
        if self.keeps_loads:
            self._under_way[load_id][1].append(step)

    def last_stop(self, load_id: str) -> int:
        load, steps = self._under_way[load_id]
        loaded = {placed.box for placed in load.placements}
        return max([0, *(box.stop for box in load.boxes if box.id in loaded), *(step.stop for step in steps)])

    def close_load(self, load_id: str) -> None:
        if not self.keeps_loads:
            return
        load, steps = self._under_way.pop(load_id)
        data = load.model_copy(update={"steps": tuple(steps)}).model_dump(mode="json", exclude_defaults=True)
        self.loads[load_id] = json.dumps(data, separators=(",", ":"))

    def close(self) -> None:
        for load_id in list(self._under_way):
            self.close_load(load_id)
        self.records["stock"] = [StockRecord(Moment(time), place, n) for (time, place), n in self._stock.items()]
        self.records["places"] = list(self._places.values())
