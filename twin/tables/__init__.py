"""Users' tables: one reader for every kind, and the writers of ours."""

from twin.tables.matrix import read_matrix
from twin.tables.reader import read_table, table_from_rows
from twin.tables.source import TableSource
from twin.tables.spec import Column, TableSpec
from twin.tables.table import Table
from twin.tables.writing import csv_bytes, read_written_csv, write_csv, write_xlsx

__all__ = [
    "Column",
    "Table",
    "TableSource",
    "TableSpec",
    "csv_bytes",
    "read_matrix",
    "read_table",
    "read_written_csv",
    "table_from_rows",
    "write_csv",
    "write_xlsx",
]
