import pytest

from twin.domain.cargo import Box, Placement
from twin.domain.vehicle import Region, Vehicle
from twin.optimise.stowage.check import stowage_faults

HOLD = Vehicle(length_cm=400, width_cm=200, height_cm=200)
CRATE = Box(id="A", length_cm=100, width_cm=80, height_cm=50, weight_kg=30, count=9)


def at(piece, x=0, y=0, z=0, box="A", size=(100, 80, 50)):
    return Placement(box=box, piece=piece, x=x, y=y, z=z, dx=size[0], dy=size[1], dz=size[2])


def faults(*placements, vehicle=HOLD, boxes=(CRATE,), min_support=0.75):
    return stowage_faults(vehicle, boxes, placements, min_support)


def test_an_empty_hold_and_touching_pieces_are_valid():
    assert faults() == faults(boxes=()) == []
    assert faults(at(1), at(2, x=100), at(3, y=80), at(4, x=50, z=50)) == []


@pytest.mark.parametrize(
    ("placements", "words"),
    [
        ([at(1, box="AA")], '"AA" is placed, but there is no such box. Did you mean "A"?'),
        ([at(10)], 'piece 10 of "A" is placed, but that box has a count of 9'),
        ([at(1), at(1, x=100)], 'piece 1 of "A" is placed twice'),
        ([at(1, size=(100, 50, 80))], "no permitted turn"),
        ([at(1, x=300.02)], "sticks out"),
        ([at(1, y=-0.02)], "sticks out"),
        ([at(1), at(2, x=99.98)], 'piece 1 of "A" and piece 2 of "A" overlap'),
        ([at(1), at(2, z=50.02)], 'piece 2 of "A" floats'),
        ([at(1), at(2, x=26, z=50)], 'piece 2 of "A" rests on 74.0% of its base'),
    ],
)
def test_each_fault_names_its_pieces(placements, words):
    (fault,) = faults(*placements)
    assert words in fault


def test_lengths_are_judged_to_a_hundredth_of_a_cm():
    assert faults(at(1, x=-0.009), at(2, x=99.985), at(3, z=50.009), at(4, x=300.009, size=(80.009, 100, 50))) == []


def test_an_absurd_coordinate_is_a_fault_and_no_overflow():
    assert any("sticks out" in fault for fault in faults(at(1, x=1e300)))


def test_weight_passes_down_in_proportion_to_contact_area():
    # Piece 2 and the piece on it weigh 60 kg, and a quarter of its base is on B.
    stack = at(1), at(1, x=100, box="B"), at(2, x=25, z=50), at(3, x=25, z=100)
    assert faults(*stack, boxes=(CRATE, CRATE.replace(id="B", max_top_kg=15))) == []
    (fault,) = faults(*stack, boxes=(CRATE, CRATE.replace(id="B", max_top_kg=14.99)))
    assert 'piece 1 of "B" bears 15 kg' in fault


def test_payload_and_floor_only():
    assert "over the payload" in faults(at(1), at(2, x=100), vehicle=HOLD.replace(payload_kg=59.99))[0]
    assert "floor_only" in faults(at(1), at(2, z=50), boxes=(CRATE.replace(floor_only=True),))[0]


def test_a_keep_clear_region_takes_no_piece_but_holds_one_up():
    van = HOLD.replace(keep_clear=(Region(x=0, y=0, z=0, dx=100, dy=30, dz=50),))
    assert "reaches into keep_clear[0]" in faults(at(1, y=29), vehicle=van)[0]
    assert faults(at(1, y=30), at(2, z=50), vehicle=van) == []
    assert "rests on 62.5%" in faults(at(1, y=30), at(2, z=50))[0]


def test_a_sloping_contour_bounds_pieces_and_holds_none_up():
    container = HOLD.replace(contour=((50, 0), (200, 0), (200, 200), (0, 200), (0, 50)))
    assert "crosses the contour" in faults(at(1, y=49), vehicle=container)[0]
    assert faults(at(1, y=50), at(2, y=30, z=50), vehicle=container) == []
    assert "floats" in faults(at(1, y=25, z=25), vehicle=container)[0]
