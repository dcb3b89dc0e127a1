"""The parameters of the dispatch methods."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from twin.domain.value import Name, Positive, Value


class Settings(Value):
    """Both are for `route-then-load`."""

    planning_fill: Annotated[Positive, Field(le=1)] = 0.75
    """The share of each hold's volume to which routes are made."""
    loading_method: Name = "auto"
    """The method of `twin.optimise.loading` that loads each route."""
