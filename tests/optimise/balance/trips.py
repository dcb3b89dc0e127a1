"""Small trips, and the rules of a plan written out plainly."""

import random

from twin.domain.cargo import Box, Placement
from twin.domain.catalogue import VEHICLES
from twin.domain.diagram import Mass
from twin.domain.vehicle import Region
from twin.optimise import balance
from twin.optimise.stowage.check import stowage_faults
from twin.optimise.stowage.rules import Rules

VOLVO = VEHICLES["truck-26t"].hold


def trip(*crates, vehicle=VOLVO, size=(120, 100, 110), **fields):
    """Each crate is (id, kg, stop, (x, y, z)), and then perhaps more of a Box's fields."""
    boxes, placements = [], []
    for name, kg, stop, (x, y, z), *more in crates:
        sides = dict(zip(("length_cm", "width_cm", "height_cm"), size, strict=True))
        box = Box(**{"id": name, "weight_kg": kg, "stop": stop} | sides | dict(*more))
        boxes.append(box)
        placements.append(
            Placement(box=name, piece=1, x=x, y=y, z=z, dx=box.length_cm, dy=box.width_cm, dz=box.height_cm)
        )
    return balance.Problem.from_dict({"vehicle": vehicle, "boxes": boxes, "placements": placements} | fields)


def nose_heavy(**fields):
    """Legal from the depot. After stop 1, 6 t are centred at 120 cm, and the diagram starts at 132 cm."""
    front = [(f"B{n}", 1500, 2, (x, y, 0)) for n, (x, y) in enumerate([(0, 16), (0, 116), (120, 16), (120, 116)])]
    rear = [(f"A{n}", 1500, 1, (x, y, 0)) for n, (x, y) in enumerate([(340, 16), (340, 116), (460, 66)])]
    return trip(*front, *rear, **fields)


def random_trip(seed, pieces=24, on_route=False):
    """Boxes dropped at random into a hold with any mix of the optional rules."""
    rng = random.Random(seed)
    vehicle = _random_hold(rng)
    rules = Rules(min_support=rng.choice([0, 0.5, 0.75, 1]), whole_orders=rng.random() < 0.3)
    kg = rng.uniform(0.3, 1.1) * vehicle.payload_kg / pieces
    boxes, placements = [], []
    for number in range(20 * pieces):
        box = _random_box(rng, f"b{number}", vehicle, kg, first_stop=0 if on_route else 1)
        placed = _dropped(rng, box, vehicle, placements)
        if not stowage_faults(vehicle, [*boxes, box], [*placements, placed], rules.min_support):
            boxes.append(box)
            placements.append(placed)
        if len(boxes) == pieces:
            break
    return balance.Problem(vehicle=vehicle, boxes=boxes, rules=rules, placements=placements, on_route=on_route)


def _random_hold(rng):
    hold = rng.choice([kind.hold for kind in VEHICLES.values() if kind.hold.doors == ("rear",)])
    length, width, height = hold.length_cm, hold.width_cm, hold.height_cm
    arch = Region(x=0.6 * length, y=0, z=0, dx=0.2 * length, dy=0.15 * width, dz=0.15 * height)
    roof = [(0, 0), (width, 0), (width, height / 2), (0.7 * width, height), (0.3 * width, height), (0, height / 2)]
    options = [{"keep_clear": [arch]}, {"contour": roof}, {"axles": None, "semi_trailer": None}]
    return hold.replace(**{key: value for option in options if rng.random() < 0.25 for key, value in option.items()})


def _random_box(rng, name, vehicle, kg, first_stop):
    return Box(
        id=name,
        length_cm=round(rng.uniform(0.1, 0.2) * vehicle.length_cm, 2),
        width_cm=round(rng.uniform(0.2, 0.4) * vehicle.width_cm, 2),
        height_cm=rng.choice([30, 50.8, 60]),
        weight_kg=round(kg * rng.uniform(0, 2), 1),
        stop=rng.randint(first_stop, 5),
        vertical=rng.choice([("height",), ("height", "width"), ("length", "width", "height")]),
        max_top_kg=rng.choice([None, None, 0, kg]),
        floor_only=rng.random() < 0.1,
        must_go=rng.random() < 0.1,
        order=f"order {rng.randrange(12)}",
    )


def _dropped(rng, box, vehicle, placements):
    dx, dy, dz = rng.choice(box.turns())
    x, y = round(rng.random() ** 2 * vehicle.length_cm), round(rng.random() * (vehicle.width_cm - dy))
    if placements and rng.random() < 0.6:
        other = rng.choice(placements)
        x, y = other.x + rng.choice([0, 0, other.dx]), other.y
    under = [p.z + p.dz for p in placements if _overlap(x, dx, p.x, p.dx) and _overlap(y, dy, p.y, p.dy)]
    return Placement(box=box.id, piece=1, x=x, y=y, z=max(under, default=0), dx=dx, dy=dy, dz=dz)


def _overlap(start, size, other_start, other_size):
    return min(start + size, other_start + other_size) - max(start, other_start) > 0.01


def blocks(one, other):
    along, across = _overlap(one.x, one.dx, other.x, other.dx), _overlap(one.y, one.dy, other.y, other.dy)
    return across and ((along and one.z > other.z) or (_overlap(one.z, one.dz, other.z, other.dz) and one.x > other.x))


def lifted_between(before, after):
    """Both map a piece's key to its placement."""
    lifted = {key for key in before if after.get(key) != before[key]}
    while more := {
        key
        for stowage in (before, after)
        for key in stowage.keys() - lifted
        if any(blocks(stowage[key], stowage[other]) for other in lifted & stowage.keys())
    }:
        lifted |= more
    return lifted & after.keys()


def by_key(placements):
    return {(placed.box, placed.piece): placed for placed in placements}


def assert_drivable(problem, plan):
    """Every leg is sound and balanced, holds the right pieces and lists exactly those that must be lifted."""
    boxes, diagram = {box.id: box for box in problem.boxes}, problem.vehicle.diagram()
    left, before = by_key(plan.left_at_depot).keys(), by_key(problem.placements)
    carried = before.keys() - left
    assert not any(boxes[name].must_go for name, _ in left)
    if problem.rules.whole_orders:
        assert not {boxes[name].order for name, _ in left} & {boxes[name].order for name, _ in carried}
    assert [leg.after_stop for leg in plan.legs] == sorted({0, *(boxes[name].stop for name, _ in carried)})[:-1]
    for leg in plan.legs:
        after = by_key(leg.placements)
        assert after.keys() == {key for key in carried if boxes[key[0]].stop > leg.after_stop}
        assert stowage_faults(problem.vehicle, problem.boxes, leg.placements, problem.rules.min_support) == []
        mass = Mass.of(leg.placements, {name: box.weight_kg for name, box in boxes.items()})
        assert leg.legal
        assert diagram is None or diagram.is_legal(mass)
        assert by_key(leg.handled).keys() == lifted_between(before, after)
        before = after
