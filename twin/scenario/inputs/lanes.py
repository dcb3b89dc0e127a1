"""The destinations that tables name, matched with those of the flights."""

from __future__ import annotations

from collections.abc import Sequence

NO_LANES = "the destination is not used, since no flight has one. To keep lanes apart, give each of air.flights a `to`."


def lane_called(name: str, lanes: Sequence[str]) -> str:
    """The lane as the flights spell it, whatever the letter case; the name itself if there is none."""
    return name if name in lanes else next((lane for lane in lanes if lane.casefold() == name.casefold()), name)
