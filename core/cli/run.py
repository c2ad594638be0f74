"""What each command does. Each imports what it needs when it runs, and returns the exit status."""

import argparse
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from flankmap.core.base.errors import FlankMapError
from flankmap.core.cli.console import DONE, OUT_OF_TOLERANCE, announce, conclude, exit_status, identity_of, job_of, say
from flankmap.core.job.identity import Identity
from flankmap.core.languages.translator import translate
from flankmap.core.languages.units import showing, shown_units

if TYPE_CHECKING:
    from flankmap.core.job.measurement import Measurement
    from flankmap.core.results.inspection import Inspection
    from flankmap.core.results.prediction import Prediction


def model(arguments: argparse.Namespace) -> int:
    from flankmap.core.inspection.making import model_of
    from flankmap.core.solids.export import write_model

    job = job_of(arguments)
    made = model_of(job, arguments.size)
    write_model(made.part.geometry, arguments.out)
    warnings = ["Warning: " + line for line in made.warnings]
    say([job.part.title, *made.notes, f"Wrote {arguments.out}", *warnings], job.part.geometry.notes)
    return DONE


def inspect(arguments: argparse.Namespace) -> int:
    from flankmap.core.base.parallel import beside
    from flankmap.core.tasks import inputs

    job = inputs.job_of(job_of(arguments))
    # Reading waits for the disk and the memory, so the evaluation's modules are loaded meanwhile.
    with beside(lambda: import_module("flankmap.core.tasks.inspecting")):
        read = inputs.read_for(job, arguments.files, arguments.points)
    from flankmap.core.tasks.inspecting import inspect_read

    result = inspect_read(job, *read, arguments.out, arguments.points, not arguments.no_report)
    return conclude(result, arguments)


def compare(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import comparing

    result = comparing.compare(
        job_of(arguments),
        [arguments.first, *arguments.before],
        [arguments.second, *arguments.after],
        after_job=arguments.after_job,
        as_numbered=arguments.as_numbered,
        out=arguments.out,
        points_file=arguments.points,
        report=not arguments.no_report,
    )
    return conclude(result, arguments)


def estimate(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import api

    if arguments.out and Path(arguments.out).suffix.lower() != ".toml":
        raise FlankMapError("--out is the job file to write. End its name in .toml.")
    found = api.estimate(arguments.files, _measurement(arguments))
    say(found.lines(), [])
    if arguments.out:
        api.save_job(found.job, arguments.out)
        say([f"Wrote {arguments.out}"], [])
    return DONE


def _measurement(arguments: argparse.Namespace) -> "Measurement":
    from flankmap.core.job.measurement import Measurement

    return Measurement(units=arguments.units, probe_radius=arguments.probe_radius, columns=arguments.columns)


def predict(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import api

    result = api.predict(
        job_of(arguments),
        causes=arguments.causes,
        measured=arguments.measured,
        out=arguments.out,
        points_file=arguments.points,
        report=not arguments.no_report,
    )
    status = conclude(result, arguments)
    return status if result.measured is None else max(status, exit_status(result.measured.verdict, arguments))


def predict_yield(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import api

    job = job_of(arguments)
    typed = {name: value for name in ("parts", "seed") if (value := getattr(arguments, name)) is not None}
    job = replace(job, spread=replace(job.spread, **typed))
    result = api.predict_yield(job, out=arguments.out, report=not arguments.no_report, full=arguments.full)
    return _conclude_lot(result, arguments)


def _conclude_lot(result: "Prediction", arguments: argparse.Namespace) -> int:
    """Where the job asks for a yield, that decides."""
    from flankmap.core.reports.summary import verdict_shown

    status = conclude(result, arguments)
    return status if result.lot is None else exit_status(result.lot_verdict or verdict_shown(result), arguments)


def optimise(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import api

    return _conclude_lot(api.optimise(job_of(arguments), out=arguments.out, report=not arguments.no_report), arguments)


def diagnose(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import api

    result = api.diagnose(
        job_of(arguments),
        arguments.files,
        lot=arguments.lot,
        unknowns=arguments.fit,
        out=arguments.out,
        report=not arguments.no_report,
    )
    status = conclude(result, arguments)
    # A diagnosis is made of a bad part, so a fail is no news.
    return status if arguments.require_pass else DONE


def _surface(arguments: argparse.Namespace) -> "Inspection | list[str] | None":
    from flankmap.core.tasks import api

    if arguments.predicted and arguments.files:
        raise FlankMapError("--predicted takes the place of the points. Give only one of the two.")
    return api.predict(job_of(arguments)) if arguments.predicted else arguments.files or None


def review(arguments: argparse.Namespace) -> int:
    from flankmap.core.reports.review_page import check_review_name
    from flankmap.core.reports.summary import summary
    from flankmap.core.tasks import api

    check_review_name(arguments.out)
    if (surface := _surface(arguments)) is None:
        raise FlankMapError("There is nothing to review. Name a point file, or give --predicted.")
    result = api.inspect(job_of(arguments), surface) if isinstance(surface, list) else surface
    api.review(
        result, arguments.out, flanks=arguments.flank, sections=arguments.section, exaggeration=arguments.exaggeration
    )
    say([*summary(result), f"Wrote {arguments.out}"], result.notes)
    return exit_status(result.verdict, arguments)


def assemble(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import api

    result = api.assemble(
        job_of(arguments),
        _surface(arguments),
        arguments.hub,
        arguments.hub_points,
        out=arguments.out,
        report=not arguments.no_report,
    )
    return conclude(result, arguments)


def pair(arguments: argparse.Namespace) -> int:
    from flankmap.core.reports.mating import pairing_lines
    from flankmap.core.tasks import api

    pairs = api.pair(job_of(arguments), arguments.files, arguments.hub, arguments.hub_points, out=arguments.out)
    say(pairing_lines(pairs), [])
    return OUT_OF_TOLERANCE if any(pair["hub"] is None for pair in pairs) else DONE


def roll(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import api

    return conclude(
        api.roll(job_of(arguments), _surface(arguments), out=arguments.out, report=not arguments.no_report), arguments
    )


def mesh(arguments: argparse.Namespace) -> int:
    from flankmap.core.pairs.mounting import naming_the_mate
    from flankmap.core.tasks import api

    job, mate = job_of(arguments), api.load_job(arguments.mate)
    with naming_the_mate():
        other = api.predict(mate) if arguments.mate_predicted else arguments.mate_points
    result = api.mesh(job, _surface(arguments), mate, other, out=arguments.out, report=not arguments.no_report)
    return conclude(result, arguments)


def fit(arguments: argparse.Namespace) -> int:
    from flankmap.core.tasks import api

    feature = api.fit(
        arguments.shape,
        arguments.files,
        arguments.method,
        measurement=_measurement(arguments),
        filter_upr=arguments.filter_upr,
        internal=arguments.internal,
        direction=arguments.direction,
        out=arguments.out,
    )
    say(feature.lines(), [])
    return DONE


def faces(arguments: argparse.Namespace) -> int:
    from flankmap.core.faces.job import load_face_job
    from flankmap.core.reports.faces import face_list
    from flankmap.core.reports.summary import verdict_lines
    from flankmap.core.solids.export import step_faces
    from flankmap.core.tasks import api

    if not arguments.files:
        if arguments.require_pass:
            raise FlankMapError("Without points there is no verdict. Name a point file, or leave out --require-pass.")
        say(face_list(step_faces(arguments.model)), [])
        return DONE
    if not arguments.out:
        raise FlankMapError("Name a folder for the results with --out.")
    own = load_face_job(arguments.job) if arguments.job else None
    arguments.until_done.enter_context(showing(own.units if own else shown_units()))
    result = api.inspect_faces(
        arguments.job or api.Faces(),
        arguments.model,
        arguments.files,
        identity=identity_of(own.identity if own else Identity(), arguments),
        out=arguments.out,
        report=not arguments.no_report,
    )
    return announce([result.title, *verdict_lines(result)], result, arguments)


def limits(arguments: argparse.Namespace) -> int:
    from flankmap.core.reports.summary import drawing_cells
    from flankmap.core.tasks import api

    table = api.limits(job_of(arguments), over_pins=arguments.over_pins, span=arguments.span, out=arguments.out)
    cells = [[translate(cell, "en") for cell in drawing_cells(entry)] for entry in table.rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    say([table.job.part.title, *("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)], table.notes)
    readings = [entry for entry in table.rows if entry.id.startswith("width_from") and entry.lower and entry.upper]
    held = all((entry.lower or 0) <= (entry.nominal or 0) <= (entry.upper or 0) for entry in readings)
    return DONE if held else OUT_OF_TOLERANCE
