"""The service as a process of its own."""

import pandas as pd

import twin

LATE = [
    {"time": "2026-03-02 09:10", "event": "delivered", "vehicle": "van-1", "order": "A"},
    {"time": "2026-03-02 09:12", "event": "vehicle_delayed", "vehicle": "van-1", "delay_s": "90 min"},
]


def test_it_forecasts_as_the_command_does_and_survives_a_kill(serve, scenario, state_folder):
    first = serve("--from", "state")
    assert first.client.post("api/events", json=LATE[::-1]).status_code == 200
    first.kill()
    again = serve()
    assert [row["event"] for row in again.client.get("api/events").json()] == ["vehicle_delayed", "delivered"]
    expected = twin.forecast(twin.load_state(scenario, state_folder).updated(pd.DataFrame(LATE)), (), 9, workers=1)
    rows = again.forecast(seen=2)["orders"]
    assert [(row["order"], row["p50"], row["on_time"]) for row in rows] == [
        (row.order, row.p50.isoformat(), row.on_time) for row in expected.orders.itertuples()
    ]
    assert (rows[0]["order"], rows[0]["late_cause"]) == ("<b>B</b>", "vehicle_delayed")


def test_a_service_that_is_told_to_stop_leaves_one_file_with_every_event(serve, tmp_path):
    first = serve("--from", "state")
    first.client.post("api/events", json=LATE).raise_for_status()
    first.forecast(seen=2)
    first.process.terminate()
    assert first.process.wait(60) == 0
    first.kill()
    assert [path.name for path in (tmp_path / "store").iterdir()] == ["twin.sqlite"]
    assert len(serve().client.get("api/events").json()) == 2


def test_an_event_that_is_posted_changes_a_row_of_the_page(serve, browser):
    server, page, trouble = serve("--from", "state"), browser.new_page(), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("request", lambda asked: asked.url.startswith((server.address, "data:")) or trouble.append(asked.url))
    page.goto(server.address)
    page.wait_for_selector("text=none is at risk")
    page.wait_for_selector("#load svg")
    server.client.post("api/events", json=[*LATE, {"time": "2026-03-02 09:13", "event": "departed", "vehicle": "<i>"}])
    row = page.locator("tr", has_text="vehicle delayed")
    assert row.locator("td").first.text_content() == "<b>B</b>"
    assert page.locator("td", has_text='no vehicle "<i>"').count() == 1
    page.click("#ask")
    page.wait_for_selector("#answer:has-text('van-1 is out for the rest of the day. Late orders:')")
    page.close()
    assert trouble == []


def test_a_file_is_read_as_the_flag_says_and_rows_by_the_twins_own_names(serve):
    server = serve("--from", "state", "--read", "columns.time=Uhr", "--read", "columns.event=Vorgang")
    export = b"Uhr;Vorgang;Fahrzeug;order\n2026-03-02 09:10;Zugestellt;van-1;A\n"
    assert server.client.post("api/events/file", content=export).json()["rows"] == [{"row": 1, "outcome": "kept"}]
    assert server.client.post("api/events", json=LATE[:1]).json()["rows"] == [{"row": 1, "outcome": "duplicate"}]
    assert "--read KEY=VALUE" in server.client.post("api/events/file", content=b"a,b\n1,2").text
