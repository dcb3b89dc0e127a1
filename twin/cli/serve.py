"""`twin serve`."""

from __future__ import annotations

import os
import sys
import tempfile
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from twin.cli import reading, scenarios, states, studies
from twin.cli.options import switch
from twin.domain.errors import InputError, refuse

DEMO, DEMO_REPLICATIONS = "wholesaler", 19


def serve(
    source: Annotated[
        str | None, typer.Argument(metavar="SCENARIO", help="A YAML file, or a shipped scenario.")
    ] = None,
    start: states.Source = None,
    store: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where events are kept; under runs/ if absent.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes a free one.")] = 8000,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Any but loopback needs TWIN_TOKEN.")] = "127.0.0.1",
    names: Annotated[
        list[str] | None,
        typer.Option("--allow-host", metavar="NAME", help="A name by which it is reached. Repeatable."),
    ] = None,
    replications: Annotated[int | None, typer.Option(metavar="N", help="For each forecast; 50 if absent.")] = None,
    days: Annotated[int | None, typer.Option(metavar="N", help="How far to look; as twin forecast if absent.")] = None,
    wall_clock: Annotated[bool, switch("--wall-clock", "Take now from the clock, not from the last event.")] = False,
    demo: Annotated[bool, switch("--demo", "Play a simulated day into it, fast.")] = False,
    read: reading.Read = None,
    seed: scenarios.Seed = None,
    sets: scenarios.Sets = None,
    workers: studies.WorkerCount = None,
) -> None:
    """Take events as they happen, and show on a page which orders will be late.

    Example: twin serve --demo
    """
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError('twin serve needs FastAPI and uvicorn. In the project\'s folder, run: pip install ".[serve]"')
    import cloudpickle

    from twin.live.forecast import faults_of_forecast
    from twin.scenario.problem_files.sources import nested
    from twin.server import serving
    from twin.server.demo import demo_day
    from twin.server.engine import Settings
    from twin.server.intake import source_of
    from twin.server.service import Service, open_store
    from twin.server.store import Store

    if not (source or demo):
        raise InputError("Name a scenario, or try: twin serve --demo")
    if demo and (start or store or wall_clock):
        raise InputError("--demo makes its own state, store and clock. Leave out --from, --store and --wall-clock.")
    scenario, token = scenarios.scenario_of(source or DEMO, None, sets), os.environ.get(serving.TOKEN_VARIABLE, "")
    replications, days = (replications or DEMO_REPLICATIONS, days or 1) if demo else (replications or 50, days)
    refuse(faults_of_forecast(scenario, replications, days, seed or 0))
    source_of("upload.csv", how := nested(read, "--read"))  # a wrong setting is refused now, not with each file
    # The engine is killed on the way out. loky then frees its workers' locks, and would warn of each.
    sys.warnoptions.append("ignore:resource_tracker")
    with ExitStack() as stack:
        listener = stack.enter_context(serving.listening(host, port, token, names or ()))
        state, rows = (
            demo_day(scenario) if demo else (states.state_of(scenario, start, None, None, None) if start else None, [])
        )
        usual = Path("runs", scenarios.folder_stem(source or DEMO, "live"))
        kept = Store(Path(stack.enter_context(tempfile.TemporaryDirectory())) if demo else store or usual)
        settings = Settings(cloudpickle.dumps(scenario), kept, replications, days, seed, workers, wall_clock)
        service = Service(scenario, open_store(kept, scenario, state), settings, how)

        def say(address: str) -> None:
            print(
                f"{scenario.name} is live at {address}" + f" and keeps its events in {kept.path}" * (not demo),
                flush=True,
            )

        serving.serve(service, listener, [host, *(names or ())], token, rows, say)
