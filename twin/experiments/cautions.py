"""What a conclusion must say besides its figures, for them to be acted on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from twin.experiments import study
from twin.experiments.drift import BACKLOGS, SERIES
from twin.experiments.intervals import HIGHER, LOWER, Interval, in_words, interval, without_dust
from twin.experiments.runner import Case, Runner
from twin.scenario.idle import has_drawn_demand
from twin.scenario.inputs.history import Past
from twin.scenario.inputs.stretches import ONE_WORKING_WEEK

WORSE = {"on_time": LOWER, "pieces_rolled": HIGHER, "orders_open": HIGHER}
"""The figures of service, the most telling first, and which way each is worse."""
NOTABLE_GROWTH, NOTABLE_GAP = 0.5, 0.15
"""As shares of a series' mean: its growth over the counted days, and how far its first days lie from later ones."""
MOST_NAMED = 3


class Cautions:
    def __init__(self, runner: Runner, numbers: range, confidence: float) -> None:
        self._runner, self._numbers, self._confidence = runner, numbers, confidence

    def about(self, cases: Sequence[Case]) -> Iterator[str]:
        """The first case stands for all in what concerns the scenario."""
        growing = {case: growth for case in cases if (growth := self._growth(case))}
        for case in list(growing)[:MOST_NAMED]:
            whose = f"With {case.name}, the" if len(self._runner.cases) > 1 else "The"
            yield f"{whose} backlog keeps growing: {growing[case]}. A longer run would look worse."
        if len(growing) > MOST_NAMED:
            yield f"It also keeps growing with {len(growing) - MOST_NAMED} more."
        if steady := [case for case in cases if case not in growing]:  # what never settles has no right warm-up
            yield from self._warm_up(steady[0])
        yield from _about_tables(cases[0])

    def cheaper_but_worse(self, case: Case, other: Case, cost: str) -> Iterator[str]:
        if self._difference(case, other, cost).verdict != LOWER:
            return
        for figure, worse in WORSE.items():
            if (found := self._difference(case, other, figure, len(WORSE))).verdict == worse:
                amount = in_words(found, study.unit_of(figure, case.scenario, of_difference=True), signed=True)
                yield f"{case.name} costs less than {other.name}, but serves worse: {study.spoken(figure)} {amount}."
                return

    def _growth(self, case: Case) -> str | None:
        config = case.scenario._config
        for name, unit in BACKLOGS.items():
            growth, level = self._mean(case, f"_growth {name}"), self._mean(case, f"_level {name}").mean
            if growth.verdict == HIGHER and growth.mean * (config.days - config.warm_up_days) > NOTABLE_GROWTH * level:
                return f"{name} by {in_words(growth, f'{unit} a day')}"
        return None

    def _warm_up(self, case: Case) -> Iterator[str]:
        """Orders and shipments that are listed are the question itself, from its first day."""
        config = case.scenario._config
        for name in SERIES if has_drawn_demand(config) else ():
            gap, level = self._mean(case, f"_start {name}", len(SERIES)), self._mean(case, f"_level {name}").mean
            if gap.verdict in (HIGHER, LOWER) and abs(gap.mean) > NOTABLE_GAP * level > 0:
                side = f"{abs(gap.mean) / level:.0%} {'above' if gap.mean > 0 else 'below'}"
                yield (
                    f"The warm-up of {config.warm_up_days} days is too short: the first counted days lie {side} "
                    f"the same weekdays later on, in {name}. Raise warm_up_days, and days with it."
                )
                return

    def _mean(self, case: Case, name: str, comparisons: int = 1) -> Interval:
        return interval(self._runner.values(case, name, self._numbers), self._confidence, comparisons)

    def _difference(self, case: Case, other: Case, figure: str, comparisons: int = 1) -> Interval:
        after, before = (self._runner.values(each, figure, self._numbers) for each in (case, other))
        return interval(without_dust(after - before, before), self._confidence, comparisons)


def _about_tables(case: Case) -> Iterator[str]:
    """What was a warning on reading is said again, since a report is read without those."""
    config, inputs = case.scenario._config, case.scenario._inputs
    for stage, table in (("air", "shipments"), ("last_mile", "orders")):
        section, past = getattr(config, stage), Past(config, getattr(inputs, table))
        if section and section.resample:
            yield from (*past.absent_parts(), *past.voids())
            if past.strays:
                yield f"Left out for stray dates: {len(past.strays):,} of the {table}. twin check names the rows."
        elif len(past.days) >= ONE_WORKING_WEEK:
            yield (
                f"Every replication replays the same {table}, so the intervals leave out how demand varies. "
                f"If the table is a history, set {stage}.resample."
            )
