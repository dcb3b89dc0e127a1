import gc
import json
import weakref

import pandas as pd
import pytest

import twin
from tests.experiments.conftest import SHIPMENTS, small_forwarder
from twin.experiments import runner
from twin.simulation import engine


def noisy(config, day, own):
    return {"total_cost": day.gauss(1000, 100)}


def test_each_row_is_that_replication_run_alone(forwarder):
    rows = twin.replicate(forwarder, 3, seed=5, workers=1).replications.set_index("replication")
    assert rows.loc[2].to_dict() == twin.run(forwarder, seed=5, replication=2).figures
    assert rows["total_cost"].nunique() == 3


def test_it_stops_at_the_first_count_that_is_precise_enough(carrier, formula):
    jobs = formula(noisy)
    study = twin.replicate(carrier, precision={"total_cost": "3%"}, workers=1)
    count = len(study.replications)
    assert study.precise and len(jobs) == count > 10
    for replications, is_precise in ((count, True), (count - 1, False)):
        cost = twin.replicate(carrier, replications, workers=1).means.iloc[0]
        assert (cost.high - cost["mean"] <= 0.03 * cost["mean"]) == is_precise


def test_a_precision_out_of_reach_is_said(carrier, formula):
    formula(noisy)
    study = twin.replicate(carrier, 12, precision={"total_cost": 5}, workers=1)
    assert study.precise is False
    assert "not reached in 12 replications. It would take about" in study.conclusion


def test_stored_replications_beyond_the_stop_change_nothing(carrier, formula, tmp_path):
    formula(noisy)
    fresh = twin.replicate(carrier, precision={"total_cost": 50}, workers=1)
    twin.replicate(carrier, 60, folder=tmp_path / "s", workers=1)
    resumed = twin.replicate(carrier, precision={"total_cost": 50}, folder=tmp_path / "s", workers=1)
    pd.testing.assert_frame_equal(resumed.means, fresh.means)


def test_an_interrupted_study_resumes(carrier, formula, tmp_path):
    def interrupt(share):
        if share >= 0.5:
            raise KeyboardInterrupt

    jobs = formula(noisy)
    with pytest.raises(KeyboardInterrupt):
        twin.replicate(carrier, 8, folder=tmp_path / "s", workers=1, progress=interrupt)
    next(tmp_path.glob("s/stored/*/1.json")).write_text('{"total_co')
    resumed = twin.replicate(carrier, 8, folder=tmp_path / "s", workers=1)
    assert [job.replication for job in jobs] == [0, 1, 2, 3, 1, 4, 5, 6, 7]
    assert resumed.reused == 3
    pd.testing.assert_frame_equal(resumed.replications, twin.replicate(carrier, 8, workers=1).replications)


@pytest.mark.parametrize("change", ["key", "table", "seed", "version", "code"])
def test_a_change_is_noticed_and_never_mixed_in(forwarder, formula, tmp_path, monkeypatch, change):
    formula(lambda *_: {"total_cost": 1, "pieces_rolled": 0})
    twin.replicate(forwarder, 2, folder=tmp_path / "s", workers=1)
    formula(lambda *_: {"total_cost": 2, "pieces_rolled": 0})
    assert twin.replicate(small_forwarder(), 2, folder=tmp_path / "s", workers=1).reused == 2
    changed = {"key": forwarder.override({"days": 3}), "table": small_forwarder(SHIPMENTS.replace(",4", ",5"))}
    if change == "version":
        monkeypatch.setattr(runner, "package_versions", lambda: {"multidrop-twin": "99"})
    if change == "code":
        monkeypatch.setattr(runner, "source_digest", lambda: "edited")
    seed = 9 if change == "seed" else None
    with pytest.warns(twin.InputWarning, match=r"has changed, so what was stored \(2 replications\) is not used"):
        study = twin.replicate(changed.get(change, forwarder), 3, seed=seed, folder=tmp_path / "s", workers=1)
    assert list(study.replications["total_cost"]) == [2, 2, 2]


def test_own_policies_are_never_reused(carrier, formula, tmp_path):
    formula(noisy)
    twin.replicate(carrier, 2, folder=tmp_path / "s", workers=1)
    own = twin.Policies(booking=lambda release: twin.Booking())
    assert [twin.replicate(carrier, 2, policies=own, folder=tmp_path / "s", workers=1).reused for _ in "12"] == [0, 0]


def test_one_failure_is_reported_with_its_seed_and_tried_again_later(carrier, formula, tmp_path):
    jobs = formula(lambda *_: {"total_cost": 1 / (jobs[-1].replication - 2)})
    with pytest.warns(RuntimeWarning, match="Replication 2 of .*, with seed 7, failed: ZeroDivisionError"):
        study = twin.replicate(carrier, 5, seed=7, folder=tmp_path / "s", workers=1)
    assert list(study.replications["replication"]) == [0, 1, 3, 4]
    assert study.failures[["seed", "replication"]].to_numpy().tolist() == [[7, 2]]
    assert "Traceback" in (tmp_path / "s/failures.csv").read_text() and "left out: 1 of" in study.conclusion
    again = formula(noisy)
    assert twin.replicate(carrier, 5, seed=7, folder=tmp_path / "s", workers=1).failures.empty
    assert [job.replication for job in again] == [2]


def test_when_all_fail_the_error_is_raised(forwarder):
    with pytest.raises(RuntimeError, match=r"Every replication failed.* seed 1, failed: ZeroDivisionError"):
        twin.replicate(forwarder, 2, policies=twin.Policies(booking=lambda release: 1 / 0), workers=1)


def test_no_run_is_kept_in_memory(forwarder, monkeypatch):
    runs, alive, run = [], [], engine.simulate

    def watched(*arguments, **options):
        runs.append(weakref.ref(result := run(*arguments, **options)))
        return result

    def count_alive(share):
        if share == 1:
            gc.collect()
            alive.extend(each for each in runs if each())

    monkeypatch.setattr(engine, "simulate", watched)
    twin.replicate(forwarder, 3, workers=1, progress=count_alive)
    assert len(runs) == 3 and not alive


def test_all_faults_come_at_once(carrier):
    with pytest.raises(twin.InputError) as raised:
        twin.replicate(carrier, 1, precision={"ontime": "tight"}, confidence=95, seed=-1)
    assert len(raised.value.faults) == 5 and 'Did you mean "on_time"?' in raised.value.faults[0]


def test_a_figure_of_an_absent_stage_is_refused(forwarder):
    with pytest.raises(twin.InputError, match=r'lacks the stage that has the figure "on_time".*total_cost'):
        twin.replicate(forwarder, precision={"on_time": 1}, workers=1)


def test_folders_that_are_not_its_own_are_left_alone(carrier, tmp_path):
    (tmp_path / "means.csv").write_text("mine")
    with pytest.raises(twin.InputError, match="holds other files"):
        twin.replicate(carrier, 2, folder=tmp_path)
    (tmp_path / "study.json").write_text('{"title": "my own"}')
    with pytest.raises(twin.InputError, match="is not the index of a study"):
        twin.replicate(carrier, 2, folder=tmp_path)
    (tmp_path / "study.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(twin.InputError, match="Upgrade"):
        twin.replicate(carrier, 2, folder=tmp_path)
    assert (tmp_path / "means.csv").read_text() == "mine"
