"""Job files into a document, and out of it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.base.files import PathLike
from flankmap.core.hobbing.process import Process
from flankmap.core.job.job import Job, load_job, save_job
from flankmap.core.job.measurement import Measurement
from flankmap.core.languages.message import msg
from flankmap.workbench.api.hobbing import make_hobbing
from flankmap.workbench.api.inspections import make_inspection
from flankmap.workbench.api.making import all_or_nothing
from flankmap.workbench.api.parts import make_part
from flankmap.workbench.api.points import import_points
from flankmap.workbench.objects.assembly import ASSEMBLY, AssemblyObject
from flankmap.workbench.objects.base import Obj, is_a
from flankmap.workbench.objects.faces import FACES, FacesObject
from flankmap.workbench.objects.hobbing import HobbingObject, hobbing_tables
from flankmap.workbench.objects.identity import OF_PIECE, identity_of
from flankmap.workbench.objects.inspection import InspectionObject
from flankmap.workbench.objects.mesh import MESH, MeshObject, shaft_of
from flankmap.workbench.objects.part import PartObject
from flankmap.workbench.objects.roll import MASTER, RollObject


def import_job(document: Any, path: PathLike, points: PathLike | Sequence[PathLike] = ()) -> Obj:
    """Add a job's part, which is returned, with its datum's points, its hobbing, and the inspection of any `points`.

    The part keeps the job's other tables, and the panels start from them.
    """
    job = load_job(path)
    files = [points] if isinstance(points, str | os.PathLike) else points
    with all_or_nothing(document):
        part = make_part(document, job)
        datums = [import_points(document, file, job.measurement) for file in job.measurement.datum_files]
        teeth = [import_points(document, file, job.measurement) for file in files]
        inspection = make_inspection(part, teeth, datums, job.measurement) if teeth else None
        if inspection is not None and job.identity.serial_number:
            OF_PIECE.write(inspection, {"serial_number": job.identity.serial_number})
            document.recompute()
        if _can_be_hobbed(job):
            make_hobbing(part, job, inspection).Visibility = inspection is None
    return part


def _can_be_hobbed(job: Job) -> bool:
    try:
        Process.of(job)
    except JobError:
        return False
    return True


def job_of(obj: Obj) -> Job:
    """The job of a part or of a result. Where the part has several results of one kind, `obj` or the newest counts."""
    part = obj if is_a(obj, PartObject) else obj.Part
    if not is_a(part, PartObject):
        raise JobError(
            msg("{label} has no gear or spline, and a job needs one. Choose its part first.", label=obj.Label)
        )
    users = [user for user in part.Document.Objects if user in part.InList and getattr(user, "Part", None) is part]
    users.sort(key=lambda user: user is obj or user in obj.OutList)
    chosen = {type(getattr(user, "Proxy", None)): user for user in users}
    tables: dict[str, Any] = {}
    if inspection := chosen.get(InspectionObject):
        tables["measurement"] = _measurement_table(inspection)
    if measured := obj if "SerialNumber" in obj.PropertiesList else inspection or chosen.get(FacesObject):
        tables["identity"] = identity_of(measured)
    if hobbing := chosen.get(HobbingObject):
        tables |= hobbing_tables(hobbing.Proxy.inputs(hobbing).job)
    for kind, properties in (
        (AssemblyObject, ASSEMBLY),
        (RollObject, MASTER),
        (MeshObject, MESH),
        (FacesObject, FACES),
    ):
        if kind in chosen:
            tables[properties.table.table] = properties.build(chosen[kind])
    job: Job = replace(part.Proxy.kept_job(part), **tables)
    # A pair's bearings stand on a shaft, which may be the Body's.
    carries = job.mesh.bearings or any(
        getattr(user, "Mate", None) is part and user.MateBearings for user in part.InList
    )
    return replace(job, shaft=shaft_of(part)) if carries and not job.shaft.segments else job


def _measurement_table(inspection: Obj) -> Measurement:
    inputs = inspection.Proxy.inputs(inspection)
    datums = inspection.DatumMeasurements if inputs.datum_clouds else []
    read = {(e.Units, e.ProbeRadius.Value, e.Columns, e.SkipBadLines) for e in (*inspection.Measurements, *datums)}
    if len(read) > 1:
        raise JobError(
            msg(
                "The points of {label} differ in their units, probe radius or columns, and a job has one "
                "setting for all. Import them alike.",
                label=inspection.Label,
            )
        )
    if inputs.moved:
        raise JobError(
            msg(
                "The numbers of {label} depend on placements, which a job cannot hold. Reset the placements "
                "of its points and its part.",
                label=inspection.Label,
            )
        )
    units, radius, columns, skip = read.pop()
    # The Body may have told the upper end, and a job has none.
    result = inspection.Proxy.result(inspection) if inputs.blank is not None else None
    table: Measurement = replace(
        inputs.job.measurement,
        up=(inputs if result is None else result).job.measurement.up,
        units=units,
        probe_radius=radius,
        columns=columns,
        skip_bad_lines=skip,
        datum_files=tuple(entry.SourceName for entry in datums),
    )
    return table


def export_job(obj: Obj, path: PathLike) -> None:
    """Write `job_of(obj)` for the command line. It names a datum's files, and expects them in its own folder."""
    save_job(job_of(obj), path)
