"""Built-in vehicles and ULDs. Each entry's `source` says which figures are sourced and which are typical."""

from __future__ import annotations

from twin.domain.axles import Axles, SemiTrailer
from twin.domain.equipment import UldType, VehicleType
from twin.domain.vehicle import Region, Shelf, Vehicle

TYPICAL = "All figures are typical of the class, not of one make: replace them with your own."
RIM_CM = 10
BRANDT = (
    "Inner size, contour, any rim, tare and maximum weight are from Felix Brandt's ACLPP instances (KIT, CC BY 4.0). "
    "The usable share is a typical value to replace."
)


def _rigid(hold_cm: tuple[int, int, int], payload_kg: int, **axles: float) -> Vehicle:
    shares = {"min_front_share": 0.25, "min_rear_share": 0.25, "max_load_transfer": 0.1}
    length, width, height = hold_cm
    return Vehicle(
        length_cm=length, width_cm=width, height_cm=height, payload_kg=payload_kg, axles=Axles(**shares, **axles)
    )


_TRUCK_18T = VehicleType(
    hold=_rigid(
        (730, 248, 245),
        9500,
        kerb_kg=8500,
        kerb_rear_kg=3700,
        wheelbase_cm=500,
        front_axle_to_hold_cm=80,
        track_cm=195,
        max_front_kg=7100,
        max_rear_kg=11500,
    ),
    gross_kg=18000,
    outer_height_cm=370,
    cost_per_day=90,
    cost_per_km=0.3,
    cost_per_hour=30,
    empty_l_per_100km=20,
    full_l_per_100km=27,
    source=TYPICAL,
)

_VAN = VehicleType(
    hold=_rigid(
        (345, 178, 180),
        1300,
        kerb_kg=2200,
        kerb_rear_kg=920,
        wheelbase_cm=366,
        front_axle_to_hold_cm=150,
        track_cm=172,
        max_front_kg=1850,
        max_rear_kg=2250,
    ),
    gross_kg=3500,
    outer_height_cm=255,
    cost_per_day=35,
    cost_per_km=0.12,
    cost_per_hour=24,
    empty_l_per_100km=9,
    full_l_per_100km=12,
    truck=False,
    source=TYPICAL,
)
_SHELVES = tuple(Shelf(x=0, y=y, z=z, dx=300, dy=55, max_kg=120) for y in (0, 123) for z in (62, 122))

VEHICLES = {
    "van-3.5t": _VAN,
    "shelf-van-3.5t": _VAN.replace(hold=_VAN.hold.replace(shelves=_SHELVES)),
    "truck-7.5t": VehicleType(
        hold=_rigid(
            (610, 245, 230),
            2790,
            kerb_kg=4700,
            kerb_rear_kg=2000,
            wheelbase_cm=420,
            front_axle_to_hold_cm=70,
            track_cm=180,
            max_front_kg=3400,
            max_rear_kg=5000,
        ),
        gross_kg=7490,
        outer_height_cm=340,
        cost_per_day=60,
        cost_per_km=0.2,
        cost_per_hour=28,
        empty_l_per_100km=14,
        full_l_per_100km=18,
        source=TYPICAL,
    ),
    "truck-18t": _TRUCK_18T,
    "curtain-sider-18t": _TRUCK_18T.replace(hold=_TRUCK_18T.hold.replace(doors=("rear", "left", "right"))),
    "truck-26t": VehicleType(
        hold=_rigid(
            (587, 233, 220),
            19160,
            kerb_kg=6840,
            kerb_rear_kg=2800,
            wheelbase_cm=439.7,
            front_axle_to_hold_cm=83.2,
            track_cm=183.1,
            max_front_kg=7100,
            max_rear_kg=19000,
        ),
        gross_kg=26000,
        outer_height_cm=370,
        cost_per_day=110,
        cost_per_km=0.35,
        cost_per_hour=30,
        empty_l_per_100km=22,
        full_l_per_100km=33,
        source=(
            "Hold, payload and axle data are the three-axle Volvo FE of Silva, Ramos and Oliveira 2018, Table 1. "
            "Outer height, costs and fuel use are typical values to replace."
        ),
    ),
    "e-van-3.5t": VehicleType(
        hold=_rigid(
            (345, 178, 180),
            950,
            kerb_kg=2550,
            kerb_rear_kg=1180,
            wheelbase_cm=366,
            front_axle_to_hold_cm=150,
            track_cm=172,
            max_front_kg=1900,
            max_rear_kg=2250,
        ),
        gross_kg=3500,
        outer_height_cm=255,
        range_km=200,
        cost_per_day=48,
        cost_per_km=0.09,
        cost_per_hour=24,
        empty_kwh_per_100km=27,
        full_kwh_per_100km=33,
        truck=False,
        source=TYPICAL,
    ),
    "e-truck-18t": VehicleType(
        hold=_rigid(
            (730, 248, 245),
            8000,
            kerb_kg=10000,
            kerb_rear_kg=4700,
            wheelbase_cm=500,
            front_axle_to_hold_cm=80,
            track_cm=195,
            max_front_kg=7500,
            max_rear_kg=11500,
        ),
        gross_kg=18000,
        outer_height_cm=370,
        range_km=250,
        cost_per_day=160,
        cost_per_km=0.22,
        cost_per_hour=30,
        empty_kwh_per_100km=80,
        full_kwh_per_100km=105,
        source=TYPICAL,
    ),
    "semi-40t": VehicleType(
        hold=Vehicle(
            length_cm=1360,
            width_cm=248,
            height_cm=270,
            payload_kg=25000,
            semi_trailer=SemiTrailer(
                tractor_kg=7500,
                tractor_drive_kg=2300,
                tractor_wheelbase_cm=370,
                steering_axle_to_kingpin_cm=310,
                trailer_kg=7000,
                trailer_kingpin_kg=1700,
                front_wall_to_kingpin_cm=165,
                kingpin_to_trailer_axles_cm=770,
                track_cm=204,
                max_steering_kg=7500,
                max_drive_kg=11500,
                max_kingpin_kg=12000,
                max_trailer_axles_kg=24000,
                min_steering_share=0.2,
                min_drive_share=0.25,  # Directive 96/53/EC, Annex I, 4.1
                min_trailer_share=0.2,
                max_load_transfer=0.1,
            ),
        ),
        gross_kg=40000,
        outer_height_cm=400,
        cost_per_day=140,
        cost_per_km=0.4,
        cost_per_hour=32,
        empty_l_per_100km=23,
        full_l_per_100km=35,
        source=TYPICAL,
    ),
}


def _uld(
    length_cm: int, corners: list[tuple[float, float]], tare_kg: int, max_gross_kg: int, rim: tuple[Region, ...] = ()
) -> UldType:
    width_cm, height_cm = max(y for y, _ in corners), max(z for _, z in corners)
    hold = Vehicle(length_cm=length_cm, width_cm=width_cm, height_cm=height_cm, contour=tuple(corners), keep_clear=rim)
    return UldType(hold=hold, tare_kg=tare_kg, max_gross_kg=max_gross_kg, source=BRANDT)


def _rim(length_cm: int, left_cm: int, right_cm: int) -> tuple[Region, ...]:
    """The edge of a pallet, where the net is fastened, around the floor that lies between `left_cm` and `right_cm`."""
    sides = [Region(x=0, y=y, z=0, dx=length_cm, dy=RIM_CM, dz=RIM_CM) for y in (left_cm - RIM_CM, right_cm)]
    ends = [Region(x=x, y=left_cm, z=0, dx=RIM_CM, dy=right_cm - left_cm, dz=RIM_CM) for x in (0, length_cm - RIM_CM)]
    return (*sides, *ends)


ULDS = {
    "ake": _uld(144, [(0, 0), (150, 0), (195, 50), (195, 153), (0, 153)], 70, 1588),
    "pmc-lower": _uld(
        243, [(44, 0), (361, 0), (405, 50), (405, 153), (0, 153), (0, 50)], 130, 5102, _rim(243, 44, 361)
    ),
    "pmc-main": _uld(317, [(0, 0), (243, 0), (243, 157.6), (175, 244), (0, 244)], 130, 6803, _rim(317, 10, 233)),
    "pge-main": _uld(605, [(0, 0), (243, 0), (243, 157.6), (179.7, 238), (0, 238)], 530, 11340, _rim(605, 10, 233)),
}


def uld_type_name(written: str) -> str:
    """The trade writes AKE, so a built-in ULD type may be named in any case."""
    return written.lower() if written.lower() in ULDS else written
