import pytest

from twin.domain.catalogue import ULDS, VEHICLES


def test_a_quarter_of_a_laden_semi_trailer_rests_on_its_drive_axle():
    assert VEHICLES["semi-40t"].hold.semi_trailer.min_drive_share == 0.25


@pytest.mark.parametrize(
    ("name", "floor"),
    [("pmc-main", (10, 307, 10, 233)), ("pge-main", (10, 595, 10, 233)), ("pmc-lower", (10, 233, 44, 361))],
)
def test_a_pallet_keeps_a_rim_clear_all_round_its_floor(name, floor):
    front, back, left, right = floor
    rim = ULDS[name].hold.keep_clear
    for x in range(front - 10, back + 10, 3):
        for y in range(left - 10, right + 10, 3):
            covering = [each.dz for each in rim if 0 <= x - each.x < each.dx and 0 <= y - each.y < each.dy]
            assert covering == ([] if front <= x < back and left <= y < right else [10])


def test_a_container_has_no_rim():
    assert not ULDS["ake"].hold.keep_clear
