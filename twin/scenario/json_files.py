"""JSON files, in any encoding, with faults named by line."""

from __future__ import annotations

import json
from collections import Counter
from pathlib import Path
from typing import Any

from twin.domain.errors import InputError
from twin.domain.limits import MAX_FILE_BYTES, MAX_NESTING
from twin.tables.decoding import decode, read_bytes


def read_json(path: Path) -> Any:
    text, _ = decode(read_bytes(path, MAX_FILE_BYTES), str(path))

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            owner = f' with the id "{found["id"]}"' if "id" in found else ""
            raise InputError(f'{path}: the key "{key}" comes twice in one object{owner}. Keep one of them.')
        return found

    try:
        data = json.loads(text, object_pairs_hook=mapping, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        remedy = "Check the commas, brackets and double quotes; JSON has no comments."
        raise InputError(f"{place}: this is not valid JSON ({error.msg}). {remedy}") from None
    except RecursionError:
        raise _too_deep(path) from None
    if _depth(data) > MAX_NESTING:
        raise _too_deep(path)
    return data


def _integer(digits: str) -> int | float:
    """Python refuses to convert thousands of digits; as infinity, the schema refuses them by name."""
    return int(digits) if len(digits) < 300 else float(digits)


def _depth(data: Any) -> int:
    depth, level = 0, [data]
    while level := [item for item in level if isinstance(item, dict | list)]:
        depth, level = (
            depth + 1,
            [item for outer in level for item in (outer.values() if type(outer) is dict else outer)],
        )
    return depth


def _too_deep(path: Path) -> InputError:
    return InputError(f"{path}: this is nested deeper than the limit of {MAX_NESTING}. Check the brackets.")
