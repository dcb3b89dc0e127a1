"""The best point that meets the requirements, confirmed on days that had no part in choosing it."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from twin.domain.errors import InputError
from twin.experiments import study
from twin.experiments.intervals import IDENTICAL, NOISE, Interval, in_words, interval
from twin.experiments.runner import Case, Runner

MOST_TRIES = 3
FIRST_FRESH = 1_000_000  # beyond any sweep's own replications, however many it is given later
SIGNS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
COLUMNS = ["setting", "figure", "unit", *Interval._fields, "requirement", "met"]


class Requirement(NamedTuple):
    figure: str
    sign: str
    limit: float

    @classmethod
    def read(cls, text: str) -> Requirement:
        if parts := re.fullmatch(r"\s*(\w+)\s*([<>]=?)\s*(-?\d+(?:\.\d+)?)\s*%?\s*", str(text)):
            return cls(parts[1], parts[2], float(parts[3]))
        raise InputError(
            f'"{text}" is no requirement. Write a figure, >= or <=, and a number: "on_time>=95", in quotes.'
        )

    def holds_for(self, value: float) -> bool:
        return bool(SIGNS[self.sign](value, self.limit))

    def is_shown_by(self, found: Interval) -> bool:
        return self.holds_for(found.low) and self.holds_for(found.high)

    def margin(self, value: float) -> float:
        return value - self.limit if ">" in self.sign else self.limit - value

    def __str__(self) -> str:
        return f"{self.figure} {self.sign} {self.limit:.12g}"


@dataclass(frozen=True)
class Goal:
    figure: str
    is_minimised: bool
    requirements: tuple[Requirement, ...]

    @property
    def figures(self) -> list[str]:
        return list(dict.fromkeys([self.figure, *(each.figure for each in self.requirements)]))

    @property
    def conditions(self) -> str:
        return " and ".join(map(str, self.requirements))

    def __str__(self) -> str:
        best = f"the {'lowest' if self.is_minimised else 'highest'} {study.spoken(self.figure)}"
        return f"{best} with {self.conditions}" if self.requirements else best


class Choice:
    """The winner of a sweep owes part of its lead to luck, so only fresh replications may confirm it."""

    def __init__(self, runner: Runner, goal: Goal, numbers: range, confidence: float) -> None:
        self._runner, self._goal, self._numbers, self._confidence = runner, goal, numbers, confidence
        self._tried: dict[Case, dict[str, Interval]] = {}
        self._candidates = self._ranked()
        self.winner: Case | None = None

    def confirm(self, fresh_replications: int) -> None:
        """After a point fails, only those that had more margin where it failed are worth a try."""
        candidates = self._candidates
        while candidates and len(self._tried) < MOST_TRIES:
            case, first = candidates[0], FIRST_FRESH * (1 + len(self._tried))
            self._tried[case] = found = self._estimates(case, range(first, first + fresh_replications))
            unmet = [each for each in self._goal.requirements if not each.is_shown_by(found[each.figure])]
            if not unmet and found[self._goal.figure].replications > 1:
                self.winner = case
                return
            candidates = [
                other
                for other in candidates[1:]
                if all(self._margin(other, each) >= self._margin(case, each) for each in unmet)
            ]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for case, found in self._tried.items():
            for figure, estimate in found.items():
                wanted = [each for each in self._goal.requirements if each.figure == figure]
                met = all(each.is_shown_by(estimate) for each in wanted) if wanted else None
                yield case.name, figure, self._unit(figure), *estimate, " and ".join(map(str, wanted)), met

    def sentences(self) -> Iterator[str]:
        if not self._candidates:
            yield f"No setting has {self._goal.conditions or 'the figure'}, even on average. Widen the ranges."
        elif self.winner is None:
            yield f"No setting could be confirmed as giving {self._goal}. Give more confirmations, or wider ranges."
        else:
            yield f"The best setting confirmed for {self._goal} is {self.winner.name}."
        for case, found in reversed(self._tried.items()):
            amounts = ", ".join(f"{study.spoken(name)} {in_words(found[name], self._unit(name))}" for name in found)
            fresh = f"{found[self._goal.figure].replications} fresh replications"
            if case is self.winner:
                yield f"On {fresh} it gives {amounts}."
            else:
                yield f"{case.name} looked good in the sweep, but {fresh} did not confirm it: {amounts}."
        if self.winner and (ties := self._ties(self.winner)):
            more = f" and {len(ties) - 1} more" if len(ties) > 1 else ""
            yield f"Its lead in {study.spoken(self._goal.figure)} over {ties[0].name}{more} cannot be told from noise."

    def _ranked(self) -> list[Case]:
        goal = self._goal
        usable = [case for case in self._runner.cases if not np.isnan(self._mean(case, goal.figure))]
        meeting = [c for c in usable if all(each.holds_for(self._mean(c, each.figure)) for each in goal.requirements)]
        return sorted(meeting, key=lambda case: self._mean(case, goal.figure), reverse=not goal.is_minimised)

    def _estimates(self, case: Case, fresh: range) -> dict[str, Interval]:
        """The error allowed is shared among the tries. Only one end of an interval can confirm wrongly."""
        self._runner.run([case], fresh)
        two_sided = 1 - 2 * (1 - self._confidence) / MOST_TRIES
        return {f: study.mean_of(f, self._runner.values(case, f, fresh), two_sided) for f in self._goal.figures}

    def _ties(self, winner: Case) -> list[Case]:
        rivals = self._candidates[self._candidates.index(winner) + 1 :]
        own = self._values(winner, self._goal.figure)
        leads = {case: self._values(case, self._goal.figure) - own for case in rivals}
        verdicts = {case: interval(lead, self._confidence, len(rivals)).verdict for case, lead in leads.items()}
        return [case for case in rivals if verdicts[case] in (NOISE, IDENTICAL)]

    def _margin(self, case: Case, requirement: Requirement) -> float:
        return requirement.margin(self._mean(case, requirement.figure))

    def _mean(self, case: Case, figure: str) -> float:
        return interval(self._values(case, figure), self._confidence).mean

    def _values(self, case: Case, figure: str) -> np.ndarray:
        return self._runner.values(case, figure, self._numbers)

    def _unit(self, figure: str) -> str:
        return study.unit_of(figure, self._runner.cases[0].scenario)


def read_goal(
    minimise: str | None, maximise: str | None, require: str | Sequence[str], cost: str, faults: list[str]
) -> Goal | None:
    """With requirements alone, the goal is the lowest `cost`."""
    if minimise and maximise:
        faults.append(f"Both {minimise} is to be minimised and {maximise} maximised. Make one of them a requirement.")
    requirements = []
    for text in [require] if isinstance(require, str) else require:
        try:
            requirements.append(Requirement.read(text))
        except InputError as error:
            faults += error.faults
    if not (minimise or maximise or requirements):
        return None
    return Goal(minimise or maximise or cost, not maximise, tuple(requirements))
