"""Two settings of a search for drafting a large plan: routes with no packer, and then a packer that tries hard."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from twin.optimise.dispatch.auto.search import USUAL_RUIN_SIZE, Search

_SHARE_OF_EDGE = 0.96


@contextmanager
def without_packer(searches: Sequence[Search]) -> Iterator[None]:
    """Every trip is trusted up to a little less than the room at which half of them have loaded."""
    kept = [(search.fleet.holds.copy(), search.state.copy()) for search in searches]
    edge, room = searches[0].fleet.holds["edge"] * _SHARE_OF_EDGE, searches[0].fleet.room
    for search in searches:
        search.fleet.holds["trusted"], search.fleet.holds["edge"], search.fleet.room[:] = math.inf, edge, room
        search.state["optimism"], search.state["doubt"], search.state["ruin_size"] = 0.0, 0.0, USUAL_RUIN_SIZE
    yield
    for search, (holds, state) in zip(searches, kept, strict=True):
        search.fleet.holds[:] = holds
        for name in ("optimism", "doubt", "ruin_size"):
            search.state[name] = state[name]


@contextmanager
def insisting(search: Search, tries: int) -> Iterator[None]:
    """What loads only with so many tries says nothing about the usual number, so nothing is learnt from it."""
    holds, room, usual = search.fleet.holds.copy(), search.fleet.room.copy(), int(search.state["tries"])
    search.state["tries"] = max(usual, tries)
    yield
    search.fleet.holds[:], search.fleet.room[:], search.state["tries"] = holds, room, usual
