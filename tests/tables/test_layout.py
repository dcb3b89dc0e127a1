"""Finding the table in a file: encodings, delimiters, sheets, headers and rows that are not data."""

import io
import re
import zipfile

import pytest

from twin.domain import limits
from twin.domain.errors import InputError, InputWarning
from twin.tables import TableSource, grid, read_table, table_from_rows

pytestmark = pytest.mark.filterwarnings("error")
HEADER = ["order", "customer", "weight_kg", "count"]
CLEAN = "order,customer,weight_kg,count\nA,Ann,2.5,1\nB,Bo,4,2\n"
ROWS = [HEADER, ["A", "Ann", 2.5, 1], ["B", "Bo", 4, 2]]


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\r\r\n") + "\x1a",
        CLEAN.replace("Ann", '"Ann" '),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("Ann", "Ann\0\0").replace("Bo", "\x1b[32mBo\x1b[0m"),
        f"```csv\n{CLEAN}```",
        CLEAN.replace("\nA", "\n,,kg,-\nA"),
        CLEAN.replace("\nA", "\n,,-,-\nA"),
        "Order:,17\nCustomer list\n\n" + CLEAN,
        "# exported on Monday, by the depot\n" + CLEAN + "# the end\n",
        CLEAN.replace("\nA", "\n-----,---,---,---\nA"),
        CLEAN.replace("\nB", "\n\ufeff" + ",".join(HEADER) + "\nB"),
        CLEAN.replace("\nB", "\nA Total,,2.5,1\nB"),
        CLEAN + "Grand total:,,6.5,3\n\nPrinted 2026-03-02\n",
        CLEAN + ",Summe,6.5,3\n",
        CLEAN + ",,6.5,3\n",
        CLEAN + ",,,\n" * (limits.MAX_ROWS + 1),
        {"Notes": [["Read me"]], "Data": ROWS},
        {"Archive": ROWS[:2], "Orders": ROWS},
        {"Data": [[], ["", "Orders for Monday"], *(["", *row] for row in ROWS), ["", "Total", "", "=SUM(D4:D5)"]]},
    ],
    ids=lambda content: ascii(content)[-40:],
)
def test_an_untidy_file_reads_like_the_clean_one(read, content):
    assert read(content).rows() == read(CLEAN).rows()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("São João-Loçã", "cp1252"),
        ("Вега", "cp1251"),
        ("北京运输有限公司", "gbk"),
        ("서울물류 주식회사", "cp949"),
        ("Müller & Söhne", "latin-1"),
        ("Łódź Świętokrzyska Częstochowa", "cp1250"),
        ("東京運輸株式会社さくら", "cp932"),
    ],
)
def test_a_code_page_is_detected_and_announced(read, name, encoding):
    with pytest.warns(InputWarning, match="is not UTF-8, and was read as"):
        assert read(f"order,customer\nA,{name}\n".encode(encoding)).columns["customer"] == [name]


def test_a_code_page_can_be_set(read):
    assert read("order\nŁódź\n".encode("cp1250"), encoding="cp1250").columns["order"] == ["Łódź"]


@pytest.mark.parametrize("line", ["Total,Total,3,1", "C,Total Energies,3,1", "#1001,Cy,3,1", 'C,"Cy\nGate 2",3,1'])
def test_data_that_only_looks_like_something_else_is_kept(read, line):
    assert read(CLEAN + line).columns["weight_kg"] == [2.5, 4, 3]


def test_a_product_with_total_in_its_name_is_kept_despite_a_gap(read):
    assert read("order,weight_kg,lat\nSoap,1,5\nTotal Care,2,\n").columns["order"] == ["Soap", "Total Care"]


def test_a_word_is_not_taken_for_a_letter_and_a_unit(read):
    assert read("order,Bin,LM,H (in)\nA,12,2,3\n").present == {"order", "height_cm"}


def test_what_was_left_out_is_noted(read):
    table = read("Order No.;Colour;Weight (lb)\nA;red;2,5\nTotal;;2,5\n")
    assert table.notes == (
        "t.csv: utf-8 text with semicolons, 1 row",
        'not used: "Colour"',
        "row 3 is left out: totals",
    )
    assert table.headers == {"order": "Order No.", "weight_kg": "Weight (lb)"}
    assert table.manners == {"weight_kg": "in lb, converted to kg, with a decimal comma"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "t.csv: there is no table here"),
        ("A,Ann,2.5\n", "t.csv, row 1: there is no column order"),
        ("Ordr,weight_kg\nA,1\n", 'set the table\'s columns: {order: "Ordr"}'),
        ("order,Qty,Pieces\nA,1,2\n", 'the headers "Qty" and "Pieces" could each be count'),
        ("order,weight_kg,weight_kg\nA,1,2\n", "could each be weight_kg"),
        (CLEAN + "C,Cy,2,5,1\n", "row 4: 5 cells under 4 headers"),
        ("order,weight_kg,note\nA,2,\nB,2,5,\n", "row 3: 4 cells under 3 headers"),
        (CLEAN.replace("Ann", '"Ann'), "row 2: a cell runs on past its row"),
        (CLEAN.replace("Ann", '"Ann').replace("Bo", 'Bo"'), "row 2: a cell runs on past its row"),
        ("Title\n\n" + CLEAN + "\n,Cy,3,1\n", 'row 7, column "order": this is empty'),
        (CLEAN + "A,Cy,3,1\n", 'row 4: order "A" is already in row 2'),
        ("order\nMüller\nSöhne\n".encode() + b"Jos\xe9\n", "line 4: this is not utf-8 text"),
        (b"\x00\x01\x02binary" * 9, "not a text file"),
        (b"<html><table>", "this is a web page"),
        (b"PK\x03\x04 cut short", "not a workbook that can be read"),
        ({"Monday": ROWS, "Tuesday": ROWS}, 'the sheets "Monday", "Tuesday" could each be'),
        (
            {
                "S": [
                    HEADER,
                    lambda sheet, row: sheet.write_row(row, 0, "AB1") or sheet.write("D2", "=1/0", None, "#DIV/0!"),
                ]
            },
            'row 2, column "count": "#DIV/0!" is a formula without a result',
        ),
        ({"S": [*ROWS, lambda sheet, row: sheet.write("XFD1048576", "x")]}, "spans more than the limit"),
        ({"S": [HEADER, ["A"], ["B"], lambda sheet, _: sheet.merge_range("C2:C3", 5)]}, "merged with the one above"),
    ],
    ids=lambda value: "workbook" if isinstance(value, dict) else ascii(value)[-40:],
)
def test_a_file_is_refused_with_its_cause(refusal, content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("order,Qty shipped\nA,2\n", '"Qty shipped" is not used. If it is count'),
        ("order,Weight (stone)\nA,2\n", "If it is weight_kg"),
        (CLEAN + "C,Cy,3,\n", 'row 4, column "count": empty cells are read as 1'),
        ("order,weight_kg,lat\nA,1,2\nB,1,2\nC,1", "row 4: there are fewer cells than headers"),
        ("order\n", "no rows under the headers"),
        ("order\n1.23457E+11\n", "looks like a long id, rounded"),
    ],
)
def test_a_doubt_is_a_warning(read, content, doubt):
    with pytest.warns(InputWarning, match=doubt):
        read(content)


def test_all_faults_come_at_once_but_not_without_end(refusal):
    message = refusal("order,weight_kg,lat\n" + "".join(f"o{n},heavy,{95 if n == 3 else 1}\n" for n in range(500)))
    assert message.count("is not a weight") == 10
    assert "490 more rows" in message
    assert 'row 5, column "lat"' in message


def test_a_sheet_can_be_named(read, refusal):
    sheets = {"Monday": ROWS, "Tuesday": ROWS[:2]}
    assert read(sheets, sheet="tuesday").place(0, "count") == 't.xlsx, sheet "Tuesday", row 2, column "count"'
    assert 'Did you mean "Tuesday"?' in refusal(sheets, sheet="Tusday")


def test_a_merged_name_holds_for_each_of_its_rows(read):
    rows = [HEADER[:2], ["A"], ["B"], lambda sheet, _: sheet.merge_range("B2:B3", "Ann")]
    assert read({"S": rows}).columns["customer"] == ["Ann", "Ann"]


def test_a_mapping_overrules_what_is_recognised(read, refusal):
    content = "order,Qty,Colli\nA,12,2\n"
    assert read(content, columns={"count": "Colli"}).columns["count"] == [2]
    assert read(content, columns={"count": ""}).columns["count"] == [1]
    assert 'there is no header "Koli"' in refusal(content, columns={"count": "Koli"})
    assert "Write OUR NAME: YOUR HEADER" in refusal(content, columns={"Colli": "count"})
    assert '"kg" is no unit of length' in refusal(content, units={"length": "kg"})


def test_too_many_rows_or_cells_are_refused(refusal, monkeypatch):
    assert "limit of 1,000,000 rows" in refusal("order\n" + "a\n" * (limits.MAX_ROWS + 1))
    monkeypatch.setattr(grid, "MAX_CELLS", 11)
    assert "limit of 11 cells" in refusal(CLEAN)


def test_a_file_past_the_limit_is_refused(tmp_path, spec):
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 100 MB"):
        read_table(TableSource(file="t.csv"), spec, tmp_path)


def test_an_inflated_workbook_is_refused(refusal, monkeypatch):
    monkeypatch.setattr("twin.tables.sheet_xml.MAX_UNPACKED_BYTES", limits.MB)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2 * limits.MB)
    assert "unpacks to more than the limit of 1 MB" in refusal(content.getvalue())


def test_a_long_text_counts_for_each_cell_that_shares_it(refusal, monkeypatch):
    monkeypatch.setattr("twin.tables.sheet_xml.MAX_UNPACKED_BYTES", limits.MB)
    assert "unpacks to more than the limit" in refusal({"S": [HEADER, *[["x" * 30_000]] * 40]})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (rb"<v>2.5</v>", b"<f>1+1.5</f><v/>", 'row 2, column "weight_kg": "#UNCALCULATED!" is a formula'),
        (
            rb"<row.*</row>",
            b"<row>%b</row>%b" % (b"<c><v>1</v></c>" * 5000, b"<row><c><v>1</v></c></row>" * 5000),
            "spans",
        ),
    ],
    ids=["a formula that was never calculated", "cells without addresses"],
)
def test_a_workbook_from_another_program_is_surveyed(read, refusal, tmp_path, old, new, cause):
    read({"S": ROWS})
    with zipfile.ZipFile(tmp_path / "t.xlsx") as ours, zipfile.ZipFile(content := io.BytesIO(), "w") as theirs:
        for name in ours.namelist():
            theirs.writestr(name, re.sub(old, new, ours.read(name)))
    assert cause in refusal(content.getvalue())


def test_a_missing_file_is_named_with_its_neighbour(tmp_path, spec):
    (tmp_path / "orders.csv").touch()
    with pytest.raises(InputError, match=r'no such file. Did you mean "orders.csv"'):
        read_table(TableSource(file="order.csv"), spec, tmp_path)


def test_a_source_is_a_bare_name_where_that_says_all():
    assert TableSource.model_validate("a.csv").model_dump() == "a.csv"
    assert TableSource(file="a.xlsx", sheet="S").to_dict() == {"file": "a.xlsx", "sheet": "S"}


def test_rows_in_a_scenario_read_like_a_file(read, spec):
    rows = [
        {"order": "A", "customer": "Ann", "weight_kg": "2.500"},
        {"Order": "B", "client": "Bo", "weight_g": 4000, "qty": 2},
    ]
    assert table_from_rows(rows, spec, "orders").rows() == read(CLEAN).rows()


def test_rows_in_a_scenario_have_their_faults_named(spec):
    with pytest.raises(InputError) as caught:
        table_from_rows([{"order": "A", "wieght_kg": 1}, {"count": 0}], spec, lambda row: f"line {row + 7}")
    assert [fault.split(". ")[0] for fault in caught.value.faults] == [
        'line 7: no such key as "wieght_kg"',
        'line 8, column "order": this is empty, and every row needs a value',
        'line 8, column "count": "0" is not above 0',
    ]
