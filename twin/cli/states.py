"""What the commands that start from a state share."""

from __future__ import annotations

import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from twin.cli import reading
from twin.cli.options import in_panel
from twin.domain.errors import InputError, refuse

if TYPE_CHECKING:
    from twin.live.state.state import State
    from twin.scenario.scenario import Scenario

OUTCOMES = {
    "applied": "applied",
    "noted": "that change nothing",
    "duplicate": "repeated",
    "earlier": "from before the state",
    "later": "after --now",
    "unmatched": "that fit nothing",
}
_option = partial(in_panel, "The live operation")

Source = Annotated[
    str | None, _option("--from", "STATE", "Start from this folder of tables, or from a run stopped with --until.")
]
Events = Annotated[Path | None, _option("--events", "FILE", "A table of what has happened since the state's time.")]
Now = Annotated[str | None, _option("--now", "TIME", "How far the events reach; just past the last one if absent.")]
Until = Annotated[
    str | None, _option("--until", "TIME", 'Stop then, such as "2026-03-04 09:30", and save the state with the run.')
]


def table_of(file: Path, read: reading.Read) -> dict[str, Any]:
    from twin.scenario.problem_files.sources import nested

    return nested(read, "--read") | {"file": str(file)}


def refuse_unused(source: str | None, events: Path | None, now: str | None, read: reading.Read) -> None:
    of_events = {"--now": now, "--read": read}
    refuse(f"{flag} is about a table of events. Add --events." for flag in of_events if of_events[flag] and not events)
    if events and not source:
        raise InputError("--events brings a state up to date. Add --from STATE.")


def state_of(scenario: Scenario, source: str, events: Path | None, now: str | None, read: reading.Read) -> State:
    from twin.live.state.state import load_state
    from twin.tables.files import TABLE_SUFFIXES

    if Path(source).suffix.lower() in TABLE_SUFFIXES and not Path(source).is_dir():
        raise InputError(
            f"--from: {source} is one table, not a state. A state is where the operation stands at one moment: name a "
            "folder with a state.yaml and its tables, or a run folder that `twin run --until TIME` wrote. "
            "A table of events goes with --events, and one of orders with `twin init --orders`."
        )
    state = load_state(scenario, source)
    if events:
        state = state.updated(table_of(events, read), now)
        counts = state.events["outcome"].value_counts()
        parts = [f"{counts[outcome]:,} {words}" for outcome, words in OUTCOMES.items() if outcome in counts]
        print(f"Events in {events}: {', '.join(parts) or 'none'}.", file=sys.stderr)
    return state


def state_to_branch(scenario: Scenario, original: str | None, source: str | None, *events: Any) -> State | None:
    """`original` names the scenario before any change. Exports and events are of that; a saved state may not be."""
    from twin.scenario.scenario import load_scenario

    if not source:
        return None
    if original and not any(events):
        with suppress(InputError):
            return state_of(scenario, source, *events)
    return state_of(load_scenario(original) if original else scenario, source, *events)
