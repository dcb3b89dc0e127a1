"""How long things take."""

from __future__ import annotations

from twin.scenario.schema.road import Site


def work_s(site: Site, pieces: float) -> float:
    return site.dock_time + site.piece_time * pieces
