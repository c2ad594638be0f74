"""Documents that earlier releases saved, here with FreeCAD 0.20.2.

format-1-more.FCStd has the kinds of object that format-1.FCStd lacks. To keep it small, its two predictions were
stored with every 23rd point. So were those of version-0.3.FCStd and version-0.4.FCStd, which have what came with
those versions.
"""

import json
import os
import shutil
import subprocess

import FreeCAD
import numpy as np
import pytest
import user
from support import ROOT

from flankmap.core.reports.summary import verdict_line
from flankmap.workbench import api
from flankmap.workbench.objects.base import Proxy, is_a, objects_with
from flankmap.workbench.objects.faces import FacesObject
from flankmap.workbench.objects.hobbing import HobbingObject
from flankmap.workbench.objects.measurement import MeasurementObject
from flankmap.workbench.objects.part import PartObject
from flankmap.workbench.objects.result import ResultObject

ACROSS_THE_MARKS = ("flatness", "flank_max", "minor_roundness", "minor_runout", "minor_taper")
KINDS = {
    "format-1": "StraightSpline InvoluteSpline Gear Measurement Inspection Hobbing Assembly Roll",
    "format-1-more": "StraightSpline Gear DataTable Measurement Inspection Hobbing Roll Faces",
}
EARLIER = "earlier version of FlankMap judged this"


def opened(name, folder):
    stored = FreeCAD.openDocument(shutil.copy(ROOT / f"tests/stored/{name}.FCStd", str(folder)))
    stored.UndoMode = 1
    user.wait()
    # FreeCAD itself touches a drawing's views, and from 1.0 on the solids of a document that 0.20 saved.
    for obj in stored.Objects:
        solid = obj.isDerivedFrom("Part::Feature") and FreeCAD.Version()[0] != "0"
        if solid or obj.isDerivedFrom("TechDraw::DrawView"):
            obj.purgeTouched()
    return stored


def seen_by(script, folder):
    """What a script notes about format-1.FCStd, in a second FreeCAD with `folder` as its home."""
    here = ROOT / "tests/in_freecad"
    shutil.copy(ROOT / "tests/stored/format-1.FCStd", folder / "stored.FCStd")
    shutil.copy(ROOT / "scripts/freecad-profile.cfg", folder / "user.cfg")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    environment |= {"FREECAD_USER_HOME": str(folder), "FLANKMAP_TEST_FOLDER": str(here), "PYTHONDONTWRITEBYTECODE": "1"}
    # The other FreeCAD would wait for this one to hand over the clipboard, while this one waits for it.
    user.QtWidgets.QApplication.clipboard().clear()
    user.wait()
    command = ["freecad", "-u", folder / "user.cfg", here / script]
    subprocess.run(command, cwd=folder, env=environment, timeout=90, check=True)
    return json.loads((folder / "seen.json").read_text())


def as_stored(obj):
    with np.load(obj.Data) as archive:
        return json.loads(archive["result"].tobytes())


def singular(lines):
    """Version 0.1 wrote "1 of 1 values"."""
    return [line.replace("of 1 values", "of 1 value") for line in lines]


def colour_count(obj):
    view = obj.ViewObject.Proxy
    return (view.points if is_a(obj, FacesObject) else view.surface).colour.orderedRGBA.getNum()


@pytest.mark.parametrize("name", KINDS)
def test_every_object_restores_untouched_with_its_result_and_colours(document, tmp_path, name):
    stored = opened(name, tmp_path)
    assert {type(obj.Proxy).__name__ for obj in objects_with(stored, Proxy)} == {
        f"{kind}Object" for kind in KINDS[name].split()
    }
    for obj in objects_with(stored, MeasurementObject):
        cloud = obj.Proxy.cloud(obj)
        assert (len(cloud.points), list(cloud.notes)) == (obj.Count, obj.Notes)
    for obj in objects_with(stored, ResultObject):
        result, content = obj.Proxy.stored(obj), as_stored(obj)
        details = {key: content[key] for key in content.pop("details", ())}
        assert len(content.pop("curves", ())) == len(getattr(result, "curves", ()))
        assert json.loads(json.dumps(getattr(result, "details", {}))) == details
        restored = json.loads(json.dumps(result.to_dict())) | {"version": content["version"]}
        assert not any(restored.pop(key, None) for key in ("unchecked", "defects", "gauge", "identity"))
        assert {row.pop("uncertainty", None) for row in restored["characteristics"]} == {None}
        assert restored == content
        assert (obj.Proxy.lines_of(result), obj.Proxy.notes(obj)) == (singular(obj.Summary), obj.Notes)
        assert obj.Proxy.inputs(obj).key == obj.InputKey
        assert colour_count(obj) > 100 and not getattr(obj.ViewObject, "RelativeToZone", False)
        api.save_report(obj, tmp_path / "report.html")
        assert EARLIER in obj.VerdictNote
        assert obj.Verdict == "none" or EARLIER in (tmp_path / "report.html").read_text("utf-8")
    assert not [(obj.Name, obj.State) for obj in objects_with(stored, Proxy) if obj.State != ["Up-to-date"]]


@pytest.mark.parametrize("name", KINDS)
def test_every_object_opens_its_panel_and_recomputes(document, tmp_path, name):
    stored = opened(name, tmp_path)
    results = objects_with(stored, ResultObject)
    before = [api.result_of(obj).characteristics for obj in results]
    for obj in [*objects_with(stored, PartObject), *results]:
        user.edit(obj)
        assert user.panel().obj is obj
        assert obj not in results or verdict_line(api.result_of(obj)) in user.panel().message.text()
        user.finish("Cancel")
    for obj in results:
        obj.InputKey = ""
    for obj in objects_with(stored, Proxy):
        obj.touch()
    stored.recompute()
    assert not [obj.Name for obj in stored.Objects if "Invalid" in obj.State]
    for obj, rows in zip(results, before, strict=True):
        found = [api.result_of(obj).find(row.id, row.tooth, row.flank, row.face) for row in rows]
        for new, old in zip(found, rows, strict=True):
            # ISO 14's limit has gone over to the symmetry about the centring axis.
            moved = (old.id, old.source) == ("symmetry", "ISO 14")
            if old.id == "pitch_regularity":
                continue
            assert moved or new.verdict == old.verdict, (obj.Name, new, old)
            # Values that the scatter inflated have been corrected; the sizes stay.
            if new.id in ("tooth_load", "centring_load"):
                # They follow from the flanks' model, which was another one.
                assert new.value == pytest.approx(old.value, rel=0.01, abs=5), (obj.Name, new, old)
            elif is_a(obj, HobbingObject) and new.id.startswith(ACROSS_THE_MARKS):
                # The predicted feed marks have been corrected. They are 5 µm deep in these roots.
                assert new.value == pytest.approx(old.value, abs=1.5), (obj.Name, new, old)
            elif (new.uncertainty or 0) < 0.05 or new.id in ("width", "minor_diameter", "major_diameter"):
                assert new.value == pytest.approx(old.value, abs=max(new.uncertainty or 0, 0.2)), (obj.Name, new, old)


def test_an_old_verdict_says_so_until_edit_refresh_judges_it_anew(document, tmp_path):
    stored = opened("format-1", tmp_path)
    results = stored.Inspection, stored.Hobbing
    keys = [obj.InputKey for obj in results]
    for obj in results:
        user.select(obj)
        user.press("FlankMap_Results")
        assert EARLIER in user.panel().message.text()
        assert "Choose Edit, Refresh" in user.panel().message.text()
        user.screenshot(f"judged-earlier-{obj.Name}")
        user.finish("Close")
        assert api.result_of(obj).gauge is None
    stored.save()
    FreeCAD.closeDocument(stored.Name)
    stored = FreeCAD.openDocument(str(tmp_path / "format-1.FCStd"))
    user.wait()
    results = stored.Inspection, stored.Hobbing
    assert all(EARLIER in obj.Proxy.summary(obj)[1] for obj in results)
    user.press("Std_Refresh")
    assert [obj.InputKey for obj in results] == keys
    for obj in results:
        assert api.result_of(obj).find("effective_width").value is not None
        assert obj.ViewObject.Proxy.result is api.result_of(obj)
    for obj in objects_with(stored, ResultObject):
        assert EARLIER not in "".join([obj.VerdictNote, *obj.Proxy.summary(obj)])
        assert not obj.MustExecute


@pytest.mark.parametrize("name", ["Inspection", "Hobbing"])
def test_ok_in_its_panel_judges_an_old_result_anew(document, tmp_path, name):
    stored = opened("format-1", tmp_path)
    obj = stored.getObject(name)
    user.edit(obj)
    user.finish()
    assert (api.result_of(obj).gauge is not None, obj.VerdictNote) == (True, "")
    stored.undo()
    assert obj.Proxy.result(obj).gauge is None
    assert EARLIER in obj.Proxy.summary(obj)[1]


def test_answers_labels_and_the_data_table_are_kept(document, tmp_path):
    stored = opened("format-1-more", tmp_path)
    assert {"causes", "diagnosis"} <= set(api.result_of(stored.Hobbing).details)
    assert "search" in api.result_of(stored.Hobbing001).details
    assert stored.Hobbing.ViewObject.Proxy.pinned[0].lines[0].startswith("Barrel")
    assert api.result_of(stored.Inspection001).kind == "checker"
    symbol = stored.DataTable.Symbol
    stored.DataTable.Proxy.draw(stored.DataTable)
    assert stored.DataTable.Symbol == symbol
    stored.Hobbing.touch()
    stored.recompute()
    assert not stored.Hobbing.VerdictNote
    assert {"causes", "diagnosis"} <= set(api.result_of(stored.Hobbing).details)


def test_a_double_click_works_before_the_workbench_is_activated(tmp_path):
    (tmp_path / "Mod").mkdir()
    (tmp_path / "Mod/FlankMap").symlink_to(ROOT)
    seen = seen_by("before_activation.py", tmp_path)
    assert seen == {"light": True, "Gear": "PartPanel", "Inspection": "InspectionPanel", "activated": False}


def test_format_1_opens_whole_and_recomputes(document, tmp_path):
    stored = opened("format-1", tmp_path)
    results = stored.Inspection, stored.Hobbing, stored.Assembly, stored.RollTest
    assert all(obj.ViewObject.Proxy.map is not None for obj in results)
    assert all(part.Shape.isValid() for part in (stored.StraightSpline, stored.InvoluteSpline, stored.Gear))
    assert (stored.Hobbing.CuttingFeed.Value, stored.Assembly.Torque, stored.RollTest.MasterTeeth) == (1.2, 50, 20)
    for _ in ("as stored", "recomputed"):
        assert api.result_of(stored.Inspection).find("width", 1).value == pytest.approx(-24, abs=0.01)
        assert api.result_of(stored.Assembly).find("flank_clearance").value == pytest.approx(27, abs=0.01)
        for obj in results:
            api.save_report(obj, tmp_path / "report.html")
            obj.InputKey = ""
            obj.touch()
        stored.recompute()


def test_version_0_3_opens_whole_and_recomputes(document, tmp_path):
    """Its first scan is the prediction for 1.5 times the force. In the second, tooth 1 has lost 8 µm."""
    stored = opened("version-0.3", tmp_path)
    results, volume = objects_with(stored, ResultObject), stored.Body.Shape.Volume
    assert [obj.Name for obj in results] == ["Inspection", "Inspection001", "Hobbing", "Comparison"]
    assert not [(obj.Name, obj.State) for obj in objects_with(stored, Proxy) if obj.State != ["Up-to-date"]]
    assert (stored.Teeth.RunOut, stored.Teeth.HobDiameter.Value, stored.Hobbing.ShaftFromBody) == ("hob", 70, True)
    assert api.result_of(stored.Hobbing).diagnosis.machine.force_scale == pytest.approx(1.5, abs=0.02)
    assert stored.Hobbing.Proxy.inputs(stored.Hobbing).key == stored.Hobbing.InputKey
    for state in ("as stored", "recomputed"):
        assert all(colour_count(obj) > 100 for obj in results), state
        assert [obj.Verdict for obj in results] == ["fail", "fail", "fail", "none"]
        assert stored.Inspection.ViewObject.Proxy.pinned[0].lines[0].startswith("b ")
        assert stored.Inspection.Placement.Base.isEqual(FreeCAD.Vector(50, 0, 55), 1e-6)
        assert stored.Hobbing.MachineForceScale == pytest.approx(1.5, abs=0.02)
        assert api.result_of(stored.Hobbing).measured is stored.Inspection.Proxy.result(stored.Inspection)
        assert api.result_of(stored.Comparison).change("width", tooth=1).change == pytest.approx(-8, abs=0.5)
        if state == "as stored":
            for obj in results:
                obj.InputKey = ""
            for obj in objects_with(stored, Proxy):
                obj.touch()
            stored.recompute()
    assert stored.Body.Shape.isValid()
    assert stored.Body.Shape.Volume == pytest.approx(volume, rel=1e-6)


def test_version_0_4_opens_whole_and_recomputes(document, tmp_path):
    stored = opened("version-0.4", tmp_path)
    results = objects_with(stored, ResultObject)
    assert not [(obj.Name, obj.State) for obj in objects_with(stored, Proxy) if obj.State != ["Up-to-date"]]
    assert api.result_of(stored.Hobbing).lot.parts == stored.Hobbing.SpreadParts == 50
    for state in ("as stored", "recomputed"):
        assert {obj.Name: obj.Verdict for obj in results} == {"Hobbing": "fail", "GearPair": "pass"}, state
        assert all(colour_count(obj) > 100 for obj in results), state
        assert (stored.GearPair.Torque, stored.Hobbing.SpreadNormal) == (10, "{ cutting.infeed = 3.0 }")
        # 10 N·m on a base radius of 15.97 mm, over 8 mm of face.
        assert api.result_of(stored.GearPair).find("line_load", flank="left").value == pytest.approx(78.25, abs=0.1)
        if state == "as stored":
            for obj in results:
                obj.InputKey = ""
                obj.touch()
            stored.recompute()


def test_without_the_addon_the_solids_still_show(tmp_path):
    seen = seen_by("without_addon.py", tmp_path)
    assert not seen.pop("addon")
    assert set(seen) >= {"StraightSpline", "InvoluteSpline", "Gear"}
    assert all(solid["volume"] > 100 and solid["triangles"] > 50 for solid in seen.values()), seen
