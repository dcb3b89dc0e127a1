"""An OSRM server that the user runs."""

from __future__ import annotations

import json
import time
from collections.abc import Sequence
from functools import partial
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit
from urllib.request import ProxyHandler, build_opener

from twin.domain.errors import InputError
from twin.roads.router import Answer, Floats, Point, answer_of, in_tiles, line_of

FIRST_SIDE = 400
"""A server does not tell its limit, so this is halved until it is met. OSRM's default is 100."""
PAUSES_S = (0.2, 1.0)
"""Before the second and the third try."""
TOO_LONG, BUSY = (413, 414, 431), (429, 500, 502, 503, 504)


class _TooBigError(Exception):
    pass


class Server:
    def __init__(self, address: str, timeout_s: float) -> None:
        self.address, self.timeout_s, self.side = address.rstrip("/"), timeout_s, FIRST_SIDE
        is_local = urlsplit(address).hostname in ("localhost", "127.0.0.1", "::1")
        self.opener = build_opener(ProxyHandler({} if is_local else None))

    def table(self, origins: Sequence[Point], destinations: Sequence[Point], anchor: Point) -> Answer:
        while True:
            try:
                return in_tiles(partial(self._table, anchor=anchor), origins, destinations, self.side)
            except _TooBigError:
                if self.side == 1:
                    raise self._fault("refuses even the smallest table", "Raise its --max-table-size.") from None
                self.side //= 2

    def _table(self, origins: Sequence[Point], destinations: Sequence[Point], anchor: Point) -> Answer:
        numbers = [str(number) for number in range(len(origins) + len(destinations))]
        ends = f"sources={';'.join(numbers[: len(origins)])}&destinations={';'.join(numbers[len(origins) :])}"
        reply = self._get("table", [*origins, *destinations, anchor], f"{ends}&annotations=duration,distance")
        try:
            return answer_of(reply, origins, destinations)
        except (KeyError, TypeError, ValueError):
            raise self._fault("gives no table of distances and durations", "It needs OSRM 5.20 or later.") from None

    def line(self, origin: Point, destination: Point) -> Floats | None:
        try:
            reply = self._get("route", [origin, destination], "geometries=geojson&overview=full")
            return None if reply["code"] == "NoRoute" else line_of(reply)
        except (_TooBigError, LookupError, TypeError, ValueError):
            raise self._fault("gives no route with its line", "Check that it offers OSRM's route service.") from None

    def _get(self, service: str, points: Sequence[Point], options: str) -> Any:
        url = f"{self.address}/{service}/v1/driving/polyline6({quote(_encoded(points), safe='')})"
        status, body = self._patiently(f"{url}?{options}&generate_hints=false")
        try:
            reply = json.loads(body)
            code, message = reply["code"], reply.get("message", "")
        except (ValueError, KeyError, TypeError):
            reply, code, message = None, None, ""
        if code == "TooBig" or status in TOO_LONG or (status == 400 and code is None and len(points) > 50):
            raise _TooBigError
        if code is None:
            remedy = "Give the address that comes before /table/v1, such as http://localhost:5000."
            raise self._fault(f"does not answer as OSRM does (HTTP {status})", remedy)
        if code not in ("Ok", "NoRoute"):
            raise self._fault(f"refuses a request ({code}: {message})", "Check that its map covers the area.")
        return reply

    def _patiently(self, url: str) -> tuple[int, bytes]:
        for pause_s in (0, *PAUSES_S):
            time.sleep(pause_s)
            try:
                with self.opener.open(url, timeout=self.timeout_s) as response:
                    return response.status, response.read()
            except HTTPError as error:
                with error:
                    if error.code not in BUSY:
                        return error.code, error.read()
                trouble = f"keeps failing (HTTP {error.code})", "See its log."
            except (OSError, HTTPException) as error:
                trouble = self._trouble(getattr(error, "reason", error))
        raise self._fault(*trouble)

    def _trouble(self, reason: object) -> tuple[str, str]:
        if isinstance(reason, TimeoutError):
            return f"gives no answer within {self.timeout_s:g} s", "See its log, or raise roads.server_timeout."
        return f"cannot be reached ({reason})", "Check that it runs, and the address in roads.server."

    def _fault(self, what: str, remedy: str) -> InputError:
        return InputError(f"The OSRM server at {self.address} {what}. {remedy}")


def _encoded(points: Sequence[Point]) -> str:
    """The polyline format, at six decimals. It keeps a request to a third of the length."""
    letters, last = [], [0, 0]
    for point in points:
        for axis, degrees in enumerate(point):
            step, last[axis] = round(degrees * 1e6) - last[axis], round(degrees * 1e6)
            bits = ~(step << 1) if step < 0 else step << 1
            while bits >= 32:
                letters.append(chr(63 + (32 | bits & 31)))
                bits >>= 5
            letters.append(chr(63 + bits))
    return "".join(letters)
