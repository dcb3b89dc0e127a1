"""A digital twin of a multi-drop delivery operation.

import twin
run = twin.run(twin.load_scenario("full-chain"))
run.orders
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from twin.domain.lazy import imported

if TYPE_CHECKING:
    from twin.domain.errors import InputError, InputWarning
    from twin.experiments.committing.commit import Commitment, commit
    from twin.experiments.comparison import Comparison, compare
    from twin.experiments.replications import Replications, replicate
    from twin.experiments.sizing.size import Sizing, size
    from twin.experiments.sweeping.sweep import Sweep, sweep
    from twin.live.backtesting import Backtest, backtest
    from twin.live.calibration import Calibration, calibrate
    from twin.live.day_plan.plan import plan
    from twin.live.forecast import Forecast, forecast
    from twin.live.running import run
    from twin.live.state.state import State, load_state
    from twin.planning.policies import Booking, Policies, Release
    from twin.results.folder import open_run
    from twin.results.plan import Plan
    from twin.results.run import Run
    from twin.scenario.scenario import Scenario, load_scenario

__all__ = [
    "Backtest",
    "Booking",
    "Calibration",
    "Commitment",
    "Comparison",
    "Forecast",
    "InputError",
    "InputWarning",
    "Plan",
    "Policies",
    "Release",
    "Replications",
    "Run",
    "Scenario",
    "Sizing",
    "State",
    "Sweep",
    "backtest",
    "calibrate",
    "commit",
    "compare",
    "forecast",
    "load_scenario",
    "load_state",
    "open_run",
    "plan",
    "replicate",
    "run",
    "size",
    "sweep",
]

# Each is imported on first use, so that `twin --help` and a single optimiser start at once.
_MODULES = {
    "twin.domain.errors": ("InputError", "InputWarning"),
    "twin.experiments.committing.commit": ("Commitment", "commit"),
    "twin.experiments.sizing.size": ("Sizing", "size"),
    "twin.experiments.comparison": ("Comparison", "compare"),
    "twin.live.backtesting": ("Backtest", "backtest"),
    "twin.live.calibration": ("Calibration", "calibrate"),
    "twin.live.forecast": ("Forecast", "forecast"),
    "twin.experiments.replications": ("Replications", "replicate"),
    "twin.experiments.sweeping.sweep": ("Sweep", "sweep"),
    "twin.results.folder": ("open_run",),
    "twin.results.plan": ("Plan",),
    "twin.live.day_plan.plan": ("plan",),
    "twin.results.run": ("Run",),
    "twin.scenario.scenario": ("Scenario", "load_scenario"),
    "twin.live.running": ("run",),
    "twin.planning.policies": ("Booking", "Policies", "Release"),
    "twin.live.state.state": ("State", "load_state"),
}


def __getattr__(name: str) -> Any:
    return imported(__name__, name, _MODULES)


def __dir__() -> list[str]:
    return __all__
