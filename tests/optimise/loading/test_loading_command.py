import json

import pytest
from typer.testing import CliRunner

from benchmarks.loading import instances
from tests.optimise.loading.problems import box, hold
from twin.cli.main import app
from twin.domain.errors import InputError
from twin.optimise.loading import Problem
from twin.scenario.br_files import is_br_file, read_br

BR_TEXT = " 2\n 1 77\n 100 50 50\n 1\n 1 50 0 50 1 25 1 4\n 2\n 60 60 60\n 2\n 1 60 1 60 1 30 1 1\n 2 70 0 9 0 9 1 1\n"


def run(path, *flags):
    return CliRunner().invoke(app, ["load", str(path), "--effort", "10", *flags])


def written(tmp_path, text, name="problem.json"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_a_person_gets_a_table_and_the_reasons(tmp_path):
    problem = Problem(vehicle=hold(100, 100, 100), boxes=[box("[a]", 100, 100, 60, kg=7, count=2)])
    lines = [
        " ".join(line.split()) for line in run(written(tmp_path, json.dumps(problem.to_dict()))).stdout.splitlines()
    ]
    assert "1 [a] 1 0 0 0 100 x 100 x 60" in lines
    assert lines[-4:-1] == [
        "Left, no room where it could stand: [a].",
        "Loaded 1 of 2 pieces: 0.60 m3 (60.0% of the hold), 7 kg.",
        "Balance not checked: the vehicle has no axle data.",
    ]


def test_a_must_go_box_that_cannot_exits_with_3(tmp_path):
    problem = Problem(vehicle=hold(100, 100, 100), boxes=[box("piano", 150, 100, 60, must_go=True)])
    result = run(written(tmp_path, json.dumps(problem.to_dict())), "--json")
    assert result.exit_code == 3 and '"piano" (too large' in result.stderr
    assert json.loads(result.stdout)["status"] == "infeasible"


def test_an_instance_of_a_br_file_is_loaded(tmp_path):
    path = written(tmp_path, BR_TEXT, "thpack.txt")
    assert len(json.loads(run(path, "--json").stdout)["placements"]) == 4
    second = json.loads(run(path, "--json", "--instance", "2", "--rule", "min_support=1").stdout)
    assert second["objective"] == pytest.approx(0.108) and second["left"][0]["box"] == "2"


@pytest.mark.parametrize(
    ("text", "number", "words"),
    [
        (BR_TEXT, 3, "no instance 3. Choose one from 1 to 2"),
        (BR_TEXT[:-18], 2, "the file ends where it should give a box type"),
        (BR_TEXT.replace("25", "2,5"), 1, 'line 5: "2,5" is not a whole number'),
        (BR_TEXT.replace(" 25", ""), 1, "line 5: there are 7 numbers"),
    ],
)
def test_a_damaged_br_file_is_refused_by_line(tmp_path, text, number, words):
    with pytest.raises(InputError, match=words):
        read_br(written(tmp_path, text), number)


def test_tables_and_missing_files_are_not_br_files(tmp_path):
    assert not is_br_file(written(tmp_path, "length width height\n1 2 3\n")) and not is_br_file(tmp_path / "none")


@pytest.mark.parametrize(("br_class", "number"), [(1, 1), (7, 42), (15, 100)])
def test_the_generator_gives_the_public_instances(shared, br_class, number):
    public = Problem.from_dict(read_br(shared / f"data/br/BR{br_class}.txt", number))
    assert public == instances.plain(br_class, number)
