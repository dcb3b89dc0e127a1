"""Starting and stopping the service."""

from __future__ import annotations

import signal
import socket
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any

import uvicorn

from twin.domain.errors import InputError
from twin.server.app import app_for
from twin.server.demo import play
from twin.server.guard import is_loopback
from twin.server.service import Service

TOKEN_VARIABLE, SHORTEST_TOKEN = "TWIN_TOKEN", 16


def listening(host: str, port: int, token: str, names: Sequence[str]) -> socket.socket:
    """Other names mean that others can reach it, through a proxy if not directly."""
    if (names or not is_loopback(host)) and len(token) < SHORTEST_TOKEN:
        remedy = f"Set {TOKEN_VARIABLE} to a secret of {SHORTEST_TOKEN} characters or more, and put TLS in front."
        raise InputError(f"{'--allow-host' if names else f'--host {host}'}: others could reach the service. {remedy}")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}, port {port} ({error.strerror}). Choose another --port.") from None


def serve(
    service: Service,
    listener: socket.socket,
    hosts: Sequence[str],
    token: str,
    demo_rows: list[dict[str, Any]],
    say: Callable[[str], None],
) -> None:
    """Until it is interrupted."""
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    config = uvicorn.Config(app_for(service, hosts, token), log_level="warning", access_log=False, server_header=False)
    stop, (host, port, *_) = threading.Event(), listener.getsockname()
    # uvicorn passes the signal on when it has stopped, which by default would end us before the store is closed.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with service.store.held_open(), service:
        if demo_rows:
            threading.Thread(target=play, args=(service, demo_rows, stop), daemon=True).start()
        say(f"http://{f'[{host}]' if ':' in host else host}:{port}/")
        try:
            uvicorn.Server(config).run([listener])
        finally:
            stop.set()
