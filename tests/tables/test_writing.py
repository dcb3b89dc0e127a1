import csv
import random
import zipfile

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from twin.tables import TableSource, read_table, read_written_csv, write_csv, write_xlsx, writing

TEXTS = ["=1+1", "+49 30", "-x", "@SUM(A1)", "{=A1}", "'plain", "007", "NA", 'a,"b"\nc', "Łódź", '="7"', "'=quoted"]


def test_a_csv_has_fixed_bytes(tmp_path):
    frame = pd.DataFrame(
        {
            "time": pd.to_datetime(["2026-10-25 00:30Z", "2026-10-25 01:30Z", None]).tz_convert("Europe/Berlin"),
            "order": ["=A1", "é, b", None],
            "kg": [-1.5, -0.0, None],
            "pieces": pd.array([1, None, 3], "Int64"),
            "late": [True, False, True],
        }
    )
    write_csv(frame, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes().decode().split("\r\n") == [
        "\ufefftime,order,kg,pieces,late",
        "2026-10-25T02:30:00+02:00,'=A1,-1.5,1,True",
        '2026-10-25T02:30:00+01:00,"é, b",0.0,,False',
        ",,,3,True",
        "",
    ]


def test_no_text_becomes_a_formula_and_all_of_it_reads_back(tmp_path):
    rng = random.Random(0)
    texts = TEXTS + ["".join(rng.choices("'=+-@ \t\r\n\",;a1", k=rng.randint(1, 5))) for _ in range(2000)]
    write_csv(pd.DataFrame({"order": texts, "row": range(len(texts))}), tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not [row for row in csv.reader(file) if row[0].lstrip().startswith(tuple("=+-@"))]
    assert read_written_csv(tmp_path / "t.csv", ["order"])["order"].tolist() == texts


@pytest.mark.parametrize(("name", "texts"), [("t.csv", TEXTS), ("t.xlsx", TEXTS[:-2])])
def test_our_own_tables_read_back_as_a_users(tmp_path, spec, name, texts):
    frame = pd.DataFrame({"order": texts, "weight_kg": 1.125})
    write_csv(frame, tmp_path / "t.csv")
    write_xlsx({"orders": frame}, tmp_path / "t.xlsx")
    table = read_table(TableSource(file=name), spec, tmp_path)
    assert (table.columns["order"], set(table.columns["weight_kg"])) == (texts, {1.125})


def test_a_workbook_holds_values_and_no_formula(tmp_path):
    noon = pd.Timestamp("2026-03-02 12:00", tz="Europe/Berlin")
    write_xlsx({"a/b": pd.DataFrame({"text": TEXTS, "time": noon, "kg": None, "n": 2})}, tmp_path / "t.xlsx")
    assert b"<f" not in zipfile.ZipFile(tmp_path / "t.xlsx").read("xl/worksheets/sheet1.xml")
    rows = CalamineWorkbook.from_path(tmp_path / "t.xlsx").get_sheet_by_name("a b").to_python()
    assert rows[1:] == [[text, noon.tz_localize(None), "", 2] for text in TEXTS]


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "SHEET_ROWS", 2)
    write_xlsx({"events": pd.DataFrame({"n": [1, 2, 3]}), "none": pd.DataFrame({"n": []})}, tmp_path / "t.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "t.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert sheets == {"events": [["n"], [1], [2]], "events 2": [["n"], [3]], "none": [["n"]]}
