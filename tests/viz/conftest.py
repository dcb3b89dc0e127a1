import os
import shutil

import pytest

import twin
from twin.domain.cargo import Box, Piece, Placement
from twin.domain.catalogue import VEHICLES
from twin.results.loads import Load, Step

AWKWARD = ["<script>alert(1)</script>", "$x_1$ \\frac{", "Łódź 北京", '</title>&amp; "it\'s" {{ 7 * 7 }}']
QUIET_CHROMIUM = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]


def placed(box, piece, x, y, z, size=(100, 80, 60)):
    return Placement(box=box, piece=piece, x=x, y=y, z=z, dx=size[0], dy=size[1], dz=size[2])


@pytest.fixture(scope="session")
def awkward():
    """Names that mean something to HTML, matplotlib or Jinja, or that the default font lacks."""
    return AWKWARD


@pytest.fixture(scope="session")
def trip():
    """Three stops on the 26 t truck. At the first, one piece is lifted and another moved; the second refuses."""
    sizes = {"length_cm": 100, "width_cm": 80, "height_cm": 60}
    first, second, third = AWKWARD[:3]
    return Load(
        id=AWKWARD[3],
        vehicle_type="truck-26t",
        vehicle=VEHICLES["truck-26t"].hold,
        boxes=(
            Box(id=first, weight_kg=1000, stop=1, **sizes),
            Box(id=second, weight_kg=500, stop=2, **sizes),
            Box(id=third, weight_kg=2000, stop=3, count=2, **sizes),
        ),
        placements=(
            placed(third, 1, 0, 76.5, 0),
            placed(third, 2, 100, 76.5, 0),
            placed(first, 1, 400, 76.5, 0),
            placed(second, 1, 400, 76.5, 60),
        ),
        steps=(
            Step(stop=0, place="hub"),
            Step(
                stop=1,
                place=first,
                removed=(Piece(box=first, piece=1),),
                lifted=(placed(second, 1, 400, 76.5, 0), placed(third, 2, 250, 76.5, 0)),
            ),
            Step(stop=2, place=second, refused=True),
            Step(stop=3, place=third, removed=(Piece(box=third, piece=1), Piece(box=third, piece=2))),
            Step(stop=4, place="hub", removed=(Piece(box=second, piece=1),)),
        ),
    )


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        chromium = None
    if not chromium:
        give_up = pytest.fail if os.environ.get("TWIN_REQUIRE_BROWSER") else pytest.skip
        give_up("this test needs Playwright, and chromium on the PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM)
        yield launched
        launched.close()
