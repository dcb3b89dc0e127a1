"""The palette. Hues are Okabe and Ito's, which readers with any common colour blindness can tell apart."""

from __future__ import annotations

import numpy as np
from matplotlib.colors import to_hex, to_rgb

INK, MUTED, FAINT, RULE, WASH = "#1b2733", "#5a6877", "#9aa6b2", "#dde3e9", "#f3f5f8"
BLUE, ORANGE, GREEN, SKY, RED, PINK, YELLOW = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#56b4e9",
    "#d55e00",
    "#cc79a7",
    "#f0e442",
)
SERIES = (BLUE, ORANGE, PINK, GREEN, RED, SKY, "#7d8793", YELLOW)
STAGES = {"air": SKY, "linehaul": ORANGE, "last_mile": BLUE}

_LIGHTNESS_CYCLE = (0.70, 0.87, 0.54)
_FIRST_HUE_DEGREES, _LAST_HUE_DEGREES = 45, 320
_CHROMA = 0.125
_OKLAB_TO_CONES = np.array([[1, 0.39633778, 0.21580376], [1, -0.10556135, -0.06385417], [1, -0.08948418, -1.29148555]])
_CONES_TO_RGB = np.array(
    [[4.07674166, -3.30771159, 0.23096993], [-1.268438, 2.6097574, -0.3413194], [-0.00419609, -0.70341861, 1.7076147]]
)


def distinct(how_many: int) -> list[str]:
    """Colours for things in order, such as stops.

    Beyond eight, the hue tells how far along the route a stop is, and neighbours differ in lightness, which survives
    colour blindness and a black-and-white printer.
    """
    if how_many <= len(SERIES):
        return list(SERIES[:how_many])
    hues = np.radians(np.linspace(_FIRST_HUE_DEGREES, _LAST_HUE_DEGREES, how_many))
    oklab = np.column_stack([np.resize(_LIGHTNESS_CYCLE, how_many), _CHROMA * np.cos(hues), _CHROMA * np.sin(hues)])
    linear = np.clip((oklab @ _OKLAB_TO_CONES.T) ** 3 @ _CONES_TO_RGB.T, 0, 1)
    encoded = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    return [to_hex(tuple(rgb)) for rgb in encoded]


def tint(colour: str, white_share: float) -> str:
    return to_hex(tuple(np.array(to_rgb(colour)) * (1 - white_share) + white_share))


def shade(colour: str) -> str:
    """Dark enough for small text."""
    return to_hex(tuple(0.75 * np.array(to_rgb(colour))))


def ink_on(colour: str) -> str:
    """Dark or white, whichever reads better on this colour."""
    return INK if np.dot(np.power(to_rgb(colour), 2.2), (0.21, 0.72, 0.07)) > 0.265 else "#ffffff"
