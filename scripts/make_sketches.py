"""Draws the manual's sketch of each characteristic: python -m scripts.make_sketches"""

from pathlib import Path

import numpy as np

from flankmap.core.reports.html import svg
from flankmap.core.reports.picture import side_by_side
from scripts.pair_sketches import pair
from scripts.running_sketches import running
from scripts.sketching import RED, TURN, Sketch, U, box, tooth, wheel

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "images"
X = 58 * U - 10
AXIS = [-72, 66]
WAVE = 4 * np.sin(9 * U) + 2 * np.sin(23 * U)
PITCH = np.array([5, 11, 7, 13, -6, -3, -16, -7, -9, 5])


def involute():
    trace, crown = X + 1j * (15 * U + WAVE), X + 1j * (12 - 28 * U**2)
    along = "a profile from root to tip, or a helix"
    yield Sketch("Fa Fb", along).real(trace).zone(trace, "Fa")
    yield (
        Sketch("fHa fHb", "the rise of its mean line")
        .real(trace)
        .nominal([-68 - 15j, 48 + 15j, 62 + 15j], [-68 - 15j, 62 - 15j])
        .size(58 - 15j, 58 + 15j, "fHa")
    )
    yield Sketch("ffa ffb", "the zone along its mean line").real(trace).zone(trace, "ffa", 15 / 58)
    yield (
        Sketch("profile_crowning helix_crowning", "the height of the best parabola")
        .real(crown + 0.3j * WAVE)
        .zone(crown, "C")
    )
    waist = np.array([-58, 0, 58])
    yield (
        Sketch("profile_in_band helix_in_band", "the band, just wide enough, at its narrowest")
        .real(X + 1j * (8 - 22 * U**2) + 0.3j * WAVE)
        .nominal(waist + 1j * np.array([6, 14, 6]), waist + 1j * np.array([-24, 2, -24]))
        .size(2j, 14j, "K", 3 + 11j)
    )
    yield (
        Sketch("twist topography", "the profile's slope at the two ends")
        .real(X + 1j * (9 * U + 18), X - 1j * (6 * U + 20))
        .nominal([-68 + 9j, 56 + 9j], [-68 - 14j, 56 - 14j])
        .arrow(52 + 9j, 52 + 27j, "upper")
        .arrow(52 - 14j, 52 - 26j, "lower")
    )
    yield (
        Sketch("waviness waviness_order", "the order counts the waves in a turn")
        .real(X + 14j * np.sin(5 * np.pi * U))
        .nominal(AXIS, [-72 + 14j, 66 + 14j])
        .size(58, 58 + 14j)
    )
    yield (
        Sketch("fpi fp fu", "each pitch less the nominal one")
        .bars(2 * PITCH)
        .size(14 - 32j, 14, "fp", -12j + 2)
        .size(-13 - 12j, -13 + 26j, "fu", 8j + 3)
    )
    total = 1.6 * np.cumsum(PITCH) - 26
    yield (
        Sketch("Fpi Fp Fpk pitch_regularity", "their running sum; regular if one wave")
        .bars(total)
        .zone(np.linspace(-56, 44, 10) + 1j * total, "Fp")
        .size(-40 + 1j * total[0], -40 + 1j * total[2], "Fpk", -3 + 8j)
    )
    pair = tooth(-22 - 8j), tooth(22 - 8j)
    yield (
        Sketch("ri Fr", "a ball's height in each space; Fr is its range")
        .real(*pair, solid=True)
        .nominal(3j + 9.3 * TURN)
        .arrow(-42j, 3j)
        .label(6 - 36j, "ri", RED)
    )
    yield (
        Sketch("thickness tooth_thickness space_width", "arcs on the reference circle")
        .real(*pair, solid=True)
        .nominal([-60 - 6j, 60 - 6j])
        .size(-36 - 6j, -8 - 6j, "s")
        .size(-8 - 6j, 8 - 6j, "e")
    )
    yield (
        Sketch("over_pins over_pins_variation", "the mean and the range of all positions")
        .real(wheel(10, 23, 33), solid=True)
        .nominal(31j + 5.5 * TURN, -31j + 5.5 * TURN, [36.5j, 52 + 36.5j], [-36.5j, 52 - 36.5j])
        .size(48 - 36.5j, 48 + 36.5j, "M")
    )
    yield (
        Sketch("span span_variation", "the mean and the range of all positions")
        .real(*(tooth(120j, 26, 11, 30) * np.exp(0.3j * n) - 122j for n in (-1, 0, 1)), solid=True)
        .nominal([-46.5 - 26j, -46.5 + 28j], [46.5 - 26j, 46.5 + 28j])
        .size(-46.5 + 24j, 46.5 + 24j, "Wk")
    )


def straight():
    upright = [-46j, 42j]

    def key(root, tip, shift=0, lean=0):
        return shift + np.array([-root - 10j, -tip + lean + 32j, tip + lean + 32j, root - 10j])

    yield Sketch("width", "in a section, at mid height").real(key(22, 20), solid=True).size(-21 + 11j, 21 + 11j, "b")
    yield (
        Sketch("parallelism", "the width at D less that at d")
        .real(key(17, 25), solid=True)
        .size(-25 + 32j, 25 + 32j, "at D")
        .size(-17 - 10j, 17 - 10j, "at d", -7j)
    )
    yield (
        Sketch("symmetry offset", "the bisector misses the centre by the offset")
        .real(key(20, 20, 10), solid=True)
        .nominal(upright, [10 - 46j, 10 + 42j], 2 * TURN - 38j)
        .size(-38j, 10 - 38j)
        .label(14 - 38j, "offset", RED, 0)
        .size(-10 + 18j, 18j)
        .size(18j, 30 + 18j)
        .label(33 + 18j, "half widths", RED, 0)
    )

    def plan(ids, caption, half, middle=0 * U):
        outline = np.concatenate(
            [X + 1j * (middle + half), (X + 1j * (middle - half))[::-1], X[:1] + 1j * (middle + half)[:1]]
        )
        return Sketch(ids, caption).real(outline, solid=True).nominal(AXIS)

    above = "a tooth from above"
    yield plan("spirality", above, 14 + 0 * U, 12 * U + 12).nominal([-68, 60 + 26.5j]).size(54, 54 + 25j)
    yield (
        plan("width_change taper", above, 18 + 7 * U)
        .size(-62 - 12j, -62 + 12j, "δ1")
        .size(42 - 24j, 42 + 24j, "δ3", -3 + 8j)
    )
    yield plan("barrel", above, 25 - 11 * U**2).zone(X + 1j * (25 - 11 * U**2), "")
    yield plan("saddle", above, 14 + 11 * U**2).zone(X + 1j * (14 + 11 * U**2), "")
    flank = X + 1j * (8 * U + 1.4 * WAVE)
    yield Sketch("flatness", "the narrowest zone that holds a flank").real(flank).zone(flank, "", 8 / 58)
    yield (
        Sketch("chamfer", "from the corner of flank and tip")
        .real([-28 - 34j, -28 + 12j, -14 + 26j, 14 + 26j, 28 + 12j, 28 - 34j], solid=True)
        .nominal([14 + 26j, 46 + 26j], [28 + 30j, 28 + 12j, 46 + 12j])
        .size(42 + 12j, 42 + 26j, "c")
    )


def lobed(radius, height):
    return (radius + height * np.cos(3 * np.pi * U)) * TURN


def whole_part():
    yield (
        Sketch("minor_diameter diameter", "of the least-squares circle")
        .real(lobed(34, 2), solid=True)
        .nominal(34 * TURN)
        .size(-34, 34)
    )
    yield (
        Sketch("minor_roundness form", "the narrowest ring")
        .real(lobed(33, 5), solid=True)
        .nominal(28 * TURN, 38 * TURN)
        .size(-38, -28)
    )
    cone = X + 1j * (20 + 7 * U)
    yield (
        Sketch("minor_taper", "the change of diameter")
        .real(cone, cone.conj())
        .nominal(AXIS)
        .size(-66 - 13j, -66 + 13j)
        .size(46 - 27j, 46 + 27j)
    )
    bow = X + 1j * (8 - 14 * U**2)
    yield Sketch("minor_straightness", "the bow of the axis").real(bow + 22j, bow - 22j).nominal(bow).zone(bow, "")
    yield (
        Sketch("minor_runout runout total_runout", "the range of the radius about the datum")
        .real(31 * TURN + 7, solid=True)
        .nominal(24 * TURN, 38 * TURN, 1.5 * TURN)
        .size(-38, -24)
    )
    yield (
        Sketch("concentricity coaxiality position", "twice the distance between the axes")
        .real(37 * TURN - 5, 22 * TURN + 5, solid=True)
        .nominal([-5 - 14j, -5 + 14j], [5 - 14j, 5 + 14j])
        .size(-5 + 8j, 5 + 8j)
    )
    yield (
        Sketch("eccentricity", "from the datum to the teeth's own axis")
        .real(wheel(14, 31, 39) + 6, solid=True)
        .nominal(13 * TURN - 4, 1.2 * TURN - 4)
        .size(-4, 6)
    )
    yield (
        Sketch("shrinkage", "every size is smaller by the same share")
        .real(0.8 * wheel(14, 31, 39), solid=True)
        .nominal(wheel(14, 31, 39))
    )
    flank = X + 1j * (10 + 2.6 * WAVE)
    yield (
        Sketch("flank_offset flank_rms flank_min flank_max", "excess material is positive")
        .real(flank)
        .nominal([-72 - 18j, 66 - 18j], [-72 + 10j, 66 + 10j])
        .arrow(54 - 18j, 54 + 10j, "mean", 3 - 12j)
        .label(-40 - 25j, "nominal flank")
    )
    yield (
        Sketch("size_offset", "one offset of the whole face")
        .real(bow + 12j + 0.3j * WAVE)
        .nominal(bow - 8j)
        .size(-10, -10 + 20j)
    )
    tilted = X + 1j * (16 + 7 * U)
    yield (
        Sketch("face_parallelism", "a zone parallel to the datum")
        .real(tilted)
        .zone(tilted, "")
        .nominal(box(130, 5, -6 - 26j))
        .label(-35j, "datum")
    )
    yield (
        Sketch("perpendicularity", "a zone square to the datum")
        .real([-7 - 26j, 7 + 32j])
        .nominal([-7 - 26j, -7 + 38j], [7 - 26j, 7 + 38j], box(110, 5, -28.5j))
        .size(-7 + 36j, 7 + 36j)
        .label(-38j, "datum")
    )
    yield (
        Sketch("class_achieved", "the finest class that holds every value")
        .bars([12, 22, 17, 9, 25, 15, 19, 11])
        .nominal([-52 + 20j, 40 + 20j], [-52 + 28j, 40 + 28j])
        .label(44 + 19j, "class 6", anchor=0)
        .label(44 + 29j, "class 7", RED, 0)
    )


def whole_surface():
    def plan(half, middle=0 * U):
        return np.concatenate(
            [X + 1j * (middle + half), (X + 1j * (middle - half))[::-1], X[:1] + 1j * (middle + half)[:1]]
        )

    yield (
        Sketch("actual_width effective_width", "a twisted tooth, and the gauge that just takes it")
        .real(plan(15 + 0 * U, 11 * U), solid=True)
        .nominal([-68 + 26j, 56 + 26j], [-68 - 26j, 56 - 26j])
        .size(-40 - 20.7j, -40 + 9.3j, "actual")
        .size(54 - 26j, 54 + 26j)
        .label(54 + 33j, "effective", RED)
    )
    yield (
        Sketch("effective_diameter", "the perfect ring that just goes over it")
        .real(lobed(32, 5), solid=True)
        .nominal(37 * TURN)
        .size(-37, 37)
    )
    half = 19 + 6 * np.sin(np.pi * U)
    yield (
        Sketch("local_width_min local_width_max", "between two points, anywhere on the flanks")
        .real(plan(half), solid=True)
        .size(-39 - 13j, -39 + 13j, "min")
        .size(19 - 25j, 19 + 25j, "max")
    )
    yield (
        Sketch("minor_diameter_min minor_diameter_max", "between two points, anywhere on the lands")
        .real((34 + 6 * np.cos(2 * np.pi * U)) * TURN, solid=True)
        .size(-40, 40)
        .size(-28j, 28j)
        .label(-22 + 6j, "max", RED)
        .label(3 - 14j, "min", RED, 0)
    )
    top = 29 * np.exp(1j * np.linspace(np.arccos(19 / 29), np.arccos(-7 / 29) - 2 * np.pi, 90)) - 10j
    yield (
        Sketch("symmetry_to_centring", "twice the tooth's distance from its ideal place")
        .real([*top, -7 + 38j, 19 + 38j, top[0]], solid=True)
        .nominal([-42j, 43j], [6 + 12j, 6 + 43j], 1.5 * TURN - 10j)
        .size(28j, 6 + 28j)
        .label(-17j, "centring axis")
    )
    yield (
        Sketch("axial_parallelism", "a flank's lean to the centring axis")
        .real(X + 1j * (14 + 11 * U + 0.4 * WAVE))
        .nominal([-72 - 26j, 66 - 26j], [-68 + 3j, 58 + 3j], [-68 + 3j, 48 + 25j, 58 + 25j])
        .size(54 + 3j, 54 + 25j)
        .label(-33j, "centring axis")
    )
    lump = 26 * np.exp(-(((U - 0.2) / 0.09) ** 2))
    yield (
        Sketch("defect_height", "from the surface around the defect")
        .real(X + 1j * (lump - 4 - 12 * U**2))
        .nominal(X + 1j * (-4 - 12 * U**2), [1.6 + 21.5j, 24 + 21.5j])
        .size(20 - 7j, 20 + 21.5j)
    )
    yield (
        Sketch("defect_Fa defect_ffa defect_Fb defect_ffb", "the worst profile and helix through a defect")
        .nominal(box(124, 60), [-62, 62], [-30j, 30j])
        .real(34 + 14j + 6 * TURN, solid=True)
        .arrow(34 - 30j, 34 + 30j)
        .arrow(-62 + 14j, 62 + 14j)
        .label(-32 - 7j, "the usual traces")
        .label(-38j, "a flank")
    )
    yield (
        Sketch("damaged_teeth", "missing, broken or far out of place")
        .real(tooth(-44), [-17 - 22j, -15 - 9j, -6 - 13j, 1 - 4j, 8 - 11j, 15 - 8j, 17 - 22j], tooth(44), solid=True)
        .nominal(tooth())
        .arrow(38j, 4j)
    )
    yield (
        Sketch("coverage", "the share of a flank that the points show")
        .real([-62 - 30j, 62 - 30j, 62, 18, 18 + 30j, -62 + 30j, -62 - 30j], solid=True)
        .nominal(box(124, 60))
        .label(-22, "seen", RED)
        .label(40 + 15j, "not seen")
    )
    yield (
        Sketch("tooth_length", "between the two end faces")
        .real(box(104, 30, -8 - 6j), solid=True)
        .nominal(box(120, 30, -6j))
        .size(-60 + 20j, 44 + 20j)
    )
    yield (
        Sketch("bore_runout", "the range of the teeth's radius about the bore")
        .real(wheel(14, 28, 36) + 5, solid=True)
        .real(13 * TURN)
        .nominal(27 * TURN, 37 * TURN, 1.2 * TURN)
        .size(-37, -27)
    )


def mating():
    def joint(ids, caption, shaft=None):
        hub = [-66 - 12j, -28 - 12j, -28 + 34j, 28 + 34j, 28 - 12j, 66 - 12j]
        own = [-66 - 24j, -16 - 24j, -16 + 22j, 16 + 22j, 16 - 24j, 66 - 24j] if shaft is None else shaft
        return Sketch(ids, caption).nominal(hub).real(own)

    yield (
        joint("clearance flank_clearance", "the gap at each flank, and the least")
        .size(16 + 6j, 28 + 6j)
        .size(-28 + 6j, -16 + 6j)
    )
    yield (
        joint("minor_clearance major_clearance", "the radial gaps")
        .size(22j, 34j, "major", 30)
        .size(46 - 24j, 46 - 12j, "minor")
    )
    crooked = X + 1j * (7 - 14 * U**2)
    for prefix, caption in (
        ("", "a tooth, and the perfect space that takes it"),
        ("hub_", "a space, and the perfect tooth that it takes"),
    ):
        grown = -7 if prefix else 7
        yield (
            Sketch(f"{prefix}actual_size {prefix}effective_size", caption)
            .real(crooked + 20j, crooked - 20j)
            .nominal(
                [-68 + 1j * (20 + grown), 56 + 1j * (20 + grown)], [-68 - 1j * (20 + grown), 56 - 1j * (20 + grown)]
            )
            .size(-10 - 13j, -10 + 27j, "actual", -3)
            .size(52 - 1j * (20 + grown), 52 + 1j * (20 + grown), "effective", -3)
        )
    yield (
        joint("gauge_clearance hub_gauge_clearance", "the least gap to a perfect GO gauge")
        .size(16 + 6j, 28 + 6j)
        .label(48 + 20j, "gauge")
    )
    load = Sketch("tooth_load loaded_teeth load_peak", "the teeth whose gaps close carry").real(
        wheel(6, 24, 34), solid=True
    )
    for number, force in ((0, 26), (1, 17), (3, 9), (5, 13)):
        at = 29 * np.exp(1j * (number * np.pi / 3 + 0.27))
        load.arrow(at * (1 + 1j * force / 29), at)
    yield load
    yield (
        Sketch("shaft_shift shaft_turn centring_load", "how the shaft moves under load")
        .nominal(wheel(6, 28, 39))
        .real(wheel(6, 24, 34) * np.exp(0.08j) + 4)
        .arrow(-8, 6, "shift", -14 + 7j)
        .arrow(46 - 10j, 44 + 14j, "turn")
    )
    trace = X + 1j * (15 * np.sin(np.pi * U) + 5 * np.sin(12 * np.pi * U))
    distance = "the centre distance over one turn"
    yield (
        Sketch("Fi_radial fi_radial", distance)
        .real(trace)
        .zone(trace, "Fi″")
        .size(19 + 10j, 19 + 20j, "fi″", 11j - 0.1)
    )
    slow = X + 15j * np.sin(np.pi * U)
    yield Sketch("Fr_radial", "the wave that comes once a turn").nominal(trace).real(slow).zone(slow, "Fr″")
    yield (
        Sketch("Ea Ea_upper Ea_lower", "counted from the nominal centre distance")
        .real(trace + 12j)
        .nominal([-72 - 30j, 70 - 30j], [-72 + 32j, 70 + 32j], [-72 - 8j, 58 - 8j])
        .arrow(54 - 30j, 54 - 8j)
        .arrow(66 - 30j, 66 + 32j)
    )
    nicked = X + 1j * (4 * np.sin(12 * np.pi * U) - 12 + 34 * np.exp(-(((U - 0.2) / 0.025) ** 2)))
    yield Sketch("nick", "a peak at one tooth").real(nicked).nominal([-68 - 8j, 56 - 8j]).size(12 - 8j, 12 + 25j)


def hobbing():
    shaft = [-70 - 34j, -70 - 14j, -4 - 14j, -4 - 26j, 34 - 26j, 34 + 16j, 62 + 16j, 62 - 34j]
    yield (
        Sketch("hob_clearance", "from the hob's path to what it must not touch")
        .nominal(shaft)
        .real(-4 + 6j + 27 * TURN)
        .size(23 + 6j, 34 + 6j)
    )
    yield (
        Sketch("thin_length", "where the teeth have no blank")
        .nominal(box(84, 14, 12j))
        .real([-70 - 20j, -70 + 19j, 6 + 19j, 6 - 2j, 66 - 2j, 66 - 20j])
        .size(6 + 27j, 42 + 27j)
    )
    left = np.interp(U, [-1, -0.8, -0.65, -0.3, 0.75, 1], [24, -10, -12, 16, 16, -16]) + 0.4 * WAVE * (
        np.abs(U - 0.2) < 0.5
    )
    profile = X + 1j * left
    yield (
        Sketch("stock_min stock_max", "above the ground flank, root to tip")
        .nominal(AXIS)
        .real(profile)
        .size(4, 4 + 16j)
    )
    yield Sketch("root_undercut", "the dip under the ground flank").nominal(AXIS).real(profile).size(-49 - 12j, -49)
    yield (
        Sketch("root_form_reserve tip_form_reserve", "beyond the active profile, as diameters")
        .nominal(AXIS, [-22 - 26j, -22 + 26j], [26 - 26j, 26 + 26j])
        .real(profile)
        .size(-39 - 20j, -22 - 20j)
        .size(26 - 20j, 41 - 20j)
    )


SHEETS = {
    "hobbing": hobbing,
    "involute": involute,
    "straight": straight,
    "whole-part": whole_part,
    "whole-surface": whole_surface,
    "mating": mating,
    "pair": pair,
    "running": running,
}


def sheet_text(name):
    drawing = svg(side_by_side(list(SHEETS[name]()), 3))
    head = '<svg xmlns="http://www.w3.org/2000/svg" width="850" font-family="DejaVu Sans, Verdana, sans-serif" '
    return head + drawing.removeprefix("<svg ") + "\n"


if __name__ == "__main__":
    for name in SHEETS:
        (FOLDER / f"sketches-{name}.svg").write_text(sheet_text(name), "utf-8")
