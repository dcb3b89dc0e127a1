"""Plans that this process has made, so that a replication need not solve again a problem that another has met."""

from __future__ import annotations

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

MOST_SIZE = 40_000
"""The stops and pieces of all the problems whose plans are kept."""


class Memory:
    def __init__(self) -> None:
        self._plans: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
        self._size, self._lock = 0, threading.Lock()

    def plan(self, call: tuple[object, ...], size: int, solve: Callable[[], Any]) -> Any:
        """`call` is all that the plan depends on. Plans are frozen, so they can be shared."""
        key = hashlib.sha256(pickle.dumps(call)).digest()
        with self._lock:
            if key in self._plans:
                self._plans.move_to_end(key)
                return self._plans[key][0]
        if not (plan := solve()).found:
            return plan
        with self._lock:
            self._size += size * (key not in self._plans)
            self._plans[key] = plan, size
            while self._size > MOST_SIZE:
                self._size -= self._plans.popitem(last=False)[1][1]
        return plan


MEMORY = Memory()
