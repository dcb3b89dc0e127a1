import numpy as np
import pandas as pd
import pytest
from scipy import stats

import twin
from twin.experiments.comparison import paired_differences
from twin.experiments.runner import Case


@pytest.mark.parametrize("which", ["forwarder", "carrier"])
def test_a_variant_compared_with_itself_differs_by_exactly_zero(which, request):
    scenario = request.getfixturevalue(which).override({"days": 2})
    study = twin.compare(scenario, {"same": {}}, 3, workers=1)
    base, same = (rows.drop(columns="variant").to_numpy() for _, rows in study.replications.groupby("variant"))
    np.testing.assert_array_equal(base, same)
    assert study.replications["total_cost"].nunique() == 3
    assert (study.differences[["difference", "low", "high"]] == 0).all(axis=None)
    assert "same leaves total cost exactly the same in every replication." in study.conclusion


def test_a_dearer_tariff_costs_more_and_pairing_helps(forwarder):
    cost = twin.compare(forwarder, "dearer", 6, figures="total_cost", workers=1).differences.iloc[0]
    assert cost.verdict == "higher" and cost.pairing_gain > 2


def test_differences_are_paired_t_intervals_with_bonferronis_allowance(carrier, formula):
    formula(lambda config, day, own: {"total_cost": day.gauss(1000, 300) + own.gauss(20 * config.days, 10)})
    study = twin.compare(carrier, {"longer": {"days": 2}, "renamed": {"name": "x"}}, 12, workers=1)
    costs = study.replications.pivot(index="replication", columns="variant", values="total_cost")
    expected = stats.ttest_rel(costs["longer"], costs["base"]).confidence_interval(1 - 0.05 / 4)
    longer, renamed = study.differences.query("figure == 'total_cost'").itertuples()
    assert (longer.low, longer.high) == pytest.approx(expected)
    assert (longer.verdict, renamed.verdict) == ("higher", "cannot be told from noise")
    assert "renamed makes no difference to total cost that can be told from noise" in study.conclusion
    assert 300 < longer.pairing_gain < 3000  # in truth (300² + 10²) / 10² = 901


def test_many_variants_raise_no_more_false_alarms_than_one(carrier):
    cases, dice = [Case(name, carrier, 1) for name in ["base", *"abcde"]], np.random.default_rng(0)
    runs = pd.DataFrame([(case.name, n) for case in cases for n in range(5)], columns=["variant", "replication"])
    trials = (paired_differences(runs.assign(fuel=dice.normal(size=30)), cases, ["fuel"], 0.8) for _ in range(150))
    assert 0.08 < np.mean([trial["verdict"].isin(["higher", "lower"]).any() for trial in trials]) < 0.25


def test_a_failure_costs_only_its_own_pair(carrier, formula):
    jobs = formula(
        lambda config, day, own: {"total_cost": day.random() / ((config.days, jobs[-1].replication) != (2, 1))}
    )
    with pytest.warns(RuntimeWarning, match='Replication 1 of "two"'):
        study = twin.compare(carrier, {"two": {"days": 2}, "three": {"days": 3}}, 4, figures="total_cost", workers=1)
    assert study.differences[["replications", "verdict"]].to_numpy().tolist() == [[3, "identical"], [4, "identical"]]


def test_variants_of_every_kind_meet_the_bases_seed(forwarder, formula):
    jobs = formula(lambda *_: {"pieces_rolled": 0})
    own = twin.Policies(booking=lambda release: twin.Booking())
    kinds = {"named": "dearer", "changed": {"seed": 8}, "other": forwarder.override({"days": 1}), "own": own}
    twin.compare(forwarder, kinds, 2, workers=1)
    assert {job.case.seed for job in jobs} == {1}
    assert [job.case.name for job in jobs if job.case.policies] == ["own", "own"]


def test_bad_variants_are_all_refused_before_anything_runs(forwarder, formula):
    jobs = formula(lambda *_: {})
    variants = {"a": "deerer", "b": {"air.late_rte": 0}, "base": {}, "c": 3, "d": {"currency": "USD"}}
    with pytest.raises(twin.InputError) as raised:
        twin.compare(forwarder, variants, workers=1)
    hints = ['Did you mean "dearer"?', '"late_rate"', "scenario itself", "is no variant", "one currency"]
    assert all(hint in fault for hint, fault in zip(hints, raised.value.faults, strict=True)) and not jobs
