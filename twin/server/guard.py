"""What every request must pass: a known Host, no foreign Origin, the token if there is one, and a limit on its size."""

from __future__ import annotations

import hmac
import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
MOST_BYTES = 8_000_000
TOO_LARGE = f"The body is past the limit of {MOST_BYTES // 10**6} MB. Send it in parts."
_OPEN_PATHS = ("/", "/live.js")
"""They hold no data, and the page needs them to ask for the token."""
_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; "
    "img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "no-referrer",
    "cache-control": "no-store",
}


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Guard:
    def __init__(self, app: ASGIApp, hosts: Collection[str], token: str) -> None:
        self.app, self.hosts, self.token = app, {name.lower() for name in (*LOOPBACK_NAMES, *hosts)}, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "http" and (refusal := self._refusal(scope["path"], Headers(scope=scope))):
            await JSONResponse({"errors": [refusal[1]]}, refusal[0])(scope, receive, with_headers)
        else:
            await self.app(scope, receive, with_headers)

    def _refusal(self, path: str, headers: Headers) -> tuple[int, str] | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if _name_in(host) not in self.hosts:
            return 400, "This Host is not the service's own. To use that name, add --allow-host."
        is_from_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site") and path != "/"
        if is_from_elsewhere or (origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")):
            return 403, "Another site's page may neither post nor read here."
        given, wanted = headers.get("authorization", "").encode(), f"Bearer {self.token}".encode()
        if self.token and path not in _OPEN_PATHS and not hmac.compare_digest(given, wanted):
            return 401, "Send the service's token, as Authorization: Bearer TOKEN."
        length = headers.get("content-length", "0")
        return (413, TOO_LARGE) if not length.isdecimal() or len(length) > 12 or int(length) > MOST_BYTES else None


def _name_in(host: str) -> str | None:
    try:
        parts = urlsplit(f"//{host}")
    except ValueError:
        return None
    return parts.hostname if parts.netloc == host and "@" not in host else None
