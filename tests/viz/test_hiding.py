"""The painted picture against a ray tracer that shares no code with the painter."""

import random

import numpy as np
import pytest
from matplotlib.colors import hsv_to_rgb, rgb_to_hsv, to_hex

from twin.domain.vehicle import Vehicle
from viz.chart import chart
from viz.loads.hiding import TO_EYE, far_to_near, in_sight, project
from viz.loads.painter import Look, Painter

# Each bar hides a part of the next, so no order of whole boxes paints them right.
CYCLE = np.array([(0, 20, 40, 100, 60, 70), (70, 0, 0, 90, 100, 40), (30, 0, 0, 60, 20, 100)], float)


def scattered(seed, tries=150):
    draw, boxes = random.Random(seed), np.empty((0, 6))
    for _ in range(tries):
        size = np.array(draw.sample([draw.randint(40, 90), draw.randint(8, 25), draw.randint(8, 25)], 3))
        low = np.array([draw.randint(0, 100 - side) for side in size])
        if len(boxes) < 18 and not ((boxes[:, :3] < low + size) & (boxes[:, 3:] > low)).all(axis=1).any():
            boxes = np.vstack([boxes, [*low, *(low + size)]])
    return boxes


def first_hit(boxes, on_paper):
    """The box that each ray from the eye meets first, or -1."""
    origins = on_paper @ project(np.eye(3)).T + 1000 * TO_EYE
    distances = (origins[:, None, None] - boxes.reshape(1, -1, 2, 3)) / TO_EYE
    enters, leaves = distances.min(axis=2).max(axis=2), distances.max(axis=2).min(axis=2)
    return np.where((enters < leaves).any(axis=1), np.where(enters < leaves, enters, np.inf).argmin(axis=1), -1)


@pytest.mark.parametrize("boxes", [CYCLE, *map(scattered, range(4))])
def test_each_pixel_shows_the_nearest_box(boxes):
    hues = (np.arange(len(boxes)) + 0.5) / len(boxes)
    with chart(500, 500, layout=None) as figure:
        painter = Painter(figure.add_axes((0, 0, 1, 1)), Vehicle(length_cm=100, width_cm=100, height_cm=100))
        painter.paint(boxes, [Look(to_hex(hsv_to_rgb((hue, 1, 0.9)))) for hue in hues])
        painter.frame.set_visible(False)
        figure.canvas.draw()
    pixels = np.mgrid[4:496:4, 4:496:4].reshape(2, -1).T
    to_paper = painter.axes.transData.inverted().transform
    hits = np.array(
        [
            first_hit(boxes, to_paper(pixels + np.array(step)))
            for step in [(-2, -2), (-2, 3), (3, -2), (3, 3), (0.5, 0.5)]
        ]
    )
    well_inside = (hits == hits[0]).all(axis=0) & (hits[0] >= 0)
    x, y = pixels[well_inside].T
    painted = rgb_to_hsv(np.asarray(figure.canvas.buffer_rgba())[499 - y, x, :3] / 255)[:, 0]
    assert well_inside.sum() > 2000
    assert ((painted * len(boxes)).astype(int) == hits[0][well_inside]).mean() > 0.999


def test_the_cycle_is_one():
    """Else the first case above would prove nothing."""
    on_paper = np.mgrid[0:140:1.0, -30:130:1.0].reshape(2, -1).T
    nearer = set()
    for pair in ([0, 1], [1, 2], [0, 2]):
        both = np.all([first_hit(CYCLE[[row]], on_paper) == 0 for row in pair], axis=0)
        nearer |= {pair[winner] for winner in first_hit(CYCLE[pair], on_paper[both])}
    assert nearer == {0, 1, 2}


def test_parts_add_up_to_their_boxes():
    boxes = scattered(7)
    volumes = np.zeros(len(boxes))
    for row, part in far_to_near(boxes):
        volumes[row] += np.prod(part[3:] - part[:3])
    assert volumes == pytest.approx(np.prod(boxes[:, 3:] - boxes[:, :3], axis=1))


def test_a_face_behind_another_box_is_out_of_sight():
    boxes = np.array([(0, 50, 0, 50, 100, 50), (0, 0, 0, 100, 50, 100)], float)
    assert in_sight(np.array([(25.0, 50, 25), (25, 0, 25)]), boxes).tolist() == [False, True]
