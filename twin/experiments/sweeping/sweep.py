"""Run a scenario over a grid or a Latin hypercube of settings."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from twin.domain.errors import InputError, InputWarning, refuse
from twin.experiments import study
from twin.experiments.cautions import Cautions
from twin.experiments.intervals import HIGHER, IDENTICAL, LOWER, in_words
from twin.experiments.runner import Case, Progress, Runner
from twin.experiments.sweeping import choice, design, effects
from twin.experiments.sweeping.design import Factor, Point
from twin.scenario.idle import idle_changes, unread_keys
from twin.scenario.scenario import Scenario

if TYPE_CHECKING:
    from twin.planning.policies import Policies


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(study.Study):
    """Key figures over many settings. Its tables have a column for each key that was varied. `twin.sweep` makes one."""

    best: Mapping[str, Any] | None
    """The confirmed winner, as overrides. None if there was no goal, or no setting could be confirmed."""
    _factors: Sequence[Factor]
    _is_grid: bool
    _goal: choice.Goal | None
    _winner: str | None

    @property
    def effects(self) -> pd.DataFrame:
        """How each figure changes as a key goes from `start` to `end`, averaged over the other keys; largest first."""
        return self.tables["effects"]

    @property
    def confirmations(self) -> pd.DataFrame:
        """The settings that were tried as the winner, on fresh replications."""
        return self.tables["confirmations"]


def sweep(
    scenario: Scenario | str | Path,
    vary: Mapping[str, Any],
    replications: int = 5,
    *,
    points: int | None = None,
    minimise: str | None = None,
    maximise: str | None = None,
    require: str | Sequence[str] = (),
    confirmations: int | None = None,
    figures: str | Iterable[str] | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    policies: Policies | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    folder: str | Path | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run every combination of the values in `vary`, or a Latin hypercube of that many `points`, on the same days.

    `vary` gives each key a list of values, a mapping from labels to values, or a range such as `"0.6..0.9"`.
    With `require="on_time>=95"`, the cheapest such setting is confirmed on fresh replications: `confirmations` of
    them, by default twice `replications`. `minimise` or `maximise` names another figure than total cost to choose by.
    """
    base, faults = study.base_case(None, scenario, seed, policies), list[str]()
    goal = choice.read_goal(minimise, maximise, require, study.usual_cost(base.scenario), faults)
    chosen = tuple(dict.fromkeys([*(goal.figures if goal else ()), *study.headline_figures(base.scenario, figures)]))
    faults += [*study.study_faults(chosen, replications, confidence, base.seed), *_size_faults(points, confirmations)]
    factors = _factors(vary, faults)
    refuse(faults)
    settings = design.grid(factors) if points is None else design.latin_hypercube(factors, points, base.seed)
    cases, numbers = _cases(base, factors, settings), range(replications)
    _name_idle_keys(list(cases))
    with Runner(list(cases), chosen, workers, cluster, folder, progress) as runner:
        runner.run(runner.cases, numbers)
        contest = choice.Choice(runner, goal, numbers, confidence) if goal else None
        if contest:
            contest.confirm(confirmations or 2 * replications)
    tables = _tables(runner, cases, numbers, confidence, contest)
    tables["effects"] = _effects(runner, factors, settings, chosen, numbers, points is None, confidence)
    sentences = [*(contest.sentences() if contest else ()), *_sentences(tables["effects"], chosen)]
    sentences.append(f"{len(cases)} settings were each run on the same {replications} draws of chance.")
    winner = contest.winner if contest else None
    sentences += _cautions(runner, goal, winner, numbers, confidence)
    common = (base.scenario, base.seed, confidence, chosen, tables, study.conclude(runner, tables, sentences))
    best = _changes(factors, cases[winner]) if winner else None
    return Sweep(*common, runner.reused, best, factors, points is None, goal, winner.name if winner else None)


def settings_table(swept: Sweep) -> pd.DataFrame:
    """For people: each setting's values, and its means with their intervals."""
    keys, settings = design.short_keys(swept._factors), swept.means.drop_duplicates("setting").set_index("setting")
    values = {keys[f.key]: [design.shown(f, level) for level in settings[f.key]] for f in swept._factors}
    return pd.DataFrame(values, settings.index).join(study.mean_columns(swept, "setting"))


def _size_faults(points: int | None, confirmations: int | None) -> Iterator[str]:
    if points is not None:
        yield from study.count_faults("points", points, design.MOST_POINTS)
    if confirmations is not None:
        yield from study.count_faults("confirmations", confirmations)


def _factors(vary: Mapping[str, Any], faults: list[str]) -> list[Factor]:
    if not vary:
        faults.append("There is nothing to vary. Name a key and its values, such as last_mile.fleet.0.count=3..6.")
    factors = []
    for key, given in vary.items():
        try:
            factors.append(design.read_factor(key, given))
        except InputError as error:
            faults += error.faults
    return factors


def _changes(factors: Sequence[Factor], point: Point) -> dict[str, Any]:
    return {factor.key: factor.value(point[factor.key]) for factor in factors}


def _cases(base: Case, factors: Sequence[Factor], points: Sequence[Point]) -> dict[Case, Point]:
    """Every point is checked before any is run."""
    cases, faults = {}, list[str]()
    for point in points:
        name = ", ".join(f"{factor.key}={design.shown(factor, point[factor.key])}" for factor in factors)
        try:
            scenario = base.scenario._overridden(_changes(factors, point), "sweep", Path())
            cases[replace(base, name=name, scenario=scenario)] = point
        except InputError as error:
            faults += error.faults
    refuse(dict.fromkeys(faults))
    return cases


def _name_idle_keys(cases: Sequence[Case]) -> None:
    """Those that no setting reads."""
    configs = [case.scenario._config for case in cases if not case.policies]
    unread = [unread_keys(config) for config in configs]
    for key, reason in {
        k: why for config in configs[1:] for k, why in idle_changes(configs[0], config).items()
    }.items():
        if all(any(f"{key}.".startswith(f"{idle}.") for idle in each) for each in unread):
            warnings.warn(f"sweep: {key} changes nothing, since {reason}.", InputWarning, stacklevel=1)


def _cautions(
    runner: Runner, goal: choice.Goal | None, winner: Case | None, numbers: range, confidence: float
) -> list[str]:
    """A winner that no requirement holds to a level of service may owe its lead to serving worse."""
    cautions = Cautions(runner, numbers, confidence)
    if not (goal and winner):
        return list(cautions.about(runner.cases))
    rivals = () if goal.requirements or not goal.figure.endswith("_cost") else runner.cases
    traded = (sentence for other in rivals for sentence in cautions.cheaper_but_worse(winner, other, goal.figure))
    return [*islice(traded, 1), *cautions.about([winner])]


def _tables(
    runner: Runner, cases: Mapping[Case, Point], numbers: range, confidence: float, contest: choice.Choice | None
) -> dict[str, pd.DataFrame]:
    settings = pd.DataFrame({"setting": case.name} | point for case, point in cases.items())
    tables = {
        "replications": runner.table(numbers, "setting"),
        "means": study.means_table(runner, numbers, confidence, "setting"),
        "confirmations": pd.DataFrame(list(contest.rows()) if contest else [], columns=choice.COLUMNS),
        "failures": runner.failures("setting"),
    }
    return {name: settings.merge(table, on="setting", how="right") for name, table in tables.items()}


def _effects(
    runner: Runner,
    factors: Sequence[Factor],
    points: Sequence[Point],
    figures: Sequence[str],
    numbers: range,
    is_grid: bool,
    confidence: float,
) -> pd.DataFrame:
    rows = []
    for figure in figures:
        results = np.array([runner.values(case, figure, numbers) for case in runner.cases])
        found = sorted(effects.effects(factors, points, results, is_grid, confidence), key=lambda e: -abs(e.difference))
        rows += [(figure, study.unit_of(figure, runner.cases[0].scenario, of_difference=True), *row) for row in found]
    return pd.DataFrame(rows, columns=["figure", "unit", *effects.Effect._fields])


def _sentences(table: pd.DataFrame, figures: Sequence[str]) -> Iterator[str]:
    for figure in figures:
        own, name = table[table["figure"] == figure], study.spoken(figure)
        if clear := list(own[own["verdict"].isin([HIGHER, LOWER])].itertuples()):
            top = clear[0]
            amount = in_words(study.interval_in(top, "difference"), str(top.unit), signed=True)
            yield f"The largest clear effect on {name} is that of {top.key}, from {top.start} to {top.end}: {amount}."
        elif len(own) and (own["verdict"] == IDENTICAL).all():
            yield f"No key has any effect on {name}."
        else:
            yield f"No key's effect on {name} can be told from noise."
