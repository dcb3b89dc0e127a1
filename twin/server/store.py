"""The service's one SQLite file: the events, and states to start from. Each write is on disk when it returns."""

from __future__ import annotations

import io
import json
import sqlite3
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from twin.domain.errors import InputError

FORMAT_VERSION, FILE = 1, "twin.sqlite"
_SCHEMA = """
create table facts (name text primary key, value text not null);
create table events (id integer primary key, time integer not null, digest blob not null unique, cells text not null,
                     unmatched text);
create index events_by_time on events (time);
create index events_unmatched on events (time) where unmatched is not null;
create table checkpoints (time integer primary key, files blob not null);
"""
_ROWS_AT_ONCE = 2000
Cells = dict[str, Any]


class StoreError(Exception):
    """Nothing was written."""


class Entry(NamedTuple):
    time: int
    digest: bytes
    cells: Cells


class Store:
    """It holds no connection, so threads and processes may each use it. The earliest checkpoint is the start."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE

    def prepare(self) -> bool:
        """Whether it is new."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self._connection() as db:
                version = db.execute("pragma user_version").fetchone()[0]
                if version > FORMAT_VERSION:
                    known = f"and this release knows up to {FORMAT_VERSION}. Upgrade multidrop-twin to open it."
                    raise InputError(f"{self.path}: this store has format version {version}, {known}")
                if not version:
                    db.execute("pragma journal_mode = wal")
                    db.executescript(f"begin; {_SCHEMA} pragma user_version = {FORMAT_VERSION}; commit;")
                return not db.execute("select 1 from checkpoints").fetchone()
        except (OSError, StoreError) as error:
            raise InputError(f"{self.path}: the store cannot be opened ({error}). Name another --store.") from None

    @contextmanager
    def held_open(self) -> Iterator[None]:
        """While any connection is open, closing another does not copy the log into the file, which is slow."""
        with self._connection() as db:
            db.execute("select 1 from facts").fetchall()
            yield

    def add(self, entries: Sequence[Entry], observed: Iterable[str]) -> tuple[list[bool], int]:
        """All or none. Gives whether each is new, and the last id. Checkpoints that they come before are dropped."""
        with self._transaction() as db:
            insert = "insert or ignore into events (time, digest, cells) values (?, ?, ?)"
            are_new = [bool(db.execute(insert, (e.time, e.digest, json.dumps(e.cells))).rowcount) for e in entries]
            start = db.execute("select min(time) from checkpoints").fetchone()[0]
            times = [
                entry.time for entry, is_new in zip(entries, are_new, strict=True) if is_new and entry.time >= start
            ]
            for stage in observed:
                is_first = db.execute("insert or ignore into facts values (?, '')", (f"observed {stage}",)).rowcount
                times += [start] * is_first
            if times:
                db.execute("delete from checkpoints where time > ?", (min(times),))
            return are_new, db.execute("select coalesce(max(id), 0) from events").fetchone()[0]

    def last(self) -> tuple[int, int]:
        """The last event's id, which is also their count, and the latest time of any."""
        with self._connection() as db:
            query = "select coalesce((select max(id) from events), 0), coalesce((select max(time) from events), 0)"
            number, time = db.execute(query).fetchone()
            return number, time

    def latest_before(self, end: int, last_id: int) -> int:
        with self._connection() as db:
            query = "select time from events where time <= ? and +id <= ? order by time desc limit 1"
            return int((db.execute(query, (end, last_id)).fetchone() or [0])[0])

    def texts(self, after: int, limit: int) -> Iterator[list[str]]:
        """The events as JSON, in the order in which they came, some at a time."""
        while limit > 0:
            with self._connection() as db:
                query = "select id, cells from events where id > ? order by id limit ?"
                rows = db.execute(query, (after, min(limit, _ROWS_AT_ONCE))).fetchall()
            if not rows:
                return
            after, limit = rows[-1][0], limit - len(rows)
            yield [cells for _, cells in rows]

    def between(self, start: int, end: int, last_id: int) -> dict[int, Cells]:
        with self._connection() as db:
            query = "select id, cells from events where time >= ? and time < ? and +id <= ?"
            return {number: json.loads(cells) for number, cells in db.execute(query, (start, end, last_id))}

    def note_unmatched(self, start: int, end: int, reasons: Mapping[int, str]) -> None:
        with self._transaction() as db:
            db.execute(
                "update events set unmatched = null where unmatched is not null and time >= ? and time < ?",
                (start, end),
            )
            db.executemany("update events set unmatched = ? where id = ?", [(why, n) for n, why in reasons.items()])

    def unmatched(self, most: int) -> tuple[int, list[tuple[Cells, str]]]:
        """How many fit nothing, and the latest of them."""
        with self._connection() as db:
            rows = db.execute(
                "select cells, unmatched from events where unmatched is not null order by time desc limit ?", (most,)
            )
            found = [(json.loads(cells), reason) for cells, reason in rows]
            return db.execute("select count(*) from events where unmatched is not null").fetchone()[0], found

    def facts(self) -> dict[str, str]:
        with self._connection() as db:
            return dict(db.execute("select name, value from facts"))

    def begin(self, time: int | None, files: Mapping[str, bytes], facts: Mapping[str, str]) -> None:
        """Set these facts and, with a time, the start. Later checkpoints may not hold under them."""
        with self._transaction() as db:
            if time is not None:
                db.execute("insert or replace into checkpoints values (?, ?)", (time, _zipped(files)))
            db.execute("delete from checkpoints where time > (select min(time) from checkpoints)")
            db.executemany("insert or replace into facts values (?, ?)", facts.items())

    def checkpoint(self, latest: bool = True) -> tuple[int, dict[str, bytes]]:
        with self._connection() as db:
            order = "desc" if latest else "asc"
            time, content = db.execute(f"select time, files from checkpoints order by time {order} limit 1").fetchone()
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return time, {name: archive.read(name) for name in archive.namelist()}

    def add_checkpoint(self, time: int, files: Mapping[str, bytes], last_id: int, facts: Mapping[str, str]) -> None:
        """Unless events that came after `last_id` have outdated it."""
        with self._transaction() as db:
            is_outdated = db.execute("select 1 from events where id > ? and +time < ?", (last_id, time)).fetchone()
            if not is_outdated and dict(db.execute("select name, value from facts")) == facts:
                db.execute("insert or replace into checkpoints values (?, ?)", (time, _zipped(files)))

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=10, isolation_level=None)) as db:
                db.execute("pragma synchronous = full")
                yield db
        except sqlite3.Error as error:
            raise StoreError(str(error)) from None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._connection() as db:
            db.execute("begin immediate")
            yield db
            db.execute("commit")


def _zipped(files: Mapping[str, bytes]) -> bytes:
    with io.BytesIO() as content:
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return content.getvalue()
