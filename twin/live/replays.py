"""A history's trips as the twin would have had them at their departures, and their windows from there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
import pandas as pd

from twin.domain.calendar import DAY, MINUTE
from twin.domain.hours import ALWAYS, common
from twin.domain.places import EARTH_RADIUS_KM, Place
from twin.live.calls import Call, PastTrip
from twin.live.gazetteer import is_same_door
from twin.live.history import History
from twin.live.rides import Halt, Ride
from twin.live.windows import windows
from twin.planning.duties import shift_of
from twin.planning.known import Known
from twin.planning.times import Round
from twin.planning.world import Standing, World
from twin.results.records import LAST_MILE
from twin.scenario.scenario import Scenario
from twin.simulation.draws import Draws
