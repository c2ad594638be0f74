"""One flank, a section and the colours of the tolerance zones, against parts whose errors are known."""

import re
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest
import shop_parts
import truth
from support import ROOT, job

import flankmap
from flankmap.core.cli.main import main
from flankmap.core.inspection.real_section import RealSections
from flankmap.core.inspection.review import Review
from flankmap.core.inspection.zones import tolerance_zones
from flankmap.core.reports.charts import charts
from flankmap.core.reports.colours import NO_ZONE, USUAL_COLOURING, ColourScale
from flankmap.core.reports.flank_net import FlankNet
from flankmap.core.reports.flank_view import flank_figure, form_scale
from flankmap.core.reports.picture import Image
from flankmap.core.reports.section_view import SectionView
from flankmap.core.results.storage import load_inspection, save_inspection

Region = flankmap.Region
SHAFT = [str(ROOT / f"examples/spline-shaft.{ending}") for ending in ("toml", "csv")]
LENGTH, NICK_Z = 8, 5.5
PARTS = {
    "gear": (
        shop_parts.Involute(2, 12, LENGTH, x=0.3),
        {"kind": "gear", "module": 2, "teeth": 12, "profile_shift": 0.3},
        12.6,
    ),
    "hub": (
        shop_parts.Straight(6, 21, 25, 5, LENGTH, internal=True),
        {"kind": "straight-spline", "designation": "d-6x21H7x25H12x5F8", "internal": True},
        11.5,
    ),
}


@cache
def nicked(kind):
    """A nick on tooth 3's anticlockwise flank, which is 4 µm thick at the lower end and 4 µm thin at the upper."""
    outline, part, radius = PARTS[kind]

    def slope(places):
        return -8 * places.v * ((places.tooth == 3) & (places.side == 1))

    flanks = shop_parts.together(slope, shop_parts.patch(3, 1, radius, NICK_Z, 0.9, 1.4, 25))
    scan = shop_parts.Part(outline, flanks).scan(25, noise=0.3, posed=False)
    return flankmap.inspect(job(part | {"length": LENGTH}, measurement={"datum": "none"}), scan)


@cache
def shaft():
    return flankmap.inspect(*SHAFT)


def number_in(text):
    return float(re.search(r"[−+]?[\d.]+", text)[0].replace("−", "-"))


@pytest.mark.parametrize(("kind", "side"), [("gear", "left"), ("hub", "right")])
def test_a_stored_inspection_shows_the_flank_as_it_was_made(kind, side, tmp_path):
    save_inspection(nicked(kind), tmp_path / "stored.npz")
    review, radius = Review(load_inspection(tmp_path / "stored.npz")), PARTS[kind][2]
    assert review.worst_flank == (3, side)
    shape, position = review.flank(3, side), review.position_at(2 * radius)
    assert shape.deviation(position, [1, 3, NICK_Z]) == pytest.approx([3, 1, 23.5], abs=0.8)
    assert np.abs(review.flank(4, side).known_values).max() < 0.8
    for figure in (flank_figure(shape, form_scale(review)), FlankNet(shape, form_scale(review)).figure()):
        picture = figure.picture
        spots = ((x, y) for x in np.linspace(40, 360, 25) for y in np.linspace(20, 200, 15))
        texts = [found.text for spot in spots if (found := picture.read(*spot)) and "⌀" in found.text]
        highest = max(texts, key=number_in)
        diameter, z = map(float, re.search(r"⌀ ([\d.]+), z ([\d.]+)", highest).groups())
        assert number_in(highest) == pytest.approx(23.5, abs=2)
        assert (diameter / 2, z) == pytest.approx((radius, NICK_Z), abs=0.8)


@pytest.mark.parametrize("kind", PARTS)
def test_a_section_shows_the_nick_at_its_height_only(kind):
    outline, _, radius = PARTS[kind]
    sections = RealSections(Review(nicked(kind)))
    piece = max(sections.pieces(NICK_Z), key=lambda own: np.nanmax(own.deviation, initial=0))
    on = piece.deviation > 15
    true = radius * np.exp(1j * (-2 * 2 * np.pi / outline.z + outline.half(radius)))
    assert piece.tooth == 3 and abs(piece.points[on].mean() - true) < 0.15
    assert max(np.nanmax(own.deviation, initial=0) for own in sections.pieces(2)) == pytest.approx(2, abs=0.8)


@pytest.mark.parametrize("in_rows", [False, True])
def test_a_section_draws_deviations_as_large_as_it_says(in_rows):
    """The nick stands 23.5 µm high; at 40 times it is 0.47 mm farther out than at 20."""
    view, heights = SectionView(Review(nicked("gear"))), []
    view.in_rows = in_rows
    for factor in (20, 40):
        picture = view.figure(NICK_Z, factor).picture
        spots = np.concatenate([mark.points for mark in picture.marks if getattr(mark, "width", 0) == 0.9])
        heights.append(spots[:, 0] + 1j * spots[:, 1])
        nominal = np.concatenate([mark.points for mark in picture.marks if getattr(mark, "width", 0) == 0.4])
    # Tooth 1 points up, and is 4.5 mm deep.
    first = nominal[: len(nominal) // 12]
    zoom = np.ptp(first[:, 1]) / 4.5 if in_rows else np.ptp(nominal[:, 1]) / 2 / 14.6
    assert np.abs(heights[1] - heights[0]).max() / zoom == pytest.approx(0.47, rel=0.1)


def test_the_design_line_is_the_drawings_and_the_map_leaves_it_out():
    teeth = truth.gear(2, 12, 10, beta=15, x=0.3, crowning=12)
    review = Review(flankmap.inspect(job(teeth.job, measurement={"datum": "none"}), teeth.sample(6000).points))
    shape = review.flank(2, "right")
    cut = shape.cut("helix", sum(review.span) / 2, 5)
    assert cut.design == pytest.approx(-12 * (cut.x / 5 - 1) ** 2, abs=0.01)
    assert np.abs(shape.known_values).max() < 0.1


def test_the_zones_are_half_of_the_fits():
    # ISO 286: 5 f9 is -10 to -40 µm, 21 f7 -20 to -41, 25 a11 -300 to -430; 5 F8 is +10 to +28, 21 H7 0 to +21.
    assert tolerance_zones(shaft().job) == {
        Region.LEFT: (-20, -5),
        Region.RIGHT: (-20, -5),
        Region.TIP: (-215, -150),
        Region.ROOT: (-20.5, -10),
    }
    hub = tolerance_zones(nicked("hub").job)
    assert (hub[Region.LEFT], hub[Region.TIP]) == ((-14, -5), (-10.5, 0))
    gear = job(
        {"kind": "gear", "module": 2, "teeth": 20, "length": 9}, tolerances={"limits": {"thickness": [-100, -60]}}
    )
    assert tolerance_zones(gear)[Region.RIGHT] == pytest.approx(np.array([-50, -30]) * np.cos(np.radians(20)))


def test_a_good_shaft_is_pale():
    scale = USUAL_COLOURING.scale(shaft())
    assert tuple(scale.colours_on(0, Region.FILLET, np.array([-100.0]))[0]) == pytest.approx(NO_ZONE)
    flanks = next(mark for mark in charts(shaft())[0].picture.marks if isinstance(mark, Image))
    assert np.quantile(flanks.pixels[..., 1], 0.1) > 190
    assert type(USUAL_COLOURING.scale(nicked("gear"))) is ColourScale


def test_the_cursor_reads_a_bar_of_a_chart():
    picture = next(figure.picture for figure in charts(shaft()) if figure.title == "Teeth")
    reading = picture.read(135, 40)
    tooth = int(re.search(r"tooth = (\d)", reading.text)[1])
    assert tooth in (3, 4) and number_in(reading.text) == pytest.approx(shaft().find("width", tooth).value, abs=0.051)


def test_the_cursor_reads_a_helix_trace():
    picture = next(figure.picture for figure in charts(nicked("gear")) if figure.title == "Helix")
    spots = ((x, y) for x in range(0, 510, 20) for y in range(0, 200, 10))
    texts = [found.text for spot in spots if (found := picture.read(*spot)) and found.flank == (3, "left")]
    heights, values = np.array([(number_in(text.split("z ")[1]), number_in(text)) for text in texts]).T
    sound = (heights > 1) & (heights < 4)
    assert sound.sum() > 4 and values[sound] == pytest.approx(4 - heights[sound], abs=0.6)


def test_the_command_writes_a_page_and_a_picture(tmp_path):
    chosen = ["--flank", "2", "--flank", "5R", "--section", "10", "--section", "1in"]
    assert main(["review", *SHAFT, *chosen, "--out", str(tmp_path / "a.svg")]) == 0
    texts = [node.text for node in ElementTree.parse(tmp_path / "a.svg").iter("{http://www.w3.org/2000/svg}text")]
    titles = [text for text in texts if re.fullmatch(r"Tooth .* flank|Section .*", text)]
    flanks = ["Tooth 2, left flank", "Tooth 2, right flank", "Tooth 5, right flank"]
    assert titles == [*flanks, "Section at z = 10.00 mm", "Section at z = 25.40 mm"]
    flankmap.review(shaft(), tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("name", "chosen", "words"),
    [
        ("a.html", {"flanks": [(7, "left")]}, "from 1 to 6"),
        ("a.html", {"flanks": [(1, "up")]}, "left, right"),
        ("a.html", {"flanks": (1, "left")}, "list of pairs"),
        ("a.html", {"sections": [61]}, "from 0 to 60 mm"),
        ("a.html", {"sections": [float("nan")]}, "misses the teeth"),
        ("a.html", {"exaggeration": 0}, "must be from 1"),
        ("a.doc", {}, ".html, .pdf or .svg"),
    ],
)
def test_what_cannot_be_drawn_is_refused(name, chosen, words, tmp_path):
    with pytest.raises(flankmap.FlankMapError, match=words):
        flankmap.review(shaft(), tmp_path / name, **chosen)
    assert not list(tmp_path.iterdir())
