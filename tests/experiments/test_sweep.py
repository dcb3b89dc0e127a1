import pytest

import twin

VANS, FUEL, LABOUR = "last_mile.fleet.van.count", "costs.fuel_per_l", "costs.labour_per_hour"


def vans(config):
    return config.last_mile.fleet[0].count


def linear(config, day, own):
    cost = 100 * vans(config) - 40 * config.costs.fuel_per_l + day.gauss(1000, 200)
    return {"total_cost": cost, "on_time": 80 + 4 * vans(config) + own.gauss(0, 0.3)}


def test_a_grid_gives_tidy_tables_and_exact_effects(carrier, formula):
    formula(linear)
    study = twin.sweep(carrier, {FUEL: [1, 2], VANS: "1..4", LABOUR: (20, 30)}, 3, workers=1)
    assert len(study.replications) == 2 * 4 * 2 * 3 and study.best is None
    assert list(study.means)[:6] == ["setting", FUEL, VANS, LABOUR, "figure", "unit"]
    cost = study.effects.query("figure == 'total_cost'")
    assert cost[["key", "start", "end", "verdict"]].to_numpy().tolist() == [
        [VANS, "1", "4", "higher"],
        [FUEL, "1", "2", "lower"],
        [LABOUR, "20", "30", "identical"],
    ]
    assert list(cost["difference"]) == pytest.approx([300, -40, 0])
    assert cost["at_end"].iloc[0] == pytest.approx(study.replications.query(f"`{VANS}` == 4")["total_cost"].mean())


def test_an_effect_finds_the_bottom_of_a_valley(carrier, formula):
    formula(lambda config, day, own: {"total_cost": (vans(config) - 3) ** 2})
    cost = twin.sweep(carrier, {VANS: range(1, 5)}, 2, workers=1).effects.iloc[0]
    assert (cost.start, cost.end, cost.difference) == ("1", "3", pytest.approx(-4))


def test_a_latin_hypercube_visits_each_slice_once_and_recovers_slopes(carrier, formula):
    jobs = formula(linear)
    vary = {FUEL: "1.0..2.0", VANS: "1..5", "last_mile.service.stop_time": "4.0..9.0 min"}
    study = twin.sweep(carrier, vary, 2, points=10, workers=1)
    points = study.replications.query("replication == 0")
    assert sorted(int(10 * (fuel - 1)) for fuel in points[FUEL]) == list(range(10))
    assert sorted(points[VANS]) == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]
    assert all(240 <= job.case.scenario._config.last_mile.service.stop_time <= 540 for job in jobs)
    assert list(study.effects["difference"][:3]) == pytest.approx([400, -40, 0])
    assert twin.sweep(carrier, vary, 2, points=10, workers=1).means.equals(study.means)


def test_a_curve_in_one_key_gives_no_clear_effect_to_another(carrier, formula):
    formula(lambda config, day, own: {"total_cost": 100 * config.costs.fuel_per_l**3})
    effects = twin.sweep(carrier, {FUEL: "1.0..3.0", LABOUR: "20.0..30.0"}, 2, points=12, workers=1).effects
    assert effects["difference"][1] != 0
    assert list(effects["verdict"][:2]) == ["higher", "cannot be told from noise"]


def test_the_cheapest_that_keeps_on_time_is_confirmed_on_fresh_days(carrier, formula):
    jobs = formula(linear)
    study = twin.sweep(carrier, {VANS: "2..5"}, 4, require="on_time >= 95%", workers=1)
    assert study.best == {VANS: 4}
    fresh = jobs[16:]
    assert {job.case.name for job in fresh} == {f"{VANS}=4"}
    assert len({job.replication for job in fresh} - {job.replication for job in jobs[:16]}) == 8
    assert study.confirmations.set_index("figure").loc["on_time", "met"]


def test_a_lucky_winner_is_caught(carrier, formula):
    def lucky_with_three(config, day, own):
        found = linear(config, day, own)
        return found | {"on_time": 95.5} if vans(config) == 3 and jobs[-1].replication < 4 else found

    jobs = formula(lucky_with_three)
    study = twin.sweep(carrier, {VANS: "2..5"}, 4, require="on_time>=95", workers=1)
    assert study.best == {VANS: 4}
    assert f"{VANS}=3 looked good in the sweep, but 8 fresh replications did not confirm it" in study.conclusion


def test_settings_just_short_are_seldom_confirmed(carrier, formula):
    formula(lambda config, day, own: {"total_cost": vans(config), "on_time": own.gauss(94.95, 2)})
    options = {"require": "on_time>=95", "figures": "on_time", "workers": 1}
    studies = [twin.sweep(carrier, {VANS: "1..4"}, 2, seed=seed, **options) for seed in range(40)]
    assert sum(len(study.confirmations) > 0 for study in studies) > 30
    assert sum(study.best is not None for study in studies) <= 4


def test_it_says_when_nothing_qualifies_and_when_the_lead_is_noise(carrier, formula):
    formula(linear)
    study = twin.sweep(carrier, {VANS: [1, 2]}, 2, require="on_time>99", workers=1)
    assert study.best is None and "No setting has on_time > 99, even on average" in study.conclusion
    study = twin.sweep(carrier, {VANS: [1, 2], FUEL: {"low": 1, "high": 2}}, 4, maximise="on_time", workers=1)
    assert study.best[VANS] == 2 and study.best[FUEL] in (1, 2)
    assert "Its lead in share of orders on time over" in study.conclusion


@pytest.mark.parametrize(
    ("vary", "options", "hint"),
    [
        ({}, {}, "nothing to vary"),
        ({VANS: [3, 3]}, {}, "two or more values"),
        ({VANS: "6..3"}, {}, "lower end first"),
        ({"seed": [1, 2]}, {}, "more replications"),
        ({"last_mile.fleet.van.cuont": [1, 2]}, {}, '"count"'),
        ({VANS: [1, -1]}, {}, "-1"),
        ({VANS: range(50), FUEL: range(50)}, {}, "2,500 points"),
        ({VANS: range(10**12)}, {"points": 5}, "more than 2,000 values"),
        ({VANS: "1..5", FUEL: "1..3"}, {"points": 3}, "at least 4"),
        ({VANS: [1, 2]}, {"require": "on_time"}, "is no requirement"),
        ({VANS: [1, 2]}, {"minimise": "fuel", "maximise": "fill"}, "Make one of them a requirement"),
    ],
)
def test_bad_sweeps_are_refused_before_anything_runs(carrier, formula, vary, options, hint):
    jobs = formula(linear)
    with pytest.raises(twin.InputError, match=hint):
        twin.sweep(carrier, vary, workers=1, **options)
    assert not jobs
