"""One scenario over many draws of chance."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from twin.domain.errors import refuse
from twin.experiments import punctuality, study
from twin.experiments.cautions import Cautions
from twin.experiments.intervals import Interval, in_words, interval
from twin.experiments.runner import Progress, Runner
from twin.results.figures import meaning
from twin.scenario.scenario import Scenario

if TYPE_CHECKING:
    from twin.planning.policies import Policies

USUAL_REPLICATIONS, MOST_FOR_PRECISION = 10, 200
FEWEST_FOR_PRECISION = 10  # with fewer, stopping at the first narrow interval favours those that are too narrow


@dataclass(frozen=True, eq=False, repr=False)
class Replications(study.Study):
    """A scenario's key figures over many runs. `twin.replicate` makes one."""

    precise: bool | None
    """Whether the precision was reached; None if none was asked for."""


def replicate(
    scenario: Scenario | str | Path,
    replications: int | None = None,
    *,
    precision: Mapping[str, float | str] | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    policies: Policies | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    folder: str | Path | None = None,
    progress: Progress | None = None,
) -> Replications:
    """Run a scenario many times, 10 by default, and give each key figure's mean with its interval.

    `precision` gives the half-width to reach, in the figure's unit or as a share of its mean, as in
    `{"on_time": 0.5, "total_cost": "1%"}`. Then `replications` is the most to run, 200 by default.
    With a `folder`, each replication is stored as it finishes, and the same call resumes.
    For a plan's scenario, the table `stops` gives each order's chance of being on time.
    """
    case = study.base_case(None, scenario, seed, policies)
    if is_plan := bool(case.scenario._inputs.given_trips):
        case = replace(case, measure=punctuality.arrivals_of)
    targets = [Target.read(figure, width) for figure, width in (precision or {}).items()]
    figures = study.headline_figures(case.scenario, [*(precision or {}), *study.headline_figures(case.scenario)])
    most = (MOST_FOR_PRECISION if targets else USUAL_REPLICATIONS) if replications is None else replications
    refuse([*study.study_faults(figures, most, confidence, case.seed), *_target_faults(targets, precision or {})])
    with Runner([case], figures, workers, cluster, folder, progress) as runner:
        rule = StoppingRule(runner, targets, confidence)
        runner.run([case], range(most), rule.share_done if targets else None)
    numbers = range(rule.count if targets else most)
    tables = {
        "replications": runner.table(numbers, "scenario").drop(columns="scenario"),
        "means": study.means_table(runner, numbers, confidence, "scenario").drop(columns="scenario"),
        "failures": runner.failures("scenario", len(numbers)).drop(columns="scenario"),
    }
    means = {str(row.figure): row for row in tables["means"].itertuples()}
    sentences = [f"{meaning(f).label}: {in_words(study.interval_in(means[f]), str(means[f].unit))}." for f in figures]
    sentences.append(f"These are means of {len(tables['replications'])} runs, with {100 * confidence:g}% intervals.")
    if is_plan:
        tables["stops"] = punctuality.stops_table(runner, numbers)
        sentences.append(punctuality.sentence(tables["stops"]))
    sentences += [*rule.sentences(), *Cautions(runner, numbers, confidence).about([case])]
    conclusion = study.conclude(runner, tables, sentences)
    precise = rule.is_met if targets else None
    return Replications(case.scenario, case.seed, confidence, figures, tables, conclusion, runner.reused, precise)


class Target(NamedTuple):
    figure: str
    half_width: float
    is_relative: bool

    @classmethod
    def read(cls, figure: str, width: float | str) -> Target:
        text = str(width).strip()
        try:
            return cls(figure, float(text.removesuffix("%")), text.endswith("%"))
        except ValueError:
            return cls(figure, math.nan, False)

    def excess(self, found: Interval) -> float:
        """How many times wider than wanted the interval is."""
        wanted = self.half_width * (abs(found.mean) / 100 if self.is_relative else 1)
        if found.half_width == 0:
            return 0
        return found.half_width / wanted if found.replications > 1 and wanted > 0 else math.inf


def _target_faults(targets: list[Target], given: Mapping[str, float | str]) -> Iterator[str]:
    for target in targets:
        if not 0 < target.half_width < math.inf:
            remedy = (
                "Give a half-width above 0, in the figure's unit such as 0.5, or as a share of its mean such as 1%."
            )
            yield f'The precision of {target.figure} is "{given[target.figure]}". {remedy}'


class StoppingRule:
    """It takes the replications in their own order, not as they finish, so the workers cannot change where it stops."""

    def __init__(self, runner: Runner, targets: list[Target], confidence: float) -> None:
        self._runner, self._targets, self._confidence = runner, targets, confidence
        self.count, self._excess = 0, math.inf

    @property
    def is_met(self) -> bool:
        return self._excess <= 1 and self.count >= FEWEST_FOR_PRECISION

    def share_done(self) -> float:
        case = self._runner.cases[0]
        while not self.is_met and self._runner.is_done(case, self.count):
            self.count += 1
            self._excess = max(
                target.excess(interval(self._runner.values(case, target.figure, range(self.count)), self._confidence))
                for target in self._targets
            )
        return 1 if self.is_met else min(0.99, self.count / self._needed)

    def sentences(self) -> list[str]:
        if not self._targets:
            return []
        if self.is_met:
            return ["The precision was reached."]
        outlook = f"It would take about {self._needed:,.0f}" if self._needed < math.inf else "No number may reach it"
        return [f"The precision was not reached in {self.count} replications. {outlook}."]

    @property
    def _needed(self) -> float:
        """A half-width shrinks with the root of the count."""
        return max(FEWEST_FOR_PRECISION, max(1, self.count) * self._excess * self._excess, self.count + 1)
