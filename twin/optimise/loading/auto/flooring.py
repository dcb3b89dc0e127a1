"""Standing towers on the floor, roughly in their order from the front wall, and giving each the room around it."""

from __future__ import annotations

import math

from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.loading.auto.stacking import draw
from twin.optimise.loading.auto.tables import Array, Record, record_type

PLOT = record_type(f8="long short merit due_x x0 y0 x1 y1", i8="placed")
"""A tower's footprint, and the rectangle of floor that it gets."""
LEDGE = record_type(f8="x y0 y1")
"""A stretch of the skyline: between y0 and y1 the floor is taken up to x."""
FLOOR = record_type(f8="length width astray_price", i8="tries ledges random")
_CHOICES = 8


@kernel
def lay_out(floor: Record, best: Array, plots: Array, ledges: Array) -> None:
    """Put the best of several random layouts in `best`. `plots` starts as a copy of it."""
    _lay_out(floor, best, plots, ledges)


@lean_kernel
def _lay_out(floor: Record, best: Array, plots: Array, ledges: Array) -> None:
    record = -math.inf
    for _ in range(floor.tries):
        worth = _fill(floor, plots, ledges)
        if worth > record:
            record = worth
            for index in range(len(plots)):
                best[index] = plots[index]
    for index in range(len(best)):
        if best[index].placed:
            _widen(floor, best, best[index])


@lean_kernel
def _fill(floor: Record, plots: Array, ledges: Array) -> float:
    for index in range(len(plots)):
        plots[index].placed = 0
    floor.ledges, ledges[0].x, ledges[0].y0, ledges[0].y1, worth = 1, 0.0, 0.0, floor.width, 0.0
    while True:
        at = 0
        for index in range(floor.ledges):
            at = index if ledges[index].x < ledges[at].x else at
        ledge = ledges[at]
        if ledge.x >= floor.length:
            return worth
        left = ledges[at - 1].x if at else floor.length
        right = ledges[at + 1].x if at + 1 < floor.ledges else floor.length
        chosen, dx, dy = _choose(floor, plots, ledge)
        if chosen < 0:
            ledge.x = min(left, right)
        else:
            plot = plots[chosen]
            _stand(floor, ledges, at, plot, dx, dy, left >= right)
            astray = (plot.x0 + plot.x1) / 2 - plot.due_x
            worth += plot.merit - floor.astray_price * astray * astray
        _merge(floor, ledges)


@lean_kernel
def _choose(floor: Record, plots: Array, ledge: Record) -> tuple[int, float, float]:
    """Of the next few towers that fit: one that is large, overdue, or leaves no useless strip."""
    gap, seen, top, chosen, best_dx, best_dy = ledge.y1 - ledge.y0, 0, -math.inf, -1, 0.0, 0.0
    for index in range(len(plots)):
        plot = plots[index]
        if plot.placed or plot.short > gap or ledge.x + plot.short > floor.length:
            continue
        for turn in range(2):
            dx, dy = (plot.long, plot.short) if turn else (plot.short, plot.long)
            if dy <= gap and ledge.x + dx <= floor.length:
                strip = (gap - dy) / plot.short
                score = draw(floor, 1000) / 1000 - 0.25 * seen + (1.5 - 4 * strip if strip < 0.6 else 0.0)
                if score > top:
                    top, chosen, best_dx, best_dy = score, index, dx, dy
        seen += 1
        if seen == _CHOICES:
            break
    return chosen, best_dx, best_dy


@lean_kernel
def _stand(floor: Record, ledges: Array, at: int, plot: Record, dx: float, dy: float, on_left: bool) -> None:
    for index in range(floor.ledges, at, -1):
        ledges[index] = ledges[index - 1]
    floor.ledges += 1
    ledges[at].y1 = ledges[at + 1].y0 = ledges[at].y0 + dy if on_left else ledges[at].y1 - dy
    taken = ledges[at if on_left else at + 1]
    plot.x0, plot.x1, plot.y0, plot.y1, plot.placed = taken.x, taken.x + dx, taken.y0, taken.y1, 1
    taken.x += dx


@lean_kernel
def _merge(floor: Record, ledges: Array) -> None:
    count = 0
    for index in range(floor.ledges):
        if count and ledges[index].x == ledges[count - 1].x:
            ledges[count - 1].y1 = ledges[index].y1
        elif ledges[index].y1 > ledges[index].y0:
            ledges[count], count = ledges[index], count + 1
    floor.ledges = count


@lean_kernel
def _widen(floor: Record, plots: Array, plot: Record) -> None:
    low, high = 0.0, floor.width
    for index in range(len(plots)):
        other = plots[index]
        if other.placed and other.x0 < plot.x1 and other.x1 > plot.x0:
            low = max(low, other.y1) if other.y1 <= plot.y0 else low
            high = min(high, other.y0) if other.y0 >= plot.y1 else high
    plot.y0, plot.y1, low, high = low, high, 0.0, floor.length
    for index in range(len(plots)):
        other = plots[index]
        if other.placed and other.y0 < plot.y1 and other.y1 > plot.y0:
            low = max(low, other.x1) if other.x1 <= plot.x0 else low
            high = min(high, other.x0) if other.x0 >= plot.x1 else high
    plot.x0, plot.x1 = low, high
