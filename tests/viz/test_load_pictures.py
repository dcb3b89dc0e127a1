import shutil
import subprocess
import warnings
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import trimesh
from matplotlib.colors import to_rgb
from PIL import Image, ImageSequence

import viz
from twin import InputError, InputWarning
from twin.domain.cargo import Box, Placement
from twin.domain.catalogue import ULDS, VEHICLES
from twin.results.loads import Load
from viz import colours, words
from viz.loads.journey import Journey, axle_limits_kg

pytestmark = pytest.mark.filterwarnings("ignore:.*no font here has")

# Machado, Oliveira and Fernandes 2009, at full severity, on linear RGB.
COLOUR_BLINDNESS = {
    "none": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def bounds_in_glb(path):
    """Of each node, back in the plan's cm and axes."""
    scene, found = trimesh.load(path), {}
    for node in scene.graph.nodes_geometry:
        matrix, geometry = scene.graph[node]
        points = 100 * trimesh.transform_points(scene.geometry[geometry].vertices, matrix)[:, [0, 2, 1]] * (1, -1, 1)
        found[node] = points
    return found


@pytest.mark.parametrize("stop", [None, 3])
def test_a_glb_holds_the_plan(trip, tmp_path, stop):
    viz.write_load(trip, tmp_path / "load.glb", stop)
    nodes = bounds_in_glb(tmp_path / "load.glb")
    stowage = trip.placements if stop is None else (trip.placements[0], *trip.steps[1].lifted)
    assert {name for name in nodes if "#" in name} == {f"{p.box} #{p.piece}" for p in stowage}
    for p in stowage:
        points = nodes[f"{p.box} #{p.piece}"]
        assert [*points.min(axis=0), *np.ptp(points, axis=0)] == pytest.approx(
            [p.x, p.y, p.z, p.dx, p.dy, p.dz], abs=0.01
        )


def test_a_uld_keeps_its_contour(tmp_path):
    box = Box(id="crate", length_cm=50, width_cm=40, height_cm=30, weight_kg=9)
    crate = Placement(box="crate", piece=1, x=1, y=2, z=0, dx=50, dy=40, dz=30)
    viz.write_load(Load(id="u", vehicle=ULDS["ake"].hold, boxes=(box,), placements=(crate,)), tmp_path / "u.glb")
    corners = {(round(y), round(z)) for _, y, z in bounds_in_glb(tmp_path / "u.glb")["hold"]}
    assert corners == {(0, 0), (150, 0), (195, 50), (195, 153), (0, 153)}


def test_the_diagram_is_the_papers(trip):
    """Silva, Ramos and Oliveira's truck allows 222.0 to 349.0 cm, and 15.4 cm sideways, at 10 t."""
    along, across = (axes.patches[0].get_path() for axes in viz.diagrams(trip).axes)
    assert along.contains_points([(x, 10_000) for x in (221, 223, 348, 350)]).tolist() == [False, True, True, False]
    assert across.contains_points([(y, 10_000) for y in (-15.7, -15.1, 15.1, 15.7)]).tolist() == [
        False,
        True,
        True,
        False,
    ]


def test_the_trace_shows_each_leg_and_the_cg_before_restowing(trip):
    lines = {line.get_markeredgecolor(): line.get_xydata() for line in viz.diagrams(trip).axes[0].lines}
    departure, moved = (2000 * 50 + 2000 * 150 + 1500 * 450) / 5500, (2000 * 50 + 2000 * 300 + 500 * 450) / 4500
    legs = next(line for line in viz.diagrams(trip).axes[0].lines if line.get_color() == colours.BLUE).get_xydata()
    assert legs == pytest.approx(np.array([(departure, 5500), (moved, 4500), (moved, 4500), (450, 500)]))
    assert lines[colours.ORANGE] == pytest.approx(np.array([((2000 * 50 + 2000 * 150 + 500 * 450) / 4500, 4500)]))


def test_axle_limits_are_the_vehicles():
    limits = axle_limits_kg(VEHICLES["semi-40t"].hold.diagram())
    assert limits == pytest.approx({"steering": 7500, "drive": 11500, "kingpin": 12000, "trailer": 24000})


def test_without_a_balance_plan_blockers_are_lifted_and_put_back(trip):
    visits = Journey(trip.replace(steps=())).visits
    assert [visit.work for visit in visits[1:]] == [
        "Deliver 1 piece, lift 1 and put back",
        "Deliver 1 piece",
        "Deliver 2 pieces",
    ]


def test_pieces_that_found_no_place_are_counted(trip):
    partly = trip.replace(steps=(), vehicle_type="", placements=trip.placements[1:3])
    assert "Not loaded: 2." in viz.packing(partly).texts[1].get_text()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="reading a PDF back needs pdftotext")
def test_the_load_sheet_tells_the_dock_and_the_driver(trip, tmp_path):
    viz.write_load(trip, tmp_path / "sheet.pdf")
    text = subprocess.run(["pdftotext", "-layout", tmp_path / "sheet.pdf", "-"], capture_output=True, check=True).stdout
    _, dock, driver = (" ".join(page.split()) for page in text.decode().split("\f")[:3])
    assert "2 3 Łódź 北京 100 × 80 × 60 2,000 100 / 76 / 0" in dock
    assert "Move Łódź 北京 2,000 100 / 76 / 0 250 / 76 / 0" in driver
    assert "Stop 2: $x_1$ \\frac{ (delivery failed)" in driver
    rear = 2800 + (5500 * 83.2 + 2000 * 50 + 2000 * 150 + 1500 * 450) / 439.7
    assert f"front {6840 + 5500 - rear:,.0f} of 7,100, rear {rear:,.0f} of 19,000" in driver


def test_users_text_stays_text_in_pictures(trip, tmp_path, awkward):
    with warnings.catch_warnings(), matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", InputWarning)
        viz.write_load(trip, tmp_path / "load.svg")
        viz.write_load(trip, tmp_path / "load.PNG")
        assert matplotlib.rcParams["text.usetex"]
    assert set(awkward[:3]) <= set(ElementTree.parse(tmp_path / "load.svg").getroot().itertext())
    assert Image.open(tmp_path / "load.PNG").getpixel((0, 0))[:3] == (255, 255, 255)


def test_letters_that_no_font_has_are_named(trip, tmp_path, monkeypatch):
    monkeypatch.setattr("viz.chart._fonts", lambda: ["DejaVu Sans"])
    with pytest.warns(InputWarning, match="no font here has 京 北, so"):
        viz.write_load(trip, tmp_path / "load.png")


def test_the_truck_empties_in_its_animation(trip, tmp_path, monkeypatch):
    monkeypatch.setattr("viz.loads.film.MOST_FRAMES_A_SLIDE", 1)
    steps = []
    viz.write_load(trip, tmp_path / "trip.gif", progress=steps.append)
    frames = [
        np.asarray(frame.convert("RGB"), int)[80:480, :630]
        for frame in ImageSequence.Iterator(Image.open(tmp_path / "trip.gif"))
    ]
    coloured = [(np.ptp(frame[::4, ::4], axis=2) > 100).sum() for frame in frames]
    assert coloured[0] > 500
    assert coloured[-1] == 0
    assert steps == [done / len(steps) for done in range(1, len(steps) + 1)]


@pytest.mark.parametrize("suffix", [".png", ".glb", ".pdf", ".mp4"])
def test_an_empty_load_is_drawn(trip, tmp_path, suffix):
    if suffix == ".mp4":
        pytest.importorskip("imageio_ffmpeg")
    viz.write_load(trip.replace(placements=(), steps=()), tmp_path / f"empty{suffix}")
    assert (tmp_path / f"empty{suffix}").stat().st_size > 2000


def test_bad_requests_are_refused_and_damage_nothing(trip, tmp_path, monkeypatch):
    (old := tmp_path / "old.png").write_text("earlier")
    with pytest.raises(InputError, match=r"no stop 9\. Choose from: 0, 1, 2, 3, 4"):
        viz.write_load(trip, old, stop=9)
    with pytest.raises(InputError, match=r"End it in \.png, .* or \.mp4"):
        viz.write_load(trip, tmp_path / "load.jpg")
    with pytest.raises(InputError, match="cannot write here"):
        viz.write_load(trip, old / "load.png")
    monkeypatch.setattr("viz.animation.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install .*\[video\]"):
        viz.write_load(trip, tmp_path / "trip.mp4")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.png", "earlier")]


@pytest.mark.parametrize("blindness", COLOUR_BLINDNESS)
@pytest.mark.parametrize("stops", [8, 9, 25, 70])
def test_neighbouring_stops_differ_for_every_reader(stops, blindness):
    palette = colours.distinct(stops)
    linear = np.array([to_rgb(colour) for colour in palette]) ** 2.2
    seen = np.clip(linear @ np.transpose(COLOUR_BLINDNESS[blindness]), 0, 1) ** (1 / 2.2)
    assert len(set(palette)) == stops
    for apart in (1, 2):
        assert np.linalg.norm(seen[apart:] - seen[:-apart], axis=1).min() > 0.15


def test_labels_keep_their_ends_and_their_width():
    assert words.label("260302-0630-truck-11", 13) == "260302-0…k-11"
    assert words.label("北京" * 10, 9) == "北京北…京"
    assert words.label("two\nlines\x00") == "two lines "
