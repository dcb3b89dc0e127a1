"""The kinds of option that all commands share."""

from __future__ import annotations

from typing import Any

import typer

from twin.domain.errors import InputError


def switch(flag: str, help: str) -> Any:
    """An option without a value. Unless its metavar is empty, Typer's help shows it as taking a `<bool>`."""
    return typer.Option(flag, metavar="", help=help)


def in_panel(panel: str, flag: str, metavar: str, help: str) -> Any:
    """An option that the help lists under a heading of its own."""
    return typer.Option(flag, metavar=metavar, help=help, show_default=False, rich_help_panel=panel)


def key_values(pairs: list[str] | None, flag: str) -> dict[str, str]:
    if bad := [pair for pair in pairs or [] if "=" not in pair]:
        raise InputError(*(f'{flag} "{pair}" has no value. Write KEY=VALUE.' for pair in bad))
    return {key.strip(): value for key, value in (pair.split("=", 1) for pair in pairs or [])}
