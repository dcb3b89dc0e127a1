"""The base of every frozen, validated value, and validation errors in the product's own words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from twin.domain.errors import InputError, suggest

KeyPath = tuple[str | int, ...]
Locate = Callable[[KeyPath], str]


def _no_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Write a number such as 12.")
    return value


Name = Annotated[str, Field(min_length=1)]
Number = Annotated[float, BeforeValidator(_no_flag)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_no_flag)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_no_flag)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_no_flag)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_no_flag)]
PositiveCount = Annotated[int, Field(ge=1), BeforeValidator(_no_flag)]


class Value(BaseModel):
    """Frozen, with unknown fields refused. A validator raises InputError to report several faults at once."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def from_dict(cls, data: Any, source: str | Locate = "") -> Self:
        """Validate plain data, in which null means absent. `source` names the file, or finds a key's line in it."""
        try:
            return cls.model_validate(_without_nulls(data))
        except ValidationError as error:
            locate = source if callable(source) else lambda _: source
            faults = (fault for details in error.errors() for fault in _explain(cls, details, locate))
            raise InputError(*dict.fromkeys(faults)) from None

    def to_dict(self) -> dict[str, Any]:
        """Plain data that `from_dict` reads back, fit for JSON."""
        return self.model_dump(mode="json", exclude_none=True)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self).from_dict(kept | changes)


def repeated_ids(what: str, ids: Iterable[str]) -> Iterator[str]:
    """A fault for each id that is used more than once."""
    for name, times in Counter(ids).items():
        if times > 1:
            yield f'{what}: the id "{name}" is used {times} times. Give each its own id.'


def dotted(path: KeyPath) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")


def _without_nulls(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _without_nulls(value) for key, value in data.items() if value is not None}
    return [_without_nulls(item) for item in data] if isinstance(data, list) else data


def _explain(model: type[BaseModel], details: ErrorDetails, locate: Locate) -> Iterator[str]:
    # Union members that are told apart by a tag in angle brackets add that tag to the path.
    path = tuple(key for key in details["loc"] if not str(key).startswith("<"))
    place = ", ".join(part for part in (locate(path), dotted(path)) if part)
    for problem in _problems(model, details, path):
        yield f"{place}: {problem}" if place else problem


def _problems(model: type[BaseModel], details: ErrorDetails, path: KeyPath) -> Iterable[str]:
    kind, cause = details["type"], details.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.faults
    if isinstance(cause, ValueError):
        return [str(cause)]
    if kind == "missing":
        return ["this is required and missing. Add it."]
    if kind == "extra_forbidden":
        return [f"no such key. {suggest(str(path[-1]), _keys_at(model, path[:-1]))}"]
    if kind == "too_short" and details["input"]:
        return []  # every item failed, and each has its own fault
    wanted = {"model_type": "keys with values", "dict_type": "keys with values", "tuple_type": "a list"}.get(kind)
    rule = f"It should be {wanted}" if wanted else details["msg"].replace("Input should", "It should", 1)
    return [f"{_shown(details['input'])} is not allowed. {rule}."]


def _shown(value: Any) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _keys_at(model: type[BaseModel], path: KeyPath) -> list[str]:
    models = [model]
    for key in path:
        fields = [known.model_fields[key] for known in models if isinstance(key, str) and key in known.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return list(dict.fromkeys(name for known in models for name in known.model_fields))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
