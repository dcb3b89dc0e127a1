import pytest
import xlsxwriter

from twin.domain.errors import InputError
from twin.tables import Column, TableSource, TableSpec, read_table

SPEC = TableSpec(
    "orders",
    (
        Column("order", "text", required=True),
        Column("customer", "text"),
        Column("lat", "latitude"),
        Column("lon", "longitude"),
        *(Column(f"{side}_cm", "length", positive=True) for side in ("length", "width", "height")),
        Column("weight_kg", "weight", positive=True),
        Column("volume_m3", "volume"),
        Column("count", "count", default=1, positive=True),
        Column("price", "money"),
        Column("share", "number"),
        Column("placed", "moment"),
        Column("due", "deadline"),
        Column("window_start", "time"),
        Column("window_end", "time"),
        Column("max_top_kg", "weight"),
        Column("service", "duration"),
        Column("floor_only", "flag"),
        Column("vertical", "sides"),
        Column("kind", "text", choices=("hard", "soft")),
    ),
    unique=("order",),
)


@pytest.fixture
def spec():
    return SPEC


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes, or a workbook given as {sheet: rows}."""

    def read(content, zone="UTC", **settings):
        path = tmp_path / ("t.xlsx" if isinstance(content, dict) else "t.csv")
        if isinstance(content, dict):
            with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
                for title, rows in content.items():
                    sheet = book.add_worksheet(title)
                    for number, row in enumerate(rows):
                        row(sheet, number) if callable(row) else sheet.write_row(number, 0, row)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(TableSource.from_dict({"file": path.name, **settings}), SPEC, tmp_path, zone)

    return read


@pytest.fixture
def refusal(read):
    def refusal(content, **settings):
        with pytest.raises(InputError) as caught:
            read(content, **settings)
        return str(caught.value)

    return refusal
