"""The backlash, against the two solids as they are turned until they touch."""

import math

import numpy as np
import pytest

import flankmap
from flankmap.core.pairs.mounting import pair_of
from flankmap.core.solids.build import build_solid

pytest.importorskip("OCP")

from OCP.BRep import BRep_Builder
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.TopAbs import TopAbs_FACE
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound

from flankmap.core.solids.ocp import OcpKernel, cast


def placed(shape, origin, turn):
    shift, spin = gp_Trsf(), gp_Trsf()
    shift.SetTranslation(gp_Vec(*origin))
    spin.SetRotation(gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1)), turn)
    return shape.Moved(TopLoc_Location(shift * spin))


def faces_near(shape, x, reach):
    """Only the teeth at the pitch point, since the distance of two whole solids takes minutes."""
    near, builder, faces = TopoDS_Compound(), BRep_Builder(), TopExp_Explorer(shape, TopAbs_FACE)
    builder.MakeCompound(near)
    while faces.More():
        face = BRepAdaptor_Surface(cast(faces.Current(), "Face"))
        middle = face.Value(
            (face.FirstUParameter() + face.LastUParameter()) / 2, (face.FirstVParameter() + face.LastVParameter()) / 2
        )
        if math.hypot(middle.X() - x, middle.Y()) < reach:
            builder.Add(near, faces.Current())
        faces.Next()
    return near


@pytest.mark.parametrize(("helix", "ring"), [(0, None), (22, None), (0, "gear"), (22, "mate")])
def test_the_backlash_is_the_turn_between_two_touches(helix, ring):
    pinion = flankmap.Gear(module=2, teeth=15, length=5, helix_angle=helix, profile_shift=0.3, thickness_allowance=-70)
    size = {"module": 2, "teeth": 37, "length": 4, "thickness_allowance": -110, "profile_shift": 0.5}
    wheel = flankmap.Gear(**size, internal=bool(ring), helix_angle=helix if ring else -helix)
    gear, mate = (wheel, pinion) if ring == "gear" else (pinion, wheel)
    distance = flankmap.mesh(gear, None, mate).layout.centre_distance + (-0.05 if ring else 0.05)
    job = flankmap.Job(gear, mesh=flankmap.Mesh(centre_distance=distance, axial_offset=0.7, position=3))
    result, pair = flankmap.mesh(job, None, mate), pair_of(job, flankmap.Job(mate))
    radius, start = result.layout.gear.pitch_diameter / 2, -gear.geometry.twist * gear.length / 2
    own, other = (build_solid(part.geometry, OcpKernel()) for part in (gear, mate))
    own = faces_near(placed(own, (0, 0, 0), start), radius, 2)
    other = faces_near(placed(other, pair.mate_origin, pair.mate_turn(start)), radius, 2.3)

    def gap(turn):
        return BRepExtrema_DistShapeShape(placed(own, (0, 0, 0), turn), other).Value()

    # Involutes close their gap evenly, so two turns give the place where they touch.
    middle, step = gap(0), 0.05 / radius
    touches = np.array([step * middle / (middle - gap(sense * step)) for sense in (1, -1)])
    assert gap(touches[0] * (1 - 1e-3)) < 3e-4
    assert touches.sum() * radius * 1000 == pytest.approx(result.backlash.circumferential[0], abs=1)
    assert 2000 * middle == pytest.approx(result.find("backlash_min").value, abs=1)
