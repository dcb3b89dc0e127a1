"""The arrays that the search works on. Lengths are in grid steps, and moments in kg steps."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from twin.optimise.stowage.arrays import Floats, Ints

Record: TypeAlias = Any
Records: TypeAlias = Any
Stowage: TypeAlias = NDArray[np.int32]
"""A column per piece, then one per keep_clear region, padded to whole blocks. The rows are X0 ... Z1, MARK, UNTIL."""

MARK, UNTIL = 6, 7
"""What became of a piece at the last stop, and the next stop at which it is lifted or delivered."""
ROWS = 8
BLOCK = 32
NOWHERE = -1
"""Every coordinate of a piece that is not in the hold."""

UNTOUCHED, LIFTED, IN_HAND, GONE, FIXTURE = range(5)
"""The marks. A piece that is still IN_HAND when the truck drives on is stranded: no place was found for it."""

FLOOR = -1
"""The carrier of a ledge that no piece carries."""


def _record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


PIECE = _record(
    kg=float,
    max_top_kg=float,
    volume=float,
    stop=np.int64,  # stops are numbered without gaps here, and leg k starts at stop k
    order=np.int64,  # shared by pieces that travel together or not at all; piece_count or more if on its own
    turn_count=np.int64,
    turns=(np.int64, (6, 3)),
    borne_kg=float,
    extra_kg=float,
    passing_kg=float,
    rank=float,
    depot_lift=float,  # what the search is charged for lifting it at the depot
    fragile=bool,
    floor_only=bool,
    must_go=bool,
    forced=bool,  # it blocks this stop's delivery
    spared=bool,  # do not lift it here, though the current plan does
    afresh=bool,  # find it a new place, whatever the current plan says
    dropped=bool,  # leave it at the depot
    rerouted=bool,  # it got a new place at an earlier stop of this trial
)

LEDGE = _record(
    x0=np.int64,
    y0=np.int64,
    z0=np.int64,
    x1=np.int64,
    y1=np.int64,
    z1=np.int64,
    carrier=np.int64,
    door=np.int64,  # through which it is reached
    least_area=float,  # how much of the carrier's top it must cover to be of use
    shared=bool,  # other tops nearby are level with the carrier's
)

LEG = _record(
    kg=float,
    moment_x=float,
    moment_y=float,
    off=float,  # how far outside the diagrams, in typical moves
    handled=np.int64,
    handling=float,  # what the search is charged for that
    left=np.int64,
    stranded=np.int64,
    outlook=float,  # the handling that it stores up for legs that are not planned yet
)

PRICE = _record(
    off=float,  # what being outside the diagrams by one typical move costs on this leg, in pieces handled
    pull_x=float,  # what a unit of moment is worth to a piece that stays aboard up to and including this leg
    pull_y=float,
    kg=float,
    moment_x=float,
    moment_y=float,
)

SEARCH = _record(
    length=np.int64,
    width=np.int64,
    height=np.int64,
    floor=np.int64,
    doors=np.int64,
    payload_kg=float,
    min_support=float,
    limit_count=np.int64,
    limits=(float, (16, 4)),
    piece_count=np.int64,
    solid_count=np.int64,
    typical_move=float,
    left_cost=float,
    bound=float,
    on_route=bool,
    fragile=bool,  # some piece has a max_top_kg, or is fragile
    horizon=np.int64,  # how many legs are planned so far
    goal=np.int64,  # how many legs are to be planned
    random=np.int64,
    work=np.int64,
    trials=np.int64,
    trials_before_leg=np.int64,
    trials_before_progress=np.int64,  # when a leg last came clearly nearer to being legal
    settling=bool,  # the newest leg is still being mended
    pace=float,  # by what share a price changes in one trial
    temperature=float,
    best_fault=float,
    best_cost=float,
    ledge_count=np.int64,
    least_side=np.int64,  # of the pieces in hand, like the next three
    least_height=np.int64,
    least_base=float,
    longest_side=np.int64,
    greed=float,  # the weights of balance, a snug fit and chance in this trial's choice of places
    snugness=float,
    noise=float,
    homesickness=float,  # how much a piece prefers the place from which it was lifted
)


class Cuboid(NamedTuple):
    x0: int
    y0: int
    z0: int
    x1: int
    y1: int
    z1: int


class Deck(NamedTuple):
    """The hold while the crew works on it at one stop."""

    search: Record
    stowage: Stowage
    pieces: Records
    ledges: Records
    prices: Records
    contour: Floats
    hits: Ints
    """The answer to the last question about what is where."""
    queue: Ints
    hand: Ints


class Trip(NamedTuple):
    """A plan: the truck reaches stop k with stowages[k], and leaves it with stowages[k + 1]."""

    stowages: NDArray[np.int32]
    legs: Records
