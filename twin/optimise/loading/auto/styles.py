"""Styles: the weights by which a greedy load chooses spaces and blocks."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.auto.catalogue import Catalogue, cuboid_record
from twin.optimise.loading.auto.tables import GAIN_STEPS, Guide, Record
from twin.optimise.loading.instance import Instance
from twin.optimise.stowage.arrays import Flags, Floats

NEVER = 1e9
_SHARES = np.linspace(0, 1, GAIN_STEPS + 1).clip(0.02)
USUAL_FILL = 0.85


class Style(NamedTuple):
    """Lengths in cm are lengths of full hold, as on the clock."""

    # Which space comes next: the one nearest to a corner, by these weights, from one end of an axis or both.
    weight_x: float = 1
    weight_y: float = 1
    weight_z: float = 1
    both_x: float = 0
    both_y: float = 1
    both_z: float = 0
    from_door: float = 0
    # Which block suits it. The first four are those of Araya's VCS.
    contact_power: float = 4
    loss_power: float = 1
    piece_power: float = 0.2
    near: float = 0.04
    """Faces count as touching within this share of the block's side."""
    volume_power: float = 1
    flat_power: float = 0
    step_cost: float = 0
    """The share of contact lost by a top that is level with no neighbour."""
    value_power: float = 1
    heft_power: float = 0
    strength_power: float = 0.3
    urgency: float = 3
    """The log of the factor on must-go pieces, and half of it on floor-only ones."""
    noise: float = 0
    noise_seed: float = 0
    most_seen: float = NEVER
    # When a stop's blocks come up.
    fill: float = 1
    """The share of the hold that the stops' turns divide among them, if more is offered."""
    window_cm: float = NEVER
    patience_cm: float = NEVER
    overdue_cm: float = 0
    expiry_cm: float = NEVER
    slack_cm: float = NEVER
    stretch: float = 1.15
    overshoot_cm: float = 30
    retries: float = 0
    keeps_dormant: float = 1
    trail_cm: float = NEVER
    """Spaces that end this far behind a placed block are given up."""
    ignored: float = 0
    """So are spaces thinner than all but this share of the turns."""
    # What penalty puts a block off: its value over `caution`, or `allowance` typical violations for each piece.
    caution: float = 1
    allowance: float = NEVER
    # What is offered, as a share of the hold with the most valuable first, and how much of the hold is kept empty.
    admit: float = NEVER
    front_gap: float = 0
    side_gap: float = 0
    headroom: float = 0


SWEEP = Style(weight_y=0.3, weight_z=0.3, strength_power=0)
"""Offers every block in every space, at its true price."""
_STYLE = np.dtype([(name, "f8") for name in Style._fields])


def guide_for(catalogue: Catalogue, style: Style, hard: bool, kinds: Flags | None = None) -> Guide:
    """`kinds` are those on offer."""
    instance = catalogue.instance
    if instance.rules.min_support > 0 or catalogue.model.rules["fragile"] or len(instance.hold.planes):
        style = style._replace(both_z=0)
    appeal = _appeal(catalogue, style)
    gains = _SHARES ** np.array([[style.contact_power], [style.loss_power]])
    tolerated = np.full(len(appeal), 0.5) if hard else _tolerated(catalogue, style)
    record = np.array([tuple(style)], _STYLE)[0]
    due = _due(instance, style, instance.count if kinds is None else instance.count * kinds)
    turns = instance.turns if kinds is None or not kinds.any() else instance.turns[kinds[instance.turn_kind]]
    rank = int(style.ignored * (len(turns) - 1))
    least = cuboid_record(0, 0, 0, *np.partition(turns, rank, axis=0)[rank])
    return Guide(record, _bounds(instance, style), least, appeal, tolerated, _ceiling(catalogue, appeal), due, gains)


def pressures(instance: Instance) -> tuple[float, float]:
    """The volume and the weight on offer, as shares of what the vehicle usually takes."""
    m3, kg = float(instance.count @ instance.m3), float(instance.count @ instance.kg)
    return m3 / (USUAL_FILL * instance.volume_m3), kg / instance.payload_kg


def _cost_of_carrying(instance: Instance) -> Floats:
    """The share of the vehicle that a piece uses, of volume or payload by which is the scarcer."""
    by_volume, by_weight = pressures(instance)
    weight_share = 1 / (1 + (by_volume / max(by_weight, 1e-9)) ** 6)
    return np.asarray(
        (1 - weight_share) * instance.m3 / instance.volume_m3 + weight_share * instance.kg / instance.payload_kg
    )


def admitted(instance: Instance, style: Style) -> Flags | None:
    """The kinds on offer: whole orders, the most valuable for what they take up first. None stands for all."""
    if style.admit >= NEVER:
        return None
    units = np.unique(np.where(instance.order >= 0, -1 - instance.order, np.arange(len(instance.kg))), False, True)[1]
    merit, cost, m3, kg = (
        np.bincount(units, per_piece * instance.count)
        for per_piece in (instance.merit, _cost_of_carrying(instance), instance.m3, instance.kg)
    )
    luck = np.exp(style.noise * np.random.default_rng(int(style.noise_seed)).standard_normal(len(merit)))
    ranking = np.argsort(-np.round(np.log(luck * merit / (cost + 1e-30) + 1e-30), 9), kind="stable")
    m3, kg, chosen = m3[ranking], kg[ranking], np.zeros(len(merit), bool)
    chosen[ranking] = (m3.cumsum() - m3 < style.admit * instance.volume_m3) & (kg.cumsum() - kg < instance.payload_kg)
    return chosen[units]


def _appeal(catalogue: Catalogue, style: Style) -> Floats:
    instance, real = catalogue.instance, catalogue.pieces > 0
    pieces, m3 = np.maximum(catalogue.pieces, 1), np.where(real, catalogue.m3, 1)
    by_kind = style.urgency * (instance.must_go + 0.5 * instance.floor_only)
    if style.value_power:
        worth = instance.value / (_cost_of_carrying(instance) + 1e-30)
        by_kind = by_kind + style.value_power * np.log(np.where(instance.must_go, worth.max(), worth) + 1e-9)
    if style.heft_power:
        by_kind = by_kind + style.heft_power * np.log(instance.kg / instance.m3 + 1)
    if catalogue.model.rules["fragile"]:
        by_kind = by_kind + style.strength_power * np.log(_strength(instance))
    if style.noise:
        by_kind = by_kind + style.noise * np.random.default_rng(int(style.noise_seed)).standard_normal(len(by_kind))
    logs = catalogue.total(by_kind * instance.m3) / m3 + style.volume_power * np.log(m3)
    logs -= style.piece_power * np.log(pieces) + style.flat_power * np.log(catalogue.sizes[:, 2])
    return np.where(real, np.exp((logs - logs[real].max()).clip(-200, 0)), 0)


def _strength(instance: Instance) -> Floats:
    """The share of a full-height column of average cargo that a piece could bear."""
    kg_per_m3 = instance.count @ instance.kg / (instance.count @ instance.m3)
    column_kg = kg_per_m3 * instance.m3 ** (2 / 3) * instance.hold.size[2] / (100 * STEPS_PER_CM)
    return np.asarray((instance.max_top_kg / (column_kg + 1e-9)).clip(0.02, 1))


def _tolerated(catalogue: Catalogue, style: Style) -> Floats:
    instance, rules = catalogue.instance, catalogue.model.rules
    if not rules["priced"]:
        return np.ones(len(catalogue.pieces))
    typical = instance.count @ instance.efforts.max(axis=1) / instance.count.sum() or rules["lift_cost"]
    allowed = style.allowance * typical if style.allowance < NEVER else math.inf
    return catalogue.total(np.minimum(instance.merit / style.caution, allowed)) + 1e-12


def _ceiling(catalogue: Catalogue, appeal: Floats) -> Floats:
    """A running maximum from each section's end. Ranks, offset by section, keep the sections apart in one pass."""
    tops, ranks = np.unique(appeal.reshape(-1, 64).max(axis=1), return_inverse=True)
    offsets = len(tops) * catalogue.word_sections
    return np.asarray(tops[np.maximum.accumulate((ranks - offsets)[::-1])[::-1] + offsets])


def _due(instance: Instance, style: Style, count: Floats) -> Floats:
    _, width_cm, height_cm = instance.hold.size / STEPS_PER_CM
    m3 = np.bincount(instance.section, count * instance.m3, instance.sections)
    room = (1 - style.front_gap) * (1 - style.side_gap) * (1 - style.headroom)
    by_volume = style.fill * room * instance.volume_m3 / max(m3.sum(), 1e-30)
    taken = min(1.0, by_volume, instance.payload_kg / max(count @ instance.kg, 1e-30))
    return np.asarray(np.concatenate([[0], m3.cumsum()]) * (taken * 1e6 / (width_cm * height_cm)))


def _bounds(instance: Instance, style: Style) -> Record:
    (length, width, height), floor = instance.hold.size.tolist(), instance.hold.floor
    front, side, top = (
        STEPS_PER_CM * int(share * size / STEPS_PER_CM)
        for share, size in ((style.front_gap, length), (style.side_gap / 2, width), (style.headroom, height - floor))
    )
    return cuboid_record(front, side, floor, length, width - side, height - top)
