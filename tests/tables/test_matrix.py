import numpy as np
import pytest

from twin.domain.errors import InputError
from twin.tables import TableSource, read_matrix

pytestmark = pytest.mark.filterwarnings("error", "ignore:m.csv. no unit is given")


@pytest.fixture
def matrix(tmp_path):
    def matrix(text, kind="distance", **settings):
        (tmp_path / "m.csv").write_text(text, encoding="utf-8")
        return read_matrix(TableSource.from_dict({"file": "m.csv", **settings}), kind, tmp_path)

    return matrix


@pytest.mark.parametrize(
    "text",
    [
        ",hub,007\nhub,0,1.5\n007,2,\n",
        "from/to;hub;007\nhub;0;1,5\n007;2;-\n",
        "Road distances in m\n\n,,hub,007\n,hub,0,1500\n\n,007,2000,\n\nSource: our own records\n",
        "\thub\t007\nhub\t0\t1500 m\n007\t2 km\n",
        "hub,007\nhub,0,1.5\n007,2,\n",
        "From,To,Distance (m)\nhub,hub,0\nhub,007,1500\n007,hub,2000\n",
        "origin;destination;km;minutes\nhub;hub;0;0\nhub;007;1,5;4\n007;hub;2;5\n",
    ],
)
def test_a_square_or_a_list_of_pairs_gives_one_matrix(matrix, text):
    origins, destinations, km = matrix(text)
    assert origins == destinations == ["hub", "007"]
    np.testing.assert_array_equal(km, [[0, 1.5], [2, np.nan]])


@pytest.mark.parametrize(
    ("text", "settings"),
    [("minutes,a,b\na,0,1.5\n", {}), (",a,b\na,0,1 min 30 s\n", {}), (",a,b\na,0,90\n", {"units": {"duration": "s"}})],
)
def test_durations_become_seconds(matrix, text, settings):
    assert matrix(text, "duration", **settings)[2].tolist() == [[0, 90]]


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        (",a,b\na,0,12\n", "duration", 'm.csv, row 2, under "b": "12" has no unit'),
        ("km,a,b\na,0,1\nb,far,0\n", "distance", 'm.csv, row 3, under "a": "far" is not a distance'),
        ("km,a,b\na,0,-1\n", "distance", "is negative"),
        ("km,a,a\na,0,1\n", "distance", 'more than one column is labelled "a"'),
        ("km,a,b\na,0,1\nb,1,5,0\nc,1,1\n", "distance", "row 3: there are more cells than labels"),
        ("from,to,km\na,b,1\na,b,2\n", "distance", "is already in row 2"),
        ("a,b\n,1,2\n", "distance", "there is no matrix here"),
        ("nothing\n", "distance", "there is no matrix here"),
    ],
)
def test_a_matrix_is_refused_with_its_cause(matrix, text, kind, cause):
    with pytest.raises(InputError) as caught:
        matrix(text, kind)
    assert cause in str(caught.value)


def test_totals_are_no_place_though_a_place_may_be_called_total(matrix):
    origins, destinations, cells = matrix("km,hub,A,Total\nhub,0,4,4\nA,5,0,5\nTotal,5,4,9\n")
    assert (origins, destinations, cells.tolist()) == (["hub", "A"], ["hub", "A"], [[0, 4], [5, 0]])
    assert matrix("km,hub,A,Total\nhub,0,4,4\nA,5,0,5\nTotal,5,4,0\n")[0] == ["hub", "A", "Total"]
