"""A look inside an XLSX archive, for what the workbook reader would hide or choke on.

That reader holds a sheet as a full rectangle, however few cells are filled, and reads `#N/A` as an empty cell.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from twin.domain.errors import InputError
from twin.scenario.limits import MAX_UNPACKED_BYTES, MB
from twin.scenario.tables.grid import require_within_limits

UNCALCULATED = "#UNCALCULATED!"
CHUNK_BYTES = 4 * MB

_FILLED_COLUMN = re.compile(rb' r="([A-Z]+)\d+"[^>]*+(?<!/)>')
_FILLED_ROW = re.compile(rb' r="[A-Z]+(\d+)"[^>]*+(?<!/)>')
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


class Archive:
    def __init__(self, content: bytes, name: str) -> None:
        self.parts: dict[str, str] = {}
        if not content.startswith(b"PK"):
            return
        self.zip = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in self.zip.infolist()) > MAX_UNPACKED_BYTES:
            rule = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MB} MB"
            raise InputError(f"{name}: {rule}. Save the one sheet that is needed as CSV.")
        if "xl/workbook.xml" in self.zip.namelist():
            self.parts = self._sheet_parts()

    def survey(self, title: str, name: str) -> dict[tuple[int, int], str]:
        """Refuse a sheet that spans too much, and return the cells that hold an error instead of a value."""
        faulty = {}
        rows = columns = 0
        for xml in self._chunks(self.parts[title]) if title in self.parts else ():
            columns = max([columns, *map(_column_number, set(_FILLED_COLUMN.findall(xml)))])
            rows = max([rows, *map(int, set(_FILLED_ROW.findall(xml)))])
            require_within_limits(name, rows, rows * columns)
            found = _ERROR.findall(xml) if b't="e"' in xml else []
            found += [(*cell, UNCALCULATED.encode()) for cell in _UNCALCULATED.findall(xml)] if b"</f>" in xml else []
            faulty |= {(int(row) - 1, _column_number(letters) - 1): text.decode() for letters, row, text in found}
        return faulty

    def _sheet_parts(self) -> dict[str, str]:
        links = ElementTree.fromstring(self.zip.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        return {
            sheet.get("name", ""): posixpath.normpath(targets[value]).lstrip("/")
            for sheet in ElementTree.fromstring(self.zip.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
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
                yield whole
        yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[:8][::-1]))
