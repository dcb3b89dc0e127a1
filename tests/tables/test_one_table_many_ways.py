"""Seeded properties: however a table is saved it reads the same, and no damage crashes the reader."""

import csv
import io
import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from twin.domain.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::twin.domain.errors.InputWarning")
ZONE = ZoneInfo("Europe/Berlin")
NAMES = ["Müller; Söhne", 'The "Best" Shop', "NA", "São João, Lda", "Total", "O'Neil", "007", "Gate 1\nBack door"]
HEADERS = {
    "order": ["order", "Order No.", "ORDER_ID", "OrderNumber"],
    "customer": ["customer", "Customer Name", "Kunde"],
    "lat": ["lat", "Latitude"],
    "length_cm": ["length", "Length", "L", "Länge"],
    "weight_kg": ["unit weight", "Gross Weight Each", "PIECE WT"],
    "count": ["count", "Qty", "Pieces"],
    "placed": ["placed", "Order date"],
}
UNITS = {
    "length_cm": {"cm": "1", "mm": "0.1", "m": "100", "in": "2.54"},
    "weight_kg": {"kg": "1", "g": "0.001", "t": "1000"},
}
DATES = [
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%S%z",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d.%m.%y %H:%M",
    "%d %b %Y %H:%M",
]


def truth(rng):
    """The first row has a decimal and a day past the 12th, so that the file always settles its own conventions."""
    rows = [
        {
            "order": order,
            "customer": rng.choice(NAMES),
            "lat": Decimal(rng.randint(-89_000, 89_000)) / 1000,
            "length_cm": Decimal("2.54") * rng.randint(1, 500),
            "weight_kg": Decimal(rng.randint(1, 3_000_000)) / 1000,
            "count": rng.choice([1, 2, 1250]),
            "placed": datetime(2026, 4, 1, tzinfo=ZONE) + timedelta(minutes=rng.randrange(1, 40_000)),
        }
        for order in ["007", "1E5", "NA", "#12", "1.50", "A-1", "2026-03"][: rng.randint(2, 7)]
    ]
    rows[0] |= {"weight_kg": Decimal("12.0625"), "placed": datetime(2026, 4, 25, 9, 30, tzinfo=ZONE)}
    return rows


class Habits:
    def __init__(self, rng):
        self.rng, self.workbook = rng, rng.random() < 0.2
        self.mark = rng.choice(".,")
        self.group = rng.choice(["", "", " ", "\xa0", "'", "." if self.mark == "," else ","])
        self.units = {column: rng.choice(list(units)) for column, units in UNITS.items()}
        self.units_in_cells, self.dates = rng.random() < 0.3, rng.choice(DATES)

    def header(self, column):
        name = self.rng.choice(HEADERS[column])
        if column in UNITS and not self.units_in_cells:
            return self.rng.choice(["{} ({})", "{}_{}", "{} [{}]"]).format(name, self.units[column])
        return self.rng.choice([name, name.upper(), f" {name} "])

    def cell(self, column, value):
        if column == "placed":
            written = value.astimezone(UTC) if "%z" in self.dates else value
            return value.replace(tzinfo=None) if self.workbook else written.strftime(self.dates)
        if isinstance(value, str):
            return self.rng.choice(["{}", " {}", "{}  "]).format(value)
        unit = self.units.get(column)
        number = Decimal(value) / Decimal(UNITS[column][unit] if unit else 1)
        if self.workbook and not self.units_in_cells:
            return float(number)
        text = f"{number:,f}".translate({ord(","): self.group, ord("."): self.mark})
        return f"{text} {unit}" if unit and self.units_in_cells else text

    def lines(self, rows):
        rng, columns = self.rng, self.rng.sample(list(HEADERS), len(HEADERS))
        lines = [
            [self.header(column) for column in columns],
            *([self.cell(c, row[c]) for c in columns] for row in rows),
        ]
        if rng.random() < 0.4:
            lines.append(
                [{"order": "Total", "count": str(sum(row["count"] for row in rows))}.get(c, "") for c in columns]
            )
        for extra in rng.sample(["", "Remarks"], rng.randint(0, 2)):
            at = rng.randint(0, len(columns))
            for number, line in enumerate(lines):
                line.insert(at, extra if number == 0 else "see 1,5" if extra and number <= len(rows) else "")
        for _ in range(rng.randint(0, 2)):
            lines.insert(rng.randint(0, len(lines)), rng.choice([[], [""] * len(lines[0])]))
        return rng.choice([[], [["Orders, week 17"]], [["Customer", "All"], []]]) + lines

    def saved(self, rows):
        if self.workbook:
            return {"Export": self.lines(rows)}
        rng, text = self.rng, io.StringIO()
        style = {"delimiter": rng.choice(",;\t"), "quoting": rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])}
        csv.writer(text, lineterminator="\n", **style).writerows(self.lines(rows))
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
        return text.getvalue().replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(encoding)


@pytest.mark.parametrize("seeds", [range(start, start + 100) for start in range(0, 300, 100)], ids=str)
def test_one_table_saved_in_many_ways_gives_one_result(read, seeds):
    for seed in seeds:
        rows = truth(rng := random.Random(seed))
        table = read(Habits(rng).saved(rows), ZONE.key)
        for column in HEADERS:
            expected = [float(row[column]) if isinstance(row[column], Decimal) else row[column] for row in rows]
            assert table.columns[column] == expected, f"seed {seed}"


def test_a_damaged_file_is_read_or_refused_and_never_crashes(read):
    refused = 0
    for seed in range(200):
        rows = truth(rng := random.Random(seed))
        if isinstance(saved := Habits(rng).saved(rows), dict):
            continue
        content = bytearray(saved)
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 4)] = rng.choices(b'\0\xff\xe9",;.\n\r-/e9 ', k=rng.randint(0, 3))
        try:
            read(bytes(content), ZONE.key)
        except InputError:
            refused += 1
    assert 25 < refused < 150
