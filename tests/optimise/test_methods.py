"""What the optimisers do alike."""

import pytest

from twin import InputError
from twin.optimise import assignment, balance, consolidation, loading

EMPTY_HOLD = {"vehicle": {"length_cm": 100, "width_cm": 100, "height_cm": 100}, "boxes": []}
NOTHING_TO_DECIDE = {
    assignment: {"item_types": [], "bases": [], "vehicles": []},
    balance: EMPTY_HOLD | {"placements": []},
    consolidation: {"ulds": [], "shipments": []},
    loading: EMPTY_HOLD,
}


@pytest.mark.parametrize("optimiser", NOTHING_TO_DECIDE, ids=lambda package: package.__name__)
def test_a_misspelt_solver_is_refused_even_where_no_model_is_built(optimiser):
    problem = optimiser.Problem.from_dict(NOTHING_TO_DECIDE[optimiser])
    with pytest.raises(InputError, match='Did you mean "gurobi"'):
        optimiser.solve(problem, optimiser.METHODS[-1], settings=optimiser.Settings(solver="gurobbi"))
