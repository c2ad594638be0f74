"""A result as one file, which FreeCAD documents embed."""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from flankmap.core.alignment.align import Alignment
from flankmap.core.alignment.axial import Ends
from flankmap.core.base.arrays import Array
from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.records import Json, from_json
from flankmap.core.fitting.pose import Pose
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import INCH
from flankmap.core.results.assembly import AssemblyResult
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.comparison import Comparison
from flankmap.core.results.defects import Defect
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.gauge import Gauge
from flankmap.core.results.inspection import CheckerInspection, Inspection, Source
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.result import SCHEMA, Curve
from flankmap.core.results.roll import RollTest
from flankmap.core.results.texts import restore_messages, templates_of
from flankmap.core.standards import gost6033
from flankmap.core.standards.designations import parse_involute
from flankmap.core.standards.involute_splines import GOST

_KINDS = {kind.kind: kind for kind in (CheckerInspection, Prediction, AssemblyResult, RollTest, MeshResult, Comparison)}


def write_archive(path: Path, content: Mapping[str, Json], arrays: Mapping[str, Array]) -> None:
    """The content of result.json with the templates of its texts, and arrays."""
    text = json.dumps({**content, "messages": templates_of(content)})
    with path.open("wb") as stream:
        np.savez(stream, result=np.frombuffer(text.encode(), np.uint8), **arrays)  # type: ignore[arg-type]


def read_archive(path: Path) -> tuple[dict[str, Json], dict[str, Array]]:
    with np.load(path, allow_pickle=False) as archive:
        arrays = dict(archive)
    content = json.loads(arrays.pop("result").tobytes())
    if content["schema"] > SCHEMA:
        raise FlankMapError(msg("This result was stored by a newer FlankMap. Update FlankMap to open it."))
    # Version 0.1 stored no templates, so its texts stay English.
    restore_messages(content, content.pop("messages", []))
    return content, arrays


def save_inspection(inspection: Inspection, path: Path) -> None:
    curves = [[c.kind, c.tooth, c.flank, c.evaluated, len(c.x)] for c in inspection.curves]
    traces = np.concatenate([np.empty((2, 0)), *(np.array([c.x, c.y]) for c in inspection.curves)], axis=1)
    content = inspection.to_dict() | {"curves": curves, "details": list(inspection.details)}
    # An assembly or a roll test builds the flanks' model anew, and needs these for it.
    content["end_faces"] = list(inspection.alignment.ends.faces)
    content["datum_uncertainty"] = list(inspection.alignment.datum_uncertainty)
    write_archive(path, content, {"traces": traces, **vars(inspection.deviations)})


def _job_as_judged(result: Mapping[str, Json]) -> tuple[Job, list[str]]:
    """Up to version 0.2, some GOST 6033 sizes had a tooth more. A result keeps the teeth of its rows, and says so."""
    tables, part = result["job"], result["job"]["part"]
    if part["kind"] == "involute-spline" and "teeth" not in part:
        size = part | (
            parse_involute(part["designation"], part.get("standard")).values if "designation" in part else {}
        )
        if size.get("standard") == GOST and "teeth" not in size:
            key = size["reference_diameter"], size["module"] if "module" in size else INCH / size["diametral_pitch"]
            counted, tabled = max(row["tooth"] or 0 for row in result["characteristics"]), gost6033.tabled_teeth(*key)
            if tabled is not None and counted > tabled:
                notes = [note for note in gost6033.teeth_notes(*key, counted, True) if note not in result["notes"]]
                return Job.from_mapping({**tables, "part": {**part, "teeth": counted}}), notes
    return Job.from_mapping(tables), []


def load_inspection(path: Path) -> Inspection:
    result, arrays = read_archive(path)
    alignment, traces, curves = result["alignment"], arrays.pop("traces"), []
    for name, tooth, flank, evaluated, count in result["curves"]:
        curves.append(Curve(name, tooth, flank, traces[0, :count], traces[1, :count], evaluated and tuple(evaluated)))
        traces = traces[:, count:]
    kind = _KINDS.get(alignment["datum"], Inspection)
    pose = Pose(np.array(alignment["axes"]), np.array(alignment["origin"]))
    job, recounted = _job_as_judged(result)
    return kind(
        job=job,
        characteristics=tuple(Characteristic(**entry) for entry in result["characteristics"]),
        notes=(*recounted, *result["notes"]),
        unchecked=tuple(result.get("unchecked", ())),
        defects=tuple(from_json(Defect, entry) for entry in result.get("defects", ())),
        gauge=from_json(Gauge, result["gauge"]) if result.get("gauge") else None,
        settings=result["settings"],
        curves=tuple(curves),
        deviations=Deviations(**arrays),
        alignment=Alignment(
            pose,
            "none" if kind.kind else alignment["datum"],
            Ends(tuple(result.get("end_faces", (None, None)))),
            datum_uncertainty=tuple(result.get("datum_uncertainty", (0.0, 0.0))),
        ),
        sources=tuple(Source(**source) for source in result["inputs"]),
        probe_radius=result["probe_radius"],
        **kind.records_from_json({name: result[name] for name in result["details"]}),
    )
