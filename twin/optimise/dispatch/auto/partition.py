"""Set partitioning: the cheapest plan that can be put together from the vehicles' days that the searches have seen."""

from __future__ import annotations

from collections.abc import Sequence

import highspy
import numpy as np

from twin.optimise.dispatch.auto.search import Routes, Search
from twin.optimise.dispatch.auto.tables import NONE, Array

_MOST_RELAXED = 20_000
_MOST_NODES = 300


def best_partition(searches: Sequence[Search], known: float, columns: int, seconds: float) -> Routes | None:
    """A plan that is cheaper than `known`, if there is one among the `columns` days of least reduced cost."""
    pool = np.concatenate([search.desk.pool[search.desk.pool["key"] != 0] for search in searches])
    pool = pool[np.lexsort((pool["cost"], pool["key"]))]
    firsts = np.flatnonzero(np.diff(pool["key"], prepend=0))
    if not len(firsts):
        return None
    seen, pool = np.minimum.reduceat(pool["seen"], firsts), pool[firsts]
    order = np.argsort(seen, kind="stable")[:_MOST_RELAXED]
    pool, seen = pool[order], seen[order]
    relaxed = _solved(searches[0], pool, False, known, seconds)
    if relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    reduced, gap = np.array(relaxed.getSolution().col_dual)[: len(pool)], known - relaxed.getObjectiveValue()
    order = np.argsort(np.where(seen <= known + 1e-6, -1.0, reduced), kind="stable")[:columns]
    pool = pool[order[reduced[order] < gap]]
    if gap < 1e-6 or not len(pool):
        return None
    whole = _solved(searches[0], pool, True, known, max(0.01, seconds - relaxed.getRunTime()))
    if not whole.getSolution().value_valid or whole.getObjectiveValue() > known - 1e-6:
        return None
    return _routes(searches[0], pool[np.array(whole.getSolution().col_value)[: len(pool)] > 0.5])


def _solved(search: Search, pool: Array, whole: bool, known: float, seconds: float) -> highspy.Highs:
    """A row for each stop and each vehicle type; a column for each day, and for leaving each stop out."""
    model, stops = search.model, search.model.stops
    own, kinds = model.nodes[:stops], model.kinds
    rows = np.column_stack([pool["stops"], stops + pool["kind"]])
    used = (np.arange(rows.shape[1]) < pool["length"][:, None]) & (rows != NONE)
    used[:, -1] = True
    program, count = highspy.HighsLp(), len(pool) + stops
    program.num_col_, program.num_row_ = count, stops + len(kinds)
    program.col_cost_ = np.concatenate([pool["cost"], np.minimum(own["prize"] * own["servable"], 2 * known)])
    program.col_lower_, program.col_upper_ = np.zeros(count), np.ones(count)
    program.row_lower_ = np.concatenate([np.ones(stops), np.zeros(len(kinds))])
    program.row_upper_ = np.concatenate([np.ones(stops), kinds["last_unit"] - kinds["first_unit"]])
    program.a_matrix_.start_ = np.concatenate([[0], used.sum(axis=1), np.ones(stops, int)]).cumsum()
    program.a_matrix_.index_ = np.concatenate([rows[used], np.arange(stops)])
    program.a_matrix_.value_ = np.ones(used.sum() + stops)
    solver = highspy.Highs()
    options = {"output_flag": False, "time_limit": seconds, "presolve": "off"}
    if whole:
        program.integrality_ = [highspy.HighsVarType.kInteger] * count
        options |= {"objective_bound": known, "mip_max_nodes": _MOST_NODES, "mip_pscost_minreliable": 0}
        options |= {
            "mip_heuristic_run_feasibility_jump": False,
            "mip_detect_symmetry": False,
            "mip_allow_restart": False,
        }
        options |= {
            "mip_heuristic_run_rins": False,
            "mip_heuristic_run_rens": False,
            "mip_heuristic_run_root_reduced_cost": False,
        }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.passModel(program)
    solver.run()
    return solver


def _routes(search: Search, days: Array) -> Routes:
    routes, next_unit = Routes(), search.model.kinds["first_unit"].copy()
    for day in days:
        unit = search.model.units[next_unit[day["kind"]]]
        next_unit[day["kind"]] += 1
        trip = int(unit["first_trip"])
        for stop in day["stops"][: day["length"]].tolist():
            if stop == NONE:
                trip += 1
            else:
                routes.setdefault(trip, []).append(stop)
    return routes
