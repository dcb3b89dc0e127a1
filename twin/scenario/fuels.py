"""What a fleet's row says that its vehicles run on."""

from __future__ import annotations

import re

from twin.domain.equipment import VehicleType
from twin.tables.headers import words

KWH_PER_L = 3.5
"""Between the built-in electric van's use against its diesel twin's, and the electric truck's."""

_ELECTRIC = re.compile(r"\b(ele[ck]tr\w*|b?ev|battery|strom|e (van|truck|lkw))\b")
_HYBRID = re.compile(r"hybrid|diesel")
_OWN_TYPE = "To give its own figures, describe the type under vehicles."


def with_fuel(kind: VehicleType, fuel: str | None, unknown_name: str | None) -> tuple[VehicleType, str | None]:
    """The type on that fuel, and what had to be assumed. Without a fuel, the name of an unknown type may give it."""
    said = " ".join(words(fuel or unknown_name or ""))
    is_electric = bool(_ELECTRIC.search(said)) and not _HYBRID.search(said)
    if is_electric and not kind._is_electric:
        empty, full = (KWH_PER_L * litres for litres in (kind.empty_l_per_100km, kind.full_l_per_100km))
        doubt = (
            f'"{fuel or unknown_name}" is read as electric, with a guess of {empty:.0f} to {full:.0f} kWh per 100 km '
            f"in place of diesel. Its range is unlimited unless range_km is given. {_OWN_TYPE}"
        )
        return kind.model_copy(update={"empty_kwh_per_100km": empty, "full_kwh_per_100km": full}), doubt
    if fuel and not is_electric and (kind._is_electric or said != "diesel"):
        usual = "electricity" if kind._is_electric else "fuel"
        return (
            kind,
            f'the fuel "{fuel}" is not applied, so the type\'s own use of {usual} and its CO2 hold. {_OWN_TYPE}',
        )
    return kind, None
