"""The report in a real browser. One page serves all tests, since starting WebGL without a GPU is slow."""

import dataclasses
import json

import pytest

import viz

PIECES_SHOWN = "document.getElementById('view').data?.[0].x.length / 8"
EYE = "document.getElementById('view')._fullLayout.scene._scene.getCamera().eye"
NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => setTimeout(done, 20)))"


@pytest.fixture(scope="module")
def opened(browser, run, trip, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    with_trip = dataclasses.replace(run, _loads={**run._loads, trip.id: json.dumps(trip.to_dict())})
    viz.report(with_trip, [trip.id]).save(path)
    page, trouble = browser.new_page(viewport={"width": 1200, "height": 900}), []
    page.set_default_timeout(60_000)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append("a user's text ran as a script"), dialog.dismiss()))
    page.on("request", lambda asked: asked.url.startswith((path.as_uri(), "data:")) or trouble.append(asked.url))
    page.goto(path.as_uri())
    page.locator(".stage").scroll_into_view_if_needed()
    page.wait_for_selector("#still", state="hidden")
    yield page, trouble
    page.close()


@pytest.fixture
def page(opened):
    """Showing the hand-made trip, whichever test ran before. No test may cause a console error or a network request."""
    page, trouble = opened
    page.select_option("#trip", "0")
    page.click("[data-camera=Corner]")
    page.evaluate(NEXT_FRAME)
    yield page
    assert trouble == []


def outlined(page):
    return page.evaluate("document.getElementById('view').data.find(t => t.name === 'lifted').x.length / 17")


def test_users_text_stays_text(page, run, awkward):
    assert page.title() == page.inner_text("h1") == run.about.name
    assert page.locator("#stops span").all_text_contents() == awkward[:3]
    assert any(awkward[2] in text for text in page.locator("svg text").all_text_contents())


def test_choosing_a_stop_changes_the_view(page, awkward):
    at_departure, ring = page.locator("#view").screenshot(), page.locator(".ring").first.bounding_box()
    assert (page.evaluate(PIECES_SHOWN), outlined(page)) == (4, 0)
    page.click("#stops [data-mark='1']")
    assert page.inner_text(".caption").split("\n")[0] == f"Stop 1: {awkward[0]}"
    assert (page.evaluate(PIECES_SHOWN), outlined(page)) == (4, 2)
    page.click("#forward")
    assert page.evaluate(PIECES_SHOWN) == 3
    assert page.locator("#view").screenshot() != at_departure
    assert page.locator(".ring").first.bounding_box()["y"] > ring["y"]
    rear_kg = 2800 + (4500 * 83.2 + 2000 * 50 + 2000 * 300 + 500 * 450) / 439.7
    assert f"{rear_kg:,.0f} of 19,000 kg" in page.inner_text("#gauges")


def test_the_ring_sits_on_the_trace(page):
    ring, dot = (
        page.locator(".ring").first.bounding_box(),
        page.locator("#trace use[style*='fill: #0072b2']").first.bounding_box(),
    )
    for start, size in (("x", "width"), ("y", "height")):
        assert ring[start] + ring[size] / 2 == pytest.approx(dot[start] + dot[size] / 2, abs=1.5)


def test_loading_goes_piece_by_piece(page):
    page.click("[data-mode=loading]")
    page.click("#forward")
    assert (page.inner_text("#step-title"), page.evaluate(PIECES_SHOWN)) == ("Loading piece 2 of 4", 2)


def test_choosing_a_trip_or_a_uld_changes_the_view(page, run):
    for index in range(1, len(run.load_ids) + 1):
        page.select_option("#trip", str(index))
        load = next(run.load(name) for name in run.load_ids if page.text_content("#step-title").startswith(name))
        assert page.evaluate(PIECES_SHOWN) == len(load._departure())
        assert page.is_visible("#diagrams") == bool(load.vehicle.axles)


def test_a_piece_is_named_on_hover_and_the_load_turns(page, awkward):
    page.click("[data-camera=Door]")
    view = page.locator("#view").bounding_box()
    x, y = view["x"] + view["width"] / 2, view["y"] + view["height"] * 0.6
    expected = [awkward[0], f"Stop 1: {awkward[0]}", "100 × 80 × 60 cm, 1,000 kg"]
    for nudge in range(50):  # Plotly picks from the last frame that it has read back, which lags without a GPU
        page.mouse.move(x + nudge % 2, y)
        page.evaluate(NEXT_FRAME)
        if (shown := page.is_visible("#tooltip") and page.inner_text("#tooltip").split("\n")) == expected:
            break
    assert shown == expected
    page.mouse.down()
    page.mouse.move(x + 80, y, steps=2)
    page.mouse.up()
    page.wait_for_function(f"Math.abs({EYE}.y) > 0.1")
    page.click("#forward")
    assert abs(page.evaluate(EYE)["y"]) > 0.1


def test_a_day_is_chosen_and_a_trip_opened_from_the_timeline(page, run):
    last = run.trips[run.trips["stops"] > 0].iloc[-1]
    day = f"{last['planned']:%Y-%m-%d}"
    page.locator("select.layers").first.select_option(day)
    assert set(page.locator("[data-layer]:visible").evaluate_all("all => all.map(g => g.dataset.layer)")) == {day}
    page.locator("figure[aria-label=Timeline] a.opens:visible").last.click()
    assert page.text_content("#step-title").startswith(last["trip"])


def test_it_fits_a_phone_and_prints(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.set_viewport_size({"width": 1200, "height": 900})
    page.evaluate("new Promise(done => setTimeout(() => requestAnimationFrame(done), 300))")
    assert page.pdf().startswith(b"%PDF")
    pixels = "c => new Set(new Uint32Array(c.getContext('2d').getImageData(0, 0, c.width, c.height).data.buffer)).size"
    assert page.locator("#printed").evaluate(pixels) > 5
