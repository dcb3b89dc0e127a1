import pytest

from twin.optimise.assignment import Problem


@pytest.fixture
def make():
    """A problem from (profit, kg, min, max[, more fields]) by type, stock by base, and (kg, costs[, m3]) by vehicle."""

    def problem(types, bases, vehicles):
        return Problem.from_dict(
            {
                "item_types": [
                    {"id": name, "profit": profit, "weight_kg": kg, "min": least, "max": most} | dict(*more)
                    for name, (profit, kg, least, most, *more) in types.items()
                ],
                "bases": [{"id": name, "stock": stock} for name, stock in bases.items()],
                "vehicles": [
                    {"id": name, "capacity_kg": kg, "cost": cost, "volume_m3": m3[0] if m3 else None}
                    for name, (kg, cost, *m3) in vehicles.items()
                ],
            }
        )

    return problem
