"""Each way of writing a value, with the value worked out by hand."""

from datetime import date, datetime, time, timedelta

import pytest

from twin.domain.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error")


def table(header, *cells, delimiter=";"):
    return "\n".join([f"order{delimiter}{header}", *(f"o{n}{delimiter}{cell}" for n, cell in enumerate(cells))])


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("weight_kg", "12,5", 12.5),
        ("weight_kg", "0,250", 0.25),
        ("weight_kg", "1.250,5", 1250.5),
        ("weight_kg", "1,250.5", 1250.5),
        ("weight_kg", "1 250,125", 1250.125),
        ("weight_kg", "1\u202f250", 1250),
        ("weight_kg", "1'250.5", 1250.5),
        ("weight_kg", "1,25,000", 125_000),
        ("weight_kg", "1.250.000", 1_250_000),
        ("weight_kg", "1,5E+02", 150),
        ("weight_kg", " +.5 ", 0.5),
        ("weight_kg", "１２．５", 12.5),
        ("weight_kg", "500g", 0.5),
        ("weight_kg", "1.2 T", 1200),
        ("weight_kg", "10 lbs.", 4.5359237),
        ("weight_kg", "2 lb 8 oz", 1.133980925),
        ("weight_kg", "n/a", None),
        ("length_cm", "333 mm", 33.3),
        ("length_cm", "1.1m", 110),
        ("length_cm", '12"', 30.48),
        ("length_cm", "2 ft", 60.96),
        ("length_cm", "5' 3\"", 160.02),
        ("length_cm", "12 1/2 in", 31.75),
        ("length_cm", "12½ in", 31.75),
        ("volume_m3", "250 l", 0.25),
        ("volume_m3", "1,5 m³", 1.5),
        ("count", "3.0", 3),
        ("count", "3 pcs", 3),
        ("price", "€ 1.250,00", 1250),
        ("price", "2.10 USD/kg", 2.1),
        ("share", "75 %", 0.75),
        ("lat", "-22,896", -22.896),
        ("lat", "−22.5", -22.5),
        ("lat", "22.5° S", -22.5),
        ("lon", "43°15'36\"W", -43.26),
        ("window_start", "8:30 PM", 73_800),
        ("window_start", "12:15 am", 900),
        ("window_start", "8h30", 30_600),
        ("window_start", "0830", 30_600),
        ("service", "1 h 30 min", 5400),
        ("service", "1,5 h", 5400),
        ("service", "00:04:30", 270),
        ("floor_only", "Yes", True),
        ("floor_only", "FALSCH", False),
        ("vertical", "any", ("length", "width", "height")),
        ("vertical", "Height / length", ("length", "height")),
        ("vertical", "WH", ("width", "height")),
        ("kind", "HARD", "hard"),
        ("customer", "007", "007"),
        ("customer", "NA", "NA"),
        ("customer", "1E5", "1E5"),
        ("customer", '="007"', "007"),
        ("customer", "\xa0Jose\u0301\u200b ", "José"),
    ],
)
def test_a_cell_is_read(read, column, cell, value):
    assert read(table(column, cell)).columns[column] == [pytest.approx(value) if column == "lon" else value]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("weight_kg", "12,5 lbs?", "is not a weight"),
        ("weight_kg", "12 cm", "is not a weight"),
        ("weight_kg", "2 tons", "is not a weight"),
        ("weight_kg", "1,2,3", "is not a weight"),
        ("weight_kg", "10-12", "is not a weight"),
        ("weight_kg", "1_000", "is not a weight"),
        ("weight_kg", "inf", "is not a weight"),
        ("weight_kg", "1e999", "is not a weight"),
        ("weight_kg", "0", "is not above 0"),
        ("weight_kg", "-3", "is not above 0"),
        ("weight_kg", "#N/A", "is a formula without a result"),
        ("weight_kg", "1,250", "could be 1.25 or 1250"),
        ("weight_kg", "1.250", "could be 1.25 or 1250"),
        ("volume_m3", "-1", "is negative"),
        ("count", "2.5", "is not a count"),
        ("count", "-", "is not a count"),
        ("count", "1000000000000", "is past the limit"),
        ("lat", "-122.4", "is not a latitude"),
        ("lat", "22.5 W", "is not a latitude"),
        ("lon", "-4.326.776", "is not a longitude"),
        ("window_start", "25:00", "is not a time of day"),
        ("service", "45", "has no unit"),
        ("floor_only", "maybe", "is neither yes nor no"),
        ("vertical", "top", "does not name sides"),
        ("kind", "sotf", 'is not allowed. Did you mean "soft"?'),
        ("placed", "soon", "is not a date"),
        ("placed", "2026-02-30", "is no day of the calendar"),
        ("placed", "0001-01-01T00:00:00+05:00", "is not between the years"),
        ("placed", "02/03/2026", "could have the day or the month first"),
        ("placed", "26-03-02", "could start or end with its year"),
    ],
)
def test_a_cell_is_refused_by_row_column_and_value(refusal, column, cell, cause):
    assert f't.csv, row 2, column "{column}": "{cell}" {cause}' in refusal(table(column, cell))


@pytest.mark.parametrize(
    ("content", "settings", "kg"),
    [
        (table("weight_kg", "1,250", "2,5"), {}, 1.25),
        (table("weight_kg", "1,250", "2.5"), {}, 1250),
        (table("weight_kg", "1.250", "2,5"), {}, 1250),
        (table("weight_kg;length_cm", "1,250;30,5"), {}, 1.25),
        (table("weight_kg;lat", "1,250;52,5123"), {}, 1.25),
        (table("weight_kg;lat", "1,250;52.5123", "2,5;52.5"), {}, 1.25),
        (table("weight_kg,lat", '"1,250",52.5123', delimiter=","), {}, 1250),
        (table("weight_kg", "1.250", delimiter=","), {}, 1.25),
        (table("weight_kg", "1,250"), {"decimal": "comma"}, 1.25),
        (table("weight_kg", "1,250"), {"decimal": "."}, 1250),
    ],
)
def test_the_rest_of_the_file_or_a_setting_settles_the_decimal_mark(read, content, settings, kg):
    assert read(content, **settings).columns["weight_kg"][0] == kg


@pytest.mark.parametrize(
    "content",
    [
        table("weight_kg", '"1,250"', delimiter=","),
        table("weight_kg", "1,250", "2,5", "3.5"),
        table("weight_kg;lat", "1,250;52.5123"),
    ],
)
def test_a_decimal_mark_that_is_open_or_disputed_is_refused(refusal, content):
    assert "Set the table's decimal" in refusal(content)


def test_a_cell_that_contradicts_the_decimal_setting_is_refused(refusal):
    assert '"12.5" is not a weight with the decimal mark ","' in refusal(table("weight_kg", "12.5"), decimal=",")


@pytest.mark.parametrize(
    ("content", "settings", "column", "value"),
    [
        (table("Weight (lb)", "10"), {}, "weight_kg", 4.5359237),
        (table("Weight (lb)", "10 kg"), {}, "weight_kg", 10),
        (table("WEIGHT_G", "650"), {}, "weight_kg", 0.65),
        (table("lbs", "10"), {}, "weight_kg", 4.5359237),
        (table("Länge in mm", "333"), {}, "length_cm", 33.3),
        (table("lengthIn", "10"), {}, "length_cm", 25.4),
        (table('L (")', "10"), {}, "length_cm", 25.4),
        (table("Length", "2"), {"units": {"length": "ft"}}, "length_cm", 60.96),
        (table("Brutto [t]", "2"), {"columns": {"weight_kg": "brutto [t]"}}, "weight_kg", 2000),
        (table("Weight;Weight unit", "10;LB"), {}, "weight_kg", 4.5359237),
        (table("Total weight (kg);Qty", "10;4"), {}, "weight_kg", 2.5),
        (table("Total weight (kg);Unit weight (kg);Qty", "10;3;4"), {}, "weight_kg", 3),
        (table("Dimensions", "600 x 400 x 300 mm"), {}, "width_cm", 40),
        (table("Size (in)", "10X20X30"), {}, "height_cm", 76.2),
        (table("GPS", "52.52, 13.405"), {}, "lon", 13.405),
        (table("Stackable", "No"), {}, "max_top_kg", 0),
        (table("Stackable", "Yes"), {}, "max_top_kg", None),
        (table("Do not stack", "Y"), {}, "max_top_kg", 0),
        (table("Non-stackable", "N"), {}, "max_top_kg", None),
        (table("No. of Cartons", "3"), {}, "count", 3),
        (table("# of boxes", "3"), {}, "count", 3),
        (table("Service (min)", "4,5"), {}, "service", 270),
        ("order;Weight;Length\n;[lb];[in]\no;10;10", {}, "length_cm", 25.4),
    ],
)
def test_units_come_from_headers_cells_columns_or_settings(read, content, settings, column, value):
    assert read(content, **settings).columns[column] == [value]


def test_a_missing_unit_is_announced(read):
    with pytest.warns(InputWarning, match='"Weight" is read in kg'):
        assert read(table("Weight", "10")).columns["weight_kg"] == [10]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table("Weight;Length (in)", "10;10"), '"Weight": "10" has no unit'),
        (table("Width;Length (mm)", "10;10"), '"Width": "10" has no unit'),
        (table("Weight", "10 lb", "12"), "only some cells have a unit"),
        (table("price", "€10", "$12"), "amounts are in eur and usd"),
    ],
)
def test_a_unit_that_the_file_speaks_against_is_not_assumed(refusal, content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("cells", "settings", "moment"),
    [
        (["2026-03-02 14:30"], {}, "2026-03-02T14:30:00+01:00"),
        (["2026-03-02T14:30:00.000Z"], {}, "2026-03-02T15:30:00+01:00"),
        (["2026-03-02 14:30 -0300"], {}, "2026-03-02T18:30:00+01:00"),
        (["2026-03-02 14:30"], {"timezone": "America/New_York"}, "2026-03-02T20:30:00+01:00"),
        (["2026/3/2"], {}, "2026-03-02T00:00:00+01:00"),
        (["20260302"], {}, "2026-03-02T00:00:00+01:00"),
        (["02.03.2026 14:30 Uhr"], {}, "2026-03-02T14:30:00+01:00"),
        (["02/03/2026", "13/03/2026"], {}, "2026-03-02T00:00:00+01:00"),
        (["3/2/26 2:30 PM", "3/13/26"], {}, "2026-03-02T14:30:00+01:00"),
        (["02/03/2026"], {"date_order": "month-first"}, "2026-02-03T00:00:00+01:00"),
        (["26-03-02"], {"date_order": "year-first"}, "2026-03-02T00:00:00+01:00"),
        (["02-Mar-26"], {}, "2026-03-02T00:00:00+01:00"),
        (["Monday, March 2nd, 2026"], {}, "2026-03-02T00:00:00+01:00"),
        (["2. März 2026"], {}, "2026-03-02T00:00:00+01:00"),
        (["46083.5"], {}, "2026-03-02T12:00:00+01:00"),
        (["2026-03-02 24:00"], {}, "2026-03-03T00:00:00+01:00"),
        (["2026-10-25 02:30 CEST"], {}, "2026-10-25T02:30:00+02:00"),
        (["2026-10-25 02:30+01:00"], {}, "2026-10-25T02:30:00+01:00"),
    ],
)
def test_a_moment_is_read(read, cells, settings, moment):
    assert read(table("placed", *cells), "Europe/Berlin", **settings).columns["placed"][0].isoformat() == moment


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["2026-03-29 02:30"], "the clocks skip it"),
        (["2026-10-25 02:30"], "Add its offset, +02:00 or +01:00"),
        (["2026-03-02 14:30 PST"], "Write an offset"),
        (["13/03/2026", "03/14/2026"], "some dates have the day first, and some the month"),
    ],
)
def test_a_moment_is_never_guessed(refusal, cells, cause):
    assert cause in refusal(table("placed", *cells), zone="Europe/Berlin")


@pytest.mark.parametrize(
    "content",
    [
        table("Order date;Order time", "13/03/2026;2:30 pm"),
        {"Sheet1": [["order", "Order time", "Order date"], ["a", time(14, 30), date(2026, 3, 13)]]},
    ],
)
def test_a_date_and_a_time_in_two_columns_are_one_moment(read, content):
    assert read(content).columns["placed"][0].isoformat() == "2026-03-13T14:30:00+00:00"


def test_a_size_that_does_not_split_is_refused(refusal):
    assert 'row 3, column "Size (cm)": "60 ?" is not a length' in refusal(table("Size (cm)", "1x2x3", "60"))


def test_one_column_settles_the_date_order_of_another(read):
    assert read(table("placed;due", "02/03/2026;13/03/2026")).columns["placed"][0].month == 3


@pytest.mark.parametrize("cell", ["2026-03-02", "2026-03-02 00:00:00", "46083"])
def test_a_deadline_without_a_time_is_the_end_of_its_day(read, cell):
    assert read(table("due", cell)).columns["due"][0].isoformat() == "2026-03-02T23:59:59+00:00"


def test_a_day_starts_when_the_clocks_skip_its_midnight(read):
    start = read(table("placed", "2026-09-06"), "America/Santiago").columns["placed"][0]
    assert start.isoformat() == "2026-09-06T01:00:00-03:00"


def test_a_spreadsheets_own_values_are_read(read):
    header = ["order", "weight_kg", "placed", "due", "window_start", "service", "floor_only", "customer"]
    cells = [1001, 1.125, datetime(2026, 3, 2, 14, 30), date(2026, 3, 3), time(8, 30), timedelta(minutes=5), True, 1.5]
    [row] = read({"Sheet1": [header, cells]}).rows()
    assert [row[name] for name in header if name not in ("placed", "due")] == ["1001", 1.125, 30_600, 300, True, "1.5"]
    assert (str(row["placed"]), str(row["due"])) == ("2026-03-02 14:30:00+00:00", "2026-03-03 23:59:59+00:00")


def test_a_weight_that_a_spreadsheet_turned_into_a_date_is_refused(refusal):
    assert "is not a weight" in refusal({"Sheet1": [["order", "weight_kg"], ["a", date(2026, 5, 12)]]})


def test_dates_that_a_spreadsheet_half_converted_are_refused(refusal):
    rows = [["order", "due"], ["a", date(2026, 12, 3)], ["b", "13/03/2026"]]
    assert "exchanged day and month" in refusal({"Sheet1": rows})
