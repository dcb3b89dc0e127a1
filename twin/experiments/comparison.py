"""Variants of a scenario, run on the same random days and compared day for day."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from twin.domain.errors import InputError, InputWarning, refuse
from twin.experiments import intervals, study
from twin.experiments.cautions import Cautions
from twin.experiments.intervals import Interval, in_words, interval, without_dust
from twin.experiments.runner import Case, Progress, Runner
from twin.scenario.idle import name_idle_changes
from twin.scenario.scenario import Scenario

if TYPE_CHECKING:
    from twin.planning.policies import Policies

    Variant = str | Mapping[str, Any] | Scenario | Policies

BASE = "base"
COLUMNS = ["variant", "figure", "unit", "difference", "low", "high", "replications", "verdict", "pairing_gain"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(study.Study):
    """How variants differ from a scenario, whose own rows are named `base`. `twin.compare` makes one."""

    _cases: Sequence[Case]

    @property
    def differences(self) -> pd.DataFrame:
        """Variant less base. The intervals all hold together at the confidence.

        `pairing_gain` is how many times as many replications the same interval would take on independent days.
        """
        return self.tables["differences"]


def compare(
    scenario: Scenario | str | Path,
    variants: str | Iterable[str] | Mapping[str, Variant] | None = None,
    replications: int = 10,
    *,
    figures: str | Iterable[str] | None = None,
    confidence: float = 0.95,
    seed: int | None = None,
    policies: Policies | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    folder: str | Path | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run a scenario and its variants on the same random days, and give the paired differences.

    `variants` names some of the scenario's own, all by default. Or it maps new names to overrides, to other scenarios
    or to `Policies`. Each further variant or figure widens the intervals; `figures` are cost and service by default.
    """
    base = study.base_case(BASE, scenario, seed, policies)
    chosen = study.headline_figures(base.scenario, figures)
    faults = list(study.study_faults(chosen, replications, confidence, base.seed))
    cases = [base, *_variant_cases(base, variants, faults)]
    refuse(faults)
    _name_idle_variants(base, cases[1:])
    numbers = range(replications)
    with Runner(cases, chosen, workers, cluster, folder, progress) as runner:
        runner.run(cases, numbers)
    runs = runner.table(numbers, "variant")
    tables = {
        "replications": runs,
        "means": study.means_table(runner, numbers, confidence, "variant"),
        "differences": paired_differences(runs, cases, chosen, confidence),
        "failures": runner.failures("variant"),
    }
    cautions, cost = Cautions(runner, numbers, confidence), study.usual_cost(base.scenario)
    sentences = [
        *_sentences(tables["differences"], replications, confidence),
        *(sentence for case in cases[1:] for sentence in cautions.cheaper_but_worse(case, base, cost)),
        *cautions.about(cases),
    ]
    conclusion = study.conclude(runner, tables, sentences)
    return Comparison(base.scenario, base.seed, confidence, chosen, tables, conclusion, runner.reused, cases)


def paired_differences(
    runs: pd.DataFrame, cases: Sequence[Case], figures: Sequence[str], confidence: float
) -> pd.DataFrame:
    """A replication counts only where both sides have the figure."""
    rows, comparisons = [], (len(cases) - 1) * len(figures)
    sides = runs.reindex(columns=["variant", "replication", *figures]).set_index("replication")
    for case in cases[1:]:
        for figure in figures:
            pairs = pd.DataFrame({name: sides.loc[sides["variant"] == name, figure] for name in (BASE, case.name)})
            before, after = pairs.dropna().to_numpy(float).T
            found = interval(without_dust(after - before, before), confidence, comparisons)
            unit = study.unit_of(figure, case.scenario, of_difference=True)
            rows.append((case.name, figure, unit, *found, found.verdict, _pairing_gain(before, after, found)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _pairing_gain(before: np.ndarray, after: np.ndarray, found: Interval) -> float:
    spread = (after - before).var() if found.half_width > 1e-9 * abs(found.mean) else 0
    return float((before.var() + after.var()) / spread) if spread else math.nan


def _name_idle_variants(base: Case, variants: Sequence[Case]) -> None:
    """Policies of the user's own may read any key."""
    for case in (case for case in variants if not case.policies):
        name_idle_changes(base.scenario._config, case.scenario._config, case.name)
        if case.scenario._fingerprint == base.scenario._fingerprint:
            warnings.warn(f"{case.name}: it changes nothing, since the base has those values.", InputWarning, 1)


def _variant_cases(base: Case, variants: Any, faults: list[str]) -> list[Case]:
    if not isinstance(variants, Mapping):
        names = base.scenario.variants if variants is None else [variants] if isinstance(variants, str) else variants
        variants = {name: name for name in names}
    if not variants:
        faults.append("There is nothing to compare. Add `variants` to the scenario, or give some changes.")
    cases = []
    for name, variant in variants.items():
        try:
            cases.append(_variant_case(base, str(name), variant))
        except InputError as error:
            faults += error.faults if isinstance(variant, str) else [f'"{name}": {fault}' for fault in error.faults]
    return cases


def _variant_case(base: Case, name: str, variant: Any) -> Case:
    if name == BASE:
        raise InputError(f'"{BASE}" is the name of the scenario itself. Give the variant another.')
    if isinstance(variant, str):
        variant = base.scenario.variant(variant)
    elif isinstance(variant, Mapping):
        variant = base.scenario.override(variant)
    if isinstance(variant, Scenario):
        if (theirs := variant._config.currency) != (ours := base.scenario._config.currency):
            raise InputError(f"The currency is {theirs}, and the base's is {ours}. Costs compare only in one currency.")
        return replace(base, name=name, scenario=variant)
    from twin.planning.policies import Policies

    if isinstance(variant, Policies):
        return replace(base, name=name, policies=variant)
    raise InputError(f"{variant!r} is no variant. Give a variant's name, overrides, a Scenario or Policies.")


def finding(row: Any) -> str:
    """One row of the differences in words, without its variant."""
    figure, amount = study.spoken(row.figure), in_words(study.interval_in(row, "difference"), row.unit, signed=True)
    return {
        intervals.HIGHER: f"raises {figure}: {amount}",
        intervals.LOWER: f"lowers {figure}: {amount}",
        intervals.NOISE: f"makes no difference to {figure} that can be told from noise: {amount}",
        intervals.IDENTICAL: f"leaves {figure} exactly the same in every replication",
        intervals.UNKNOWN: f"has too few values of {figure} to compare",
    }[row.verdict]


def _sentences(differences: pd.DataFrame, replications: int, confidence: float) -> Iterator[str]:
    yield from (f"{row.variant} {finding(row)}." for row in differences.itertuples())
    together = f"The {len(differences)} intervals hold together" if len(differences) > 1 else "The interval holds"
    yield f"{together} with {100 * confidence:g}% confidence, from {replications} replications on the same random days."
