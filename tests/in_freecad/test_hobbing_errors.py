"""The errors of blank, hob and machine, typed into the panel."""

import pytest
import user

import flankmap
from flankmap.workbench import api


def test_a_tilted_blank_and_a_hob_s_class(document):
    api.make_part(document, flankmap.Gear(module=3, teeth=18, length=20, helix_angle=25))
    user.press("FlankMap_Hobbing")
    user.enter(feed="0.5", face_runout="40", face_runout_diameter="50", accuracy_class="A", hand="left", hob_tilt="5")
    user.click(user.field("Causes"))
    user.screenshot("hobbing-errors")
    user.finish()
    hobbing, result = document.Hobbing, api.result_of(document.Hobbing)
    assert (hobbing.BlankFaceRunout, hobbing.HobAccuracyClass, hobbing.HobHand) == (40, "A", "left")
    # d θ tan β
    assert result.find("Fp", flank="left").value == pytest.approx(59.58 * 40 / 50 * 0.4663, abs=2)
    assert next(entry for entry in result.causes if entry.id == "Fp").causes[0].cause == "face-runout"
    assert any("DIN 3968 class A" in note for note in result.notes)
