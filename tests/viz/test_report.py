import dataclasses
import html
import json
import re

import numpy as np
import pytest
import trimesh
from PIL import Image
from typer.testing import CliRunner

import twin
import viz
from tests.simulation.builders import last_mile, order
from twin import InputError
from twin.cli.main import app
from viz.operation.flights import flight_table
from viz.operation.movements import Movements
from viz.pages.findings import findings
from viz.pages.page import Page
from viz.pages.sections import add_trips
from viz.pages.telling import telling_loads

CHARTS = [viz.costs, viz.daily_costs, viz.service, viz.lateness, viz.backlog, viz.stock]
CHARTS += [viz.flights, viz.timeline, viz.routes, viz.network]


def text_of(page):
    visible = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.S)
    return html.unescape(" ".join(re.sub(r"<[^>]*>", " ", visible).split()))


def twin_command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_orders_that_came_in_parts_are_among_the_findings():
    orders = [order("big", 10, count=40), order("small", 5)]
    run = twin.run(last_mile(orders, {"fleet": [{"vehicle": "van-3.5t", "count": 3}]}))
    assert "1 order delivered in parts" in [finding[0] for finding in findings(run)]


def test_the_report_opens_with_the_answer(run_folder, run, tmp_path):
    late = run.orders[~run.orders["on_time"]]
    assert twin_command("report", run_folder, "--out", tmp_path / "r.html").exit_code == 0
    opening = text_of((tmp_path / "r.html").read_text(encoding="utf-8")).split("By stage and cause")[0]
    assert list(late["customer"]) == ["Late"]
    assert f"cost {run.events['cost'].sum():,.0f} " in opening
    assert "80.0% of orders were on time" in opening
    assert "1 order late" in opening
    assert re.search(r"\d+ pieces missed a flight No room on the flight", opening)


def test_an_empty_run_gives_sentences(empty_run):
    page = viz.report(empty_run).html()
    assert "<svg" not in page
    assert len(page) < 100_000
    for sentence in ("Nothing was flown", "No order was placed", "No ULD was booked", "No vehicle set out"):
        assert sentence in text_of(page)
    assert all(draw(empty_run).sentence for draw in CHARTS if draw is not viz.network)
    with pytest.raises(InputError, match="nothing to animate"):
        viz.operation_animation(empty_run)


@pytest.mark.parametrize("draw", CHARTS)
def test_each_chart_names_its_axis_and_shows_itself(run, draw):
    figure = draw(run)
    axes = figure.axes[0]
    assert re.search(r"\(.+\)|[Oo]rders|time", axes.get_xlabel() + axes.get_ylabel())
    assert figure._repr_png_()[0].startswith(b"\x89PNG")


def test_every_public_name_can_be_had():
    assert all(getattr(viz, name).__doc__ and callable(getattr(viz, name)) for name in viz.__all__)


def test_other_pictures_show_themselves(trip, empty_run):
    assert viz.scene(trip)._repr_html_().startswith("<iframe")
    assert viz.report(empty_run)._repr_html_().startswith("<iframe")
    assert viz.load_sheet(trip.replace(placements=(), steps=()))._repr_html_().count("data:image/png") == 1


def test_bars_add_up_to_the_records(run):
    assert sum(bar.get_width() for bar in viz.costs(run).axes[0].patches) == pytest.approx(run.figures["total_cost"])
    assert sum(bar.get_height() for bar in viz.daily_costs(run).axes[0].patches) == pytest.approx(
        run.events["cost"].sum()
    )
    assert sum(bar.get_height() for bar in viz.service(run).axes[0].patches) == len(run.orders)


def test_what_does_not_fit_the_first_flight_is_shown_as_rolled(run):
    """41 pieces of 40 kg are more than an AKE's 1,518 kg."""
    first = flight_table(run).iloc[0]
    assert (first["booked"], first["kg"] + first["rolled_kg"]) == (1, 41 * 40)
    assert first["rolled_kg"] == 40 * first["rolled_pieces"] > 0


def test_a_vehicles_spells_fill_its_trips(run):
    spells = Movements(run).spells
    hours = 24 * (spells["end"] - spells["start"]).groupby(spells["subject"]).sum()
    trips = run.trips.dropna(subset="ended").set_index("trip")
    assert len(trips) >= 3
    assert hours[trips.index].tolist() == pytest.approx(
        ((trips["ended"] - trips["planned"]).dt.seconds / 3600).tolist()
    )


def test_a_long_run_keeps_the_most_telling_loads_and_says_so(run, monkeypatch):
    monkeypatch.setattr("viz.pages.telling.MOST_LOADS", 1)
    trips = run.trips[run.trips["stops"] > 0]
    busy, quiet = trips["trip"].iloc[1], trips["trip"].iloc[0]
    lifting = run.trips.assign(handled=9 * (run.trips["trip"] == busy))
    run = dataclasses.replace(run, tables={**run.tables, "trips": lifting})
    assert [entry.load.id for entry in telling_loads(run)[0]] == [busy]
    assert [entry.load.id for entry in telling_loads(run, [quiet])[0]] == [quiet, busy]
    add_trips(page := Page("Long"), run, *telling_loads(run))
    assert re.search(r"the 1 most telling of \d loads.* twin report RUN --trip ID", text_of(page.html()))


def test_the_operation_is_animated_from_its_folder(run_folder, tmp_path, monkeypatch):
    monkeypatch.setattr("viz.operation.film.LEAST_FRAMES", 6)
    monkeypatch.setattr("viz.operation.film.FRAMES_A_DAY", 6)
    assert twin_command("animate", run_folder, "--day", "2026-03-02", "--out", tmp_path / "day.gif").exit_code == 0
    with Image.open(tmp_path / "day.gif") as gif:
        maps = []
        for number in range(gif.n_frames):
            gif.seek(number)
            maps.append(np.asarray(gif.convert("RGB"))[230:, 510:].tobytes())
    assert len(maps) == 6
    assert len(set(maps)) >= 4


def test_commands_refuse_what_the_run_lacks(run_folder, run, tmp_path):
    for arguments, fault in [
        (["report", run_folder, "--trip", "none", "--out", tmp_path / "r.html"], 'no trip or built ULD "none"'),
        (["report", tmp_path], "not a run folder"),
        (["animate", run_folder, "--day", "9"], "a date from 2026-03-02 to 2026-03-04, or a number from 1 to 3"),
        (["draw", run_folder, run.load_ids[0], tmp_path / "a.png", tmp_path / "b.doc"], "b.doc: the ending"),
    ]:
        with pytest.raises(InputError, match=fault):
            twin_command(*arguments)
    assert not list(tmp_path.iterdir())


def test_a_single_truck_is_drawn_by_load_and_balance(trip, tmp_path):
    problem = {key: trip.to_dict()[key] for key in ("vehicle", "boxes", "placements")}
    (tmp_path / "balance.json").write_text(json.dumps(problem))
    (tmp_path / "load.json").write_text(json.dumps(problem | {"placements": None}))
    for command in ("load", "balance"):
        glb = tmp_path / f"{command}.glb"
        plan = json.loads(
            twin_command(command, glb.with_suffix(".json"), "--effort", 5, "--json", "--draw", glb).stdout
        )
        scene = trimesh.load(glb)
        stowage = plan["legs"][0]["placements"] if command == "balance" else plan["placements"]
        corners = [100 * scene.graph[f"{p['box']} #{p['piece']}"][0][:3, 3] for p in stowage]
        assert len(stowage) == 4
        assert np.array(corners) == pytest.approx(np.array([(p["x"], p["z"], -p["y"]) for p in stowage]), abs=0.01)
