"""What it costs to read a scenario's tables, and to refuse input that is past a limit.

Run as `python -m benchmarks.reading [--quick]`. Each case has a fresh process; times are CPU time, without imports.
"""

from __future__ import annotations

import argparse
import csv
import random
import tempfile
import time
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

from benchmarks.tables import in_fresh_process, print_table
from twin.domain import limits
from twin.domain.errors import InputError
from twin.scenario import specs
from twin.scenario.scenario import load_scenario
from twin.tables import TableSource, read_table

SCENARIO = """start: 2026-03-02
days: 30
last_mile:
  hub: {lat: 52.5, lon: 13.4}
  fleet: [{vehicle: van-3.5t, count: 8}]
  orders: %s
"""
HEADER = ["order", "customer", "lat", "lon", "length_cm", "width_cm", "height_cm", "weight_kg", "count", "placed"]
LINE = "A,Ann,52.5,13.4,60,40,30,12.5,1,2026-03-02\n"


def order_lines(count: int) -> Iterator[list[object]]:
    """Two lines an order; nearly every customer, coordinate, weight and time is different."""
    rng = random.Random(count)
    for line in range(count):
        if line % 2 == 0:
            customer = [f"Kunde Müller {line}", round(rng.uniform(52.3, 52.7), 6), round(rng.uniform(13.1, 13.7), 6)]
            order, placed = f"{line:07}", datetime(2026, 3, 2) + timedelta(seconds=rng.randrange(25 * 86_400))
        sizes = [round(rng.uniform(20, 90), 1) for _ in range(3)]
        yield [order, *customer, *sizes, round(rng.uniform(0.7, 60), 3), rng.randint(1, 9), placed]


def write_clean(path: Path, count: int) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([HEADER, *order_lines(count)])


def write_german(path: Path, count: int) -> None:
    """A title, semicolons, decimal commas, day-first dates and a code page."""

    def cell(value: object) -> str:
        return f"{value:%d.%m.%Y %H:%M}" if isinstance(value, datetime) else str(value).replace(".", ",")

    with path.open("w", encoding="cp1252", newline="") as file:
        rows = [["Aufträge"], HEADER, *(map(cell, line) for line in order_lines(count))]
        csv.writer(file, delimiter=";").writerows(rows)


def write_workbook(path: Path, count: int) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for row, line in enumerate([HEADER, *order_lines(count)]):
            sheet.write_row(row, 0, line)


FORMS = {"CSV": ("a.csv", write_clean), "German CSV": ("b.csv", write_german), "XLSX": ("c.xlsx", write_workbook)}


def seconds_to_read(table: Path) -> float:
    warnings.simplefilter("ignore")
    start = time.process_time()
    read_table(TableSource(file=table.name), specs.ORDERS, table.parent)
    return time.process_time() - start


def seconds_to_load(scenario: Path) -> tuple[float, str | None]:
    """The time, and the refusal if there was one."""
    warnings.simplefilter("ignore")
    start = time.process_time()
    try:
        load_scenario(scenario)
    except InputError as error:
        return time.process_time() - start, str(error)
    return time.process_time() - start, None


def around(table: Path) -> Path:
    scenario = table.with_suffix(".yaml")
    scenario.write_text(SCENARIO % table.name)
    return scenario


def reading_rows(folder: Path, counts: list[int]) -> Iterator[list[object]]:
    for form, (name, write) in FORMS.items():
        for count in counts:
            write(table := folder / name, count)
            table_s, _ = in_fresh_process(seconds_to_read, table)
            (scenario_s, refusal), peak_mb = in_fresh_process(seconds_to_load, around(table))
            if refusal:
                raise SystemExit(refusal)
            yield [form, count, table_s, scenario_s, round(scenario_s / count * 1e6), round(peak_mb)]


def oversized_tables(folder: Path) -> Iterator[tuple[str, Path]]:
    header, table = ",".join(HEADER) + "\n", folder / "big.csv"
    with table.open("wb") as file:
        file.truncate(10 * limits.MAX_FILE_BYTES)
    yield "A file of 1 GB", table
    table.write_text(header + LINE * 2 * limits.MAX_ROWS)
    yield "2,000,000 rows", table
    table.write_text(header + (LINE.strip() + "," * 50_000 + "x\n") * 1000)
    yield "50,000,000 cells", table
    table.write_text(header + LINE.replace(",1,", f",{10**12},"))
    yield "A count of 10^12", table
    table.write_text(header + LINE.replace(",1,", ",900000,") * 10)
    yield "9,000,000 pieces", table
    with xlsxwriter.Workbook(workbook := folder / "big.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write("XFD1048576", "x")
    yield "A workbook with a cell at XFD1048576", workbook
    with (
        zipfile.ZipFile(workbook, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("pad", "w") as part,
    ):
        for _ in range(300):
            part.write(bytes(limits.MB))
    yield "A workbook that unpacks to 300 MB", workbook


def oversized_scenarios(folder: Path) -> Iterator[tuple[str, Path]]:
    yield from ((what, around(table)) for what, table in oversized_tables(folder))
    aliases = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(12))
    texts = {
        "A horizon of 10^9 days": SCENARIO.replace("days: 30", f"days: {10**9}") % "[]",
        "YAML nested 100,000 deep": "a: " + "[" * 100_000,
        "YAML aliases for 10^12 values": aliases,
        "A scenario that extends itself": "extends: big.yaml",
    }
    for what, text in texts.items():
        (folder / "big.yaml").write_text(text)
        yield what, folder / "big.yaml"


def refusal_rows(folder: Path) -> Iterator[list[object]]:
    for what, scenario in oversized_scenarios(folder):
        (seconds, refusal), peak_mb = in_fresh_process(seconds_to_load, scenario)
        if not refusal:
            raise SystemExit(f"{what}: not refused")
        yield [what, seconds, round(peak_mb)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small tables, and no refusals")
    quick = parser.parse_args().quick
    with tempfile.TemporaryDirectory() as folder:
        header = ["File", "Lines", "Table (s)", "Scenario (s)", "µs a line", "Peak MB"]
        print_table("Reading order lines", header, reading_rows(Path(folder), [2000] if quick else [10_000, 100_000]))
        if not quick:
            print_table("Refusals", ["Input", "Seconds", "Peak MB"], refusal_rows(Path(folder)))


if __name__ == "__main__":
    main()
