"""Random draws, each keyed by seed, replication, purpose and entity, so that variants meet the same days."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from random import Random

from twin.planning.pace import drive_spread
from twin.scenario.schema.air import Flight
from twin.scenario.schema.road import Roads

MOST_REDRAWS = 40


@dataclass(frozen=True)
class Draws:
    seed: int
    replication: int

    def stream(self, purpose: str, *entity: object) -> Random:
        """Random hashes a text seed with SHA-512, so the stream is the same in every process."""
        return Random("|".join(map(str, (self.seed, self.replication, purpose, *entity))))

    def happens(self, chance: float, purpose: str, *entity: object) -> bool:
        return chance > 0 and self.stream(purpose, *entity).random() < chance

    def count(self, mean: float, purpose: str, *entity: object) -> int:
        return poisson(self.stream(purpose, *entity), mean)

    def shuffled(self, names: Iterable[str], purpose: str, *entity: object) -> list[str]:
        return sorted(names, key=lambda name: self.stream(purpose, *entity, name).random())

    def end(self, since: int, now: int, length_s: Callable[[Random], float], purpose: str, *entity: object) -> int:
        """When a phase that began at `since` ends, given that it has not ended before `now`."""
        for attempt in range(MOST_REDRAWS):
            if (end := since + round(length_s(self.stream(purpose, *entity, attempt)))) >= now:
                return end
        return now


def gamma(stream: Random, mean: float, spread: float) -> float:
    """`spread` is the standard deviation as a share of the mean; 1 gives the exponential distribution."""
    return mean * stream.gammavariate(spread**-2, spread**2) if spread > 1e-6 and mean else mean


def lognormal(stream: Random, mean: float, spread: float) -> float:
    """With the same mean and spread as `gamma`, it has a longer tail."""
    variance = math.log1p(spread**2)
    return mean * math.exp(stream.gauss(-variance / 2, math.sqrt(variance))) if spread > 1e-6 else mean


def drive_s(stream: Random, roads: Roads, km: float, mean_s: float) -> float:
    return (lognormal if roads.shape == "lognormal" else gamma)(stream, mean_s, drive_spread(roads, km))


def flight_delay_s(stream: Random, service: Flight) -> float:
    usual_s = gamma(stream, service.delay, service.delay_spread)
    is_long = stream.random() < service.long_delay_rate
    return lognormal(stream, service.long_delay, service.long_delay_spread) if is_long else usual_s


def poisson(stream: Random, mean: float) -> int:
    """Counted from exponential gaps, so that a higher mean never gives fewer from the same stream."""
    count = 0
    while (mean := mean + math.log(1 - stream.random())) > 0:
        count += 1
    return count
