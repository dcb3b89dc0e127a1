"""A beam search in which each partial load is judged by its greedy completion (Araya and Riff)."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from twin.optimise.loading.auto.packer import TO_THE_END, Load, Packer, new_jobs
from twin.optimise.loading.auto.tables import Array, Guide
from twin.optimise.stowage.arrays import Flags, Ints

EFFORT_PER_LEVEL = 0.12
"""What Python spends between the kernels."""
WIDTH_PER_BRANCH = 3.0
_CHUNK_EFFORT = 8.0
_THREADED_EFFORT = 1.0


class Beam:
    """One pass from the empty hold to the full one, as wide at each level as what is left of its effort allows.

    Where the effort does not pay for a choice at every move, some greedy moves follow each choice.
    """

    def __init__(self, packer: Packer, guide: Guide, threads: ThreadPoolExecutor, goal: float) -> None:
        self._packer, self._guide, self._threads, self._goal = packer, guide, threads, goal
        self._cores = packer.meter.budget.cores
        self._first_node = packer.FIRST_FREE + self._cores
        self.best: Load
        self.best_sound: Load | None = None
        self.exhaustive = True
        """Whether no move and no state has been cut off, so that a wider beam would find nothing more."""

    def run(self, kinds: Flags | None, base: Array, greedy: Load, greedy_effort: float, effort: float) -> None:
        packer, self.best = self._packer, greedy
        self._end = max(0.0, effort_left(packer) - effort)
        self._rollout_effort, self._steps_left = greedy_effort, float(len(greedy.moves))
        width, branches, stride = self._shape()
        most_width = max(1, min(4 * width + 4, (packer.most_slots - self._first_node) // 2))
        packer.reserve(self._first_node + 2 * most_width)
        packer.start(self._guide, kinds, base)
        nodes, half = new_jobs(1, worth=greedy.worth), 0
        while len(nodes) and self.best.worth < self._goal and not packer.meter.exhausted:
            wanted = min(max(2, width * branches // len(nodes)), 4096)
            nodes["target"] = self._first_node + half * most_width + np.arange(len(nodes))
            children = self._children(nodes, wanted)
            self._roll_out(children)
            width, branches, stride = self._shape()
            nodes, half = self._survivors(children, min(width, most_width)), 1 - half
            nodes["steps"] = stride - 1
            self.exhaustive &= stride == 1

    def _shape(self) -> tuple[int, int, int]:
        """The width, the branches of each state, and the moves from one choice to the next."""
        per_level = max(0.0, effort_left(self._packer) - self._end) / max(1.0, self._steps_left)
        mean_rollout = 0.55 * self._rollout_effort  # completions get shorter as the hold fills
        rollouts = (per_level - 2 * EFFORT_PER_LEVEL) / mean_rollout
        if rollouts < 2:
            return 1, 3, math.ceil((2 * mean_rollout + 2 * EFFORT_PER_LEVEL) / max(per_level, 1e-9))
        width = max(1, int(math.sqrt(rollouts * WIDTH_PER_BRANCH) - 0.5))
        return width, int(rollouts / width) + 1, 1

    def _children(self, nodes: Array, wanted: int) -> Array:
        """A job for each move on offer. The first is the greedy move, whose completion is its parent's."""
        worths, nodes["wanted"] = nodes["worth"].copy(), wanted
        offers = self._packer.run(self._guide, nodes, wanted=wanted)
        self._packer.meter.spend(EFFORT_PER_LEVEL)
        self.exhaustive &= bool((nodes["offered"] < wanted).all())
        ranks, parents = np.nonzero(np.arange(wanted)[:, None] < nodes["offered"])
        moves, steps = offers[parents, ranks], np.where(ranks > 0, TO_THE_END, 0)
        place = {name: moves[name] for name in ("block", "x", "y", "z")}
        self._steps_left = max(1.0, self._steps_left - nodes["taken"][0])
        return new_jobs(len(moves), source=nodes["target"][parents], steps=steps, worth=worths[parents], **place)

    def _roll_out(self, children: Array) -> None:
        packer, first = self._packer, int(np.count_nonzero(children["steps"] == 0))
        children["worth"][first:] = -math.inf
        began, end = effort_left(packer), first
        while end < len(children) and not packer.meter.exhausted:
            chunk = children[end : end + max(1, int(_CHUNK_EFFORT / self._rollout_effort))]
            if self._cores > 1 and len(chunk) > 1 and len(chunk) * self._rollout_effort > _THREADED_EFFORT:
                packer.run_apart(self._guide, chunk, packer.FIRST_FREE, self._threads, self._cores)
            else:
                chunk["target"] = packer.FIRST_FREE
                packer.run(self._guide, chunk)
            end += len(chunk)
        if end > first:
            self._rollout_effort = max(1e-3, (began - effort_left(packer)) / (end - first))
            self._steps_left = float(children["taken"][first:end].mean())
            self._keep_best(children[first:end])

    def _keep_best(self, done: Array) -> None:
        if (best := done[done["worth"].argmax()])["worth"] > self.best.worth:
            self.best = self._redo(best)
        if not self.best.sound and len(sound := done[done["sound"] > 0]):
            best = sound[sound["worth"].argmax()]
            if self.best_sound is None or best["worth"] > self.best_sound.worth:
                self.best_sound = self._redo(best)
        elif self.best.sound:
            self.best_sound = self.best

    def _redo(self, job: np.void) -> Load:
        again = np.array([job])
        again["target"] = self._packer.FIRST_FREE
        self._packer.run(self._guide, again)
        return self._packer.load(again[0])

    def _survivors(self, children: Array, width: int) -> Array:
        """Completions of equal worth nearly always hold the same pieces, so only one of them goes on."""
        worths = children["worth"]
        ranking = np.argsort(-worths, kind="stable")
        fresh = np.ones(len(ranking), bool)
        fresh[1:] = worths[ranking[1:]] < worths[ranking[:-1]] - 1e-11 * abs(self.best.worth)
        self.exhaustive &= len(children) <= width
        chosen: Ints = ranking if len(children) <= width else ranking[fresh][:width]
        return children[chosen]


def effort_left(packer: Packer) -> float:
    return packer.meter.share_left * packer.meter.effort
