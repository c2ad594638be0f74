"""Assemblies, roll tests and gear pairs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from flankmap.core.base.files import PathLike
from flankmap.core.job.job import Job
from flankmap.core.job.mating import Assembly, Master
from flankmap.core.job.mesh import Mesh
from flankmap.core.languages.message import msg
from flankmap.core.reports.outputs import write_document
from flankmap.core.reports.report import pairing_report
from flankmap.core.results.assembly import Pair
from flankmap.core.tasks import api as core
from flankmap.workbench.api.making import new_object
from flankmap.workbench.api.results import result_of, write
from flankmap.workbench.host import background
from flankmap.workbench.objects.assembly import ASSEMBLY, AssemblyInputs, AssemblyObject
from flankmap.workbench.objects.base import Obj, is_a
from flankmap.workbench.objects.identity import identity_of
from flankmap.workbench.objects.inspection import ALIGNMENT, InspectionObject
from flankmap.workbench.objects.mesh import MESH, MeshInputs, MeshObject
from flankmap.workbench.objects.part import PartObject, body_of, show_part
from flankmap.workbench.objects.placements import shows
from flankmap.workbench.objects.result import ResultObject, Work
from flankmap.workbench.objects.roll import MASTER, RollInputs, RollObject
from flankmap.workbench.objects.sources import part_and_source


def make_assembly(shaft: Obj, hub: Obj, assembly: Assembly | None = None) -> Obj:
    """Put a shaft into a hub. Each is a part, which counts with its fits, or an inspection or hobbing of one."""
    with new_object(shaft.Document, "App::GeometryPython", "Assembly", AssemblyObject, "assembly.AssemblyView") as obj:
        update_assembly(obj, shaft, hub, assembly)
    return obj


def update_assembly(obj: Obj, shaft: Obj, hub: Obj, assembly: Assembly | None = None) -> None:
    """Give an assembly other inputs. If they fail, it stays as it was."""
    linked = *part_and_source(shaft), *part_and_source(hub)
    links = dict(zip(("Part", "Source", "Hub", "HubSource"), linked, strict=True))
    inputs = AssemblyInputs.of(*linked, assembly or ASSEMBLY.build(obj))
    _mate(obj, links, inputs, lambda: ASSEMBLY.assign(obj, inputs.job.assembly))


def make_roll_test(part: Obj, master: Master, source: Obj | None = None) -> Obj:
    """Roll a gear. `source` is its inspection or hobbing, or a measurement that holds a tester's trace."""
    with new_object(part.Document, "App::GeometryPython", "RollTest", RollObject, "roll.RollView") as obj:
        obj.Part = part
        update_roll_test(obj, master, source)
    return obj


def update_roll_test(obj: Obj, master: Master, source: Obj | None = None) -> None:
    """Give a roll test another master and source. If they fail, it stays as it was."""
    inputs = RollInputs.of(obj.Part, source, master)
    _mate(obj, {"Part": obj.Part, "Source": source}, inputs, lambda: MASTER.assign(obj, master))


def make_mesh(gear: Obj, mate: Obj, mesh: Mesh | None = None) -> Obj:
    """Run a gear with its mate. Each is a gear, which counts with its drawing, or an inspection or hobbing of one."""
    with new_object(gear.Document, "App::GeometryPython", "GearPair", MeshObject, "mesh.MeshView") as obj:
        part = part_and_source(gear)[0]
        update_mesh(obj, gear, mate, mesh or (part.Proxy.kept_job(part).mesh if is_a(part, PartObject) else None))
    return obj


def update_mesh(obj: Obj, gear: Obj, mate: Obj, mesh: Mesh | None = None) -> None:
    """Give a pair other inputs. If they fail, it stays as it was."""
    linked = *part_and_source(gear), *part_and_source(mate)
    inputs, before, parts = MeshInputs.of(*linked, mesh or MESH.build(obj)), (obj.Part, obj.Mate), linked[::2]

    def assign() -> None:
        MESH.assign(obj, inputs.job.mesh)
        obj.Bodies = list(filter(None, map(body_of, parts)))
        for part in before:
            if part is not None and part not in parts:
                show_part(part, True)

    _mate(obj, dict(zip(("Part", "Source", "Mate", "MateSource"), linked, strict=True)), inputs, assign)
    if before != parts:
        obj.MateLinks = [link for link in obj.MateLinks if shows(link, obj.Mate)]
        obj.Proxy.face_the_mate(obj)
        obj.Document.recompute()


def place_mate(obj: Obj) -> None:
    """Move the mate's solid, Body or Link to where it meshes with the gear's. Nothing else changes a placement."""
    result_of(obj)
    obj.Proxy.move_mate(obj)
    obj.Document.recompute()


def _mate(obj: Obj, links: dict[str, Obj], inputs: Work, assign: Callable[[], None]) -> None:
    result = None if obj.Proxy.holds(obj, inputs) else inputs.run()
    assign()
    for name, linked in links.items():
        setattr(obj, name, linked)
        # Whatever else shows these parts is drawn in the same place.
        if is_a(linked, PartObject):
            show_part(linked, False)
        for other in [linked, *linked.InList] if linked is not None else []:
            if (other is linked and not is_a(other, PartObject)) or is_a(other, ResultObject):
                other.Visibility = other is obj
    if result is not None:
        obj.Proxy.store(obj, inputs, result)
    obj.Document.recompute()


def pair(obj: Obj, shafts: Sequence[PathLike], hubs: Sequence[PathLike], report: PathLike | None = None) -> list[Pair]:
    """Pair lots of an assembly's parts, from point files. They are read and aligned as its own inspections were."""
    inputs, identity = obj.Proxy.inputs(obj), identity_of(obj.Part)
    shaft, hub = _measured_like(inputs.job, obj.Source), _measured_like(inputs.hub, obj.HubSource)
    pairs = background.run(msg("Pairing shafts and hubs…"), partial(core.pair, shaft, shafts, hub, hubs))
    if report is not None:
        write(
            msg("Writing the report…"),
            lambda: write_document(pairing_report(shaft.part.title, pairs, identity), report),
        )
    return pairs


def _measured_like(job: Job, source: Obj) -> Job:
    if not is_a(source, InspectionObject):
        return job
    first = source.Measurements[0]
    # A datum's separate points belong to that one part, and a joint does not depend on a datum.
    own = ALIGNMENT.build(source)
    options = replace(own, datum="teeth", datum_diameters=()) if own.datum in ("journals", "bore") else own
    return replace(job, measurement=replace(options, units=first.Units, probe_radius=first.ProbeRadius.Value))
