"""The routes."""

from __future__ import annotations

import json
import threading
from collections.abc import Collection, Iterator
from importlib.metadata import version
from typing import Annotated, Any

from fastapi import APIRouter, Body, FastAPI, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse, Response, StreamingResponse

from twin.domain.errors import InputError
from twin.live.observed.table import EVENTS
from twin.results.loads import Load
from twin.server.guard import MOST_BYTES, TOO_LARGE, Guard
from twin.server.intake import MOST_ROWS, TooLargeError, table_of_file, table_of_rows
from twin.server.service import BusyError, Service
from twin.server.store import StoreError
from viz.live.board import load_html, shell
from viz.pages.page import asset

JSON, MOST_FAULTS = "application/json", 50
_STATUSES = {InputError: 422, TooLargeError: 413, BusyError: 429, StoreError: 507}
_ROW = {
    "type": "object",
    "required": ["time", "event"],
    "properties": {column.name: {"description": column.doc} for column in EVENTS.columns},
}
_ROWS = {"content": {JSON: {"schema": {"type": "array", "items": _ROW, "maxItems": MOST_ROWS}}}, "required": True}
_FILE = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}, "required": True}


def app_for(service: Service, hosts: Collection[str] = (), token: str = "") -> FastAPI:
    """FastAPI's own documentation pages load from the network, so only /openapi.json is offered."""
    app = FastAPI(title="multidrop-twin", version=version("multidrop-twin"), docs_url=None, redoc_url=None)
    for kind in _STATUSES:
        app.add_exception_handler(kind, _refused)
    for routes in (_event_routes, _forecast_routes, _page_routes):
        app.include_router(routes(service))
    app.add_middleware(Guard, hosts=hosts, token=token)
    return app


def _event_routes(service: Service) -> APIRouter:
    router, reading = APIRouter(prefix="/api"), threading.Lock()

    def take_rows(body: bytes) -> dict[str, Any]:
        try:
            rows = json.loads(body)
            json.dumps(rows, ensure_ascii=False, allow_nan=False).encode()
        except (ValueError, RecursionError):
            raise InputError(
                "The body is not JSON in UTF-8. Send a list of rows, or post a file to /api/events/file."
            ) from None
        return service.accept(table_of_rows(service.scenario, rows))

    def take_file(body: bytes) -> dict[str, Any]:
        with reading:  # warnings are caught for the whole process
            table, doubts = table_of_file(service.scenario, body, service.read)
        return service.accept(table) | {"warnings": doubts}

    @router.post("/events", openapi_extra={"requestBody": _ROWS})
    async def post_events(request: Request) -> Response:
        """Keep a batch of events, whole or not at all. They are on disk when the answer comes."""
        return JSONResponse(await run_in_threadpool(take_rows, await _body_of(request)))

    @router.post("/events/file", openapi_extra={"requestBody": _FILE})
    async def post_file(request: Request) -> Response:
        """Likewise, with a CSV file or a workbook, as it was exported, for the body."""
        return JSONResponse(await run_in_threadpool(take_file, await _body_of(request)))

    @router.get("/events")
    def get_events(
        after: Annotated[int, Query(ge=0, le=2**62)] = 0, limit: Annotated[int, Query(ge=1, le=2**62)] = 2**62
    ) -> Response:
        """The events that are kept, each once, in the order in which they came. `after` skips that many."""

        def parts() -> Iterator[str]:
            yield "["
            yield from ("," * bool(n) + ",".join(texts) for n, texts in enumerate(service.store.texts(after, limit)))
            yield "]"

        return StreamingResponse(parts(), media_type=JSON)

    return router


def _forecast_routes(service: Service) -> APIRouter:
    router = APIRouter(prefix="/api")

    @router.get("/health")
    def health() -> dict[str, Any]:
        """Whether the last forecast succeeded, which events it has seen, and how old it is."""
        return service.status()

    @router.get("/forecast")
    def forecast() -> Response:
        """The last good forecast. Until there is one, the status is 202 and there are no `orders`."""
        status = 200 if service.outlook else 202
        return Response(service.forecast_json(), status, media_type=JSON)

    @router.post("/what-if", status_code=202)
    def ask(vehicle_out: Annotated[str, Body(embed=True, max_length=500)]) -> dict[str, Any]:
        """Ask what changes if a vehicle is out for the rest of the day."""
        return service.ask(vehicle_out)

    @router.get("/what-if/{number}")
    def answer(number: int) -> Response:
        """The change in late orders and cost against the same futures with that vehicle, once `status` is ready."""
        found = service.answer(number)
        return JSONResponse(found) if found else JSONResponse({"errors": ["There is no such what-if."]}, 404)

    return router


def _page_routes(service: Service) -> APIRouter:
    router, drawing = APIRouter(include_in_schema=False), threading.Lock()

    @router.get("/")
    def page() -> Response:
        return HTMLResponse(shell())

    @router.get("/live.js")
    def script() -> Response:
        return Response(str(asset("live.js")), media_type="text/javascript")

    @router.get("/page/board")
    def board() -> dict[str, Any]:
        outlook = service.outlook
        vehicles = [name for name, each in service.scenario._inputs.vehicles.items() if each.stage == "last_mile"]
        return {"name": service.scenario.name, "html": outlook.html if outlook else "", "vehicles": vehicles}

    @router.get("/page/load")
    def load(vehicle: str) -> dict[str, str]:
        text = service.outlook and service.outlook.loads.get(vehicle)
        with drawing:
            return {"html": load_html(Load.model_validate_json(text) if text else None)}

    return router


async def _body_of(request: Request) -> bytes:
    """A body of unstated length is cut off at the limit too."""
    body = bytearray()
    async for part in request.stream():
        body += part
        if len(body) > MOST_BYTES:
            raise TooLargeError(TOO_LARGE)
    return bytes(body)


def _refused(_: Request, error: Exception) -> Response:
    faults = list(error.faults[:MOST_FAULTS]) if isinstance(error, InputError) else [str(error)]
    if isinstance(error, StoreError):
        faults = [f"Nothing was kept: {error}. Free some space, and send the batch again."]
    return JSONResponse({"errors": faults}, next(code for kind, code in _STATUSES.items() if isinstance(error, kind)))
