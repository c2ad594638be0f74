"""The hobbing panel's fields, and the yield of a lot."""

import FreeCAD
import user

import flankmap
from flankmap.workbench import api


def shown(name):
    field = user.panel().forms.field(name)
    return field.isVisibleTo(field.parent())


def test_a_disc_gear_and_its_lot(document, tmp_path):
    gear = flankmap.Gear(module=2, teeth=12, length=10, profile_shift=0.3)
    api.make_part(document, flankmap.Job(gear, tolerances=flankmap.Tolerances(limits={"Fr": 20})))
    user.press("FlankMap_Hobbing")
    hobbing = document.Hobbing
    assert user.field("held").currentText() == "a disc on a rigid arbor"
    assert shown("blank.bore_clearance") and not shown("blank.bore_clearance_angle")
    assert not any(
        map(shown, ("blank.head_offset", "shaft.teeth_start", "cutting.roughing_feed", "machine.steady_stiffness"))
    )
    user.enter(bore_clearance="10", passes="2")
    assert shown("blank.bore_clearance_angle") and shown("cutting.roughing_feed")
    assert user.field("headstock_stiffness").placeholderText() == "rigid"
    user.enter(preset="light", passes="1", held="a shaft")
    user.preview()
    assert user.field("headstock_stiffness").placeholderText() == "60, assumed"
    assert shown("blank.head_offset") and not shown("blank.bore_clearance")
    assert hobbing.BlankBoreClearance == 0 and "diameter" in hobbing.ShaftSegments
    assert hobbing.ShaftSupport == "centres"
    user.enter(held="a disc on a rigid arbor")
    user.preview()
    assert hobbing.BlankBoreClearance == 10 and not api.result_of(hobbing).job.shaft.segments

    user.enter(add_spread="Bore clearance", parts="100")
    user.enter(**{"blank.bore_clearance.1": "0"})
    assert "type both values" in user.preview()
    user.enter(**{"blank.bore_clearance.2": "40"}, add_spread="Force scale")
    user.enter(**{"machine.force_scale.1": "5 %"})
    user.click(user.field("Yield"))
    lot = api.result_of(hobbing).lot
    # The runout is the clearance, so half of the parts hold 20 µm.
    assert lot.interval[0] < 50 < lot.interval[1] and lot.costs[0].name == "blank.bore_clearance"
    assert f"with them, {lot.percent:.1f} % pass" in user.panel().message.text()
    user.screenshot("yield")
    user.close_charts()
    user.finish()

    document.saveAs(str(tmp_path / "lot.FCStd"))
    FreeCAD.closeDocument(document.Name)
    hobbing = FreeCAD.openDocument(str(tmp_path / "lot.FCStd")).Hobbing
    assert api.result_of(hobbing).lot == lot
    user.edit(hobbing)
    assert user.field("machine.force_scale.1").text() == "5 %" and api.result_of(hobbing).lot == lot
    user.click(user.field("machine.force_scale.remove"))
    user.preview()
    assert api.result_of(hobbing).lot is None and api.result_of(hobbing).job.spread.normal is None
    user.finish()
