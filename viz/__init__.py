"""Pictures, animations and reports. What each function returns shows itself in a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from twin.domain.lazy import imported

if TYPE_CHECKING:
    from twin.results.loads import Load
    from viz.forecasts.backtest import backtest_report
    from viz.forecasts.charts import arrival_windows
    from viz.forecasts.report import forecast_report
    from viz.loads.diagrams import diagrams
    from viz.loads.film import trip_animation
    from viz.loads.formats import write_load
    from viz.loads.packing import packing
    from viz.loads.scene import scene
    from viz.loads.sheet import load_sheet
    from viz.operation.costs import costs, daily_costs
    from viz.operation.film import operation_animation
    from viz.operation.flights import flights
    from viz.operation.maps import network, routes
    from viz.operation.service import backlog, lateness, service, stock
    from viz.operation.timeline import timeline
    from viz.pages.report import report
    from viz.plans.folder import write_plan
    from viz.plans.page import plan_report
    from viz.studies.differences import differences
    from viz.studies.report import study_report
    from viz.studies.responses import responses, trade_off
    from viz.studies.spread import spread
    from viz.studies.tornado import tornado

__all__ = [
    "Load",
    "arrival_windows",
    "backlog",
    "backtest_report",
    "costs",
    "daily_costs",
    "diagrams",
    "differences",
    "flights",
    "forecast_report",
    "lateness",
    "load_sheet",
    "network",
    "operation_animation",
    "packing",
    "plan_report",
    "report",
    "responses",
    "routes",
    "scene",
    "service",
    "spread",
    "stock",
    "study_report",
    "timeline",
    "tornado",
    "trade_off",
    "trip_animation",
    "write_load",
    "write_plan",
]

# Each is imported on first use, so that one picture does not wait for the libraries of all the others.
_MODULES = {
    "twin.results.loads": ("Load",),
    "viz.forecasts.backtest": ("backtest_report",),
    "viz.forecasts.charts": ("arrival_windows",),
    "viz.forecasts.report": ("forecast_report",),
    "viz.loads.diagrams": ("diagrams",),
    "viz.loads.film": ("trip_animation",),
    "viz.loads.formats": ("write_load",),
    "viz.loads.packing": ("packing",),
    "viz.loads.scene": ("scene",),
    "viz.loads.sheet": ("load_sheet",),
    "viz.operation.costs": ("costs", "daily_costs"),
    "viz.operation.film": ("operation_animation",),
    "viz.operation.flights": ("flights",),
    "viz.operation.maps": ("network", "routes"),
    "viz.operation.service": ("backlog", "lateness", "service", "stock"),
    "viz.operation.timeline": ("timeline",),
    "viz.pages.report": ("report",),
    "viz.plans.folder": ("write_plan",),
    "viz.plans.page": ("plan_report",),
    "viz.studies.differences": ("differences",),
    "viz.studies.report": ("study_report",),
    "viz.studies.responses": ("responses", "trade_off"),
    "viz.studies.spread": ("spread",),
    "viz.studies.tornado": ("tornado",),
}


def __getattr__(name: str) -> Any:
    return imported(__name__, name, _MODULES)


def __dir__() -> list[str]:
    return __all__
