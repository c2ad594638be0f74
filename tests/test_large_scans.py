"""The shortcuts for large scans give what the plain methods give, on any number of threads."""

import threading

import numpy as np
import pytest
import random_splines
import shop_parts
import support
import truth
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import label
from scipy.optimize import linprog

import flankmap
from flankmap.core.alignment import polish
from flankmap.core.alignment.align import Alignment
from flankmap.core.alignment.axial import Ends
from flankmap.core.base.arrays import distinct
from flankmap.core.base.parallel import beside, in_parallel
from flankmap.core.base.progress import Cancelled, watching
from flankmap.core.fitting.minimax import minimum_zone
from flankmap.core.fitting.pose import Pose
from flankmap.core.fitting.robust import median, quantiles
from flankmap.core.inspection import deviations
from flankmap.core.parts.geometry import Region
from flankmap.core.parts.near_field import near_field
from flankmap.core.results.inspection import target_of
from flankmap.core.surface import edges, flyers
from flankmap.core.surface.sheet import Edge, Grid, Sheet, SheetPoints, joined_to

SPLINE = {"kind": "straight-spline", "designation": "d-8x36x42x7", "length": 30}
PARTS = {name: surface.job for name, surface in truth.PARTS.items()} | {
    "fillet root": {"kind": "involute-spline", "designation": "EXT 24z x 2.5m x 30R x 5f ISO 4156", "length": 20},
    "crowned pinion": {"kind": "gear", "module": 1, "teeth": 9, "helix_angle": -30, "crowning": 20, "length": 6},
    "filleted spline": SPLINE | {"root_radius": 0.3},
    "grooved spline": SPLINE | {"groove_diameter": 34.5, "land_width": 3.5},
}


def around(geometry, count, spread):
    """Points all about the outline, edges and both ends included."""
    rng = np.random.default_rng(0)
    outline = np.concatenate([segment.curve.polyline for segment in geometry.outline])
    spot = rng.choice(outline, count) + spread * geometry.depth * rng.standard_t(3, (count, 2)) @ [1, 1j]
    z = rng.uniform(-0.03, 1.03, count) * geometry.length
    spot = spot * np.exp(-1j * geometry.crown(z))
    spot = np.where(rng.random(count) < 0.5, spot, spot.conj())
    spot *= np.exp(1j * (geometry.twist * z + geometry.pitch * rng.integers(geometry.teeth, size=count)))
    return np.column_stack([spot.real, spot.imag, z])


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize(("ball", "spread"), [(0, 0.003), (0, 0.04), (0.01, 0.01)])
def test_the_shortcut_equals_the_full_search(name, ball, spread, monkeypatch):
    target = target_of(support.job(PARTS[name]), ball)
    geometry = target.geometry
    points = around(geometry, 12_000, spread)
    alignment = Alignment(Pose.identity(), "none", Ends((0.02, None)))
    searched = deviations.deviations(target, points, alignment)
    monkeypatch.setattr(deviations, "MANY", 0)
    quick = deviations.deviations(target, points, alignment)
    for field in ("region", "tooth", "mid_flank"):
        np.testing.assert_array_equal(getattr(quick, field), getattr(searched, field), field)
    np.testing.assert_allclose(quick.points, points, rtol=0, atol=1e-12)
    np.testing.assert_allclose(quick.deviation, searched.deviation, rtol=0, atol=0.005 if geometry.crowning else 0.001)
    field = near_field(geometry)
    settled = np.isfinite(field.distance(field.fold(*points.T))[0]).mean()
    assert settled > (0.4 if spread < 0.005 else 0.02)


@pytest.mark.parametrize("name", ["helical", "helical ring", "straight shaft", "crowned pinion"])
@pytest.mark.parametrize("ball", [0, 0.3])
def test_the_table_settles_end_faces_as_the_search_does(name, ball, monkeypatch):
    target, rng = target_of(support.job(PARTS[name]), ball), np.random.default_rng(0)
    geometry, alignment = target.geometry, Alignment(Pose.identity(), "none", Ends((0.02, None)))
    flat = rng.uniform(*geometry.radii, 8000) * np.exp(2j * np.pi * rng.random(8000))
    z = rng.choice([-ball, geometry.length + ball], 8000) + rng.normal(0, target.limit / 3, 8000)
    points = np.column_stack([flat.real, flat.imag, z])
    searched = deviations.deviations(target, points, alignment)
    monkeypatch.setattr(deviations, "MANY", 0)
    classified, left = deviations._classified, []
    monkeypatch.setattr(deviations, "_classified", lambda *given: left.append(classified(*given)) or left[-1])
    quick = deviations.deviations(target, points, alignment)
    for field in ("region", "tooth", "mid_flank"):
        np.testing.assert_array_equal(getattr(quick, field), getattr(searched, field), field)
    np.testing.assert_allclose(quick.deviation, searched.deviation, rtol=0, atol=0.005)
    assert np.sum(left[0][1] == Region.END) < 0.8 * np.sum(searched.region == Region.END)


def faulty_scan(surface, count=70_000):
    spots = surface.sample(count)
    rng = np.random.default_rng(1)
    errors = rng.normal(0, 2, len(spots)) + 5 + 30 * (spots.tooth == 2) * (spots.region == "left")
    points = spots.moved(errors)
    return truth.random_pose(np.concatenate([points, truth.strays(500, points)]), 2)


@pytest.mark.parametrize("name", ["helical", "modified", "straight hub", "helical ring"])
def test_the_alignment_ends_on_all_points(name, monkeypatch):
    surface = truth.PARTS[name]
    points = faulty_scan(surface)
    quick = support.inspect(surface, points).deviations
    monkeypatch.setattr(polish, "MANY", 10**9)
    searched = support.inspect(surface, points).deviations
    assert np.nanmax(np.abs(quick.deviation - searched.deviation)) < 0.002
    # Another order draws another sample, which alone would leave about 0.1 µm. It still places a crowning's crest.
    turned = support.inspect(surface, points[::-1]).deviations
    assert np.nanmedian(np.abs(turned.deviation[::-1] - quick.deviation)[quick.mid_flank]) < (
        0.05 if name == "modified" else 0.01
    )


@pytest.mark.parametrize("name", ["helical", "straight shaft"])
def test_no_result_depends_on_the_threads(name, monkeypatch):
    surface, results = truth.PARTS[name], []
    points = faulty_scan(surface, 200_000)
    for threads in "1", "3":
        monkeypatch.setenv("FLANKMAP_THREADS", threads)
        results.append(support.inspect(surface, points))
    assert results[0].to_json() == results[1].to_json()
    np.testing.assert_array_equal(results[0].deviations.deviation, results[1].deviations.deviation)


def test_work_reports_its_steps_and_can_be_cancelled(monkeypatch):
    monkeypatch.setenv("FLANKMAP_THREADS", "1")
    surface, steps = truth.PARTS["spur"], []

    def watcher(step, share):
        steps.append(step)
        if step == "Measuring the deviations":
            raise Cancelled

    with watching(watcher), pytest.raises(Cancelled):
        support.inspect(surface, faulty_scan(surface))
    assert list(dict.fromkeys(steps)) == ["Finding the teeth", "Aligning all points", "Measuring the deviations"]


def test_a_failure_on_any_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("FLANKMAP_THREADS", "3")
    assert in_parallel(lambda n: n * n, range(50), "") == [n * n for n in range(50)]
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda n: 1 / (n - 30), range(50), "")
    with beside(threading.current_thread) as answer:
        assert answer() is not threading.current_thread()
    with beside(lambda: 1 / 0) as answer, pytest.raises(ZeroDivisionError):
        answer()


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(5, 80), st.booleans())
def test_minimum_zones_are_those_of_a_linear_programme(seed, terms, count, on_a_grid):
    rng = np.random.default_rng(seed)
    design, values = rng.normal(size=(count, terms)), rng.normal(size=count)
    if on_a_grid:
        design, values = design.round(), values.round()
    one, zero = np.ones((count, 1)), np.zeros((count, 1))
    rows = np.block([[-design, -one, zero], [design, zero, one]])
    best = linprog([0] * terms + [1, -1], rows, np.concatenate([-values, values]), bounds=(None, None)).fun
    zone, solution = minimum_zone(design, values)
    assert zone == pytest.approx(best, abs=1e-6)
    assert np.ptp(values - design @ solution) == pytest.approx(zone, abs=1e-9)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(-50, 50), min_size=9, max_size=40))
def test_the_quick_median_is_numpys(numbers):
    values = np.array(numbers, float) ** 5
    assert median(values) == np.median(values)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([1, 2, 7, 5000]), st.floats(0, 1))
def test_the_quick_quantiles_and_distinct_values_are_numpys(seed, count, share):
    values = np.random.default_rng(seed).normal(size=count).round(2)
    assert quantiles(values, share, 0.5) == pytest.approx(np.quantile(values, [share, 0.5]), abs=1e-12)
    assert distinct(values).tolist() == np.unique(values).tolist()
    values[0] = np.nan
    assert np.isnan(quantiles(values, share)).all()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.floats(0.3, 1))
def test_cells_hang_together_as_scipy_labels_them(seed, share):
    mask = np.random.default_rng(seed).random((17, 30)) < share
    mask[5, 29] = True
    labels = label(mask)[0]
    np.testing.assert_array_equal(joined_to(mask, 5, 29), labels == labels[5, 29])


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(3, 30), st.floats(0.02, 3))
def test_the_quick_looks_at_low_points_miss_nothing(seed, count, spread):
    """The points lie along the lower end, more or less closely."""
    rng, edge = np.random.default_rng(seed), Edge(1, False, 2.0)
    sheet = Sheet((0, 4), (0, 20), 4.5, (edge,))
    points, grid = SheetPoints(*rng.uniform(0, [4, 20, 1], (2000, 3)).T), Grid.for_count(sheet, 2000)
    low = np.isin(np.arange(2000), np.argsort(points.z + spread * rng.normal(size=2000))[:count])

    def found():
        patch = flyers.coherent_in_scan(grid, grid.cells(points.s, points.z), np.full(grid.shape, 3e-4), 30, low)
        return edges.own_break(sheet, edge, points, low), patch.tolist()

    quick = found()
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(edges, "may_be_broken", lambda *_: True)
        patched.setattr(flyers, "_FEW_OUTLIERS", 0)
        assert found() == quick


@pytest.mark.parametrize("name", ["helical", "helical ring", "straight shaft"])
def test_points_raised_along_the_lead_keep_their_contact(name):
    target = target_of(support.job(PARTS[name]), 0)
    points, pose = around(target.geometry, 500, 0.01), Pose.identity()
    quick = target.contact(points, pose).screwed(3.7)
    searched = target.contact(points, pose.screwed(3.7, 3.7 * target.geometry.twist))
    np.testing.assert_allclose(quick.foot, searched.foot, atol=1e-6)
    np.testing.assert_array_equal(quick.flank_number, searched.flank_number)


@pytest.mark.parametrize("waves", [0, 6], ids=["calm", "wavy"])
def test_a_dense_scans_twist_rests_on_all_its_points_in_whatever_order(waves):
    part = shop_parts.Part(shop_parts.Involute(2, 19, 8), lambda q: waves * np.sin(3 * q.h), rim=None)
    points, job = part.scan(250, noise=5), support.job({"kind": "gear", "module": 2, "teeth": 19, "length": 8})
    one, other = (
        np.array([(e.value, e.uncertainty) for e in flankmap.inspect(job, own).characteristics if e.id == "twist"]).T
        for own in (points, points[::-1])
    )
    assert np.abs(one[0] - other[0]).max() < (0.6 if waves else 0.25)
    # Some 5,000 points a flank, spread evenly, give a twist the standard error 12 × 5 µm / √5,000.
    assert np.sqrt(np.mean(one[0] ** 2)) < 1.2 < np.median(one[1]) < 2.2


def test_a_dense_splines_local_sizes_do_not_depend_on_the_order():
    case = random_splines.spline(3, False)
    case.noise, case.density = 5, 400_000 / case.part.area
    job, points = flankmap.Job.from_mapping(case.job), case.points()
    one, other = (flankmap.inspect(job, own) for own in (points, np.random.default_rng(1).permutation(points)))
    for id in ("local_width_min", "local_width_max", "effective_width"):
        assert one.find(id).value == pytest.approx(other.find(id).value, abs=0.2), id
