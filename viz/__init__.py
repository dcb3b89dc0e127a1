"""Pictures, animations and reports. What each function returns shows itself in a notebook."""

from twin.results.loads import Load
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
from viz.pages.report import report, write_report
from viz.studies.differences import differences
from viz.studies.report import study_report
from viz.studies.responses import responses, trade_off
from viz.studies.spread import spread
from viz.studies.tornado import tornado

__all__ = [
    "Load",
    "arrival_windows",
    "backlog",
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
    "write_report",
]
