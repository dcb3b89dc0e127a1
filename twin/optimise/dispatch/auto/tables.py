"""The records on which the kernels work. Lengths are whole grid steps, held as floats."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

Array = Any
Record = Any

NO_WAY = 1e7
ROUNDING = 1e-6
NONE = -1
LONGEST_COLUMN = 54


def _record(floats: str = "", ints: str = "", **shaped: tuple[Any, ...]) -> np.dtype[Any]:
    fields = [(name, "i4") for name in ints.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype([*fields, *((name, *form) for name, form in shaped.items())], align=True)


NODE = _record(
    ints="next prev trip row leg_key first_window last_window lifts pieces collects first_box last_box "
    "kept_next kept_trip kept_lifts best_next pending servable",
    floats="leg_km leg_s rest_s leave_s latest_s service_s caution_s caution_cost kg m3 topless_m2 grounded_m2 "
    "prize worth remoteness urgency rank",
    pickup=("f8", 4),
)
"""The stops, then a depot node for each trip. A trip is a ring through its depot node. `worth` is what the search
pays for leaving a stop out: it rises towards the prize while the stop stays out."""

TRIP = _record(
    ints="unit kind hold stops pieces pickups load kept_load ruined near open late",
    floats="kg m3 topless_m2 grounded_m2 room kept_room start_s back_s km driving_s busy_s since_break_s caution_cost "
    "waited_s safe_s slack_s",
    key=("i8",),
)
"""A place for a trip in one vehicle's day. `load` is its slot in the memory, once it is known to load."""

UNIT = _record(ints="kind first_trip last_trip trips touched away", floats="cost kept_cost km driving_s paid_s")
KIND = _record(
    ints="hold roads trips max_stops first_unit last_unit spare_unit",
    floats="fixed_cost per_km per_s per_s2 start_s end_s reload_s range_km max_driving_s max_trip_s "
    "break_after_s break_s driven_s",
)

HOLD = _record(
    ints="first_plane last_plane first_region last_region first_limit last_limit sideways",
    floats="length width height floor kg m3 floor_m2 usable_m2 trusted edge fill lift_allowance_s",
)
"""The door is at the end of `length`. A trip with less room than `trusted` is taken to load, and one with `edge`
loads half the time. A trip with too many pieces to ask about may take up `fill`."""

BOX = _record(
    ints="count first_piece turns fragile floor_only rank",
    floats="kg bears_kg side",
    turn=("f8", (6, 3)),
    effort=("f8", 3),
)
ITEM = _record(
    ints="box piece stop fragile mates turn wanted_turn pinned",
    floats="x0 y0 z0 x1 y1 z1 most_x1 later_x1 free bears_kg extra_kg over rise side hug gap",
)
"""The floor, the regions kept clear, then the pieces in loading order. `wanted_turn`, `pinned`, `rise`, `side`, `hug`
and `gap` are a piece's taste in places, which the packer varies."""

PACKER = _record(
    ints="fixed count soft loose lane_only weighs turn",
    floats="work support reach_height reach_length unit front shift_x shift_y score x y z penalty",
    per_cm=("f8", 3),
    seed=("u8",),
)
SLOT = _record(ints="at tries", floats="figure", key=("i8",))
"""What is known of one trip. If it loads, `at` is where its load is stored and `figure` its penalty; if not, `figure`
is the least share of the hold that stuck out."""

COLUMN = _record(ints="kind length", floats="cost seen", key=("i8",), stops=("i4", LONGEST_COLUMN))
"""One vehicle's day, with NONE after each trip. `seen` is the cost of the cheapest plan that it was part of."""

STATE = _record(
    ints="stops active touched pending offers unserved used_trips most_checked stored slots_used full pooling "
    "consults asking recalls timed tries iterations packs fits accepted",
    floats="work until heat lift_s cost lost best stretch boldness keeps spare optimism doubt ruin_size",
    seed=("u8",),
)
OFFER = _record(ints="after", floats="cost")


class Fleet(NamedTuple):
    """The plan under search, and the roads."""

    nodes: Array
    trips: Array
    units: Array
    kinds: Array
    holds: Array
    windows: Array
    km: Array
    seconds: Array
    room: Array
    """[hold, stop]: the share of the hold that a stop takes. It starts as its volume, and is learnt from the packer."""


class Desk(NamedTuple):
    """What one move works with."""

    near: Array
    allowed: Array
    """[kind, stop]"""
    touched: Array
    pending: Array
    offers: Array
    slots: Array
    store: Array
    pool: Array


class Bay(NamedTuple):
    """What the packer works with. `shapes` has the rows of each hold's planes, regions and axle limits."""

    boxes: Array
    shapes: Array
    items: Array
    held: Array
    scratch: Array
