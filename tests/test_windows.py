"""What Windows does otherwise, played by mocks."""

import ntpath
import os
import sys
import tempfile
from pathlib import Path

import pytest

from twin.domain.commands import quoted
from twin.domain.errors import InputError
from twin.live import calibration
from twin.results import staging
from twin.tables.source import column_option


def save(folder, text):
    with staging.staged(folder, "summary.json", {"summary.json"}.__contains__) as scratch:
        (scratch / "summary.json").write_text(text)


@pytest.fixture
def earlier_run(tmp_path, monkeypatch):
    monkeypatch.setattr(staging, "RETRY_PAUSES_S", (0, 0))
    save(tmp_path / "run", "old")
    return tmp_path / "run"


def refuse_renaming(monkeypatch, is_held):
    rename = Path.rename

    def held_or_renamed(old, new):
        if is_held(old):
            raise PermissionError(13, "Access is denied")
        return rename(old, new)

    monkeypatch.setattr(Path, "rename", held_or_renamed)


@pytest.mark.parametrize("held", ["run", ".run."], ids=["the earlier run", "the new one"])
def test_a_folder_with_an_open_file_loses_neither_run(earlier_run, monkeypatch, held):
    refuse_renaming(monkeypatch, lambda path: path.name.startswith(held) and path.suffix != ".earlier")
    with pytest.raises(InputError, match="open in another program") as caught:
        save(earlier_run, "new")
    [new] = set(earlier_run.parent.iterdir()) - {earlier_run}
    assert [(folder / "summary.json").read_text() for folder in (earlier_run, new)] == ["old", "new"]
    assert str(new) in str(caught.value)


def test_a_users_file_that_is_locked_loses_neither_run(earlier_run, monkeypatch):
    def locked(*_, **__):
        raise PermissionError(13, "Access is denied")

    (earlier_run / "~$notes.xlsx").write_text("mine")
    monkeypatch.setattr(staging.shutil, "copy2", locked)
    with pytest.raises(InputError, match="run-2"):
        save(earlier_run, "new")
    assert earlier_run.with_name("run-2").joinpath("summary.json").read_text() == "new"


def test_a_file_that_is_held_for_a_moment_is_waited_for(earlier_run, monkeypatch):
    refusals = iter([True, True])
    refuse_renaming(monkeypatch, lambda _: next(refusals, False))
    save(earlier_run, "new")
    assert (earlier_run / "summary.json").read_text() == "new"


def test_an_unwritable_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_, **__):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", None)
    monkeypatch.setattr(Path, "touch", denied)
    with pytest.raises(InputError, match="cannot write here"):
        staging.require_replaceable(tmp_path / "run", "summary.json")
    assert len(tries) == 1


def test_an_output_on_a_missing_drive_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InputError, match="no such drive"):
        patch.setattr(Path, "exists", lambda _: False)
        staging.require_replaceable(tmp_path / "run", "summary.json")


def test_a_calibration_on_another_drive_extends_the_whole_path(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", ntpath.relpath)
        found = calibration._as_seen_from(Path("D:/out"), Path("C:/depot/scenario.yaml"))
    assert found == "C:/depot/scenario.yaml"


@pytest.mark.parametrize(
    ("platform", "argument", "typed"),
    [
        ("win32", r"depot\scenario.yaml", r"depot\scenario.yaml"),
        ("win32", r"My depot\scenario.yaml", r'"My depot\scenario.yaml"'),
        ("win32", "R&D\\", '"R&D\\\\"'),
        ("linux", "My depot/scenario.yaml", "'My depot/scenario.yaml'"),
    ],
)
def test_printed_commands_have_the_systems_quotes(monkeypatch, platform, argument, typed):
    monkeypatch.setattr(sys, "platform", platform)
    assert quoted(argument) == typed


def test_a_header_with_a_quote_can_be_typed_on_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert column_option("--read ", "length_cm", 'L (")') == '--read columns.length_cm="L ("")"'
