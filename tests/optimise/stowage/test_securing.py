from twin.domain.cargo import Placement
from twin.domain.vehicle import Vehicle
from twin.optimise.stowage.securing import loose_pieces

HOLD = Vehicle(length_cm=300, width_cm=100, height_cm=300)


def loose(*pieces, kg=None):
    """Each piece is x, z, dx and dz, and as wide as the hold."""
    stowage = [Placement(box="a", piece=1, x=x, y=0, z=z, dx=dx, dy=100, dz=dz) for x, z, dx, dz in pieces]
    return sorted(map(tuple, loose_pieces(HOLD, stowage, kg or [1] * len(pieces))))


def test_a_row_from_wall_to_wall_is_held_while_its_gaps_add_up_to_15_cm():
    assert loose((0, 0, 143, 50), (150, 0, 142, 50)) == []
    assert loose((0, 0, 142, 50), (150, 0, 142, 50)) == [(0, "rear", False)]


def test_braking_tips_what_cornering_and_pulling_away_do_not():
    """Half the base over the height of the centre is 30 / 50, between 0.5 and 0.8."""
    assert loose((100, 0, 60, 100)) == [(0, "front", True), (0, "rear", False)]


def test_a_stack_tips_by_its_common_centre():
    stack = (0, 0, 80, 60), (0, 60, 80, 60)
    assert loose(*stack, kg=[1, 1])[0] == (0, "rear", False)  # 0.5 x 60 cm is under half the base
    assert loose(*stack, kg=[1, 9])[0] == (0, "rear", True)  # 0.5 x 84 cm is over it
