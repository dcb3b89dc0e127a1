"""Large waves, planned district by district so that no table of every pair of stops is needed."""

from __future__ import annotations

from collections.abc import Sequence

from twin.planning.deciding import Decider
from twin.planning.duties import Duty
from twin.planning.known import Known
from twin.planning.wave.dispatching import Routed, Sketch
from twin.planning.wave.tours import Visit


def routed_by_district(known: Known, duties: Sequence[Duty], visits: Sequence[Visit], decide: Decider) -> Routed:
    return Sketch(known, duties, visits).routed(decide)
