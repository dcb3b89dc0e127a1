"""What replications, comparisons and sweeps share: their checks, and the frame of their results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from twin.domain.errors import suggest
from twin.experiments.intervals import Interval, in_words, interval
from twin.experiments.runner import Case, Runner
from twin.results.figures import FIGURES, MONEY, meaning, whole_of
from twin.scenario.scenario import Scenario, load_scenario

MOST_REPLICATIONS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    scenario: Scenario
    seed: int
    confidence: float
    figures: tuple[str, ...]
    """Those that the study is about. `replications` and `means` hold the others too."""
    tables: Mapping[str, pd.DataFrame]
    """Every table of the study's folder, by name."""
    conclusion: str
    """What was found, a sentence on each line."""
    reused: int
    """How many replications were read from the folder instead of being simulated."""

    @property
    def replications(self) -> pd.DataFrame:
        """One row for each run, and one column for each key figure."""
        return self.tables["replications"]

    @property
    def means(self) -> pd.DataFrame:
        """The mean of each key figure, with its interval from `low` to `high`."""
        return self.tables["means"]

    @property
    def failures(self) -> pd.DataFrame:
        """The replications that raised an error, each with its seed."""
        return self.tables["failures"]

    def _repr_html_(self) -> str:
        return "".join(f"<p>{escape(line)}</p>" for line in self.conclusion.splitlines())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.scenario.name!r}: {len(self.replications):,} runs>"

    def __str__(self) -> str:
        return self.conclusion


def base_case(name: str | None, scenario: Scenario | str | Path, seed: int | None, policies: Any) -> Case:
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    return Case(name or scenario.name, scenario, scenario._config.seed if seed is None else seed, policies)


def headline_figures(scenario: Scenario, chosen: str | Iterable[str] | None = None) -> tuple[str, ...]:
    """Cost and one figure of service, unless others are chosen."""
    if chosen:
        return tuple(dict.fromkeys([chosen] if isinstance(chosen, str) else chosen))
    config = scenario._config
    return (usual_cost(scenario), "on_time" if config.last_mile else "pieces_rolled" if config.air else "distance")


def usual_cost(scenario: Scenario) -> str:
    """What rival forwarders pay decides nothing for us."""
    air = scenario._config.air
    return "own_cost" if air and len(air.forwarders) > 1 else "total_cost"


def study_faults(figures: Iterable[str], replications: int, confidence: float, seed: int) -> Iterator[str]:
    for name in dict.fromkeys(figures):
        if whole_of(str(name)) not in FIGURES:
            yield f'There is no key figure "{name}". {suggest(str(name), FIGURES)}'
    yield from count_faults("replications", replications)
    if not 0.5 <= confidence < 1:
        yield f"The confidence is {confidence}. Give a share from 0.5 to below 1, such as 0.95."
    if not (isinstance(seed, Integral) and seed >= 0):
        yield f"The seed is {seed!r}. It must be a whole number, 0 or more."


def count_faults(what: str, count: int, most: int = MOST_REPLICATIONS) -> Iterator[str]:
    if not (isinstance(count, Integral) and 2 <= count <= most):
        yield f"The number of {what} is {count!r}. Give a whole number from 2 to {most:,}."


def unit_of(figure: str, scenario: Scenario, of_difference: bool = False) -> str:
    unit = meaning(figure).unit
    return scenario._config.currency if unit == MONEY else "points" if unit == "%" and of_difference else unit


def titled(figure: str, scenario: Scenario, of_difference: bool = False) -> str:
    """A figure's label with its unit, for a column or an axis."""
    label, unit = meaning(figure).label, unit_of(figure, scenario, of_difference)
    return label if unit.lower() in label.lower().split() else f"{label} ({unit})"


def spoken(figure: str) -> str:
    """A figure's label, for the middle of a sentence."""
    label = meaning(figure).label
    if figure in ("on_time", "in_full", "on_time_in_full"):  # these labels are no nouns
        return f"share of orders {label.lower()}"
    return label if label[1].isupper() else label[0].lower() + label[1:]


def mean_of(figure: str, values: Any, confidence: float, comparisons: int = 1) -> Interval:
    """Only a credit is below 0 and no share is above 100, so cutting the interval there loses no coverage."""
    found = interval(values, confidence, comparisons)
    if found.low < 0 <= found.mean and figure != "unfinished_cost":
        found = found._replace(low=0.0)
    return found._replace(high=100.0) if meaning(figure).unit == "%" and found.mean <= 100 < found.high else found


def means_table(runner: Runner, numbers: range, confidence: float, case_column: str) -> pd.DataFrame:
    rows = [
        (case.name, name, unit_of(name, case.scenario), *mean_of(name, runner.values(case, name, numbers), confidence))
        for case in runner.cases
        for name in runner.figures
    ]
    return pd.DataFrame(rows, columns=[case_column, "figure", "unit", *Interval._fields])


def interval_in(row: Any, mean_column: str = "mean") -> Interval:
    """The interval in a row of one of the tables."""
    return Interval(getattr(row, mean_column), row.low, row.high, row.replications)


def mean_columns(study: Study, case_column: str) -> pd.DataFrame:
    """For people: a row for each case, and a column of means with intervals for each of the study's figures."""
    columns: dict[str, dict[str, str]] = {name: {} for name in study.figures}
    for row in study.means[study.means["figure"].isin(study.figures)].itertuples():
        columns[str(row.figure)][getattr(row, case_column)] = in_words(interval_in(row), "")
    return pd.DataFrame({titled(name, study.scenario): cells for name, cells in columns.items()})


def conclude(runner: Runner, tables: Mapping[str, pd.DataFrame], sentences: Sequence[str]) -> str:
    """Write the tables to the folder, if there is one, and join the sentences."""
    if runner.store:
        runner.store.write_tables(tables)
    if failed := len(tables["failures"]):
        sentences = [*sentences, f"Failed, and left out: {failed} of the runs, so these figures may be biased."]
    return "\n".join(sentences)
