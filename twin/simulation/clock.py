"""SimPy's clock, with simultaneous events in an order that does not depend on when they were scheduled."""

from __future__ import annotations

from collections.abc import Generator
from enum import IntEnum
from typing import Any, cast

import simpy
from simpy.events import NORMAL, EventPriority

Process = Generator[simpy.Event, Any, None]


class Rank(IntEnum):
    """Within one second, lower ranks act first, and within a rank, names in alphabetical order."""

    DEMAND = NORMAL + 1  # after SimPy's own events, such as the start of a process or the grant of a dock
    SHIPMENT = NORMAL + 2
    TIMETABLE = NORMAL + 3
    FLIGHT = NORMAL + 4
    VEHICLE = NORMAL + 5
    REVIEW = NORMAL + 6
    CALL = NORMAL + 7
    WAVE = NORMAL + 8
    DAY_END = NORMAL + 9


class Clock(simpy.Environment):
    failure: Exception | None = None

    def begin(self, process: Process) -> None:
        self.process(self._watched(process))

    def schedule(self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0) -> None:
        ranked = priority if isinstance(priority, tuple) else (priority, "")
        super().schedule(event, cast(EventPriority, ranked), delay)

    def alarm(self, moment: int, rank: Rank, name: str = "") -> simpy.Event:
        """An event at that moment or, if it is past, now."""
        event = self.event()
        event._ok, event._value = True, None  # as simpy.Timeout does, which has no say in its priority
        self.schedule(event, cast(EventPriority, (rank, name)), max(0, moment - self.now))
        return event

    def run_before(self, moment: int) -> None:
        while self.peek() < moment:
            self.step()
            if self.failure:
                raise self.failure

    def _watched(self, process: Process) -> Process:
        """SimPy would raise a copy of an error, and not every error that a user's policy raises can be copied."""
        try:
            yield from process
        except Exception as error:
            self.failure = error
