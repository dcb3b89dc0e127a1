"""A look inside an XLSX archive, for what the workbook reader would hide or choke on.

That reader holds a sheet as a full rectangle however few cells are filled, copies a shared text into every cell that
uses it, and reads `#N/A` as an empty cell.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from twin.domain.errors import InputError
from twin.domain.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, MB
from twin.tables.grid import require_within_limits

UNCALCULATED = "#UNCALCULATED!"
CHUNK_BYTES = 4 * MB
LONG_TEXT_BYTES = 250
BOOK, LINKS, SHARED_TEXTS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml"

_FILLED_COLUMN = re.compile(rb"""\sr=["']([A-Z]+)\d+["'][^>]*+(?<!/)>""")
_FILLED_ROW = re.compile(rb"""\sr=["'][A-Z]+(\d+)["'][^>]*+(?<!/)>""")
_SHARED_TEXT = re.compile(rb' t="s"[^>]*+><[\w:]+>(\d+)')
_ERROR = re.compile(rb"""<(?:\w+:)?c(?=[^>]*\st=["']e["'])(\s[^>]*+)(?<!/)>((?:(?!</(?:\w+:)?c>).){0,9000})""", re.S)
_UNCALCULATED = re.compile(
    rb"""<(?:\w+:)?c(?![^>]*\st=["']str["'])((?:\s[^>]*+)?)>\s*<(?:\w+:)?f\b[^>]*+>(?:[^<]*+</(?:\w+:)?f>)?\s*"""
    rb"(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_ADDRESS = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")
_ERROR_TEXT = re.compile(rb">(#[^<]*)<")


class Archive:
    def __init__(self, content: bytes, name: str) -> None:
        self.name, self.zip = name, zipfile.ZipFile(io.BytesIO(content))
        self._require_unpackable(sum(part.file_size for part in self.zip.infolist()))
        if BOOK not in self.zip.namelist():
            raise InputError(f"{name}: this is an archive, or a workbook of another kind. Save it as XLSX or CSV.")
        if damaged := self.zip.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        self.parts = self._sheet_parts()
        texts = self.zip.read(SHARED_TEXTS) if SHARED_TEXTS in self.zip.namelist() else b""
        self.text_bytes = list(map(len, re.split(rb"</(?:\w+:)?si>", texts)))

    def survey(self, title: str, name: str) -> dict[tuple[int, int], str]:
        """Refuse a sheet that spans or holds too much, and return the cells that hold an error instead of a value."""
        faulty: list[tuple[bytes, str]] = []
        rows = columns = text_bytes = 0
        has_long_texts = max(self.text_bytes) > LONG_TEXT_BYTES
        for xml in self._chunks(self.parts[title]):
            rows, columns = _extent(xml, rows, columns)
            require_within_limits(name, rows, rows * columns, MAX_SHEET_CELLS)
            if has_long_texts:
                text_bytes += sum(self.text_bytes[int(number)] for number in _SHARED_TEXT.findall(xml))
                self._require_unpackable(text_bytes)
            faulty += _faulty_cells(xml)
        addresses = [_ADDRESS.search(attributes) for attributes, _ in faulty]
        places = [_place(address) for address in addresses if address]
        if len(places) < len(faulty):
            return self._counted_off(self.parts[title])
        return dict(zip(places, (text for _, text in faulty), strict=True))

    def _counted_off(self, part: str) -> dict[tuple[int, int], str]:
        """The faulty cells of a sheet whose cells do not all say where they are."""
        faulty, row = {}, -1
        with self.zip.open(part) as stream:
            for _, line in ElementTree.iterparse(stream):
                if line.tag.rpartition("}")[2] == "row":
                    row, column = int(line.get("r", row + 2)) - 1, -1
                    for cell in line:
                        address = _ADDRESS.search(f' r="{cell.get("r", "")}"'.encode())
                        column, value = _place(address)[1] if address else column + 1, cell.findtext("{*}v")
                        if cell.get("t") == "e":
                            faulty[row, column] = value or UNCALCULATED
                        elif not value and cell.find("{*}f") is not None and cell.get("t") != "str":
                            faulty[row, column] = UNCALCULATED
                    line.clear()
        return faulty

    def _require_unpackable(self, size_bytes: int) -> None:
        if size_bytes > MAX_UNPACKED_BYTES:
            rule = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MB} MB"
            raise InputError(f"{self.name}: {rule}. Save the one sheet that is needed as CSV.")

    def _sheet_parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self.zip.read(LINKS))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        return {
            sheet.get("name", ""): posixpath.normpath(targets[value]).lstrip("/")
            for sheet in ElementTree.fromstring(self.zip.read(BOOK)).iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }

    def _chunks(self, part: str) -> Iterator[bytes]:
        """Whole rows at a time."""
        rest = b""
        with self.zip.open(part) as stream:
            while chunk := stream.read(CHUNK_BYTES):
                whole, end, rest = (rest + chunk).rpartition(b"row>")
                if not end:
                    whole, rest = rest, rest[-1000:]
                yield whole + end
        yield rest


def _extent(xml: bytes, rows: int, columns: int) -> tuple[int, int]:
    """How many rows and columns the filled cells span, these included."""
    if letters := set(_FILLED_COLUMN.findall(xml)):
        return max(rows, *map(int, set(_FILLED_ROW.findall(xml)))), max(columns, *map(_column_number, letters))
    if b"v>" in xml or b"is>" in xml:  # cells need not say where they are; they then follow one another
        lines = xml.split(b"row>")
        return rows + len(lines) - 1, max(columns, *(line.count(b"<c") + line.count(b":c") // 2 for line in lines))
    return rows, columns


def _faulty_cells(xml: bytes) -> list[tuple[bytes, str]]:
    """The attributes of each, and its error."""
    errors = _ERROR.findall(xml) if b't="e"' in xml or b"t='e'" in xml else []
    found = [(cell, text[1].decode() if (text := _ERROR_TEXT.search(body)) else UNCALCULATED) for cell, body in errors]
    return found + [(cell, UNCALCULATED) for cell in (_UNCALCULATED.findall(xml) if b"f>" in xml else ())]


def _place(address: re.Match[bytes]) -> tuple[int, int]:
    return int(address[2]) - 1, _column_number(address[1]) - 1


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[:8][::-1]))
