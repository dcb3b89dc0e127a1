import numpy as np
import pytest

from twin.domain.axles import Axles, SemiTrailer
from twin.domain.cargo import Placement
from twin.domain.catalogue import VEHICLES
from twin.domain.diagram import Mass
from twin.domain.errors import InputError
from twin.domain.vehicle import Vehicle

VOLVO = VEHICLES["truck-26t"].hold
SEMI = {
    "tractor_kg": 8000,
    "tractor_drive_kg": 2500,
    "tractor_wheelbase_cm": 400,
    "steering_axle_to_kingpin_cm": 300,
    "trailer_kg": 6000,
    "trailer_kingpin_kg": 2000,
    "front_wall_to_kingpin_cm": 100,
    "kingpin_to_trailer_axles_cm": 800,
    "track_cm": 200,
    "max_steering_kg": 8500,
    "max_drive_kg": 11500,
    "max_kingpin_kg": 11000,
    "max_trailer_axles_kg": 24000,
    "min_steering_share": 0.2,
    "min_drive_share": 0.25,
    "min_trailer_share": 0.2,
    "max_load_transfer": 0.1,
}


def mass(kg, x, y):
    return Mass(kg, kg * x, kg * y)


@pytest.mark.parametrize(
    ("kg", "front", "rear", "sideways"),
    [(5000, 87.4, 451.5, 21.7), (10000, 222.0, 349.0, 15.4), (15000, 266.8, 314.9, 13.3), (19160, 286.3, 288.6, 12.4)],
)
def test_the_corners_of_the_papers_diagram(kg, front, rear, sideways):
    diagram = VOLVO.diagram()
    assert diagram.x_range_cm(kg) == pytest.approx((front, rear), abs=0.05)
    assert diagram.y_range_cm(kg) == pytest.approx((116.5 - sideways, 116.5 + sideways), abs=0.05)
    assert diagram.is_legal(mass(kg, front + 0.1, 116.4 + sideways))
    assert diagram.is_legal(mass(kg, rear - 0.1, 116.6 - sideways))
    outside = [(front - 0.1, 116.5), (rear + 0.1, 116.5), (rear - 1, 116.6 + sideways), (rear - 1, 116.4 - sideways)]
    assert not any(diagram.is_legal(mass(kg, x, y)) for x, y in outside)


def test_a_semi_trailer_worked_by_hand():
    # 16 t stand 500 cm behind the kingpin: 10 t go to the trailer's axles, 800 cm behind it, and 6 t to the kingpin.
    # The kingpin then bears 8 t, three quarters of the way from the steering to the drive axle.
    diagram, cargo = SemiTrailer(**SEMI).diagram(width_cm=240), mass(16000, 600, 130)
    loads = {"steering": 5500 + 2000, "drive": 2500 + 6000, "kingpin": 8000, "trailer": 4000 + 10000}
    assert diagram.axle_loads_kg(cargo) == pytest.approx(loads)
    assert diagram.margins_kg(cargo) == pytest.approx(
        {
            "steering axle maximum": 1000,
            "drive axle maximum": 3000,
            "kingpin maximum": 3000,
            "trailer axles maximum": 10000,
            "steering axle minimum": 7500 - 0.2 * 16000,
            "drive axle minimum": 8500 - 0.25 * 30000,
            "trailer axles minimum": 14000 - 0.2 * 30000,
            "left load transfer": 3000 + 1600,
            "right load transfer": 3000 - 1600,
        }
    )
    # Each cm forward puts 20 kg on the kingpin, and each cm back takes 15 kg off the drive axle.
    assert diagram.x_range_cm(16000) == pytest.approx((600 - 3000 / 20, 600 + 1000 / 15))


def test_the_mass_of_placed_pieces():
    crate = Placement(box="A", piece=1, x=0, y=0, z=0, dx=100, dy=80, dz=50)
    cargo = Mass.of([crate, crate.replace(box="B", x=200, y=100)], {"A": 30, "B": 10})
    assert (cargo.kg, cargo.centre_cm) == (40, (100, 65))
    assert Mass().centre_cm is None


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"track_cm": None}, "track_cm"),
        ({"wheelbase_cm": 0}, "wheelbase_cm"),
        ({"wheelbase_cm": 4.397}, "wheelbase_cm"),
        ({"track_cm": 1831}, "track_cm"),
        ({"kerb_rear_kg": 7000}, "kerb_rear_kg"),
        ({"max_front_kg": 7.1}, "max_front_kg"),
        ({"max_rear_kg": 19}, "max_rear_kg"),
        ({"min_front_share": 25}, "min_front_share"),
        ({"min_front_share": 0.8}, "min_front_share"),
        ({"min_front_share": 0.7, "max_front_kg": 4500}, "min_front_share"),
    ],
)
def test_impossible_axle_data_is_refused_by_field(changes, field):
    with pytest.raises(InputError, match=field):
        Axles.from_dict(VOLVO.axles.to_dict() | changes)


@pytest.mark.parametrize(
    "changes",
    [{"max_kingpin_kg": 1000}, {"max_drive_kg": 3000}, {"tractor_drive_kg": 9000}, {"tractor_wheelbase_cm": 4}],
)
def test_impossible_semi_trailer_data_is_refused_by_field(changes):
    with pytest.raises(InputError, match=next(iter(changes))):
        SemiTrailer.from_dict(SEMI | changes)


def test_a_vehicle_has_at_most_one_layout():
    assert Vehicle(length_cm=1, width_cm=1, height_cm=1).diagram() is None
    with pytest.raises(InputError, match="one layout"):
        VOLVO.replace(semi_trailer=SEMI)


@pytest.mark.parametrize("name", VEHICLES)
def test_a_built_in_vehicle_can_carry_any_weight_up_to_its_payload(name):
    hold = VEHICLES[name].hold
    diagram = hold.diagram()
    assert diagram.is_legal(Mass())
    for kg in np.linspace(1, hold.payload_kg, 20):
        low, high = diagram.x_range_cm(kg)
        assert max(low, 0.3 * hold.length_cm) < min(high, 0.7 * hold.length_cm)
        on_the_road = {
            axle: load for axle, load in diagram.axle_loads_kg(mass(kg, low, 0)).items() if axle != "kingpin"
        }
        empty = sum(diagram.axle_loads_kg(Mass())[axle] for axle in on_the_road)
        assert sum(on_the_road.values()) == pytest.approx(empty + kg)
    assert empty + hold.payload_kg <= 1000 * float(name.split("-")[-1].removesuffix("t"))
