"""A first scenario for a forwarder, made to fit a history of shipments."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from twin.domain.catalogue import ULDS, uld_type_name
from twin.domain.errors import InputError, refuse
from twin.scenario import specs
from twin.scenario.inputs import read_inputs
from twin.scenario.inputs.lanes import lane_called
from twin.scenario.inputs.sources import Reading, Sources
from twin.scenario.inputs.stretches import ONE_WORKING_WEEK, stretches_of
from twin.scenario.layers import Layer, Layers
from twin.scenario.problem_files.sources import READ_OPTION, all_read
from twin.scenario.schema.config import FORMAT_VERSION, Config
from twin.scenario.schema.types import WEEK
from twin.scenario.shipped import SCENARIO_FILE
from twin.scenario.starter import beside_scenario
from twin.scenario.yaml_files import dump_yaml
from twin.tables import Table, TableSource, read_table

TYPICAL_TARIFF = {"uld": "ake", "pivot_kg": 700, "pivot_rate": 2.4, "over_pivot_rate": 2.0}
WARM_UP_DAYS, COUNTED_DAYS, MOST_LANES = 7, 28, 100
_OF_TARIFFS = f"{READ_OPTION}tariffs."
RARE_SHARE = 0.03
"""A weekday with less of a lane's shipments gets no flight."""
GUESSES = {
    "timezone": "the zone of the table's times, such as Europe/Berlin",
    "resample": "add `scale: 1.2` for 20% more cargo",
    "departs": "a guess",
    "weekdays": "a guess, from the days on which cargo was ready",
    "releases": "when spot space goes on sale",
    "allotments": "the contracts on offer, and the counts that you hold today",
    "spot": "a guess at how many ULDs you can buy for a departure",
    "spot_price": "a guess, as a multiple of the tariff",
    "roll_per_kg": "a guess at what it costs you when a kg misses its flight",
}


@dataclass
class AirStarter:
    """One flight for each destination. What no table says is a guess, and marked as one."""

    shipments: TableSource
    tariffs: TableSource | None = None
    timezone: str = "UTC"

    def __post_init__(self) -> None:
        TableSource.from_dict({"file": self.shipments.file, "timezone": self.timezone}, "--timezone")
        readers = [partial(read_table, self.tariffs, specs.TARIFFS, Path(), option=_OF_TARIFFS)] if self.tariffs else []
        self.table, *self.priced = all_read(self._read, *readers)
        dated = [header for header in self.table.unused if re.search(r"date|datum", header, re.IGNORECASE)]
        if "ready" not in self.table.present and len(dated) == 1:
            self.shipments = self.shipments.replace(columns=self.shipments.columns | {"ready": dated[0]})
            self.table = self._read()
        if not any(self.table.columns["ready"]):
            remedy = f"Name the column of dates: {READ_OPTION}columns.ready=HEADER."
            raise InputError(f"{self.table.name}: no row says when its cargo was ready. {remedy}")
        undated = [row for row, ready in enumerate(self.table.columns["ready"]) if not ready]
        refuse(self.table.faults(undated, "ready", "a history needs a date in each row. Add it, or delete the row."))

    def scenario(self) -> dict[str, Any]:
        """The scenario's keys, checked as `twin check` would. A table of under a week is flown as it is."""
        days = [
            day for each in stretches_of(ready.date() for ready in self.table.columns["ready"]) for day in each.days
        ]
        span, monday = len(days), days[-1] + timedelta(days=7 - days[-1].weekday())
        data: dict[str, Any] = {"version": FORMAT_VERSION, "name": Path(self.shipments.file).stem}
        air: dict[str, Any] = {"shipments": self.shipments.to_dict()}
        if span >= ONE_WORKING_WEEK:
            data |= {"start": monday.isoformat(), "days": WARM_UP_DAYS + COUNTED_DAYS, "warm_up_days": WARM_UP_DAYS}
            air["resample"] = {"by": "week"}
        else:
            data |= {"start": (days[0] - timedelta(days=1)).isoformat(), "days": span + 8}
        air |= {"forwarders": [{"name": name} for name in named]} if (named := self._forwarders()) else {}
        air |= {"tariffs": self.tariffs.to_dict() if self.tariffs else [TYPICAL_TARIFF], "flights": self._flights()}
        data |= {"timezone": self.timezone, "air": air, "costs": {"roll_per_kg": 0.4}}
        data |= {"policies": {"consolidation": {"effort": 5}}}
        layers = Layers(data, (Layer(data, "twin init", Path()),))
        already_read = {"air.shipments": Reading(self.shipments, Path(), self.timezone, b"", self.table)}
        if self.tariffs:
            already_read["air.tariffs"] = Reading(self.tariffs, Path(), self.timezone, b"", self.priced[0])
        self.config = Config.from_dict(data, layers.locate)
        self.inputs = read_inputs(Sources(self.config, layers, already_read))
        return data

    def files(self, data: dict[str, Any], folder: Path) -> dict[str, bytes]:
        """The scenario file, and a copy of each table that lies outside its folder."""
        files: dict[str, bytes] = {}
        air = {key: value for key, value in data["air"].items() if key != "flights"}
        for key, source in (("shipments", self.shipments), ("tariffs", self.tariffs)):
            air |= {key: beside_scenario(source, key, folder, files)} if source else {}
        notes = GUESSES | ({} if self.tariffs else {"tariffs": "a typical price: put in your own"})
        lines = [*_lines({key: data[key] for key in data if key not in ("air", "costs", "policies")}, "", notes)]
        lines += ["air:", *_lines(air, "  ", notes), "  flights:"]
        for flight in data["air"]["flights"]:
            first, *others = _lines(flight, "      ", notes)
            lines += [f"    - {first.lstrip()}", *others]
        lines += ["costs:", *_lines(data["costs"], "  ", notes), "policies:", *_lines(data["policies"], "  ", notes)]
        return files | {SCENARIO_FILE: "".join(f"{line}\n" for line in lines).encode()}

    def _read(self) -> Table:
        return read_table(self.shipments, specs.SHIPMENTS, Path(), self.timezone, READ_OPTION)

    def _forwarders(self) -> list[str]:
        return [name for name, _ in Counter(filter(None, self.table.columns["forwarder"])).most_common()]

    def _flights(self) -> list[dict[str, Any]]:
        weekdays: dict[str, Counter[int]] = {}
        is_by_lane = any(self.table.columns["to"])
        for to, ready in zip(self.table.columns["to"], self.table.columns["ready"], strict=True):
            if to or not is_by_lane:
                weekdays.setdefault(lane_called(to or "", list(weekdays)), Counter())[ready.weekday()] += 1
            if len(weekdays) > MOST_LANES:
                remedy = f"Name the column of airports: {READ_OPTION}columns.to=HEADER."
                raise InputError(f"{self.table.name}: there are over {MOST_LANES} destinations. {remedy}")
        tariffs = self.priced[0].rows() if self.tariffs else [TYPICAL_TARIFF]
        return [_flight(lane, days, tariffs) for lane, days in sorted(weekdays.items())]


def _flight(lane: str, shipments_by_weekday: Counter[int], tariffs: list[dict[str, Any]]) -> dict[str, Any]:
    """Each ULD type that has a price on the lane is on offer, since only a search can tell which is the cheaper."""
    priced = (row for row in tariffs if not lane or (row.get("to") or lane).casefold() == lane.casefold())
    ulds = list(dict.fromkeys(uld_type_name(str(row["uld"])) for row in priced))
    if not ulds:
        raise InputError(f'--tariffs: no row is for "{lane}". Add one, or leave those shipments out.')
    ulds.sort(key=lambda name: ULDS[name].usable_m3 if name in ULDS else 0)
    least = RARE_SHARE * shipments_by_weekday.total()
    return ({"name": lane, "to": lane} if lane else {"name": "flight"}) | {
        "departs": "20:00",
        "weekdays": [name for day, name in enumerate(WEEK) if shipments_by_weekday[day] >= least],
        "releases": ["1 d"],
        "allotments": [{"uld": uld, "kind": "hard", "count": 0} for uld in ulds],
        "spot": [{"uld": uld, "mean_count": 3 if uld == ulds[0] else 1} for uld in ulds],
        "spot_price": 1.4,
    }


def _lines(keys: dict[str, Any], indent: str, notes: dict[str, str]) -> list[str]:
    """One for each key, with its note."""
    written = {key: dump_yaml({key: value}, in_one_line=True).strip()[1:-1] for key, value in keys.items()}
    return [
        indent + text.replace("[ {", "[{") + (f"  # {notes[key]}" if key in notes else "")
        for key, text in written.items()
    ]
