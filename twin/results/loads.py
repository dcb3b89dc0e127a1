"""A load as it was stowed and then driven: what every picture of a packing is drawn from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from twin.domain.cargo import Box, Piece, Placement
from twin.domain.units import Contents
from twin.domain.value import Value
from twin.domain.vehicle import Vehicle

if TYPE_CHECKING:
    from twin.optimise import balance, loading

Key = tuple[str, int]


class Step(Value):
    """What changed at one stop. At stop 0, the depot, `removed` are the pieces left behind."""

    stop: int
    place: str = ""
    removed: tuple[Piece, ...] = ()
    lifted: tuple[Placement, ...] = ()
    """The pieces that were lifted and stayed aboard, at their new places (which may be their old ones)."""
    added: tuple[Placement, ...] = ()
    """The pieces that were picked up."""
    legal: bool = True
    """Whether the leg that follows is legal."""
    refused: bool = False
    """Whether the delivery failed, so that its pieces stayed aboard."""


class Stowages(NamedTuple):
    """A step, with the stowage on arrival, with only the removed pieces gone, and on leaving."""

    step: Step
    arriving: tuple[Placement, ...]
    untouched: tuple[Placement, ...]
    leaving: tuple[Placement, ...]


class Load(Value):
    """A trip's or a ULD's cargo: the loader's placements in loading order, and the steps that follow."""

    id: str
    vehicle_type: str = ""
    vehicle: Vehicle
    boxes: tuple[Box, ...]
    placements: tuple[Placement, ...]
    steps: tuple[Step, ...] = ()
    stop_names: dict[int, str] | None = None
    """What pictures call a stop that no step names, by its number."""
    units: dict[str, Contents] | None = None
    """By box, what each built pallet, cage or tote holds."""

    @classmethod
    def of(
        cls, problem: loading.Problem | balance.Problem, plan: loading.Plan | balance.Plan, name: str = "load"
    ) -> Load:
        """The load that a `load` or a `balance` plan describes."""
        from twin.optimise import balance

        if isinstance(plan, balance.Plan) and isinstance(problem, balance.Problem):
            placements, steps = problem.placements, tuple(_steps(problem, plan))
        elif not isinstance(plan, balance.Plan):
            placements, steps = plan.placements, ()
        else:
            raise TypeError("A balance plan needs its balance problem, which holds the stowage it started from.")
        return cls(id=name, vehicle=problem.vehicle, boxes=problem.boxes, placements=placements, steps=steps)

    def _unit_loads(self) -> Iterator[tuple[int, Load]]:
        """Each kind of unit that left the depot, as a load of its own, and how many there are of it."""
        counts = Counter(placed.box for placed in self._departure())
        for name, it in (self.units or {}).items():
            if counts[name]:
                yield counts[name], Load(id=name, vehicle=it.inside, boxes=it.boxes, placements=it.placements)

    def _stowages(self) -> Iterator[Stowages]:
        """The stowage around each step. Each lists a piece after all that it rests on."""
        aboard = {key_of(placed): placed for placed in self.placements}
        for step in self.steps:
            arriving = tuple(aboard.values())
            for piece in step.removed:
                del aboard[key_of(piece)]
            untouched = tuple(aboard.values())
            restow(aboard, (*step.lifted, *step.added))
            yield Stowages(step, arriving, untouched, tuple(aboard.values()))

    def _departure(self) -> tuple[Placement, ...]:
        """What left the depot, in loading order."""
        first = next(self._stowages(), None)
        return first.leaving if first and first.step.stop == 0 else self.placements


def key_of(piece: Piece | Placement) -> Key:
    return piece.box, piece.piece


def restow(aboard: dict[Key, Placement], lifted: Iterable[Placement]) -> None:
    """Put lifted pieces back last and lowest first, which keeps the stowage in an order that can be loaded."""
    for placed in sorted(lifted, key=lambda placed: (placed.z, placed.x, placed.y)):
        aboard.pop(key_of(placed), None)
        aboard[key_of(placed)] = placed


def lifted_on(leg: balance.Leg) -> tuple[Placement, ...]:
    handled = {key_of(piece) for piece in leg.handled}
    return tuple(placed for placed in leg.placements if key_of(placed) in handled) if handled else ()


def _steps(problem: balance.Problem, plan: balance.Plan) -> Iterator[Step]:
    aboard = [key_of(placed) for placed in problem.placements]
    for leg in plan.legs:
        kept = {key_of(placed) for placed in leg.placements}
        removed = tuple(Piece(box=box, piece=piece) for box, piece in aboard if (box, piece) not in kept)
        yield Step(stop=leg.after_stop, removed=removed, lifted=lifted_on(leg), legal=leg.legal)
        aboard = [key for key in aboard if key in kept]
    if aboard:
        stop_of = {box.id: box.stop for box in problem.boxes}
        last_stop = max(stop_of[box] for box, _ in aboard) if plan.legs else 0
        yield Step(stop=last_stop, removed=tuple(Piece(box=box, piece=piece) for box, piece in aboard))
