"""A gear in mesh with its mate."""

import math
from dataclasses import dataclass, replace
from typing import Any

import FreeCAD

from flankmap.core.base.errors import JobError
from flankmap.core.job.hobbing import Shaft
from flankmap.core.job.job import Job
from flankmap.core.job.mesh import Mesh
from flankmap.core.languages.message import msg
from flankmap.core.mating.surfaces import RealPart
from flankmap.core.pairs.evaluation import evaluate_pair
from flankmap.core.pairs.mounting import pair_of
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.prediction import Prediction
from flankmap.workbench.host import background
from flankmap.workbench.objects.base import HIDDEN, Obj, add, container_placement, global_placement
from flankmap.workbench.objects.identity import OF_PIECE
from flankmap.workbench.objects.part import body_of
from flankmap.workbench.objects.result import ResultObject
from flankmap.workbench.objects.sources import surface_of
from flankmap.workbench.objects.tables import TableProperties

MESH = TableProperties(Mesh, "Mesh")
_SAME_AXIS = 1e-6
"""mm. A mate that stands so near the gear's axis lies in no direction from it."""


@dataclass(frozen=True)
class MeshInputs:
    job: Job
    surface: Inspection | None
    mate: Job
    mate_surface: Inspection | None
    key: str

    @classmethod
    def of(cls, part: Obj, source: Obj, mate: Obj, mate_source: Obj, options: Mesh) -> "MeshInputs":
        (surface, mark), (mate_surface, mate_mark) = surface_of(part, source), surface_of(mate, mate_source)
        job = part.Proxy.job(part, mesh=options, shaft=shaft_of(part, surface) if options.bearings else Shaft())
        other = mate.Proxy.job(mate, shaft=shaft_of(mate, mate_surface) if options.mate_bearings else Shaft())
        return cls(job, surface, other, mate_surface, repr((job.to_mapping(), mark, other.to_mapping(), mate_mark)))

    def run(self) -> MeshResult:
        gear, mate = RealPart(self.job, self.surface), RealPart(self.mate, self.mate_surface)
        return background.run(msg("Running the gears…"), lambda: evaluate_pair(gear, mate))


def shaft_of(part: Obj, surface: Inspection | None = None) -> Shaft:
    """That of the part's hobbing or of its imported job, or else of the Body that its teeth are cut into."""
    kept: Shaft = (surface.job if isinstance(surface, Prediction) else part.Proxy.kept_job(part)).shaft
    return kept if kept.segments else replace(kept, **part.Proxy.shaft(part))


class MeshObject(ResultObject):
    """Its view draws both gears, so neither's own placement has to change."""

    optional = ("Bodies",)

    def declare(self, obj: Obj) -> None:
        super().declare(obj)
        add(obj, "LinkGlobal", "Source", "Inputs", "The gear's inspection or hobbing; empty for the nominal gear")
        add(obj, "LinkGlobal", "Mate", "Inputs", "The nominal mate")
        add(obj, "LinkGlobal", "MateSource", "Inputs", "The mate's inspection or hobbing; empty for the nominal mate")
        add(obj, "LinkListHidden", "MateLinks", "Inputs", "The Links through which the mate is meant, outermost first")
        add(obj, "LinkListGlobal", "Bodies", "Inputs", "The Bodies of the two gears", flags=HIDDEN)
        add(
            obj,
            "Angle",
            "Direction",
            "Inputs",
            "In which the pitch point is drawn, anticlockwise from the gear's x axis",
        )
        MESH.declare(obj)
        OF_PIECE.declare(obj)

    def inputs(self, obj: Obj) -> MeshInputs:
        return MeshInputs.of(obj.Part, obj.Source, obj.Mate, obj.MateSource, MESH.build(obj))

    def face_the_mate(self, obj: Obj) -> None:
        """The pair is drawn on that side of the gear where the user has put the mate."""
        x, y, _ = (
            global_placement(obj.Part, obj.Links).inverse().multVec(global_placement(obj.Mate, obj.MateLinks).Base)
        )
        # A ring gear's middle lies opposite the pitch point.
        towards = complex(x, y) * obj.Mate.Proxy.part(obj.Mate).geometry.sense
        obj.Direction = math.degrees(math.atan2(towards.imag, towards.real)) % 360 if abs(towards) > _SAME_AXIS else 0.0
        if FreeCAD.GuiUp:
            obj.ViewObject.Turn = turn_at_rest(obj)

    def move_mate(self, obj: Obj) -> None:
        """Move what shows the mate to where it meshes with the gear as that stands."""
        holder = obj.MateLinks[0] if obj.MateLinks else body_of(obj.Mate) or obj.Mate
        if holder is (obj.Links[0] if obj.Links else body_of(obj.Part) or obj.Part):
            raise JobError(
                msg("{label} holds both gears. Make a Link to it, and select that as the mate.", label=holder.Label)
            )
        if getattr(holder, "MapMode", "Deactivated") != "Deactivated" or any(
            path.lstrip(".").startswith("Placement") for path, _ in holder.ExpressionEngine
        ):
            raise JobError(
                msg("{label} is placed by an attachment or an expression. Remove that first.", label=holder.Label)
            )
        inputs = self.inputs(obj)
        pair = pair_of(inputs.job, inputs.mate)
        in_mesh = _turned((0, 0, 0), obj.Direction.Value).multiply(
            _turned(pair.mate_origin, math.degrees(pair.mate_turn(math.radians(turn_at_rest(obj)))))
        )
        wanted = global_placement(obj.Part, obj.Links).multiply(in_mesh)
        move, around = wanted.multiply(global_placement(obj.Mate, obj.MateLinks).inverse()), container_placement(holder)
        holder.Placement = around.inverse().multiply(move).multiply(around).multiply(holder.Placement)


def turn_at_rest(obj: Obj) -> float:
    """The degrees along the traces at which the gear stands as it is placed."""
    return float(-obj.Direction.Value % 360)


def _turned(origin: tuple[float, float, float], degrees: float) -> Any:
    return FreeCAD.Placement(FreeCAD.Vector(*origin), FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), degrees))
