"""`twin.size`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from twin.domain.errors import InputError, refuse
from twin.experiments import study
from twin.experiments.cautions import Cautions
from twin.experiments.intervals import in_words, interval
from twin.experiments.runner import Progress, Rounds, Runner
from twin.experiments.sizing.fleets import Counts, Fleets, resized
from twin.experiments.sizing.race import FIRST_DAYS, Race
from twin.experiments.sweeping import choice
from twin.scenario.scenario import Scenario

if TYPE_CHECKING:
    from twin.planning.policies import Policies

USUAL_REQUIREMENT = "on_time>=95"


@dataclass(frozen=True, eq=False, repr=False)
class Sizing(study.Study):
    """The cheapest delivery fleet that gives a required service. `twin.size` makes one."""

    best: Mapping[str, Any] | None
    """The fleet as overrides; None if none was confirmed."""

    @property
    def fleets(self) -> pd.DataFrame:
        """Each fleet that was tried, the best first: its counts, its replications and its means."""
        return self.tables["fleets"]

    @property
    def confirmations(self) -> pd.DataFrame:
        """The winner's figures on fresh replications, after those of any fleet that failed there."""
        return self.tables["confirmations"]


def size(
    scenario: Scenario | str | Path,
    require: str | Sequence[str] = USUAL_REQUIREMENT,
    replications: int = 8,
    *,
    vehicles: str | Sequence[str] = (),
    confirmations: int | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    policies: Policies | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    folder: str | Path | None = None,
    progress: Progress | None = None,
) -> Sizing:
    """Choose how many of each kind of delivery vehicle meet the requirements at the least cost.

    The kinds are those of the fleet, and the types in `vehicles`. Only fleets that stay in the race get all the
    `replications`. The winner is tested on `confirmations` fresh ones, by default as many.
    """
    base, faults = study.base_case(None, scenario, seed, policies), list[str]()
    if not base.scenario._config.last_mile:
        raise InputError("The fleet that is sized is last_mile.fleet, and the scenario has no last_mile. Add it.")
    cost, confirmations = study.usual_cost(base.scenario), replications if confirmations is None else confirmations
    goal = choice.read_goal(cost, None, require, cost, faults)
    assert goal
    faults += study.study_faults(goal.figures, replications, confidence, base.seed)
    refuse(faults or study.count_faults("confirmations", confirmations))
    fleets = Fleets(base.scenario, [vehicles] if isinstance(vehicles, str) else vehicles)
    base, numbers = replace(base, name=fleets.name(fleets.today)), range(replications)
    with Runner([base], goal.figures, workers, cluster, folder, progress and Rounds(progress)) as runner:
        race = Race(fleets, runner, goal, replications)
        leader = race.best()
        race.run([fleets.today], replications)
        chosen = _confirmed(race, leader, confirmations, confidence)
    winner = next((counts for counts, case in race.cases.items() if case is chosen.winner), None)
    sentences = [*_advice(race, winner, leader, confidence), *_with_fleets(chosen.sentences())]
    sentences += Cautions(runner, numbers, confidence).about([chosen.winner or race.cases[leader]])
    runner.cases = list(race.cases.values())
    tables = {"fleets": _table(race, winner), "confirmations": pd.DataFrame(chosen.rows(), columns=choice.COLUMNS)}
    tables["confirmations"] = tables["confirmations"].rename(columns={"setting": "fleet"})
    tables["replications"], tables["failures"] = runner.table(numbers, "fleet"), runner.failures("fleet")
    tables["means"] = study.means_table(runner, numbers, confidence, "fleet")
    common = (base.scenario, base.seed, confidence, tuple(goal.figures), tables)
    return Sizing(
        *common, study.conclude(runner, tables, sentences), runner.reused, fleets.overrides(winner) if winner else None
    )


def _confirmed(race: Race, leader: Counts, confirmations: int, confidence: float) -> choice.Choice:
    """If the leader fails on fresh days, the most promising fleets with one vehicle more join the choice."""

    def confirm() -> choice.Choice:
        race.runner.cases = [race.cases[counts] for counts, runs in race.runs.items() if runs == race.replications]
        chosen = choice.Choice(race.runner, race.goal, range(race.replications), confidence)
        chosen.confirm(confirmations)
        return chosen

    if (chosen := confirm()).winner is race.cases[leader]:
        return chosen
    larger = sorted(race.run(resized(leader, 1), FIRST_DAYS), key=lambda each: race.standing(each, FIRST_DAYS, -2.0))
    race.run(larger[: choice.MOST_TRIES - 1], race.replications)
    return confirm()


def _with_fleets(sentences: Iterator[str]) -> Iterator[str]:
    """A sweep's words, for fleets. Its first sentence is replaced by the advice."""
    next(sentences)
    return (sentence.replace("in the sweep", "in the race") for sentence in sentences)


def _advice(race: Race, winner: Counts | None, leader: Counts, confidence: float) -> Iterator[str]:
    fleets, goal, days = race.fleets, race.goal, range(race.replications)
    if winner is None and race.standing(leader, race.replications)[0]:
        remedy = "More vehicles do not help: twin plan names the orders that stay behind, and a run's report the late."
        yield f"No fleet has {goal.conditions}. The nearest is {fleets.name(leader)}. {remedy}"
    elif winner is None:
        yield f"{fleets.name(leader)} has {goal.conditions} on average, but that is not sure. Give more confirmations."
    elif winner == fleets.today:
        yield f"Keep today's fleet, {fleets.name(winner)}. None near it is confirmed cheaper with {goal.conditions}."
    else:
        steps = zip(fleets.labels, fleets.today, winner, strict=True)
        changes = [
            f"{abs(new - old)} {label} {'more' if new > old else 'fewer'}" for label, old, new in steps if new != old
        ]
        yield f"The cheapest fleet found with {goal.conditions} is {fleets.name(winner)}: {', '.join(changes)}."
    if (shown := winner or leader) != fleets.today:
        effects = []
        for figure in goal.figures:
            new, old = (race.runner.values(race.cases[each], figure, days) for each in (shown, fleets.today))
            unit = study.unit_of(figure, fleets.scenario, of_difference=True)
            effects.append(f"{study.spoken(figure)} {in_words(interval(new - old, confidence), unit, signed=True)}")
        yield f"Against today's fleet, on the same days: {', '.join(effects)}."


def _table(race: Race, winner: Counts | None) -> pd.DataFrame:
    def rank(counts: Counts) -> tuple[bool, int, tuple[float, float]]:
        return counts != winner, -race.runs[counts], race.standing(counts, race.runs[counts])

    return pd.DataFrame(
        {"fleet": race.cases[counts].name, "replications": race.runs[counts]}
        | dict(zip(race.fleets.labels, counts, strict=True))
        | {f: race.runner.values(race.cases[counts], f, range(race.runs[counts])).mean() for f in race.goal.figures}
        for counts in sorted(race.runs, key=rank)
    )
