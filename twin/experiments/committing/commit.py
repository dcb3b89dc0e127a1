"""Find the cheapest commitment of ULDs, and confirm it on samples that had no part in choosing it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from twin.domain.errors import refuse
from twin.experiments import study
from twin.experiments.cautions import Cautions
from twin.experiments.committing import evidence
from twin.experiments.committing.search import Trials, cheapest
from twin.experiments.committing.slots import Contract
from twin.experiments.committing.weeks import weeks_of
from twin.experiments.runner import Progress, Rounds, Runner
from twin.experiments.sweeping.choice import FIRST_FRESH
from twin.scenario.inputs.history import Past
from twin.scenario.scenario import Scenario

if TYPE_CHECKING:
    from twin.planning.policies import Policies

FIGURES = ("own_cost", "pieces_rolled")


@dataclass(frozen=True, eq=False, repr=False)
class Commitment(study.Study):
    """How many ULDs to hold on each flight and weekday. All figures are from fresh samples. `twin.commit` makes one."""

    best: Mapping[str, Any]
    """The chosen allotments, as overrides."""
    confirmed: bool
    """Whether no number nearby was clearly cheaper on the fresh samples."""

    @property
    def ulds(self) -> pd.DataFrame:
        """Today's number and the chosen one, for each flight, weekday, ULD type and kind of contract."""
        return self.tables["ulds"]

    @property
    def curves(self) -> pd.DataFrame:
        """A lane's mean week and bad week, with up to two ULDs more or fewer on one of its departures."""
        return self.tables["curves"]

    @property
    def lanes(self) -> pd.DataFrame:
        """Each lane's mean week and bad week, today and as committed."""
        return self.tables["lanes"]


def commit(
    scenario: Scenario | str | Path,
    replications: int = 4,
    *,
    confirmations: int | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    policies: Policies | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    folder: str | Path | None = None,
    progress: Progress | None = None,
) -> Commitment:
    """Choose the count of each of our allotments, for each weekday, that makes `own_cost` least.

    The choice is then tested on `confirmations` fresh replications, by default twice `replications`. A table of
    shipments is resampled, and the counted days are made up to whole weeks, after a warm-up of at least one.
    """
    from twin.simulation.engine import simulate

    base = study.base_case("today", scenario, seed, policies)
    confirmations = 2 * replications if confirmations is None else confirmations
    faults = study.study_faults(FIGURES, replications, confidence, base.seed)
    refuse([*faults] or study.count_faults("confirmations", confirmations))
    base = replace(base, scenario=_in_sampled_weeks(base.scenario), measure=weeks_of)
    contract, config = Contract(base.scenario), base.scenario._config
    fresh, weeks = range(FIRST_FRESH, FIRST_FRESH + confirmations), (config.days - config.warm_up_days) // 7
    with Runner([base], FIGURES, workers, cluster, folder, progress and Rounds(progress)) as runner:
        searched = Trials(contract, runner, range(replications))
        chosen = cheapest(searched, contract.first_guesses(simulate(base.scenario, base.seed, 0, policies)))
        found = evidence.Evidence(Trials(contract, runner, fresh), chosen, weeks, confidence)
    runner.cases = [found.today, found.committed]
    tables = {"ulds": found.commitment(), "lanes": found.lanes(), "curves": found.curves(searched)}
    cautions = Cautions(runner, fresh, confidence)
    sentences = [
        *evidence.sentences(tables["ulds"], tables["lanes"], tables["curves"], config.currency),
        *_untried(contract),
        *(each[0].upper() + each[1:] for each in cautions.cheaper_but_worse(found.committed, found.today, "own_cost")),
        *cautions.about([found.committed]),
        *_history(base.scenario),
    ]
    tables["replications"] = runner.table(fresh, "commitment")
    tables["means"] = study.means_table(runner, fresh, confidence, "commitment")
    tables["failures"] = runner.failures("commitment")
    common = (base.scenario, base.seed, confidence, FIGURES, tables, study.conclude(runner, tables, sentences))
    return Commitment(*common, runner.reused, contract.overrides(chosen), evidence.is_confirmed(tables["curves"]))


def _in_sampled_weeks(scenario: Scenario) -> Scenario:
    """Beside random demand, a table holds the cargo in hand and is no history."""
    config = scenario._config
    warm_up_days = max(7, config.warm_up_days)  # or the next week's bookings would be charged, and none credited
    days = warm_up_days + 7 * math.ceil((config.days - config.warm_up_days) / 7)
    changes: dict[str, Any] = {"days": days, "warm_up_days": warm_up_days} if days != config.days else {}
    air = config.air
    if air and not (air.resample or config.stock or config.last_mile or any(each.demand for each in air.forwarders)):
        changes["air.resample"] = {"by": "week"}
    return scenario._overridden(changes, "twin commit", Path())


def _untried(contract: Contract) -> Iterator[str]:
    for flight, uld in contract.untried():
        yield (
            f"On {flight}, {uld} has a tariff but no allotment, so it was not tried and may be cheaper. "
            f"If it is on offer, add {{uld: {uld}, kind: hard, count: 0}} to the flight's allotments."
        )


def _history(scenario: Scenario) -> Iterator[str]:
    config = scenario._config
    if config.air and config.air.resample:
        past = Past(config, scenario._inputs.shipments)
        weeks = len(past.days) / 7
        yield f"All samples are drawn from {weeks:.0f} weeks of history ({past}), and know of no week unlike those."
