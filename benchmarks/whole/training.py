"""Train the packer's two networks on its own successes: `python -m benchmarks.whole.training`.

Each round searches random routes with a wide beam, dropping stops until they fit. The networks then learn to rank
first, at each depth, the moves and the partial loads from which a whole load was reached.
No published instance is used.
"""

from __future__ import annotations

import argparse
import json
import random
from collections.abc import Iterator

import numpy as np

from benchmarks.whole.lessons import BAD, GOOD, Lesson, lessons
from benchmarks.whole.routes import TRADES
from twin.optimise.loading.whole.packer import Packer
from twin.optimise.loading.whole.setup import WEIGHTS, networks
from twin.optimise.loading.whole.tables import Array

MIX = {"large": 0.62, "typed": 0.18, "small": 0.03, "furniture": 0.17}
BATCH = 128
ROUNDS_KEPT = 3


def gather(routes: int, width: int, seed: int) -> list[Lesson]:
    """For each network, all lessons in one, padded to one length."""
    found = list(_lessons(routes, width, seed))
    return [_stacked([lesson for net, lesson in found if net == wanted]) for wanted in range(2)]


def _lessons(routes: int, width: int, seed: int) -> Iterator[tuple[int, Lesson]]:
    rng, chance = random.Random(f"training {seed}"), np.random.default_rng(seed)
    for trade in rng.choices(list(MIX), list(MIX.values()), k=routes):
        route = TRADES[trade](rng)
        packer, stops = Packer(*route), route.up_to(0.85)
        while len(stops) > 2 and not packer.fit(stops, effort=0.5).share > 0.82:
            stops.pop()
        for _ in range(3):
            if len(stops) > 1 and (found := lessons(packer, stops, width // 4 if trade == "small" else width, chance)):
                yield from found
                break
            stops = stops[:-1]


def _stacked(found: list[Lesson]) -> Lesson:
    shape = (len(found), GOOD + BAD)
    features = np.zeros((*shape, found[0].features.shape[1]), np.float16)
    offsets, targets = np.full(shape, -1e4, np.float32), np.zeros(shape, np.float32)
    for row, lesson in enumerate(found):
        size = len(lesson.targets)
        features[row, :size], offsets[row, :size] = lesson.features, lesson.offsets - lesson.offsets.max()
        targets[row, :size] = lesson.targets
    return Lesson(features, offsets, targets)


def fit(net: Array, taught: Lesson, epochs: int, rate: float, rng: np.random.Generator) -> tuple[Array, float]:
    """Adam on the cross-entropy, with the features standardised meanwhile. Returns the network and its last loss."""
    sample = taught.features[:: 1 + len(taught.features) // 4000, :2].reshape(-1, len(net) - 2).astype(np.float32)
    mean, spread = sample.mean(axis=0), sample.std(axis=0) + 0.02
    net = np.vstack([net[:-2] * spread[:, None], net[-2] + mean @ net[:-2], net[-1]])
    idle = ((((sample - mean) / spread) @ net[:-2] + net[-2] > 0).mean(axis=0) < 0.005) | (net[-1] == 0)
    net[:-1, idle], net[-1, idle] = rng.normal(0, 0.2, (len(net) - 1, idle.sum())), rng.normal(0, 0.05, idle.sum())
    drift, power, losses = np.zeros_like(net), np.zeros_like(net), []
    steps = epochs * len(taught.targets) // BATCH
    for step in range(1, steps + 1):
        rows = rng.integers(len(taught.targets), size=BATCH)
        features = (taught.features[rows].astype(np.float32) - mean) / spread
        loss, slope = _loss_and_slope(net, Lesson(features, taught.offsets[rows], taught.targets[rows]))
        drift, power = 0.9 * drift + 0.1 * slope, 0.99 * power + 0.01 * slope**2
        pace = rate * min(step / 30, 1 - step / steps)
        net -= pace * (drift / (np.sqrt(power / (1 - 0.99**step)) + 1e-7) + 0.01 * net)
        losses.append(loss)
    weights = net[:-2] / spread[:, None]
    return np.vstack([weights, net[-2] - mean @ weights, net[-1]]), float(np.mean(losses[-steps // 5 :]))


def _loss_and_slope(net: Array, batch: Lesson) -> tuple[float, Array]:
    features = batch.features.reshape(-1, len(net) - 2)
    units = np.maximum(features @ net[:-2] + net[-2], 0)
    scores = (units @ net[-1]).reshape(batch.offsets.shape) + batch.offsets
    scores -= scores.max(axis=1, keepdims=True)
    scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True))
    error = (np.exp(scores) - batch.targets).ravel() / len(scores)
    back = (units > 0) * error[:, None]
    slope = np.vstack([features.T @ back * net[-1], back.sum(axis=0) * net[-1], error @ units])
    return float(-(batch.targets * scores).sum() / len(scores)), slope


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("rounds", 6), ("routes", 2000), ("width", 80), ("seed", 0)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options, nets = parser.parse_args(), networks()
    rounds: list[list[Lesson]] = []
    for seed in range(options.seed, options.seed + options.rounds):
        rounds = [*rounds, gather(options.routes, options.width, seed)][-ROUNDS_KEPT:]
        for which, name in enumerate(("moves", "loads")):
            taught = Lesson(*map(np.concatenate, zip(*(each[which] for each in rounds), strict=True)))
            nets[which], loss = fit(nets[which], taught, 6, 0.01, np.random.default_rng(seed))
            print(f"round {seed}, {name}: {len(taught.targets):,} lessons, loss {loss:.3f}", flush=True)
        rows = (",\n".join(json.dumps([float(f"{cell:.4g}") for cell in row]) for row in net) for net in nets)
        WEIGHTS.write_text("[[\n" + "\n], [\n".join(rows) + "\n]]\n", encoding="utf-8")


if __name__ == "__main__":
    main()
