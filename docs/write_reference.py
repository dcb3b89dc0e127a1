"""Writes docs/scenario-reference.md from the schema, the tables' columns and the catalogues.

python docs/write_reference.py
"""

import ast
import inspect
import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel, TypeAdapter

from twin.domain.catalogue import ULDS, VEHICLES
from twin.domain.units import LOAD_UNITS
from twin.scenario import specs
from twin.scenario.schema import types
from twin.scenario.schema.config import Config
from twin.tables import TableSource

PAGE = Path(__file__).with_name("scenario-reference.md")
INTRODUCTION = """\
# Scenario reference

Every key of a scenario file. An unknown key is refused, and null means absent. A duration is written `45 min`,
`1 h 30 min` or `2 d`, and a time of day `08:30`, in the scenario's time zone. A *table* is a file name, a
[file with settings](#tablesource), or a list of rows written in place; [Your data](your-data.md) says how files are
read. `python docs/write_reference.py` writes this page from the schema.
"""
NAMED_KINDS = [(types.Duration, "duration"), (types.TimeOfDay, "time of day"), (types.Date, "date")]
PLAIN_KINDS = {int: "whole number", float: "number", str: "text", bool: "true or false"}
TABLES = {
    "last_mile.orders": specs.ORDERS,
    "last_mile.customers": specs.CUSTOMERS,
    "last_mile.fleet and linehaul.fleet, as files": specs.FLEET,
    "last_mile.plan.stops": specs.PLAN_STOPS,
    "air.shipments": specs.SHIPMENTS,
    "products": specs.PRODUCTS,
    "stock.levels": specs.STOCK,
}


def kind_of(hint) -> str:
    origin, arguments = get_origin(hint), [each for each in get_args(hint) if each not in (type(None), ...)]
    if named := [name for kind, name in NAMED_KINDS if get_args(hint)[: len(get_args(kind))] == get_args(kind)]:
        return named[0]
    if origin is Annotated:
        return kind_of(arguments[0])
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin is tuple:
        return f"{'list' if ... in get_args(hint) else 'pair'} of {kind_of(arguments[0])}"
    if origin is dict:
        return "mapping" if not models_in(hint) else f"{kind_of(arguments[1])} by name"
    if origin and TableSource in models_in(hint) and len(arguments) > 1:
        return " of ".join(["table", *map(kind_of, models_in(hint)[:-1])])
    if origin:
        return " or ".join(map(kind_of, arguments))
    return PLAIN_KINDS.get(hint) or f"[{hint.__name__}](#{hint.__name__.lower()})"


def models_in(hint) -> list[type[BaseModel]]:
    if inspect.isclass(hint) and issubclass(hint, BaseModel):
        return [hint]
    return [model for argument in get_args(hint) for model in models_in(argument)]


def meanings(model: type[BaseModel]) -> dict[str, str]:
    """Each field's docstring."""
    bodies = [ast.parse(inspect.getsource(each)).body[0].body for each in reversed(model.__mro__[:-2])]
    return {
        field.target.id: " ".join(text.value.value.split())
        for body in bodies
        for field, text in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def default_of(field, hint) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if default in (None, (), {}, "") or isinstance(default, BaseModel):
        return ""
    plain = TypeAdapter(hint).dump_python(default, mode="json", exclude_none=True)
    return "`" + json.dumps(plain).replace('"', "") + "`"


def table(header: list[str], rows) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows]) + "\n"


def sections(model: type[BaseModel], seen: set) -> Iterator[str]:
    seen.add(model)
    hints, docs = get_type_hints(model, include_extras=True), meanings(model)
    rows = [
        [f"`{name}`", kind_of(hints[name]), default_of(field, hints[name]), docs[name]]
        for name, field in model.model_fields.items()
    ]
    title = "The top level" if model is Config else model.__name__
    yield f"### {title}\n\n{inspect.getdoc(model)}\n\n{table(['Key', 'Kind', 'Default', 'Meaning'], rows)}"
    for inner in (inner for name in model.model_fields for inner in models_in(hints[name])):
        if inner not in seen:
            yield from sections(inner, seen)


def columns() -> Iterator[str]:
    for key, spec in TABLES.items():
        rows = (
            [f"`{each.name}`", each.kind, "required" if each.required else "", each.doc]
            for each in spec.columns
            if each.doc
        )
        yield f"### {key}\n\n{table(['Column', 'Kind', '', 'Meaning'], rows)}"


def catalogues() -> Iterator[str]:
    def size(hold) -> str:
        return f"{hold.length_cm:g} x {hold.width_cm:g} x {hold.height_cm:g}"

    rows = ([f"`{name}`", size(kind.hold), f"{kind.payload_kg:g}", kind.source] for name, kind in VEHICLES.items())
    yield table(["Vehicle", "Hold, cm", "Payload, kg", "Source"], rows)
    rows = ([f"`{name}`", size(kind.hold), f"{kind.max_net_kg:g}", kind.source] for name, kind in ULDS.items())
    yield table(["ULD", "Inside, cm", "Most cargo, kg", "Source"], rows)
    rows = (
        [f"`{name}`", size(it), f"{it.tare_kg:g}", f"{it.max_load_kg:g}", f"{it.clearance_cm:g}"]
        for name, it in LOAD_UNITS.items()
    )
    yield table(
        ["Load unit (typical figures)", "Outside at most, cm", "Tare, kg", "Most load, kg", "Clearance, cm"], rows
    )


def page() -> str:
    parts = [INTRODUCTION, "## Keys\n", *sections(Config, set()), "## Tables\n", *columns()]
    return "\n".join([*parts, "## Built-in vehicles and ULDs\n", *catalogues()])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
