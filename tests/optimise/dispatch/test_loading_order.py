from twin.optimise import Budget, dispatch
from twin.optimise.dispatch.auto import method


def test_a_trip_is_listed_from_the_floor_up_however_it_was_stowed(monkeypatch):
    monkeypatch.setattr(method, "steadiest", lambda hold, boxes, rules, stowage: stowage[::-1])
    slab = {"id": "slab", "length_cm": 100, "width_cm": 100, "height_cm": 30, "weight_kg": 10, "count": 3}
    problem = dispatch.Problem(
        distance_km=[[0, 1], [1, 0]],
        duration_s=[[0, 60], [60, 0]],
        stops=[{"id": "a", "boxes": [slab]}],
        vehicles=[{"id": "van", "hold": {"length_cm": 100, "width_cm": 100, "height_cm": 100}}],
    )
    [trip] = dispatch.solve(problem, budget=Budget(effort=1000)).trips
    assert [placed.z for placed in trip.placements] == [0, 30, 60]
