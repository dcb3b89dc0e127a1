"""The `twin` command. Each command imports what it needs when it runs, so that help appears at once."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from twin.cli import (
    animate,
    assign,
    backtest,
    balance,
    calibrate,
    check,
    commit,
    compare,
    consolidate,
    dispatch,
    draw,
    forecast,
    init,
    load,
    plan,
    report,
    run,
    serve,
    size,
    sweep,
)
from twin.domain.collector import collect_seldom
from twin.domain.errors import InputError, InputWarning


class _PlainHelpOption:
    """Typer would list --help as if it took a value."""

    def get_help_option(self, context: Any) -> Any:
        if option := super().get_help_option(context):  # type: ignore[misc]
            option.metavar = ""
        return option


class _Group(_PlainHelpOption, TyperGroup):
    pass


class _Command(_PlainHelpOption, TyperCommand):
    pass


app = typer.Typer(
    cls=_Group,
    help="A digital twin of a multi-drop delivery operation.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_PANELS: dict[str, tuple[Callable[..., None], ...]] = {
    "Start from your own tables": (init.init, check.check),
    "Plan a day": (plan.plan,),
    "Ask what if": (run.run, compare.compare, sweep.sweep, size.size, commit.commit),
    "Follow the live operation": (forecast.forecast, serve.serve, calibrate.calibrate, backtest.backtest),
    "Look at a run": (report.report, animate.animate, draw.draw),
    "Solve one decision": (dispatch.dispatch, load.load, balance.balance, consolidate.consolidate, assign.assign),
}
for panel, commands in _PANELS.items():
    for command in commands:
        app.command(cls=_Command, rich_help_panel=panel)(command)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"multidrop-twin {version('multidrop-twin')}")
        raise typer.Exit


@app.callback()
def _common_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, metavar="", help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # The matrices are tiny, so BLAS threads only cost start-up time and fight the worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a user's text may not exist in the terminal's encoding
        sys.stdout.reconfigure(errors="replace")
    collect_seldom()
    atexit.register(gc.freeze)  # collecting Numba's objects on the way out takes almost half a second
    warnings.showwarning = partial(_show_warning, set())
    try:
        app()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


def _show_warning(shown: set[str], message: Warning | str, category: type[Warning], *place: Any, **_: Any) -> None:
    """Each once, though a study checks its tables again for every variant."""
    prefix = "Warning" if issubclass(category, InputWarning) else category.__name__
    if (line := f"{prefix}: {message}") not in shown:
        shown.add(line)
        print(line, file=sys.stderr)
