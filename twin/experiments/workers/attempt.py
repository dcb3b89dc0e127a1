"""One task, done so that an error comes back as a value."""

from __future__ import annotations

import pickle
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from twin.domain.errors import InputError

Reply = tuple[Any, list[Warning]]
"""A result or a Failure, and the warnings on the way to it."""


@dataclass(frozen=True)
class Failure:
    """Why a task has no result."""

    error: str
    traceback: str = ""
    is_bad_input: bool = False


def attempt(function: Callable[[Any], Any], task: Any) -> Any:
    try:
        return function(task)
    except InputError as error:
        return Failure(str(error), traceback.format_exc(), is_bad_input=True)
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}", traceback.format_exc())


def attempt_parcel(parcel: bytes) -> Reply:
    """What a worker runs. It unpacks the function and the task itself, so that a missing module fails one task."""
    with warnings.catch_warnings(record=True) as caught:
        outcome = attempt(_unpack_and_call, parcel)
    return outcome, [each.message for each in caught if isinstance(each.message, Warning)]


def _unpack_and_call(parcel: bytes) -> Any:
    function, task = pickle.loads(parcel)
    return function(task)
