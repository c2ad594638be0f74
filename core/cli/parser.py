"""The commands and their arguments."""

import argparse
import re
from collections.abc import Callable

from flankmap.core.base.quantities import in_unit
from flankmap.core.base.version import __version__
from flankmap.core.cli import lots, run
from flankmap.core.job.identity import Identity
from flankmap.core.languages.catalogue import LANGUAGES
from flankmap.core.languages.units import SHOWN_UNITS

_STATUS = "Exit status: 0 done, 1 out of tolerance, 2 bad input. With --require-pass, 1 for anything but a pass."
_TABLE_HELP = "also write the characteristics as .csv, .xlsx or Q-DAS .dfq"
_SERIAL_KEYS = ("serial_number", "serial_pattern")


def _length(text: str) -> float:
    """In mm, unless it names its unit."""
    try:
        return float(in_unit(text, "mm"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is no length. Write it like 25.04 for mm, or 0.9858in.") from None


def _flank(text: str) -> list[tuple[int, str]]:
    """A tooth's number alone stands for both its flanks."""
    match = re.fullmatch(r"(\d{1,4})[-:, ]?(l|left|r|right)?", text.strip().lower(), re.ASCII)
    if match is None:
        raise argparse.ArgumentTypeError(f"{text} is no flank. Write it like 3L or 3R, or 3 for both.")
    return [(int(match[1]), side) for side in ("left", "right") if side.startswith(match[2] or "")]


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flankmap", description="Model and inspect splines and gears.", epilog=_STATUS
    )
    parser.add_argument("--version", action="version", version=f"FlankMap {__version__}")
    parser.set_defaults(language="en", heading="", report_units=None)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=text, description=text)
        added.add_argument("job", metavar="JOB", help="job file (TOML)")
        return added

    model = command("model", "write the part's solid or section")
    model.add_argument("--out", required=True, metavar="FILE", help="a .step, .stl or .dxf file")
    model.add_argument(
        "--size",
        default="nominal",
        choices=("nominal", "mid-tolerance", "maximum-material"),
        help="where in their limits the sizes lie; to make the part from it, not nominal",
    )
    model.set_defaults(run=run.model)

    def evaluating(
        name: str, text: str, action: Callable[[argparse.Namespace], int], files: str | None, points: bool = False
    ) -> argparse.ArgumentParser:
        added = command(name, text)
        if files:
            added.add_argument("files", nargs=files, metavar="POINTS", help="point files, all in one coordinate system")
        added.add_argument("--out", required=True, metavar="DIR", help="folder for the results")
        if points:
            added.add_argument("--points", metavar="FILE", help="also write every point's deviation, as .csv or .ply")
        added.add_argument("--table", metavar="FILE", help=_TABLE_HELP)
        added.add_argument("--no-report", action="store_true", help="write no HTML and PDF")
        added.set_defaults(run=action)
        return added

    evaluating("inspect", "align measured points to the part and evaluate them", run.inspect, "+", points=True)
    review = command("review", "draw flanks and sections large; by default the worst flank and one section")
    review.add_argument("files", nargs="*", metavar="POINTS", help="point files, all in one coordinate system")
    review.add_argument("--out", required=True, metavar="FILE", help="an .html or .pdf page, or an .svg picture")
    review.add_argument(
        "--flank",
        type=_flank,
        action="extend",
        default=[],
        metavar="TOOTH",
        help="3L, 3R, or 3 for both; may be repeated",
    )
    review.add_argument(
        "--section", type=_length, action="append", default=[], metavar="Z", help="a section's height; may be repeated"
    )
    review.add_argument("--exaggeration", type=float, metavar="N", help="of the flanks in the sections")
    review.set_defaults(run=run.review)
    compare = evaluating(
        "compare", "find what has changed between two measurements of one part", run.compare, None, True
    )
    compare.add_argument("first", metavar="BEFORE", help="the first measurement's point file")
    compare.add_argument("second", metavar="AFTER", help="the second measurement's point file")
    compare.add_argument("--before", nargs="+", default=[], metavar="FILE", help="further files of the first")
    compare.add_argument("--after", nargs="+", default=[], metavar="FILE", help="further files of the second")
    compare.add_argument("--after-job", metavar="JOB", help="the second measurement's own job, if it differs")
    compare.add_argument("--as-numbered", action="store_true", help="both have the same tooth 1 and the same end up")
    compare.set_defaults(require_pass=False)
    batch = command("batch", "inspect each file of a folder as one part, and sum up the lot")
    batch.add_argument("folder", metavar="FOLDER", help="the point files")
    batch.add_argument("--out", required=True, metavar="DIR", help="folder for the results; a run into it resumes")
    batch.add_argument("--pattern", default="*", help='only files such as "*.ply"')
    batch.add_argument("--reports", action="store_true", help="also write each part's HTML and PDF")
    batch.add_argument("--workers", type=int, metavar="N", help="by default one for each core")
    batch.add_argument("--watch", action="store_true", help="go on to inspect each new file, until Ctrl+C")
    batch.add_argument(
        "--settle",
        type=float,
        metavar="SECONDS",
        help="with --watch: a file that rests so long is finished; 5 by default",
    )
    batch.set_defaults(run=lots.batch)
    predict = evaluating("predict", "predict the hobbed part", run.predict, None, points=True)
    predict.add_argument("--causes", action="store_true", help="rank the causes even without a report")
    predict.add_argument("--measured", nargs="+", metavar="POINTS", help="a real part, to set beside the prediction")
    lot = evaluating("yield", "predict the share of a hobbed lot that passes", run.predict_yield, None)
    lot.add_argument("--parts", type=int, metavar="N", help="how many are drawn, in place of the job's [spread] parts")
    lot.add_argument("--seed", type=int, metavar="N", help="in place of the job's [spread] seed")
    lot.add_argument("--full", action="store_true", help="predict every part on its own, which takes minutes")
    evaluating("optimise", "find the fastest hobbing regime that holds the tolerances", run.optimise, None)
    diagnose = evaluating("diagnose", "find the faults of the hobbing from a measured part or a lot", run.diagnose, "+")
    diagnose.add_argument("--lot", action="store_true", help="each file is a part of its own, as in a folder")
    diagnose.add_argument("--fit", nargs="+", metavar="UNKNOWN", help="fit just these, such as force_scale hob_runout")

    assemble = evaluating("assemble", "put a spline shaft into its hub", run.assemble, "*")
    pair = command("pair", "give each shaft of a lot a hub, so that the most joints fit")
    pair.add_argument("files", nargs="+", metavar="POINTS", help="one point file for each shaft")
    pair.add_argument("--out", required=True, metavar="DIR", help="folder for the results")
    pair.set_defaults(run=run.pair)
    for added in (assemble, pair):
        added.add_argument("--hub", required=True, metavar="HUB_JOB", help="the hub's job file")
        added.add_argument("--hub-points", nargs="+", required=added is pair, metavar="FILE", help="the hub's points")
    roll = evaluating("roll", "roll a gear with a master, or evaluate a tester's trace", run.roll, "*")
    mesh = evaluating("mesh", "run a gear with its mate: backlash, contact and transmission error", run.mesh, "*")
    mesh.add_argument("--mate", required=True, metavar="MATE_JOB", help="the mate's job file")
    of_mate = mesh.add_mutually_exclusive_group()
    of_mate.add_argument("--mate-points", nargs="+", metavar="FILE", help="the mate's points")
    of_mate.add_argument("--mate-predicted", action="store_true", help="take the mate's hobbing prediction")
    for added in (review, assemble, roll, mesh):
        added.add_argument("--predicted", action="store_true", help="take the hobbing prediction in place of points")

    fit = commands.add_parser("fit", help="fit one shape to points")
    fit.add_argument("shape", help="line, plane, circle, cylinder, cone or sphere")
    fit.add_argument("files", nargs="+", metavar="POINTS", help="point files, all on that shape")
    fit.add_argument("--method", default="least-squares", help="or minimum-zone, inscribed, circumscribed")
    fit.add_argument("--filter-upr", type=float, metavar="N", help="a circle's Gaussian filter, in waves per turn")
    fit.add_argument("--internal", action="store_true", default=None, help="the shape is a bore")
    fit.add_argument("--external", action="store_false", default=None, dest="internal", help="it is a shaft or ball")
    fit.add_argument("--direction", nargs=3, type=float, metavar="N", help="the axis, or the way out of a plane")
    fit.add_argument("--out", metavar="DIR", help="folder for result.json")
    fit.set_defaults(run=run.fit)

    estimate = commands.add_parser("estimate", help="estimate the part from its points")
    estimate.add_argument("files", nargs="+", metavar="POINTS", help="point files, all in one coordinate system")
    estimate.add_argument("--out", metavar="JOB", help="write the best candidate as a job file")
    estimate.set_defaults(run=run.estimate)
    for added in (fit, estimate):
        added.add_argument("--units", help="of the files: mm, m, cm, um or inch")
        added.add_argument("--columns", default="", help='the text columns in turn, such as "- x y z"')
        added.add_argument("--probe-radius", type=_length, metavar="SIZE", help="the points are ball centres")

    faces = commands.add_parser("faces", help="size, form and location of a solid's faces")
    faces.add_argument("model", metavar="MODEL", help="a STEP file")
    faces.add_argument("files", nargs="*", metavar="POINTS", help="point files; without them, the faces are listed")
    faces.add_argument("--job", metavar="JOB", help="job file with [faces], and with [part] to judge the teeth too")
    faces.add_argument("--out", metavar="DIR", help="folder for the results")
    faces.add_argument("--table", metavar="FILE", help=_TABLE_HELP)
    faces.add_argument("--no-report", action="store_true", help="write no HTML and PDF")
    faces.set_defaults(run=run.faces)

    limits = command("limits", "list the sizes and limits for the drawing")
    limits.add_argument("--out", metavar="DIR", help="also write them as JSON, HTML and PDF")
    limits.add_argument(
        "--over-pins", type=_length, metavar="SIZE", help="turn a reading over or between pins into a thickness"
    )
    limits.add_argument("--span", type=_length, metavar="SIZE", help="turn a reading of the span into a thickness")
    limits.set_defaults(run=run.limits)
    for name, added in commands.choices.items():
        added.add_argument("--report-units", choices=SHOWN_UNITS, help="of the terminal, tables and reports")
        if name not in ("model", "fit", "estimate"):
            added.add_argument("--language", default="en", choices=LANGUAGES, help="of the reports")
            added.add_argument("--heading", default="", metavar="TEXT", help="above each report's title")
            _add_identity(added, {"batch": ("serial_number",), "pair": _SERIAL_KEYS}.get(name, ("serial_pattern",)))
        if name not in ("model", "fit", "estimate", "limits", "compare"):
            added.add_argument("--require-pass", action="store_true", help="exit with status 0 only for a pass")
    return parser


def _add_identity(command: argparse.ArgumentParser, without: tuple[str, ...]) -> None:
    group = command.add_argument_group("for the reports, in place of the job's [identity]")
    for name, key in Identity.schema().items():
        if name not in without:
            group.add_argument("--" + name.replace("_", "-"), dest=f"identity_{name}", metavar="TEXT", help=key.help)
