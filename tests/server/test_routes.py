"""The routes, the store and the engine, in this process."""

import pickle
import sqlite3
from contextlib import closing, contextmanager

import pandas as pd
import pytest
from fastapi.testclient import TestClient

import twin
from tests.live.test_resuming import comparable
from twin.experiments.workers import Failure
from twin.server.app import app_for
from twin.server.engine import Engine, Outlook, Settings
from twin.server.guard import MOST_BYTES
from twin.server.intake import MOST_ROWS
from twin.server.service import MOST_WAITING, Service, open_store
from twin.server.serving import listening
from twin.server.store import Store

pytestmark = pytest.mark.filterwarnings("ignore::twin.InputWarning")


def event(time, name="delivered", **cells):
    return {"time": f"2026-03-{time}", "event": name, "vehicle": "van-1", **cells}


def counted(day, pieces):
    return {
        "time": f"2026-03-{day:02} 12:00",
        "event": "stock_counted",
        "subject": "hub",
        "product": "crate",
        "count": pieces,
    }


@pytest.fixture
def service(tmp_path, scenario, state_folder):
    """Its engine is not started."""
    store = Store(tmp_path / "store")
    start = open_store(store, scenario, twin.load_state(scenario, state_folder))
    return Service(scenario, start, Settings(pickle.dumps(scenario), store, replications=9, workers=1))


@pytest.fixture
def client(service):
    return TestClient(app_for(service), base_url="http://localhost:8000")


def outcomes(reply):
    return [row["outcome"] for row in reply.json()["rows"]]


def test_each_row_gets_its_outcome_and_is_kept_once(client):
    rows = [event("02 09:10", order="A"), event("02T09:10:00+00:00", "Signed for", order="A", place=None)]
    rows += [event("02 08:00", "departed"), event("02 09:20", "K17")]
    assert outcomes(client.post("/api/events", json=rows)) == ["kept", "duplicate", "earlier", "not_understood"]
    assert outcomes(client.post("/api/events", json=rows)) == ["duplicate"] * 4
    assert client.get("/api/events").json()[0] == event("02T09:10:00+00:00", order="A")
    assert [row["event"] for row in client.get("/api/events?after=1&limit=1").json()] == ["departed"]


def test_a_file_is_taken_as_it_was_exported(client):
    export = "Scan Time;Status;Driver;Tracking Number\n2026-03-02 09:10;Zugestellt;VAN-1;A\n".encode("utf-16")
    assert outcomes(client.post("/api/events/file", content=export)) == ["kept"]
    assert outcomes(client.post("/api/events", json=[event("02 09:10", order="A")])) == ["duplicate"]
    assert client.post("/api/events/file", content=b"time,event\n2026-03-02 09:10,K17").status_code == 422


@pytest.mark.parametrize(
    "body",
    [
        b"{}",
        b"[1]",
        b"[{}]",
        b"not json",
        b"[" * 100_000,
        b'[{"time": "2026-03-02 09:10", "event": "delivered", "order": "\\ud800"}]',
        b'[{"time": "2026-03-02 09:10", "event": "delivered", "order": ["A"]}]',
        b'[{"time": "2026-03-02 09:10", "event": "arrived", "km": NaN}]',
        b'[{"time": "2026-03-02 09:10", "event": "departed"}, {"time": "soon", "event": "departed"}]',
    ],
    ids=lambda body: body[-30:].decode(),
)
def test_a_batch_with_a_fault_is_refused_whole(client, body):
    reply = client.post("/api/events", content=body)
    assert (reply.status_code, bool(reply.json()["errors"]), client.get("/api/events").json()) == (422, True, [])


def test_limits_are_refused_by_name(client):
    assert client.post("/api/events", json=[{}] * (MOST_ROWS + 1)).status_code == 413
    assert client.post("/api/events", content=b" " * (MOST_BYTES + 1)).status_code == 413
    assert client.post("/api/events/file", content=iter([b" " * MOST_BYTES, b" "])).status_code == 413
    asked = [client.post("/api/what-if", json={"vehicle_out": "van-1"}).status_code for _ in range(MOST_WAITING + 1)]
    assert asked == [202] * MOST_WAITING + [429]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "localhost.example.test"},
        {"Host": "example.test@localhost"},
        {"Origin": "http://example.test"},
        {"Origin": "http://localhost:9000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_another_site_can_neither_post_nor_read(client, headers):
    replies = (
        client.post("/api/events", json=[event("02 09:10")], headers=headers),
        client.get("/api/events", headers=headers),
    )
    assert {reply.status_code for reply in replies} <= {400, 403}
    assert client.get("/api/events", headers={"Origin": "http://localhost:8000"}).json() == []


def test_beyond_loopback_it_needs_a_token(service):
    with pytest.raises(twin.InputError, match="Set TWIN_TOKEN"):
        listening("127.0.0.1", 0, "short", ["twin.example.test"])
    client = TestClient(app_for(service, ["twin.example.test"], "s" * 16), base_url="https://twin.example.test")
    tries = ({}, {"Authorization": "Bearer " + "t" * 16}, {"Authorization": "Bearer " + "s" * 16})
    assert [client.get("/api/health", headers=headers).status_code for headers in tries] == [401, 401, 200]
    assert service.scenario.name not in client.get("/").text


def test_it_describes_itself_with_no_page_from_the_network(client):
    paths = client.get("/openapi.json").json()["paths"]
    assert {"/api/events", "/api/forecast", "/api/health"} <= paths.keys()
    assert [client.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]


def test_a_full_disk_is_an_error_and_keeps_nothing(client, service, monkeypatch):
    connection = service.store._connection

    @contextmanager
    def nearly_full():
        with connection() as db:
            db.execute("pragma max_page_count = 1")  # it cannot be less than the file has, so the file cannot grow
            yield db

    monkeypatch.setattr(service.store, "_connection", nearly_full)
    reply = client.post("/api/events", json=[event("02 09:10", order=str(number)) for number in range(500)])
    assert (reply.status_code, "disk is full" in reply.text, client.get("/api/events").json()) == (507, True, [])


def test_a_failed_forecast_is_shown_and_the_last_good_one_stays(client, service):
    assert (client.get("/api/forecast").status_code, "orders" in client.get("/api/forecast").json()) == (202, False)
    service._show(Outlook(0, "then", b'[{"order": "A"}]', b"[]", "", {}, False), is_new=True)
    service._show(Failure("no way"), is_new=True)
    reply = client.get("/api/forecast").json()
    assert (reply["status"], reply["error"], reply["orders"]) == ("failed", "no way", [{"order": "A"}])


def test_it_goes_on_from_a_checkpoint_and_from_an_earlier_one_for_an_older_event(
    client, service, scenario, state_folder
):
    rows = [
        *(event(f"02 {hour}:00", order=name) for hour, name in ((10, "A"), (11, "C"))),
        event("02 13:00", "trip_ended"),
    ]
    engine, start = Engine(service.settings), twin.load_state(scenario, state_folder)
    for batch, checkpoint_day in (([*rows, counted(4, 5), counted(9, 7)], 9), ([counted(6, 9)], 6)):
        rows += batch
        client.post("/api/events", json=batch)
        if checkpoint_day == 6:
            assert scenario._calendar.day_of(service.store.checkpoint()[0]).day <= 6
        for _ in range(2):
            assert comparable(engine.caught_up()[1]._world) == comparable(start.updated(pd.DataFrame(rows))._world)
        assert scenario._calendar.day_of(service.store.checkpoint()[0]).day > 6


def test_an_event_with_a_wrong_year_does_not_move_now(client, service):
    client.post(
        "/api/events", json=[event("02 09:10", order="A"), event("02 09:30", order="C") | {"time": "2062-03-02 09:30"}]
    )
    assert f"{Engine(service.settings).caught_up()[1].time:%Y %H:%M}" == "2026 09:10"
    assert service.store.unmatched(5)[0] == 1


def test_a_store_keeps_its_start_and_refuses_a_newer_version(service, scenario, state_folder):
    later = twin.load_state(scenario, state_folder).updated(pd.DataFrame([event("02 09:10", order="A")]))
    with pytest.raises(twin.InputError, match="began from another state"):
        open_store(service.store, scenario, later)
    with closing(sqlite3.connect(service.store.path)) as db:
        db.execute("pragma user_version = 2")
    with pytest.raises(twin.InputError, match=r"format version 2.*Upgrade"):
        open_store(service.store, scenario, None)
