"""Two scans of one part, against the change that the tests' own generator put between them."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from changed_parts import KINDS, oval, own_errors, scan
from page_texts import clashes, pages
from shop_parts import patch
from support import write_job

import flankmap
from flankmap.core.cli.main import main
from flankmap.core.comparison.changes import unmatched_changes
from flankmap.core.comparison.renumbering import renumbered
from flankmap.core.reports.outputs import report_of
from flankmap.core.results.storage import load_inspection, save_inspection


def job(kind, **tables):
    return flankmap.Job.from_mapping({"part": KINDS[kind][1] | tables.pop("part", {}), **tables})


def numbering(result):
    return result.numbering.matched_by, result.numbering.first_tooth, result.numbering.turned_over


def on_map(result, tooth, region):
    found = result.deviations
    rows = (found.tooth == tooth) & found.on(region)
    return found.points[rows], found.deviation[rows]


def lopsided(q):
    return (q.side > 0) * (6 * q.v + (5 * q.v + 1) * (q.r - q.outline.tip)) + 5 * q.v


@cache
def hardened():
    """All teeth grow by 4 µm a flank and go oval, and tooth 3's left flank leans by 12 µm."""
    made = own_errors(14, 1)
    grown = (lambda q: 4 + 12 * q.v * ((q.tooth == 3) & (q.side > 0))), oval(4, 1)
    before = flankmap.inspect(job("helical"), scan("helical", made, seed=1))
    after = scan("helical", made, *grown, lands=lambda q: 10.0 * q.on_tip + 0 * q.r, seed=2, steps=5, over=True)
    return flankmap.compare(job("helical"), before, after)


def test_a_hardened_gear_that_was_scanned_upside_down():
    result, outline = hardened(), KINDS["helical"][0]
    assert numbering(result) == ("pattern", 6, True)
    thickness = result.change("thickness")
    # An arc of the reference circle, in the normal section.
    assert thickness.change == pytest.approx(8 / np.cos(outline.alpha_t) * np.cos(np.radians(20)), abs=0.4)
    assert thickness.clear
    assert result.change("major_diameter").change == pytest.approx(20, abs=1)
    slopes = {(e.tooth, e.flank): e for e in result.changes if e.id == "fHb" and e.tooth}
    assert max(slopes, key=lambda place: abs(slopes[place].change)) == (3, "left")
    assert not result.change("ffa", flank="left").clear
    base_helix = np.arctan(outline.twist * outline.rb)
    points, change = on_map(result, 3, flankmap.Region.LEFT)
    others = np.concatenate([on_map(result, tooth, flankmap.Region.RIGHT)[1] for tooth in range(1, 15)])
    assert np.polyfit(points[:, 2] / 12, change, 1)[0] == pytest.approx(12 * np.cos(base_helix), abs=3)
    assert others.mean() == pytest.approx(4 * np.cos(base_helix), abs=0.3)
    assert on_map(result, 7, flankmap.Region.TIP)[1].mean() == pytest.approx(10, abs=1)


def test_a_stored_comparison_is_whole(tmp_path):
    save_inspection(hardened(), tmp_path / "stored")
    stored = load_inspection(tmp_path / "stored")
    assert (stored.changes, stored.numbering, stored.before) == (
        hardened().changes,
        hardened().numbering,
        hardened().before,
    )


def test_an_unchanged_hub_has_changes_within_their_uncertainty():
    made = own_errors(8, 2)
    before, after = scan("hub", made, lopsided, seed=3), scan("hub", made, lopsided, seed=4, steps=3, over=True)
    result = flankmap.compare(job("hub"), before, after)
    assert numbering(result) == ("pattern", 4, True)
    ratios = np.array([abs(e.change) / e.uncertainty for e in result.changes if e.uncertainty])
    assert np.mean(ratios < 1) > 0.9 and ratios.max() < 2 and np.median(ratios) > 0.1
    assert np.abs(result.deviations.deviation).mean() < 0.4


def test_six_teeth_are_matched_by_their_widths_too():
    """Their one wave that can look lopsided repeats after three teeth, so it cannot decide alone."""
    made = own_errors(6, 2)
    result = flankmap.compare(
        job("shaft"), scan("shaft", made, seed=3), scan("shaft", made, seed=4, steps=4, over=True)
    )
    assert numbering(result) == ("pattern", 5, True)


def test_a_nick_is_a_mark_and_one_sided_wear_shows_on_both_sides():
    nick, wear = patch(2, 1, 11.6, 8, 1.0, 2.5, 25), lambda q: -10.0 * (q.side > 0)
    before, after = (
        scan("shaft", nick, seed=5, points=20_000),
        scan("shaft", nick, wear, seed=6, steps=2, over=True, points=20_000),
    )
    result = flankmap.compare(job("shaft"), before, after)
    assert numbering(result) == ("marks", 3, True)
    assert result.change("width").change == pytest.approx(-10, abs=0.3)
    for side in (flankmap.Region.LEFT, flankmap.Region.RIGHT):
        assert on_map(result, 4, side)[1].mean() == pytest.approx(-5, abs=0.5)
    assert any("half of it on both sides" in note for note in result.notes)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((oval(20, 0),), (oval(20, 2 * np.pi / 3),)),
        ((own_errors(6, 3),), (own_errors(6, 4),)),
        ((patch(2, 1, 11.6, 8, 1.0, 2.5, 25),), (patch(4, 1, 11.6, 12, 1.0, 2.5, 25),)),
    ],
    ids=["ovality that has turned", "another part", "another nick"],
)
def test_no_match_is_made_up(first, second):
    before, after = scan("shaft", *first, seed=7), scan("shaft", *second, lambda q: -3 + 0 * q.r, seed=8)
    result = flankmap.compare(job("shaft"), before, after)
    assert numbering(result) == ("nothing", None, None)
    assert not len(result.deviations) and not any(e.tooth or e.flank for e in result.changes)
    assert result.change("width", over="mean").change == pytest.approx(-6, abs=2)


@pytest.mark.parametrize("kind", ["spur", "shaft"])
def test_what_is_compared_unmatched_is_the_same_from_either_end(kind):
    def lands(q):
        return 8 * q.v + (5 * q.v + 3) * np.cos(q.angle)

    points = scan(kind, own_errors(KINDS[kind][0].z, 5), lopsided, lands=lands, seed=9, noise=0.2)
    inspection = flankmap.inspect(job(kind), points)
    changes = unmatched_changes(inspection, renumbered(inspection, 3, True))
    assert len(changes) > 30
    assert not [entry for entry in changes if abs(entry.change) > 0.3]


def test_a_scan_of_some_teeth_makes_no_change_of_the_whole_part():
    points = scan("hub", lambda q: 6.0 * (q.tooth == 3), seed=1, points=5000)
    result = flankmap.compare(job("hub"), points, points[points[:, 1] > -20])
    assert abs(result.change("flank_offset").change) > 0.5
    assert not [entry for entry in result.changes if entry.clear]


def test_a_gear_checkers_traces_are_compared_as_numbered(tmp_path):
    for name, slope in (("soft", 2), ("hard", 9)):
        lines = [f"{tooth};right;{z:.4f};{slope * z / 12:.4f}" for tooth in (1, 6, 12) for z in np.linspace(0, 12, 100)]
        (tmp_path / f"{name}.csv").write_text("\n".join(["tooth;flank;z;deviation_um", *lines]))
    files = tmp_path / "soft.csv", tmp_path / "hard.csv"
    assert not flankmap.compare(job("spur"), *files).numbering.matched
    result = flankmap.compare(job("spur"), *files, as_numbered=True, out=tmp_path)
    assert abs(result.change("fHb", 6, "right").change) == pytest.approx(7, abs=0.01)


def test_uneven_gaps_match_teeth_without_any_pattern():
    gapped = job("hub", part={"missing_teeth": [1, 2, 4]})

    def without(seed, **pose):
        return scan("hub", seed=seed, left_out=(1, 2, 4), **pose)

    result = flankmap.compare(gapped, without(1), without(2, steps=3, over=True))
    assert numbering(result) == ("gaps", 1, False)


def test_the_command_follows_the_user_but_warns(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    made = own_errors(8, 2)
    write_job(tmp_path / "job.toml", KINDS["hub"][1])
    np.savetxt("new.xyz", scan("hub", made, seed=3, points=4000))
    np.savetxt("worn.xyz", scan("hub", made, lambda q: -4 + 0 * q.r, seed=4, steps=2, points=4000))
    command = ["compare", "job.toml", "new.xyz", "worn.xyz", "--out", "out"]
    assert main([*command, "--table", "changes.csv"]) == 0
    said = capsys.readouterr().out
    assert "CHANGED" in said and "Tooth 1 is tooth 3 of the second" in said and "PASS" not in said
    (mean,) = (
        e
        for e in json.loads((tmp_path / "out/result.json").read_text())["changes"]
        if (e["id"], e["over"]) == ("width", "mean")
    )
    # A hub's width is its slot's.
    assert mean["change"] == pytest.approx(8, abs=0.4) and mean["clear"]
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert all(text in report for text in ("Map of the change", "Traces before and after", "worn.xyz"))
    assert '"Before","After","Change"' in (tmp_path / "changes.csv").read_text("utf-8-sig")
    assert main([*command, "--as-numbered", "--no-report"]) == 0
    assert "contradict the numbering" in capsys.readouterr().out
    assert main(["compare", "job.toml", "new.xyz", "lost.xyz", "--out", "out"]) == 2
    assert "Second inspection" in capsys.readouterr().err


def test_what_would_show_as_a_change_is_refused():
    own, points = job("shaft"), scan("shaft", seed=1, points=3000)
    inspection = flankmap.inspect(own, points)
    other_datum = replace(inspection, alignment=replace(inspection.alignment, datum="major"))
    with pytest.raises(flankmap.JobError, match="different datums"):
        flankmap.compare(own, inspection, other_datum)
    with pytest.raises(flankmap.JobError, match="another part"):
        flankmap.compare(job("hub"), inspection, inspection)
    with pytest.raises(flankmap.JobError, match="belong to one measurement"):
        flankmap.compare(job("shaft", measurement={"datum": "journals", "datum_files": ["a.xyz"]}), points, points)


def test_no_labels_overlap_in_its_report():
    for language in ("en", "de", "ru"):
        assert clashes(pages(lambda: report_of(hardened()), language)) == []
