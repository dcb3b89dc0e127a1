import pytest

from benchmarks.loading import instances
from tests.optimise.loading.problems import LIGHT_VAN, box, hold, load, reasons
from twin.domain.cargo import SIDES
from twin.domain.catalogue import ULDS, VEHICLES
from twin.domain.diagram import Mass
from twin.domain.errors import InputError
from twin.domain.vehicle import Region
from twin.optimise import Budget
from twin.optimise.loading import METHODS, Penalty, Settings, solve

every_method = pytest.mark.parametrize("method", METHODS)
CUBE = hold(100, 100, 100)
SLAB = (100, 100, 50)


@pytest.mark.parametrize(
    ("vehicle", "sides", "count"),
    [
        (hold(59.1, 39.4, 19.7), (19.7, 19.7, 9.85), 12),
        (hold(48 * 2.54, 40 * 2.54, 36.375 * 2.54), (16 * 2.54, 10 * 2.54, 12.125 * 2.54), 36),
        (hold(200, 200, 200), (200 / 3, 200 / 3, 200 / 3), 27),
        (hold(50, 50, 10), (30, 20, 10), 4),  # a pinwheel
    ],
)
def test_exact_fits(vehicle, sides, count):
    plan = load(vehicle, [box("a", *sides, count=count)], min_support=1)
    assert len(plan.placements) == count and plan.status == "optimal"


@every_method
def test_nothing_offered_or_nothing_that_fits(method):
    assert load(CUBE, [], method).objective == 0
    plan = load(CUBE.replace(payload_kg=50), [box("long", 101, 10, 10), box("lead", 10, 10, 10, kg=51)], method)
    assert plan.status == "optimal" and not plan.placements
    assert reasons(plan)["long"].startswith("too large") and reasons(plan)["lead"].startswith("too heavy")


@every_method
def test_only_permitted_sides_stand_upright(method):
    pole = box("pole", 150, 10, 10)
    assert reasons(load(hold(50, 50, 200), [pole], method))["pole"].startswith("too large")
    assert load(hold(50, 50, 200), [pole.replace(vertical=SIDES)], method).placements[0].dz == 150


@every_method
def test_the_payload_goes_to_the_most_value(method):
    boxes = [box("a", 10, 10, 10, kg=60, value=7), box("b", 20, 20, 20, kg=50, value=5, count=2)]
    plan = load(CUBE.replace(payload_kg=100), boxes, method)
    assert plan.objective == 10 and reasons(plan) == {"a": "too heavy for the payload that is left"}


@every_method
@pytest.mark.parametrize("lower", [{"floor_only": True}, {"kg": 30}])
def test_top_limits_and_floor_only_decide_what_is_below(method, lower):
    upper = {"max_top_kg": 0} if "kg" in lower else {}
    plan = load(CUBE, [box("upper", 100, 100, 60, **upper), box("lower", 100, 100, 40, **lower)], method, 100)
    assert [placed.box for placed in plan.placements] == ["lower", "upper"]


@every_method
def test_weight_adds_up_down_a_stack(method):
    plan = load(CUBE, [box("a", 100, 100, 20, kg=10, count=5, max_top_kg=25)], method, 200)
    assert len(plan.placements) == 3 and reasons(plan)["a"].startswith("no room")


@every_method
def test_a_box_is_left_when_its_penalty_is_above_its_value(method):
    boxes = [box("first", *SLAB, stop=1, value=5, floor_only=True), box("last", *SLAB, stop=2, value=2)]
    cheap, dear = (load(CUBE, boxes, method, penalty=Penalty(per_box=price)) for price in (1, 3))
    assert (cheap.objective, cheap.penalty, cheap.violations) == (6, 1, {"above": 1, "visibility": 0, "reach": 0})
    assert dear.objective == 5 and reasons(dear) == {"last": "not worth its penalty"}
    assert reasons(load(CUBE, boxes, method, unloading="hard"))["last"].startswith("would block")


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_sequential_packs_for_value_and_pays_afterwards(method):
    boxes = [box("first", *SLAB, stop=1, value=5, floor_only=True), box("last", *SLAB, stop=2, value=2)]
    assert load(CUBE, boxes, method, unloading="sequential", penalty=Penalty(per_box=3)).objective == 4


@every_method
def test_an_order_travels_whole_or_not_at_all(method):
    boxes = [box("a", *SLAB, value=9, order="x"), box("b", 100, 100, 60, value=1, order="x"), box("c", *SLAB, value=2)]
    assert load(CUBE, boxes, method).objective == 11
    plan = load(CUBE, boxes, method, whole_orders=True)
    assert plan.objective == 2 and reasons(plan)["a"].startswith("order incomplete")


@every_method
def test_a_must_go_box_displaces_a_dearer_one_or_is_named(method):
    gold, must = box("gold", 100, 100, 70, value=100), box("must", *SLAB, value=1, must_go=True)
    assert load(CUBE, [gold, must], method).objective == 1
    plan = load(CUBE, [must.replace(count=3)], method)
    assert plan.status == "infeasible" and '"must"' in plan.reason


@every_method
def test_cargo_keeps_inside_the_contour_and_off_the_wheel_arch(method):
    wedge = hold(50, 100, 100, contour=((0, 0), (100, 0), (0, 100)))
    assert len(load(wedge, [box("a", 50, 50, 25, count=5)], method, 200).placements) == 2
    arch = hold(100, 50, 100, keep_clear=[Region(x=0, y=0, z=0, dx=50, dy=50, dz=50)])
    corners = {(one.x, one.z) for one in load(arch, [box("a", 50, 50, 50, count=4)], method, 200).placements}
    assert corners == {(50, 0), (0, 50), (50, 50)}


def test_the_wings_of_a_uld_are_used():
    plan = load(ULDS["pmc-lower"].hold, [box("a", 60, 50, 25, count=200)], effort=1000, min_support=0.5)
    assert min(placed.y for placed in plan.placements) < 44 and max(one.y + one.dy for one in plan.placements) > 361


@every_method
def test_a_heavy_box_is_shifted_rather_than_left(method):
    plan = load(hold(160, 100, 110, axles=LIGHT_VAN), [box("safe", 50, 50, 50, kg=400)], method)
    assert plan.placements[0].x >= 18.75 - 1e-3  # 170 + 400 * (130 - x - 25) / 150 <= 400


def test_a_part_load_is_balanced_where_it_cannot_be_shifted():
    arch = Region(x=140, y=0, z=0, dx=20, dy=5, dz=20)
    vehicle = hold(160, 100, 110, axles=LIGHT_VAN, keep_clear=[arch])
    assert not load(vehicle, [box("a", 30, 30, 30, kg=100, count=5)], effort=40).left


def test_a_box_that_no_place_makes_legal_is_left_with_that_reason():
    plan = load(hold(160, 100, 110, axles=LIGHT_VAN), [box("safe", 50, 50, 50, kg=800), box("b", 20, 20, 20)])
    assert list(reasons(plan)) == ["safe"] and reasons(plan)["safe"].startswith("would unbalance")


def test_a_semi_trailer_takes_its_payload_in_heavy_pallets():
    pallets = [box(str(stop), 120, 100, 90, kg=1200, count=5, stop=stop, max_top_kg=0) for stop in range(1, 5)]
    assert not load(VEHICLES["semi-40t"].hold, pallets, effort=50, penalty=Penalty(per_box=0.01)).left


def illegal_legs(problem, plan):
    stop, kg = ({one.id: getattr(one, name) for one in problem.boxes} for name in ("stop", "weight_kg"))
    legs = [[placed for placed in plan.placements if stop[placed.box] > done] for done in range(4)]
    return sum(not problem.vehicle.diagram().is_legal(Mass.of(leg, kg)) for leg in legs)


def test_steering_leaves_fewer_later_legs_illegal():
    problems = [instances.trip(number) for number in (1, 2, 3)]
    steered, blind = (
        sum(illegal_legs(one, solve(one, "auto", Budget(effort=100), 0, Settings(lift_cost=cost))) for one in problems)
        for cost in (1, 0)
    )
    assert steered < blind


def test_pieces_are_listed_from_the_front_wall_and_from_below():
    plan = load(CUBE, [box("a", 50, 100, 50, count=4)], min_support=1)
    order = [(placed.x, placed.z) for placed in plan.placements]
    assert order == sorted(order)


def test_without_need_of_support_no_piece_hangs_in_the_air():
    placements = solve(instances.plain(6, 1), budget=Budget(effort=5)).placements
    assert {placed.z for placed in placements} <= {0} | {placed.z + placed.dz for placed in placements}


def test_the_search_stops_once_all_is_aboard_without_penalty():
    plan = solve(instances.van(1, 0.25, 100, 20), budget=Budget(effort=10**9))
    assert plan.status == "optimal" and not plan.left and not plan.penalty


def test_a_count_far_beyond_the_hold_is_no_burden():
    assert load(CUBE, [box("a", 50, 50, 50, count=10**15)]).left[0].count == 10**15 - 8


@pytest.mark.parametrize(
    ("vehicle", "one", "method", "words"),
    [
        (CUBE, box("a", 10, 10, 10, count=31), "milp", "at most 30 pieces, and 31 are offered"),
        (CUBE, box("a", 10, 10, 0.01), "auto", 'box "a": a side of 0.01 cm'),
        (CUBE, box("a", 1, 1, 1, count=10**6), "auto", "the limit is 200,000"),
        (hold(2e5, 10, 10), box("a", 1, 1, 1), "auto", "vehicle.length_cm"),
        (CUBE, box("a", 1, 1, 1), "extreme", 'Did you mean "extreme-point"'),
    ],
)
def test_what_is_beyond_the_limits_is_refused_by_name(vehicle, one, method, words):
    with pytest.raises(InputError, match=words):
        load(vehicle, [one], method)


def test_pieces_that_bear_nothing_go_on_top_even_if_they_are_for_the_last_stop():
    """The six lids cover the floor, so all goes only if they lie on the earlier stop's cartons."""
    boxes = [box("lid", 100, 100, 20, count=6, stop=2, max_top_kg=0), box("carton", 100, 100, 40, count=6, stop=1)]
    plan = load(hold(300, 200, 100), boxes, effort=2, penalty=Penalty(per_box=0.001))
    assert len(plan.placements) == 12
