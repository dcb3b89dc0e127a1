"""Gets the key figures of each case's replications, from the store or from the workers, and keeps nothing else."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
import pandas as pd

from twin.domain.errors import InputError
from twin.experiments.drift import drift_of
from twin.experiments.store import Figures, Store
from twin.experiments.versions import package_versions, source_digest
from twin.experiments.workers import Failure, Workers
from twin.results.figures import FIGURES
from twin.scenario.scenario import Scenario

if TYPE_CHECKING:
    from twin.planning.policies import Policies
    from twin.results.run import Run

Progress = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Case:
    """One way of running the operation: a variant, or a point of a sweep."""

    name: str
    scenario: Scenario
    seed: int
    policies: Policies | None = None
    measure: Callable[[Run], Figures] = drift_of
    """What is kept of a run besides its key figures, under names that start with an underscore."""

    @cached_property
    def key(self) -> str | None:
        """Nothing can tell whether a user's own function has changed, so its results are never stored."""
        deciding = (self.scenario._fingerprint, self.seed, self.measure.__name__, package_versions(), source_digest())
        return None if self.policies else hashlib.sha256(repr(deciding).encode()).hexdigest()[:20]


class Job(NamedTuple):
    case: Case
    replication: int


def simulate(job: Job) -> Figures:
    from twin.simulation import engine

    case = job.case
    run = engine.simulate(case.scenario, case.seed, job.replication, case.policies)
    return run.figures | case.measure(run)


class Runner:
    """`needed` names the figures that the first case must have."""

    def __init__(
        self,
        cases: Sequence[Case],
        needed: Sequence[str],
        workers: int | None,
        cluster: str | None,
        folder: str | Path | None,
        progress: Progress | None,
    ) -> None:
        self.cases, self.reused = cases, 0
        self._needed, self._progress = needed, progress
        self._workers = Workers(workers, cluster, [case.scenario for case in cases])
        keys = {case.name: case.key for case in cases if case.key} if folder is not None else {}
        self.store = None if folder is None else Store(Path(folder), keys)
        self._rows: dict[Job, Figures] = {}
        self._failures: dict[Job, Failure] = {}
        self._defined: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._workers.__exit__(*raised)

    def run(self, cases: Sequence[Case], numbers: range, share_done: Callable[[], float] | None = None) -> None:
        """With `share_done`, it stops as soon as that returns 1."""
        done, planned = 0, len(cases) * len(numbers)

        def is_enough() -> bool:
            nonlocal done
            done += 1
            share = max(done / planned, share_done() if share_done else 0)
            if self._progress:
                self._progress(share)
            return share >= 1

        def unstored() -> Iterator[Job]:
            for job in (Job(case, number) for number in numbers for case in cases):
                if not self._reuse(job):
                    yield job
                elif is_enough():
                    return

        with closing(self._workers.map(simulate, unstored())) as outcomes:
            for job, outcome in outcomes:
                self._record(job, outcome)
                if is_enough():
                    break
        self._require_results(Job(cases[0], numbers[0]))

    def is_done(self, case: Case, number: int) -> bool:
        return (case, number) in self._rows or (case, number) in self._failures

    def values(self, case: Case, figure: str, numbers: range) -> np.ndarray:
        """NaN where the replication failed, or the figure was undefined."""
        return np.array([self._rows.get(Job(case, number), {}).get(figure) for number in numbers], float)

    @property
    def figures(self) -> list[str]:
        """Those of the stages that were run, and then those of single lanes and forwarders."""
        return [*(name for name in FIGURES if name in self._defined), *sorted(self._defined - FIGURES.keys())]

    def table(self, numbers: range, case_column: str) -> pd.DataFrame:
        """One row for each finished replication."""
        jobs = [job for case in self.cases for number in numbers if (job := Job(case, number)) in self._rows]
        table = pd.DataFrame([self._rows[job] for job in jobs], columns=self.figures, dtype=float)
        table.insert(0, "replication", [job.replication for job in jobs])
        table.insert(0, case_column, [job.case.name for job in jobs])
        return table

    def failures(self, case_column: str, below: float = np.inf) -> pd.DataFrame:
        """It also warns of each, since a mean that leaves out the runs that broke may be biased."""
        places = {case: place for place, case in enumerate(self.cases)}
        jobs = sorted(self._failures, key=lambda job: (places.get(job.case, -1), job.case.name, job.replication))
        jobs = [job for job in jobs if job.replication < below]
        for job in jobs:
            warnings.warn(f"{self._describe(job)} The others are kept.", RuntimeWarning, stacklevel=1)
        rows = [
            (job.case.name, job.case.seed, job.replication, self._failures[job].error, self._failures[job].traceback)
            for job in jobs
        ]
        return pd.DataFrame(rows, columns=[case_column, "seed", "replication", "error", "traceback"])

    def _reuse(self, job: Job) -> bool:
        if job in self._rows:
            return True
        if figures := self.store and job.case.key and self.store.read(job.case.key, job.replication):
            self._keep(job, figures)
            self.reused += 1
        return bool(figures)

    def _record(self, job: Job, outcome: Figures | Failure) -> None:
        if isinstance(outcome, Failure):
            self._failures[job] = outcome
            return
        if self.store and job.case.key:
            self.store.write(job.case.key, job.replication, outcome)
        self._keep(job, outcome)

    def _keep(self, job: Job, figures: Figures) -> None:
        named = [name for name in figures if not name.startswith("_")]
        if job.case is self.cases[0] and (absent := [name for name in self._needed if name not in named]):
            remedy = f"Choose from: {', '.join(named)}."
            raise InputError(
                *(f'This scenario lacks the {_owner(name)} that has the figure "{name}". {remedy}' for name in absent)
            )
        self._defined.update(named)
        self._rows[job] = figures

    def _require_results(self, job: Job) -> None:
        if not self._rows:
            failure, message = self._failures[job], f"Every replication failed. {self._describe(job)}"
            raise InputError(message) if failure.is_bad_input else RuntimeError(f"{message}\n{failure.traceback}")

    def _describe(self, job: Job) -> str:
        which = f'Replication {job.replication} of "{job.case.name}", with seed {job.case.seed},'
        return f"{which} failed: {self._failures[job].error.rstrip('.')}."


def _owner(figure: str) -> str:
    return "stage" if figure in FIGURES else "lane or forwarder"


class Rounds:
    """Nobody knows how many rounds a search takes, so each gets a share of the bar that is left."""

    SHARE = 0.25

    def __init__(self, progress: Progress) -> None:
        self._progress, self._done = progress, 0.0

    def __call__(self, share: float) -> None:
        reached = self._done + (1 - self._done) * self.SHARE * share
        self._done = reached if share >= 1 else self._done
        self._progress(reached)
