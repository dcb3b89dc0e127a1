"""`twin load` and `twin balance` on a planner's own table."""

import shutil
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from twin.cli.main import app
from twin.domain.errors import InputWarning

HEADER = "Box,Drop,Qty,L (cm),W (cm),H (cm),Weight (kg)"
needs_pdftotext = pytest.mark.skipif(not shutil.which("pdftotext"), reason="reading a PDF back needs pdftotext")


@pytest.fixture
def twin(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(table, *options, command="load", vehicle="van-3.5t"):
        Path("boxes.csv").write_text(HEADER + table, encoding="utf-8")
        arguments = [command, "boxes.csv", "--vehicle", vehicle, "--effort", "10", *options]
        return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout

    return run


def pages():
    text = subprocess.run(["pdftotext", "-layout", "sheet.pdf", "-"], capture_output=True, check=True).stdout
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]


@pytest.mark.parametrize("header", ["This way up", "Keep upright?"])
def test_only_what_need_not_stay_upright_is_laid_down(twin, header):
    printed = twin(f",{header}\nPipe,1,1,20,20,240,9,N\nLamp,1,1,20,20,240,9,Y\nMast,1,1,20,20,900,9,Y\n")
    assert "240 x 20 x 20" in printed and "turn: Lamp, Mast." in printed
    assert "\nLamp would fit on another side, but pieces stay upright by default." in printed


def test_columns_that_are_not_used_are_listed(twin):
    with pytest.warns(InputWarning, match=r'boxes\.csv: columns not used: "Fragile"\.'):
        printed = twin(",Fragile,Do not stack\nA,1,2,50,50,40,9,Y,Y\n", vehicle="50x50x100")
    assert "Loaded 1 of 2 pieces" in printed


def test_the_verdict_is_in_a_planners_words(twin):
    printed = twin(",Stackable\nA,1,1,100,100,50,9,Y\nB,2,1,100,100,50,9,N\n", vehicle="100x100x100")
    assert "in the way of a delivery: 1 where it lies on top.\nNo penalty is set" in printed
    assert "Volume loaded 1.00 m3: optimal" in printed
    assert "Value loaded 7.00: optimal" in twin(",Value\nA,1,1,50,50,50,9,7\n")


@needs_pdftotext
def test_the_sheet_names_the_vehicle_and_the_customers(twin):
    table = ",Customer\nA,1,22,30,30,30,2,Ann\nB,2,21,30,30,30,2,Bo\nC,2,1,30,30,30,2,Cy\nMast,2,1,20,20,900,9,Bo\n"
    Path("plan.json").write_text(twin(table, "--json", "--draw", "sheet.pdf"))
    overview, *others = pages()
    assert "Load sheet: boxes, van-3.5t" in overview and "Not loaded Pieces Box kg each 1 Mast 9" in overview
    assert "Stop 1: Ann" in " ".join(others) and "Stop 2: Bo and 1 more" in " ".join(others)
    assert not any("Not loaded" in page for page in others)
    twin(table, "--placements", "plan.json", "--draw", "sheet.pdf", command="balance")
    assert "van-3.5t" in pages()[0] and "Stop 1: Ann" in " ".join(pages())


@needs_pdftotext
def test_a_long_list_of_what_is_left_runs_on_before_the_steps(twin):
    twin("\nA,1,1,30,30,30,2\n" + "".join(f"Mast-{n},1,1,20,20,900,9\n" for n in range(60)), "--draw", "sheet.pdf")
    _, first, second, _ = pages()
    assert "For the dock Not loaded" in first and "Mast-59" in second and "Load in this order" in second
