"""The files that a command leaves in its folder."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.files import Batch, PathLike, replacing
from flankmap.core.base.records import Json
from flankmap.core.job.job import Job, machine_text, units_of
from flankmap.core.job.toml_text import toml_text
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import showing
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.result import Result, Verdicts

# What only a report needs is imported when one is written.
if TYPE_CHECKING:
    from flankmap.core.reports.colours import Colouring
    from flankmap.core.reports.document import Document
    from flankmap.core.results.pins import Pin
    from flankmap.core.results.prediction import Prediction

REPORTS = ("report.html", "report.pdf")


def lay_out(document: "Document", path: Path) -> None:
    from flankmap.core.reports.translation import translated

    document = translated(document)
    if path.suffix.lower() == ".pdf":
        from flankmap.core.reports.pdf import write_pdf

        write_pdf(document, path)
    else:
        from flankmap.core.reports.html import html_text

        path.write_text(html_text(document), encoding="utf-8", errors="replace")


def write_document(document: "Document", path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm", ".pdf"):
        raise FlankMapError(
            msg('Cannot tell the format of "{name}". End its name in .html or .pdf.', name=Path(path).name)
        )
    with replacing(path) as draft:
        lay_out(document, draft)


def report_of(result: Verdicts, pins: Sequence["Pin"] = (), colouring: "Colouring | None" = None) -> "Document":
    """Without `pins`, its picture has labels on the worst places."""
    from flankmap.core.reports.colours import USUAL_COLOURING
    from flankmap.core.reports.report import inspection_report
    from flankmap.core.results.faces import FaceInspection

    colouring = colouring or USUAL_COLOURING
    if isinstance(result, FaceInspection):
        # This one brings scipy, which is slow to import.
        from flankmap.core.reports.faces import faces_report

        return faces_report(result, colouring)
    assert isinstance(result, Inspection)
    with showing(units_of(result.job)):
        return inspection_report(result, pins, colouring)


def write_outputs(
    result: Result,
    out: PathLike | None,
    points_file: PathLike | None = None,
    report: bool = True,
    pins: Sequence["Pin"] = (),
    colouring: "Colouring | None" = None,
) -> None:
    with Batch() as batch:
        if points_file is not None and isinstance(result, Inspection):
            from flankmap.core.reports.point_files import check_points_name, write_points

            check_points_name(points_file)
            write_points(result.deviations, batch.draft(points_file))
        if out is not None:
            batch.draft(Path(out, "result.json")).write_text(result.to_json(), encoding="utf-8", errors="replace")
            if result.kind == "prediction" and (diagnosis := cast("Prediction", result).diagnosis) is not None:
                profile = machine_text(diagnosis.machine.to_mapping())
                batch.draft(Path(out, "machine.toml")).write_text(profile, encoding="utf-8")
                batch.draft(Path(out, "fitted.toml")).write_text(_job_text(result.job), encoding="utf-8")
            if report:
                document = report_of(result, pins, colouring)
                for name in REPORTS:
                    lay_out(document, batch.draft(Path(out, name)))


def _job_text(job: Job) -> str:
    """It lies in another folder than the job, so it names its files in full."""
    files = tuple(Path(name).resolve().as_posix() for name in job.measurement.datum_files)
    return toml_text(replace(job, measurement=replace(job.measurement, datum_files=files)).to_mapping())


def stale_reports(out: PathLike) -> list[str]:
    """Reports in a folder that an earlier run left, and that --no-report has not renewed."""
    return [name for name in REPORTS if Path(out, name).exists()]


def write_table(content: Mapping[str, Json], document: "Document | None", out: PathLike, stem: str = "result") -> None:
    """Content as JSON, and its document as HTML and PDF."""
    with Batch() as batch:
        batch.draft(Path(out, f"{stem}.json")).write_text(
            json.dumps(content, indent=1, ensure_ascii=False), encoding="utf-8"
        )
        if document is not None:
            for name in REPORTS if stem == "result" else (f"{stem}.html", f"{stem}.pdf"):
                lay_out(document, batch.draft(Path(out, name)))
