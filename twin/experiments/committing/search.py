"""Commitments tried on the same samples, and a descent to the cheapest."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

import numpy as np

from twin.experiments.committing.slots import Contract, Counts, changed
from twin.experiments.runner import Case, Runner

Wanted = Mapping[str, Sequence[Counts]]
Moves = Callable[[str], Iterator[Mapping[int, int]]]
"""A lane's moves, each as steps by slot."""


class Trials:
    """One set of samples. Lanes do not affect each other, so each run tries a commitment on every lane."""

    def __init__(self, contract: Contract, runner: Runner, numbers: range) -> None:
        self.contract, self.runner, self.numbers = contract, runner, numbers
        self._cases: dict[tuple[str, Counts], Case] = {}

    def case(self, counts: Mapping[str, Counts], name: str = "") -> Case:
        scenario = self.contract.scenario.override(self.contract.overrides(counts))
        name = name or "; ".join(f"{lane} {' '.join(map(str, each))}".strip() for lane, each in counts.items())
        case = replace(self.runner.cases[0], name=name, scenario=scenario)
        for entry in counts.items():
            self._cases.setdefault(entry, case)
        return case

    def run(self, wanted: Wanted) -> None:
        """A lane with nothing new to try repeats its first."""
        new = [[each for each in dict.fromkeys(wanted[lane]) if (lane, each) not in self._cases] for lane in wanted]
        idle = {lane: wanted[lane][0] for lane in wanted}
        rows = ({lane: each or idle[lane] for lane, each in zip(wanted, row, strict=True)} for row in zip_longest(*new))
        if cases := [self.case(row) for row in rows]:
            self.runner.run(cases, self.numbers)

    def case_of(self, lane: str, counts: Counts) -> Case:
        return self._cases[lane, counts]

    def cost(self, lane: str, counts: Counts) -> float:
        values = self.runner.values(self.case_of(lane, counts), f"_cost {lane}", self.numbers)
        known = values[~np.isnan(values)]
        return float(known.mean()) if len(known) else np.inf


def cheapest(trials: Trials, starts: Wanted) -> dict[str, Counts]:
    """The best end of a descent from each start. There, no ULD more or fewer saves anything, nor any exchange."""
    ends = [
        _descent(trials, {lane: its[min(number, len(its) - 1)] for lane, its in starts.items()})
        for number in range(max(map(len, starts.values())))
    ]
    return {lane: min((end[lane] for end in ends), key=partial(trials.cost, lane)) for lane in starts}


def _descent(trials: Trials, best: dict[str, Counts]) -> dict[str, Counts]:
    def one_more_or_fewer(lane: str) -> Iterator[dict[int, int]]:
        return ({slot: step} for slot in range(len(best[lane])) for step in (-1, 1))

    while _improve(trials, best, one_more_or_fewer) or _improve(trials, best, trials.contract.exchanges):
        pass
    return best


def _improve(trials: Trials, best: dict[str, Counts], moves: Moves) -> bool:
    """Each lane takes its best move, or all its good moves at once if that is better."""
    near = {
        lane: [counts, *filter(None, (changed(counts, each) for each in moves(lane)))] for lane, counts in best.items()
    }
    trials.run(near)
    for lane, counts in best.items():
        good = [each for each in near[lane] if trials.cost(lane, each) < trials.cost(lane, counts)]
        steps = np.clip(sum((np.subtract(each, counts) for each in good), np.zeros(len(counts), int)), -1, 1)
        near[lane].append(changed(counts, dict(enumerate(steps.tolist()))) or counts)
    trials.run(near)
    before = dict(best)
    best |= {lane: min(near[lane], key=partial(trials.cost, lane)) for lane in best}
    return best != before
