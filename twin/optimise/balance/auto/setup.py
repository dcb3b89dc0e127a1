"""From a manifest to the search's arrays."""

from __future__ import annotations

import math

import numpy as np

from twin.domain.diagram import TOLERANCE_KG as AXLE_TOLERANCE_KG
from twin.optimise.balance.auto import state
from twin.optimise.balance.auto.state import Deck, Record, Records, Trip
from twin.optimise.balance.manifest import Manifest
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.stowage.arrays import SIDE_ORDERS, TOLERANCE_KG

MOST_LEDGES = 2000
FIRST_PRICE = 2.0


def new_deck(manifest: Manifest, seed: tuple[int, int]) -> Deck:
    solids = manifest.size + len(manifest.hold.keep_clear)
    columns = -(-solids // state.BLOCK) * state.BLOCK
    prices = np.zeros(len(manifest.stops), state.PRICE)
    prices["off"] = FIRST_PRICE
    return Deck(
        search=_search(manifest, seed),
        stowage=np.zeros((state.ROWS, columns), np.int32),
        pieces=np.concatenate([_pieces(manifest), _fixtures(manifest)]),
        ledges=np.zeros(MOST_LEDGES, state.LEDGE),
        prices=prices,
        contour=np.ascontiguousarray(manifest.hold.planes),
        hits=np.zeros(columns, np.int64),
        queue=np.zeros(columns, np.int64),
        hand=np.zeros(columns, np.int64),
    )


def new_trip(manifest: Manifest, deck: Deck) -> Trip:
    """A trip of which only the given stowage is known."""
    stowages = np.empty((len(manifest.stops) + 1, *deck.stowage.shape), np.int32)
    given, solids = stowages[0], np.concatenate([manifest.bounds, manifest.hold.keep_clear])
    given[: state.MARK], given[state.MARK], given[state.UNTIL] = state.NOWHERE, state.FIXTURE, len(manifest.stops)
    given[: state.MARK, : len(solids)] = np.minimum(solids, np.tile(manifest.hold.size, 2) + STEPS_PER_CM).T
    given[state.MARK, : manifest.size] = state.UNTOUCHED
    return Trip(stowages, np.zeros(len(manifest.stops), state.LEG))


def _search(manifest: Manifest, seed: tuple[int, int]) -> Record:
    problem, hold = manifest.problem, manifest.hold
    search: Record = np.zeros(1, state.SEARCH)[0]
    search["length"], search["width"], search["height"] = hold.size
    search["floor"], search["doors"], search["min_support"] = hold.floor, hold.doors, problem.rules.min_support
    search["payload_kg"] = manifest.payload_kg + 0.99 * TOLERANCE_KG
    limits = manifest.limits * (1, 1, 1 / STEPS_PER_CM, 1 / STEPS_PER_CM) + (0.99 * AXLE_TOLERANCE_KG, 0, 0, 0)
    search["limit_count"], search["limits"][: len(limits)] = len(limits), limits
    search["piece_count"], search["solid_count"] = manifest.size, manifest.size + len(hold.keep_clear)
    kg = manifest.weight_kg
    search["typical_move"] = hold.size[0] / 3 * (kg @ kg / kg.sum() if kg.any() else 1.0)
    search["on_route"] = problem.on_route
    search["fragile"] = ((manifest.table.max_top_kg < kg.sum()) | manifest.table.fragile)[manifest.kinds].any()
    search["fragile"] |= (hold.bears_kg < kg.sum()).any()
    search["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0] >> np.uint64(1)
    search["best_fault"] = search["best_cost"] = math.inf
    return search


def _fixtures(manifest: Manifest) -> Records:
    """Shelves bear weight as pieces do."""
    fixtures = np.zeros(len(manifest.hold.bears_kg), state.PIECE)
    fixtures["max_top_kg"] = manifest.hold.bears_kg
    return fixtures


def _pieces(manifest: Manifest) -> Records:
    table, kinds = manifest.table, manifest.kinds
    pieces = np.zeros(manifest.size, state.PIECE)
    pieces["kg"], pieces["max_top_kg"] = manifest.weight_kg, table.max_top_kg[kinds]
    pieces["fragile"] = table.fragile[kinds]
    pieces["floor_only"], pieces["must_go"] = table.floor_only[kinds], manifest.must_go
    pieces["volume"] = np.maximum(table.sides[kinds], 1).prod(axis=1, dtype=float)
    pieces["depot_lift"] = 1.0
    pieces["stop"] = np.searchsorted(manifest.stops, manifest.stop)
    alone = np.bincount(manifest.order)[manifest.order] == 1
    pieces["order"] = manifest.order + manifest.size * alone
    turns, allowed = table.sides[kinds][:, SIDE_ORDERS], table.may_stand[kinds][:, SIDE_ORDERS[:, 2]]
    same = (turns[:, :, None] == turns[:, None, :]).all(axis=3)
    allowed &= ~(np.tril(same, -1) & allowed[:, None, :]).any(axis=2)
    first = np.argsort(~allowed, axis=1, kind="stable")
    pieces["turns"], pieces["turn_count"] = np.take_along_axis(turns, first[:, :, None], axis=1), allowed.sum(axis=1)
    return pieces
