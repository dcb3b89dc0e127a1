"""What is public must keep working, so it is pinned in public_surface.txt, one promise a line.

After adding to it, write the file again with `python -m tests.test_public_surface`.
"""

import inspect
import re
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import get_args

import typer.main
from pydantic import BaseModel

from twin.cli.main import app
from twin.domain.axles import Axles, SemiTrailer
from twin.domain.cargo import Piece
from twin.domain.vehicle import Region, Shelf
from twin.planning.policies import Space
from twin.results.loads import Step
from twin.results.run import About
from twin.scenario.schema.config import Config
from viz.animation import Animation
from viz.loads.sheet import LoadSheet
from viz.pages.page import Page

PINNED = Path(__file__).with_name("public_surface.txt")
OPTIMISERS = [
    f"twin.optimise.{name}" for name in ("assignment", "balance", "consolidation", "dispatch", "loading", "routing")
]
PACKAGES = ["twin", "viz", "twin.optimise", *OPTIMISERS]
MADE_BY_USERS = {
    "Booking",
    "Budget",
    "Mass",
    "Policies",
}  # the other classes are results, or are built from their fields
# Classes that no package lists, by an attribute through which users reach them. Their fields are promised.
REACHED = {
    "twin.Run.about": About,
    "twin.Release.held": Space,
    "viz.Load.steps": Step,
    "twin.optimise.balance.Leg.handled": Piece,
    "twin.optimise.loading.Vehicle.axles": Axles,
    "twin.optimise.loading.Vehicle.keep_clear": Region,
    "twin.optimise.loading.Vehicle.semi_trailer": SemiTrailer,
    "twin.optimise.loading.Vehicle.shelves": Shelf,
}


def parameters(function):
    """Names and kinds, as a signature shows them. Which ones have a default is a promise, and its value is not."""
    bare = [
        inspect.Parameter(each.name, each.kind, default=each.empty if each.default is each.empty else ...)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=...")


def members(cls):
    found = {}
    for base in reversed(cls.__mro__):
        if base.__module__.partition(".")[0] in ("twin", "viz"):
            found |= dict.fromkeys(inspect.get_annotations(base), "")
            for name, member in vars(base).items():
                if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
                    found[name] = parameters(getattr(cls, name))
                elif isinstance(member, property | cached_property):
                    found[name] = ""
    if issubclass(cls, BaseModel):
        found |= {name: " (required)" for name, field in cls.model_fields.items() if field.is_required()}
    return [f"{name}{detail}" for name, detail in sorted(found.items()) if not name.startswith(("_", "model_"))]


def fields(cls):
    return list(cls.model_fields) if issubclass(cls, BaseModel) else members(cls)


def python_names():
    for package in map(import_module, PACKAGES):
        for name in sorted(package.__all__):
            path, value = f"{package.__name__}.{name}", getattr(package, name)
            if inspect.isclass(value):
                yield f"{path}{parameters(value) if name in MADE_BY_USERS else ''}"
                yield from (f"{path}.{member}" for member in members(value))
            elif callable(value):
                yield f"{path}{parameters(value)}"
            else:
                yield from (f"{path} has {item}" for item in value)


def commands():
    for name, command in sorted(typer.main.get_command(app).commands.items()):
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        shown = [each.name.upper() if each.required else f"[{each.name.upper()}]" for each in arguments]
        yield " ".join(["twin", name, *shown])
        yield from sorted(
            f"twin {name} {flag}{'' if each.is_flag else ' VALUE'}{' (required)' if each.required else ''}"
            for each in command.params
            if each not in arguments
            for flag in (*each.opts, *each.secondary_opts)
        )


def models_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from models_in(part)


def scenario_keys(model=Config, prefix=""):
    for name, field in model.model_fields.items():
        key = f"{prefix}{field.alias or name}"
        yield f"scenario key {key}"
        for part in models_in(field.annotation):
            if part.__name__ != "TableSource" or key == "products":  # every table is named with the same keys
                yield from scenario_keys(part, f"{key}.")


def surface():
    reached = (f"{path}.{name}" for path, kind in REACHED.items() for name in fields(kind))
    saving = (f"what viz returns: {kind.__name__}.save{parameters(kind.save)}" for kind in (Animation, LoadSheet, Page))
    return [*python_names(), *reached, *saving, *commands(), *sorted(set(scenario_keys()))]


def pinned():
    return PINNED.read_text(encoding="utf-8").splitlines()


def with_earlier_forms(lines):
    """A function that has gained optional last parameters still takes the calls that it took."""
    for line in lines:
        yield line
        while (shorter := re.sub(r"(, \*)?, \w+=\.\.\.\)$", ")", line)) != line:
            yield (line := shorter)


def test_nothing_public_is_removed_or_renamed():
    gone = sorted(set(pinned()) - set(with_earlier_forms(surface())))
    assert not gone, "\n- ".join(["Users rely on these, which are gone or changed:", *gone])


def test_all_that_is_public_is_pinned():
    new = sorted(set(surface()) - set(pinned()))
    assert not new, "\n+ ".join(["Make these private, or run `python -m tests.test_public_surface`:", *new])


def test_the_optimisers_are_called_alike():
    packages = [import_module(name) for name in OPTIMISERS]
    call = "(problem, method=..., budget=..., seed=..., settings=...)"
    assert {parameters(each.solve) for each in packages} == {call}
    assert {parameters(each.check) for each in packages} == {"(problem, plan)"}
    assert {each.METHODS[0] for each in packages} == {"auto"}


if __name__ == "__main__":
    promised, now = set(pinned()), surface()
    kept = [line for line in with_earlier_forms(now) if line in promised or line in now]
    lines = [*dict.fromkeys(kept), *sorted(promised.difference(kept))]
    PINNED.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
