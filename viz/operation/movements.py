"""What each road vehicle did when, and where, read from the events."""

from __future__ import annotations

from functools import cached_property

import pandas as pd

from twin.domain.places import HUB, Place
from twin.results.records import LAST_MILE
from twin.results.run import Run
from viz.operation.days import day_number, day_numbers, days_of
from viz.streets import Streets, Way, flattened

DRIVING, DOCK, STOP, WAITING, BREAK, BREAKDOWN = "Driving", "Dock work", "At a stop", "Waiting", "Break", "Breakdown"
ACTIVITY_AFTER = {
    "trip_planned": WAITING,
    "work_started": DOCK,
    "work_ended": WAITING,
    "departed": DRIVING,
    "arrived": WAITING,
    "service_started": STOP,
    "break_started": BREAK,
    "break_ended": DRIVING,
    "breakdown": BREAKDOWN,
    "repaired": DRIVING,
    "trip_ended": "",
}


class Movements:
    """Times are day numbers, and places are km east and north of the hub."""

    def __init__(self, run: Run) -> None:
        self.run = run
        events = run.events[run.events["event"].isin(ACTIVITY_AFTER) & (run.events["vehicle"] != "")]
        self.events = events.assign(start=day_numbers(run, events["time"]))

    @cached_property
    def spells(self) -> pd.DataFrame:
        """Events with the `activity` that they began, and its `start` and `end`."""
        end = self.events.groupby("vehicle")["start"].shift(-1).fillna(day_number(self.run, self.run.about.end))
        spells = self.events.assign(end=end, activity=self.events["event"].map(ACTIVITY_AFTER))
        return spells[(spells["activity"] != "") & (spells["end"] > spells["start"])]

    @cached_property
    def places(self) -> pd.DataFrame:
        """The hub, bases and customers that have coordinates, by name: `kind`, `east` and `north`."""
        places = self.run.tables["places"].dropna(subset=["lat", "lon"]).set_index("place")
        places = places[places["kind"] != "airport"]
        east, north = flattened(places[["lat", "lon"]].to_numpy(float), self._hub).T
        return places.assign(east=east, north=north)

    @cached_property
    def _hub(self) -> tuple[float, float]:
        places = self.run.tables["places"]
        hubs = places.loc[places["place"] == HUB, ["lat", "lon"]].to_numpy(float)
        return (hubs[0, 0], hubs[0, 1]) if len(hubs) else (0.0, 0.0)

    @cached_property
    def streets(self) -> dict[str, Streets]:
        """By stage, for those that drove on real roads."""
        found = {stage: Streets.carried_in(self.run._files, stage, self._hub) for stage in self.run.about.stages}
        return {stage: streets for stage, streets in found.items() if streets}

    def ways(self, stage: str, waypoints: pd.DataFrame) -> list[Way]:
        """From each of one vehicle's waypoints to the next."""
        positions = self.places.loc[waypoints["place"], ["lat", "lon"]].itertuples()
        return self.streets[stage].ways(waypoints["vehicle"].iloc[0], [Place(*each) for each in positions])

    @cached_property
    def waypoints(self) -> pd.DataFrame:
        """Departures and arrivals at places on the map, with their `kind`, `east` and `north`."""
        moves = self.events[self.events["event"].isin(["departed", "arrived"])]
        return moves.join(self.places[["kind", "east", "north"]], on="place").dropna(subset=["east"])

    def busiest_days(self, most: int) -> list[int]:
        """The days on which vehicles worked: first those with the most delivery work, then with the most linehaul."""
        length = self.spells["end"] - self.spells["start"]
        work = pd.DataFrame({"deliveries": length.where(self.spells["stage"] == LAST_MILE, 0), "all": length})
        ranked = (
            work.groupby(self.spells["start"].astype(int)).sum().sort_values(["deliveries", "all"], ascending=False)
        )
        return [day for day in ranked.index if day < len(days_of(self.run))][:most]
