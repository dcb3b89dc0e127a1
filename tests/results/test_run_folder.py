import json

import pandas as pd
import pytest

import twin
from tests.simulation.builders import last_mile, order, random_scenario


@pytest.fixture(scope="module")
def run():
    return twin.run(random_scenario(0).override({"days": 3}), seed=9)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_reads_back_as_it_was_saved(run, tmp_path):
    run.save(tmp_path / "run")
    opened = twin.open_run(tmp_path / "run")
    for name, table in run.tables.items():
        pd.testing.assert_frame_equal(opened.tables[name], table)
    assert (opened.figures, opened.about) == (run.figures, run.about)
    assert [opened.load(name) for name in opened.load_ids] == [run.load(name) for name in run.load_ids]


def test_the_stored_scenario_runs_again_to_the_same_events(tmp_path):
    changes = {"days": 1, "last_mile.demand.orders_per_day": 5, "vehicles.van-3.5t.cost_per_km": 7}
    first = twin.run(twin.load_scenario("last-mile").override(changes), seed=4)
    first.save(tmp_path / "run")
    pd.testing.assert_frame_equal(twin.run(tmp_path / "run").events, first.events)


def test_users_text_survives_the_round_trip(tmp_path):
    names = ["=1+1", "007", "NA", "Łódź 北京", '../"x",y']
    twin.run(last_mile([order(name, 5) for name in names])).save(tmp_path / "run")
    assert sorted(twin.open_run(tmp_path / "run").orders["order"]) == sorted(names)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_earlier_run_whole(run, tmp_path, failure):
    run.save(tmp_path / "run")
    before = contents(tmp_path)

    def fail(scratch):
        raise failure

    with pytest.raises((KeyboardInterrupt, twin.InputError)):
        twin.run(last_mile([]))._save(tmp_path / "run", fail)
    assert contents(tmp_path) == before


def test_replacing_a_run_keeps_the_users_own_files_and_other_folders_are_refused(run, tmp_path):
    run.save(tmp_path / "run")
    (tmp_path / "run/notes.txt").write_text("mine")
    twin.run(last_mile([])).save(tmp_path / "run")
    assert (tmp_path / "run/notes.txt").read_text() == "mine"
    assert twin.open_run(tmp_path / "run").about.stages == ("last_mile",)
    with pytest.raises(twin.InputError, match="holds other files"):
        run.save(tmp_path)


def test_a_newer_or_damaged_run_folder_is_refused_clearly(run, tmp_path):
    run.save(folder := tmp_path / "run")
    (folder / "trips.csv").unlink()
    with pytest.raises(twin.InputError, match=r"trips\.csv"):
        twin.open_run(folder)
    summary = json.loads((folder / "summary.json").read_text())
    (folder / "summary.json").write_text(json.dumps(summary | {"format_version": 2}))
    with pytest.raises(twin.InputError, match=r"format version 2.*Upgrade"):
        twin.open_run(folder)
