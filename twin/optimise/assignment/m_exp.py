"""`m-exp`: a solver searches large random neighbourhoods of the `h-poly` plan (Homsi et al., Algorithm 7)."""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.assignment.formulation import Formulation, Surrogate
from twin.optimise.assignment.h_poly import h_poly
from twin.optimise.assignment.instance import Answer, Instance, Loads
from twin.optimise.assignment.milp import bound_of, bounded, limit_of, require_size, run, seconds_lacking
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Meter
from twin.optimise.outcome import status_of

ILS_ITERATIONS = (20_000, 30_000)
ILS_SHARE = 0.25


def m_exp(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    require_size("m-exp", instance)
    meter = bounded(instance, meter)
    first = h_poly(
        instance, meter, seed, settings, ILS_ITERATIONS, 1.0 if seconds_lacking(instance, meter) else ILS_SHARE
    )
    if seconds_lacking(instance, meter):
        return first
    search = Neighbourhoods(instance, first, meter, seed, settings)
    if not search.finished:
        search.tighten(surrogate_bound(instance, meter, seed, settings))
    share, forbid = settings.round_share, settings.forbid_share
    while not search.finished:
        improved, complete = search.explore(share, forbid)
        if improved:
            share, forbid = settings.round_share, settings.forbid_share
            if not complete and not search.finished:
                search.explore(settings.reload_share, forbid=1.0, fix_trips=True)
        else:
            share, forbid = share + settings.round_step, max(0.0, round(forbid - settings.forbid_step, 9))
    return Answer(search.loads, search.bound)


def surrogate_bound(instance: Instance, meter: Meter, seed: int, settings: Settings) -> float | None:
    """The paper sets no limit for it; here it gets as much as a round."""
    model = Surrogate(instance, settings.solver).model
    solution = model.solve(limit_of(instance, meter, settings.round_share), seed)
    meter.spend(settings.round_share * meter.effort)
    return bound_of(solution)


class Neighbourhoods:
    """The best plan and bound so far, and the model that looks for better."""

    def __init__(self, instance: Instance, first: Answer, meter: Meter, seed: int, settings: Settings) -> None:
        self.instance, self.meter, self.rng = instance, meter, np.random.default_rng(seed)
        self.loads, self.bound = first.loads, math.inf if first.bound is None else first.bound
        self.formulation = Formulation(instance, settings.solver)

    @property
    def finished(self) -> bool:
        if (
            self.bound == -math.inf
            or self.meter.share_left < 1e-9
            or limit_of(self.instance, self.meter, 1).seconds == 0
        ):
            return True
        return self.loads is not None and status_of(self.instance.objective(self.loads), self.bound) == "optimal"

    def tighten(self, bound: float | None) -> None:
        self.bound = self.bound if bound is None else min(self.bound, bound)

    def explore(self, share: float, forbid: float, fix_trips: bool = False) -> tuple[bool, bool]:
        """Forbid each unused pair with that chance, and solve. Says whether it improved, and whether it finished."""
        goes, base_of = self.formulation.goes, self.instance.base_of(self.loads or Loads.of([]))
        used = [bool(base_of[vehicle] == base) for vehicle, base in goes]
        held = np.where(used, fix_trips, self.rng.random(len(goes)) < forbid)
        fixed = [(variable, value) for variable, value, hold in zip(goes.values(), used, held, strict=True) if hold]
        share = min(share, self.meter.share_left)
        limit, seed = limit_of(self.instance, self.meter, share), int(self.rng.integers(2**31))
        answer, complete = run(self.formulation, limit, seed, self.loads, fixed)
        self.meter.spend(share * self.meter.effort)
        if not fixed:
            self.tighten(answer.bound)
        improved = self.instance.objective(answer.loads) > self.instance.objective(self.loads) + 1e-9
        if improved:
            self.loads = answer.loads
        return improved, complete
