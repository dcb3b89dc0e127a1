"""How every command prints a table, a long list of names and its progress."""

from __future__ import annotations

import sys
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager

MOST_NAMED = 4
WIDTH_IN_A_FILE = 200


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Container[int] = (0,)) -> None:
    """Text stands to the left and figures to the right. On a narrow terminal cells fold, so that nothing is cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    columns = (
        Column(title, justify="left" if number in text_columns else "right", overflow="fold")
        for number, title in enumerate(header)
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else WIDTH_IN_A_FILE
    Console(markup=False, highlight=False, emoji=False, width=width).print(table, "", sep="")


def first_few(names: Sequence[str]) -> str:
    return ", ".join(names[:MOST_NAMED]) + (f" and {len(names) - MOST_NAMED:,} more" if names[MOST_NAMED:] else "")


def volume_used(m3: float, limit_m3: float | None) -> str:
    if limit_m3 is not None:
        return f"{m3:,.1f} of {limit_m3:,.1f}"
    return f"{m3:,.1f}" if m3 else "-"


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share that is done. The bar is drawn only on a terminal."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress, TimeElapsedColumn

    console, columns = Console(stderr=True), (*Progress.get_default_columns(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(escape(label), total=1)
        yield lambda share: bar.update(task, completed=share)
