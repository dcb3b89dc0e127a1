"""The steps of `auto`."""

from __future__ import annotations

from twin.optimise.assignment.auto.fleet import choose_fleet
from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.auto.prices import find_prices
from twin.optimise.assignment.auto.search import Search
from twin.optimise.assignment.instance import Answer, Instance, Loads
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Meter


def auto(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    market = Market(instance)
    if not len(market.stock):
        nothing = Loads.of([])
        return Answer(nothing, instance.objective(nothing))
    prices = find_prices(market, meter)
    flow, bound = choose_fleet(market, prices, meter, seed)
    search = Search(market, prices, flow or prices.flow, meter, seed)
    search.anneal(0.0, bound - 1e-7 * max(1.0, abs(bound)))
    return Answer(instance.best(search.loads), bound)
