"""What the workbook library would hide."""

import io
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

OLD_BOOK = (Path(__file__).parent / "files/error.xls").read_bytes()
SPELLINGS = {
    "as it is": lambda xml: xml,
    "prefixed": lambda xml: re.sub(r"<(/?)(\w)", r"<\1x:\2", xml).replace("xmlns=", "xmlns:x="),
    "type first": lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
    "indented": lambda xml: xml.replace("><f", ">\n <f").replace("><v", ">\n <v"),
    "a newer error": lambda xml: xml.replace("<v>#N/A", "<v>#GETTING_DATA"),
    "not calculated": lambda xml: xml.replace(' t="e"', "").replace("<v>#N/A</v>", ""),
}


def respelt(change):
    plain, changed = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(plain) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["order", "max_top_kg", "customer"], ["A", 5, "Ann"], ["B", None, "Bo"]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula(2, 1, "=NA()", None, "#N/A")
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if "worksheets/" in name else old.read(name))
    return changed.getvalue()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_an_error_cell_is_refused_however_the_sheet_is_written(refusal, spelling):
    assert 'row 3, column "max_top_kg": "#' in refusal(respelt(SPELLINGS[spelling]))


def test_an_error_cell_in_an_xls_file_is_refused(refusal):
    assert 'row 3, column "max_top_kg": "#DIV/0!"' in refusal(OLD_BOOK)


def test_midnight_in_an_xls_file_is_the_end_of_the_day(read):
    assert read(OLD_BOOK, ignore=["max_top_kg"]).columns["window_end"] == [86_400, None]


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("shown_as", ["hh:mm", "[h]:mm", "General"])
def test_midnight_in_a_workbook_is_the_end_of_the_day(read, shown_as, from_1904):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["order", "window_start", "window_end"])
        sheet.write_row(1, 0, ["A", 0.75, 1], book.add_format({"num_format": shown_as}))
    [row] = read(content.getvalue()).rows()
    assert (row["window_start"], row["window_end"]) == (18 * 3600, 24 * 3600)
