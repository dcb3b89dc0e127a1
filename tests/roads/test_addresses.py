from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from tests.roads import town
from twin.cli.main import app
from twin.roads.addresses.finder import finder_of
from twin.roads.cache import Extract
from twin.roads.index import Index
from twin.roads.lines import metres_apart

HOUSES = {(street, number): town.at(*point) for street, number, point in town.houses()}


@pytest.fixture
def find(map_file):
    return finder_of(Index.of(Extract.at(map_file))).find


@pytest.mark.parametrize(
    ("text", "house"),
    [
        ("12 King Street, 10001 Twinford", ("King Street", 12)),
        ("KING ST 12", ("King Street", 12)),
        ("king street 12 twinford", ("King Street", 12)),
        ("Muehlenstr. 5, 10001", ("Mühlenstraße", 5)),
        ("5 MÜHLENSTRASSE", ("Mühlenstraße", 5)),
        ("Koenigsplatz 9", ("Königsplatz", 9)),
        ("3 St Anne St", ("Saint Anne Street", 3)),
        ("Orchad Lane 8", ("Orchard Lane", 8)),
        ("Church Lane 4, 10001", ("Church Lane", 4)),
    ],
)
def test_a_house_is_found_however_it_is_written(find, text, house):
    match = find(text)
    west = next(town.at(*point) for street, number, point in town.houses() if (street, number) == house)
    assert match.quality == "house" and metres_apart(match.found.point, west) < 1


def test_a_number_that_the_map_lacks_lies_between_its_neighbours(find):
    match, ends = find("14 King Street"), (HOUSES["King Street", 12], HOUSES["King Street", 16])
    assert match.quality == "between"
    assert [metres_apart(match.found.point, end) for end in ends] == pytest.approx([50, 50], abs=1)


@pytest.mark.parametrize(
    ("text", "quality"), [("Hill Road", "street"), ("10002", "postcode"), ("7 Nowhere Crescent", "missing")]
)
def test_a_match_says_how_good_it_is(find, text, quality):
    assert find(text).quality == quality


def test_two_streets_of_one_name_are_both_listed_and_neither_is_chosen(find):
    match = find("Church Lane 4")
    assert (match.found, match.quality) == (None, "ambiguous")
    assert sorted(each.name for each in match.candidates) == [f"Church Lane 4, 1000{n} Twinford" for n in (1, 2)]


def test_a_correction_in_the_table_of_matches_is_used(osrm, day):
    scenario = day({"A": "12 King Street", "B": "Church Lane 4"})
    with pytest.raises(twin.InputError, match=r"(?s)orders.csv, row 3.*ambiguous.*10001.*10002"):
        twin.load_scenario(scenario)
    book = scenario.with_name("matched-addresses.csv")
    table = pd.read_csv(book, dtype=str)
    table.loc[table["address"] == "Church Lane 4", "correction"] = "Church Lane 4, 10002"
    table.to_csv(book, index=False)
    stops = twin.plan(scenario).stops.set_index("order")
    assert metres_apart(tuple(stops.loc["B", ["lat", "lon"]]), HOUSES["Church Lane", 4]) < 1


def test_a_customer_s_address_is_found_if_it_has_an_order(osrm, map_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("o.csv").write_text("order,customer,length_cm,width_cm,height_cm,weight_kg\nA,Inn,60,40,30,9\n")
    Path("c.csv").write_text('customer,address\nInn,"King Street 27, 10001"\nGone,1 Nowhere Lane\n')
    arguments = ["init", "depot", "--orders", "o.csv", "--customers", "c.csv", "--map", str(map_file)]
    CliRunner().invoke(app, arguments, catch_exceptions=False)
    inn = twin.load_scenario("depot")._inputs.orders[0].customer
    assert (inn.lat, inn.lon) == pytest.approx((50.0073, 10.009415), abs=1e-5)
    Path("depot/o.csv").write_text(Path("o.csv").read_text() + "B,Gone,60,40,30,9\n")
    with pytest.raises(twin.InputError, match=r"c\.csv, row 3.*Nowhere Lane"):
        twin.load_scenario("depot")
