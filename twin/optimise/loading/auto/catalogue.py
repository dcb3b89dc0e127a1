"""The blocks of one instance, indexed so that those in stock that fit a room are found with a few bitwise ands."""

from __future__ import annotations

import numpy as np

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.auto.blocks import Blocks, ranks_within
from twin.optimise.loading.auto.tables import BLOCK, KIND, MOVE, RULES, SPACE, Array, Model, Record
from twin.optimise.loading.centring import may_shift
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.stowage.arrays import Flags, Floats, Ints

_CELL_BITS = 10
_BUCKETS = 128
"""Of lengths, in equal ratios from the shortest block to the longest."""


class Catalogue:
    """Blocks get slots section by section, the largest first, each section starting at a whole word."""

    def __init__(self, instance: Instance, blocks: Blocks, lift_cost: float) -> None:
        self.instance, self._blocks = instance, blocks
        parts = blocks.parts
        self._kinds = parts["kind"].astype(np.int64)
        self._pieces = parts["nx"].astype(np.int64) * parts["ny"] * parts["nz"]
        self._owners = np.repeat(np.arange(len(blocks.sizes)), np.diff(blocks.starts))
        section_words = self._assign_slots()
        self.words = int(section_words[-1])
        self.pieces, self.m3 = self.total(np.ones(len(instance.kg))), self.total(instance.m3)
        self.sizes = np.ones((64 * self.words, 3), np.int64)
        self.sizes[self.slots] = blocks.sizes
        self.word_sections = np.repeat(np.arange(instance.sections), np.diff(section_words))
        volumes = np.where(self.pieces > 0, self.sizes.prod(axis=1, dtype=float) * (1 - 1e-9), np.inf)
        rules, kinds = rule_record(instance, lift_cost), kind_records(instance)
        hold = cuboid_record(0, 0, instance.hold.floor, *instance.hold.size)
        fitting, cells = self._index_by_size(int(rules["cell_shift"]))
        spent = self._index_by_stock(kinds["first_level"])
        self.model = Model(
            *(rules, hold, kinds, self._block_records(), parts, section_words, self.word_sections),
            *(volumes.reshape(-1, 64).min(axis=1), fitting, cells, *spent, instance.hold.planes, instance.limits),
        )

    def _assign_slots(self) -> Ints:
        instance, blocks = self.instance, self._blocks
        sections = instance.section[self._kinds[blocks.starts[:-1]]]
        ranking = np.lexsort((-blocks.sizes.prod(axis=1, dtype=float), sections))
        counts = np.bincount(sections, minlength=instance.sections)
        section_words = np.concatenate([[0], (-(-counts // 64)).cumsum()])
        self.slots = np.empty(len(ranking), np.int64)
        """The slot of each block; so, first of all, of each turn's single piece."""
        self.slots[ranking] = np.repeat(64 * section_words[:-1], counts) + ranks_within(counts)
        self._part_slots = self.slots[self._owners]
        return section_words

    def total(self, per_piece: Floats | Flags) -> Floats:
        """The sum over each slot's pieces of a figure that is given by kind."""
        return np.bincount(self._part_slots, per_piece[self._kinds] * self._pieces, 64 * self.words).astype(float)

    def made_of(self, kinds: Flags) -> Ints:
        """The set of blocks that hold pieces of these kinds only."""
        chosen = (self.pieces > 0) & (self.total(~kinds | (self.instance.count == 0)) == 0)
        return np.packbits(chosen, bitorder="little").view("<i8").astype(np.int64)

    def _block_records(self) -> Array:
        records = np.zeros(64 * self.words, BLOCK)
        records["dx"], records["dy"], records["dz"] = self.sizes.T
        records["first_part"][self.slots] = self._blocks.starts[:-1]
        records["end_part"][self.slots] = self._blocks.starts[1:]
        records["kg"], records["floor_only"] = self.total(self.instance.kg), self.total(self.instance.floor_only) > 0
        return records

    def _index_by_size(self, shift: int) -> tuple[Ints, Array]:
        fitting = np.zeros((3, _BUCKETS, self.words), np.int64)
        cells = np.zeros((3, (int(self.instance.hold.size.max()) >> shift) + 1, 2), np.int32)
        for axis in range(3):
            own_cells = self._blocks.sizes[:, axis] >> shift
            least, most = own_cells.min() + 1, own_cells.max() + 1.5
            ratios = np.log(np.arange(1, cells.shape[1] + 1) / least) / np.log(most / least)
            cells[axis, :, 0] = np.floor(1 + (_BUCKETS - 2) * ratios).clip(0, _BUCKETS - 1)
            places = cells[axis, own_cells, 0] * self.words + (self.slots >> 6)
            np.add.at(fitting[axis].reshape(-1), places, 1 << (self.slots & 63))
            cells[axis, :, 1] = _longest_rows(self.instance.turns[:, axis], cells.shape[1], shift)
        return fitting.cumsum(axis=1), cells  # no bit is set twice, so a sum is an or

    def _index_by_stock(self, first_level: Ints) -> tuple[Ints, Ints]:
        """Level r of a kind lists the blocks that are out of stock once only r pieces are left."""
        slots, kinds, needed = self._part_slots, self._kinds, self._pieces
        if len(slots) > len(self.slots):
            pairs, rows = np.unique(slots * len(first_level) + kinds, return_inverse=True)
            (slots, kinds), needed = np.divmod(pairs, len(first_level)), np.bincount(rows, needed).astype(np.int64)
        places, rows = np.unique((first_level[kinds] + needed - 1) * self.words + (slots >> 6), return_inverse=True)
        bits = np.zeros(len(places), np.int64)
        np.add.at(bits, rows, 1 << (slots & 63))
        levels, words = np.divmod(places, max(1, self.words))
        starts = np.searchsorted(levels, np.arange(self.instance.count.sum() + len(first_level) + 1))
        return starts, np.stack([words, bits], axis=1)

    def moves(self, layout: Layout) -> Array:
        """One move for each piece, from the floor up, so that each comes after those that bear it."""
        layout = layout.only(np.argsort(layout.corners[:, 2], kind="stable"))
        moves = np.zeros(len(layout.turns), MOVE)
        moves["block"], (moves["x"], moves["y"], moves["z"]) = self.slots[layout.turns], layout.corners.T
        return moves

    def layout(self, moves: Array) -> Layout:
        """The pieces of the moves, in the order of the moves."""
        blocks = self.model.blocks[moves["block"]]
        lengths = blocks["end_part"] - blocks["first_part"]
        parts = self.model.parts[np.repeat(blocks["first_part"], lengths) + ranks_within(lengths)]
        pieces = parts["nx"] * parts["ny"] * parts["nz"]
        part_rows, rank = np.repeat(np.arange(len(parts)), pieces), ranks_within(pieces)
        move_rows = np.repeat(np.arange(len(moves)), lengths)[part_rows]
        corners = np.empty((len(rank), 3), np.int64)
        for axis, name in enumerate("xyz"):
            rank, step = np.divmod(rank, parts[f"n{name}"][part_rows])
            corners[:, axis] = moves[name][move_rows] + parts[name][part_rows] + step * parts[f"d{name}"][part_rows]
        return Layout(parts["turn"][part_rows].astype(np.int64), corners)


def cuboid_record(*bounds: int) -> Record:
    return np.array([(*bounds, 0, 0, 0, 0)], SPACE)[0]


def _longest_rows(sides: Ints, cells: int, shift: int) -> Ints:
    """For each cell of lengths, the longest row of the sides, in any numbers, that is not beyond the cell."""
    step = max(int(np.gcd.reduce(sides, initial=0)), 1 << shift)
    steps = (cells << shift) // step + 1
    reachable, everything = 1, (1 << steps) - 1
    for side in np.flatnonzero(np.bincount(np.maximum(1, (sides + step // 2) // step))).tolist():
        if not reachable >> side & 1:
            while side < steps:
                reachable, side = (reachable | reachable << side) & everything, 2 * side
    flags = np.unpackbits(np.frombuffer(reachable.to_bytes(steps // 8 + 1, "little"), np.uint8), bitorder="little")
    longest = np.maximum.accumulate(flags * np.arange(len(flags))) * step
    return np.asarray(longest[((np.arange(1, cells + 1) << shift) - 1) // step])


def kind_records(instance: Instance, strict: bool = False) -> Array:
    """If `strict`, every violation costs 1, whatever the tariff."""
    kinds = np.zeros(len(instance.kg), KIND)
    for name in ("merit", "kg", "max_top_kg", "count", "section", "order"):
        kinds[name] = getattr(instance, name)
    kinds["above"], kinds["visibility"], kinds["reach"] = (1, 1, 1) if strict else instance.efforts.T
    kinds["first_level"] = (instance.count + 1).cumsum() - instance.count - 1
    return kinds


def rule_record(instance: Instance, lift_cost: float) -> Record:
    rules, tariff, hold, count = np.zeros(1, RULES)[0], instance.tariff, instance.hold, instance.count
    support, total_kg = instance.rules.min_support, max(instance.kg @ count, 1e-9)
    rules["min_support"], rules["payload_kg"], rules["floor"] = support, instance.payload_kg, hold.floor
    rules["above_per_cm"], rules["visibility_per_cm"], rules["reach_per_cm"] = tariff.per_cm / STEPS_PER_CM
    rules["reach_height"], rules["reach_length"] = tariff.reach_height, tariff.reach_length
    rules["lane_only"], rules["priced"], rules["doors"] = tariff.lane_only, instance.priced, hold.doors
    rules["cell_shift"] = max(0, int(hold.size.max()).bit_length() - _CELL_BITS - 1)
    rules["overhang"] = (1 - support) * instance.turns[:, :2].max()
    rules["fragile"] = instance.fragile
    rules["itemised"] = rules["priced"] or rules["fragile"] or support > 0 or len(instance.limits) > 0
    rules["whole_orders"] = (instance.order >= 0).any()
    rules["may_shift_x"], rules["may_shift_y"] = may_shift(instance)
    rules["lift_cost"], rules["least_merit"] = lift_cost, max(instance.merit[count > 0].min(), 1e-9)
    rules["piece_merit"] = max(instance.merit @ count / count.sum(), 1e-9)
    # One lift carries a typical kilogram's piece over two fifths of the hold.
    rules["lift_moment"] = max(1.0, instance.kg**2 @ count / total_kg * 0.4 * hold.size[0] / STEPS_PER_CM)
    return rules
