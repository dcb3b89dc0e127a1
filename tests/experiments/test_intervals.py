import numpy as np
import pytest
from scipy import stats

import twin
from tests.experiments.conftest import PRODUCTS
from tests.simulation import builders
from twin.experiments.intervals import Interval, in_words, interval


def test_an_interval_worked_by_hand():
    # The standard error is 1/sqrt(2), and t is 2.776 for four degrees of freedom.
    assert interval([1, 2, np.nan, 3, 4, 5], 0.95) == pytest.approx((3, 3 - 1.963, 3 + 1.963, 5), abs=1e-3)


@pytest.mark.parametrize(("count", "confidence"), [(2, 0.95), (5, 0.8), (30, 0.95)])
def test_intervals_cover_a_known_mean_at_their_stated_rate(count, confidence):
    samples = np.random.default_rng(count).normal(7, 3, (3000, count))
    covered = sum(found.low <= 7 <= found.high for found in (interval(row, confidence) for row in samples))
    assert stats.binomtest(covered, len(samples), confidence).pvalue > 0.01


def test_stopping_at_a_precision_keeps_the_rate(carrier, formula):
    formula(lambda config, day, own: {"total_cost": day.gauss(1000, 100)})
    studies = [
        twin.replicate(carrier, precision={"total_cost": 40}, confidence=0.8, seed=seed, workers=1)
        for seed in range(200)
    ]
    costs = [study.means.iloc[0] for study in studies]
    assert all(cost.high - cost["mean"] <= 40 for cost in costs)
    assert 0.72 <= np.mean([cost.low <= 1000 <= cost.high for cost in costs]) <= 0.88


def test_simulated_orders_average_to_their_rate():
    demand = {"orders_per_day": 40, "customers": 10}
    idle = builders.last_mile([], {"demand": demand, "weekdays": ["sun"]}, products=PRODUCTS)
    orders = twin.replicate(idle, 16, confidence=0.99, workers=1).means.set_index("figure").loc["orders"]
    assert 30 < orders.low < 40 < orders.high < 50


def test_a_share_ends_at_100(carrier, formula):
    formula(lambda config, day, own: {"on_time": 100 - 20 * (day.random() < 0.3)})
    share = twin.replicate(carrier, 6, workers=1).means.set_index("figure").loc["on_time"]
    assert share.low < share["mean"] < share.high == 100


@pytest.mark.parametrize(
    ("found", "unit", "text"),
    [
        (Interval(12345.6, 12000.1, 12691.1, 5), "EUR", "12,346 EUR (12,000 to 12,691)"),
        (Interval(96.234, 95.9, 96.568, 5), "%", "96.23% (95.90 to 96.57)"),
        (Interval(0, 0, 0, 5), "legs", "0 legs"),
        (Interval(np.nan, np.nan, np.nan, 0), "kg", "- kg"),
    ],
)
def test_digits_follow_the_width(found, unit, text):
    assert in_words(found, unit) == text
