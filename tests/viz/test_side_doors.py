"""Pictures and sheets of holds that open at a side."""

import pytest

import viz
from tests.optimise.test_doors import LEFT, RIGHT, WAYS_OUT, hemmed_in
from twin.results.loads import Load
from viz.loads import film, sheet
from viz.loads.journey import Journey


def load_with(doors):
    problem = hemmed_in(doors)
    return Load(id="trip", vehicle=problem.vehicle, boxes=problem.boxes, placements=problem.placements)


@pytest.mark.parametrize(("doors", "in_the_way"), WAYS_OUT)
def test_without_a_balance_plan_the_shortest_way_out_is_cleared(doors, in_the_way):
    assert {old.box for old, _ in Journey(load_with(doors)).visit(1).lifted} == in_the_way


def test_the_load_sheet_names_side_doors(tmp_path, monkeypatch):
    lines, write = [], sheet.Paper.line
    monkeypatch.setattr(
        sheet.Paper, "line", lambda paper, text, *a, **k: (lines.append(text), write(paper, text, *a, **k))
    )
    viz.write_load(load_with(LEFT + RIGHT), tmp_path / "sheet.pdf")
    assert "Doors: left, right." in lines


@pytest.mark.parametrize(("doors", "side"), [(LEFT, -1), (RIGHT, 1)])
def test_in_the_animation_a_delivery_slides_out_by_its_door(doors, side):
    _departure, first, second, *_ = (frame.bounds for frame in film._frames(Journey(load_with(doors))))
    shift = (second - first).sum(axis=0)
    assert shift[0] == 0 and side * shift[1] > 0
