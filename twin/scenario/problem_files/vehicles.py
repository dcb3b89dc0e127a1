"""The hold that `--vehicle` names."""

from __future__ import annotations

import re
import warnings
from pathlib import Path

from twin.domain.cargo import SIDES_CM
from twin.domain.catalogue import ULDS, VEHICLES
from twin.domain.errors import InputError, InputWarning, suggest
from twin.domain.vehicle import Vehicle
from twin.scenario.problem_files.sources import mapping_of, read_document

HOLDS = {name: kind.hold for name, kind in VEHICLES.items()} | {
    name: kind.hold.model_copy(update={"payload_kg": float(kind.max_net_kg)}) for name, kind in ULDS.items()
}
CHOICES = f"Give one of {', '.join(HOLDS)}; or a hold in cm, such as 420x210x220; or a YAML or JSON file."

LONGEST_HOLD_M = 20
_SIZE = re.compile(r" ?[x×] ?".join([r"(\d+(?:\.\d+)?)"] * 3) + r"(?: ?cm)?")


def hold_named(name: str | None, file: Path) -> Vehicle:
    if not name:
        raise InputError(f"{file} names no vehicle. Add --vehicle NAME. {CHOICES}")
    if name.lower() in HOLDS:
        return HOLDS[name.lower()]
    if size := _SIZE.fullmatch(name.lower()):
        if max(map(float, size.groups())) < LONGEST_HOLD_M and not name.lower().endswith("cm"):
            doubt = f"--vehicle: {name} is read in cm, and looks like metres. Write a hold as 420x210x220."
            warnings.warn(doubt, InputWarning, stacklevel=2)
        sides = dict(zip(SIDES_CM, size.groups(), strict=True))
        return Vehicle.from_dict(sides, "--vehicle")
    if Path(name).suffix.lower() in (".json", ".yaml", ".yml") and (document := read_document(Path(name))):
        data = mapping_of(document)
        inner = next(((key,) for key in ("vehicle", "hold") if key in data), ())
        return Vehicle.from_dict(data[inner[0]] if inner else data, lambda path: document.locate((*inner, *path)))
    nearest = suggest(name.lower(), HOLDS)
    raise InputError(f'--vehicle: there is no vehicle "{name}". {nearest if nearest.endswith("?") else CHOICES}')
