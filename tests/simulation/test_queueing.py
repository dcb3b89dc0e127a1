"""The docks against queueing theory, and the draws against their distributions."""

import math
import random
from statistics import fmean, pstdev

import pytest

from tests.simulation.builders import last_mile
from twin.planning.policies import Policies
from twin.planning.world import Journey
from twin.simulation.docks import take_turn
from twin.simulation.draws import Draws, gamma
from twin.simulation.engine import opening_world
from twin.simulation.operation import Operation


@pytest.mark.parametrize(("docks", "crews"), [(3, 9), (9, 3)])
def test_a_dock_reduced_to_mmc_agrees_with_erlang(docks, crews):
    servers, service_s, gap_s, count = 3, 600, 300, 20_000
    scenario = last_mile([], {"hub": {"docks": docks, "crews": crews, "dock_time": "10 min", "spread": 1}})
    sim = Operation(scenario, opening_world(scenario), Draws(1, 0), Policies(), keep_decisions=False)
    dice, waits = random.Random(5), []

    def vehicle(number):
        times = {"planned": sim.now, "since": sim.now, "shift_end": 0}
        journey = Journey(id=f"{number:06}", vehicle="van-1", phase="queued", at=sim.place("hub"), **times)
        yield from take_turn(sim, journey, 0)
        waits.append(journey.since - journey.planned)

    def arrivals():
        for number in range(count):
            yield sim.clock.timeout(round(dice.expovariate(1 / gap_s)))
            sim.begin(vehicle(number))

    sim.begin(arrivals())
    sim.clock.run()
    load = service_s / gap_s
    all_busy = load**servers / math.factorial(servers) / (1 - load / servers)
    erlang_c = all_busy / (all_busy + sum(load**k / math.factorial(k) for k in range(servers)))
    assert erlang_c == pytest.approx(4 / 9)
    assert fmean(wait > 0 for wait in waits) == pytest.approx(erlang_c, abs=0.025)
    assert fmean(waits) == pytest.approx(erlang_c * service_s / (servers - load), rel=0.12)


def test_draws_have_their_stated_mean_and_spread():
    draws = Draws(3, 0)
    times = [gamma(draws.stream("test", number), 50, 0.3) for number in range(4000)]
    counts = [draws.count(6.5, "test", number) for number in range(4000)]
    assert (fmean(times), pstdev(times)) == pytest.approx((50, 15), rel=0.04)
    assert (fmean(counts), pstdev(counts) ** 2) == pytest.approx((6.5, 6.5), rel=0.06)
    assert all(draws.count(8, "test", number) >= count for number, count in enumerate(counts))


def test_a_phase_that_is_still_going_ends_in_the_future():
    """The exponential distribution has no memory, so what is left has the whole mean."""
    draws = Draws(3, 0)
    left = [draws.end(0, 1000, lambda stream: gamma(stream, 1000, 1), "test", number) - 1000 for number in range(3000)]
    assert min(left) >= 0
    assert fmean(left) == pytest.approx(1000, rel=0.07)
