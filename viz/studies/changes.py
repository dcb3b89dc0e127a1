"""How a variant's scenario differs from the base's, in words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from twin.experiments.comparison import Comparison
from twin.experiments.runner import Case
from twin.scenario.layers import CATALOGUES
from twin.scenario.scenario import Scenario
from viz import words

MOST_CHANGES, MOST_KEYS, MOST_VALUES = 8, 4, 8


def what_differs(study: Comparison, case: Case) -> str:
    before, after = study.scenario.to_dict(), case.scenario.to_dict()
    _match_built_in_types(before, after)
    changes = [*_unlike(before, after, ""), *_other_tables(study.scenario, case.scenario)]
    changes += ["it has policies of its own"] if case.policies is not study._cases[0].policies else []
    more = f"; and {len(changes) - MOST_CHANGES} more" if len(changes) > MOST_CHANGES else ""
    return "; ".join(changes[:MOST_CHANGES]) + more + "." if changes else "It is the same as the base."


def _match_built_in_types(one: dict[str, Any], other: dict[str, Any]) -> None:
    """A scenario lists only the types that it uses, but a built-in one is there for both."""
    for section, catalogue in CATALOGUES.items():
        used = one.get(section, {}) | other.get(section, {})
        built_in = {name: catalogue[name].to_dict() for name in used if name in catalogue}
        for data in (one, other):
            data[section] = built_in | data.get(section, {})


def _other_tables(base: Scenario, variant: Scenario) -> Iterator[str]:
    for key, reading in base._readings.items():
        if key in variant._readings and reading.content != variant._readings[key].content:
            yield f"{key} has other rows"


def _unlike(before: Any, after: Any, key: str) -> Iterator[str]:
    if before == after:
        return
    if _has_entries(before) or _has_entries(after):
        before, after = (dict(enumerate(v or ())) if isinstance(v, list | None) else v for v in (before, after))
    if isinstance(before, dict) and isinstance(after, dict):
        for part in before | after:
            yield from _unlike(before.get(part), after.get(part), f"{key}.{part}".lstrip("."))
    elif isinstance(after, dict) and before is None:
        yield f"{key} is added ({_in_words(after)})"
    elif isinstance(before, dict) and after is None:
        yield f"{key} is removed"
    else:
        yield f"{key} is {_in_words(after)}, not {_in_words(before)}"


def _has_entries(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(entry, dict) for entry in value)


def _in_words(value: Any) -> str:
    """Of a mapping, the first keys that hold a plain value."""
    if isinstance(value, dict):
        plain = [f"{key} {_in_words(part)}" for key, part in value.items() if not isinstance(part, dict | list)]
        return ", ".join(plain[:MOST_KEYS]) or words.listed([str(key) for key in value][:MOST_KEYS]) or "empty"
    if isinstance(value, list):
        more = [f"{len(value) - MOST_VALUES:,} more"] if len(value) > MOST_VALUES else []
        return words.listed([*map(_in_words, value[:MOST_VALUES]), *more]) or "empty"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    return "absent" if value is None else words.label(str(value), 120)
