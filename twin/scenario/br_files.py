"""OR-Library's container loading files (Bischoff and Ratcliff), each of which holds many instances."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from twin.domain.cargo import SIDES
from twin.domain.errors import InputError

Line = tuple[int, list[int]]
_OPENING = re.compile(rb"\s*\d+[ \t]*\r?\n\s*\d+([ \t]+\d+)?[ \t]*\r?\n\s*\d+[ \t]+\d+[ \t]+\d+\s")
_BOX_LINE = "a box type: its number, three sides each with a flag of 0 or 1, and a count"


def is_br_file(path: Path) -> bool:
    """Whether the file opens with a count, an instance's number and a container."""
    try:
        if not path.is_file():  # looking into a pipe would use it up
            return False
        with path.open("rb") as file:
            return bool(_OPENING.match(file.read(200)))
    except OSError:
        return False


def read_br(path: Path, number: int = 1) -> dict[str, Any]:
    """The data of a loading problem. As published, boxes weigh nothing, share one stop and need no support."""
    lines = _lines(path)
    (instances,) = _take(path, lines, "the number of instances", 1)
    if not 1 <= number <= instances:
        raise InputError(f"{path}: there is no instance {number}. Choose one from 1 to {instances}.")
    for _ in range(number):
        _take(path, lines, "an instance's number and its seed", 1, 2)
        hold = _take(path, lines, "the container's length, width and height", 3)
        (types,) = _take(path, lines, "the number of box types", 1)
        rows = [_take(path, lines, _BOX_LINE, 8) for _ in range(types)]
    return {"vehicle": _sides(hold), "boxes": [_box(row) for row in rows if row[7]], "rules": {"min_support": 0}}


def _box(row: list[int]) -> dict[str, Any]:
    vertical = [side for side, flag in zip(SIDES, row[2:7:2], strict=True) if flag]
    return {"id": str(row[0]), **_sides(row[1:6:2]), "weight_kg": 0, "count": row[7], "vertical": vertical}


def _sides(sizes: list[int]) -> dict[str, int]:
    return {f"{side}_cm": cm for side, cm in zip(SIDES, sizes, strict=True)}


def _lines(path: Path) -> Iterator[Line]:
    for number, line in enumerate(path.read_text(encoding="ascii", errors="replace").splitlines(), start=1):
        words = line.split()
        if wrong := [word for word in words if not word.isdecimal() or len(word) > 18]:
            raise InputError(f'{path}, line {number}: "{wrong[0][:40]}" is not a whole number. Correct it.')
        if words:
            yield number, [int(word) for word in words]


def _take(path: Path, lines: Iterator[Line], what: str, *lengths: int) -> list[int]:
    number, values = next(lines, (0, []))
    if not number:
        raise InputError(f"{path}: the file ends where it should give {what}. Use the whole file.")
    if len(values) not in lengths:
        raise InputError(f"{path}, line {number}: there are {len(values)} numbers. The line should give {what}.")
    return values
