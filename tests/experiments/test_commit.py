import pytest

import twin
from tests.simulation.builders import air, shipment


def test_the_commitment_is_the_hand_worked_one():
    """Each Tuesday 3,000 kg are ready. An AKE takes 1,500 of them, so two fly it all, and a third is waste."""
    tuesdays = [f"2026-02-{day:02} 06:00" for day in (3, 10, 17, 24)]
    history = [shipment(f"{ready}/{n}", weight_kg=750, ready=ready) for ready in tuesdays for n in range(4)]
    flight = {"weekdays": ["tue"], "allotments": [{"uld": "ake", "kind": "hard", "count": 4}]}
    scenario = air(history, flight, {"resample": {"by": "week"}}, days=14, costs={"roll_per_kg": 5})
    result = twin.commit(scenario, 2, workers=1)
    assert result.ulds[["today", "ulds"]].values.tolist() == [[4, 2]]
    freight = 2 * (600 * 2 + (1500 + 70 - 600) * 1.5)
    assert result.lanes["cost"].min() == pytest.approx(freight)
