import pytest

from twin.optimise.budget import Budget
from twin.optimise.loading import METHODS, Box, Placement, Problem, Vehicle, solve
from twin.optimise.stowage.check import stowage_faults

CUBE = {"length_cm": 100, "width_cm": 100, "height_cm": 100}
SHAFT = Vehicle(length_cm=100, width_cm=100, height_cm=400)


@pytest.mark.parametrize(
    ("fragile", "crushed"),
    [((0, 0, 1), []), ((0, 1, 1), []), ((1, 1, 1), []), ((1, 0, 0), ["0"]), ((1, 1, 0), ["1"]), ((1, 0, 1), ["0"])],
)
def test_only_fragile_pieces_rest_directly_on_fragile_ones(fragile, crushed):
    boxes = [Box(id=str(n), weight_kg=0, fragile=bool(flag), **CUBE) for n, flag in enumerate(fragile)]
    stack = [Placement(box=str(n), piece=1, x=0, y=0, z=100 * n, dx=100, dy=100, dz=100) for n in range(3)]
    expected = [
        f'piece 1 of "{n}" is fragile, and a piece that is not fragile rests on it. Unstack it.' for n in crushed
    ]
    assert stowage_faults(SHAFT, boxes, stack, 0.75) == expected


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kg", [0, 5])
def test_no_method_sets_a_sturdy_piece_on_a_fragile_one(method, kg):
    eggs = Box(id="eggs", weight_kg=5, fragile=True, floor_only=True, value=9, **CUBE)
    problem = Problem(vehicle=SHAFT, boxes=(eggs, Box(id="tins", weight_kg=kg, **CUBE)))
    assert [placed.box for placed in solve(problem, method, Budget(effort=20)).placements] == ["eggs"]
