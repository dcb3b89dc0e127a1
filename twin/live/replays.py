"""A history's trips as the twin would have had them at their departures, and their windows from there."""

from __future__ import annotations
