"""The commands and their arguments."""

import argparse
import re
from collections.abc import Callable, Sequence

from flankmap.core.base.quantities import in_unit
from flankmap.core.base.version import __version__
from flankmap.core.cli import lots, run
from flankmap.core.job.identity import Identity
from flankmap.core.languages.catalogue import LANGUAGES
from flankmap.core.languages.units import SHOWN_UNITS

Parser = argparse.ArgumentParser

_FILES_HELP = "point files, all in one coordinate system"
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


def make_parser(words: Sequence[str] = ()) -> Parser:
    """If the `words` begin with a command, the others are left out, which saves time at start."""
    parser = Parser(prog="flankmap", description="Model and inspect splines and gears.", epilog=_STATUS)
    parser.add_argument("--version", action="version", version=f"FlankMap {__version__}")
    parser.set_defaults(language="en", heading="", report_units=None)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in words[:1] if words and words[0] in _COMMANDS else _COMMANDS:
        text, add_arguments, action = _COMMANDS[name]
        command = commands.add_parser(name, help=text, description=text)
        if name not in ("fit", "estimate", "faces"):
            command.add_argument("job", metavar="JOB", help="job file (TOML)")
        add_arguments(command)
        command.set_defaults(run=action)
        command.add_argument("--report-units", choices=SHOWN_UNITS, help="of the terminal, tables and reports")
        if name not in ("model", "fit", "estimate"):
            command.add_argument("--language", default="en", choices=LANGUAGES, help="of the reports")
            command.add_argument("--heading", default="", metavar="TEXT", help="above each report's title")
            _add_identity(command, {"batch": ("serial_number",), "pair": _SERIAL_KEYS}.get(name, ("serial_pattern",)))
        if name not in ("model", "fit", "estimate", "limits", "compare"):
            command.add_argument("--require-pass", action="store_true", help="exit with status 0 only for a pass")
    return parser


def _add_results(command: Parser, files: str | None = None, points: bool = False) -> None:
    if files:
        command.add_argument("files", nargs=files, metavar="POINTS", help=_FILES_HELP)
    command.add_argument("--out", required=True, metavar="DIR", help="folder for the results")
    if points:
        command.add_argument("--points", metavar="FILE", help="also write every point's deviation, as .csv or .ply")
    command.add_argument("--table", metavar="FILE", help=_TABLE_HELP)
    command.add_argument("--no-report", action="store_true", help="write no HTML and PDF")


def _add_predicted(command: Parser) -> None:
    command.add_argument("--predicted", action="store_true", help="take the hobbing prediction in place of points")


def _add_hub(command: Parser, measured: bool) -> None:
    command.add_argument("--hub", required=True, metavar="HUB_JOB", help="the hub's job file")
    command.add_argument("--hub-points", nargs="+", required=measured, metavar="FILE", help="the hub's points")


def _add_measurement(command: Parser) -> None:
    command.add_argument("--units", help="of the files: mm, m, cm, um or inch")
    command.add_argument("--columns", default="", help='the text columns in turn, such as "- x y z"')
    command.add_argument("--probe-radius", type=_length, metavar="SIZE", help="the points are ball centres")


def _add_identity(command: Parser, without: tuple[str, ...]) -> None:
    group = command.add_argument_group("for the reports, in place of the job's [identity]")
    for name, key in Identity.schema().items():
        if name not in without:
            group.add_argument("--" + name.replace("_", "-"), dest=f"identity_{name}", metavar="TEXT", help=key.help)


def _model(command: Parser) -> None:
    command.add_argument("--out", required=True, metavar="FILE", help="a .step, .stl or .dxf file")
    command.add_argument(
        "--size",
        default="nominal",
        choices=("nominal", "mid-tolerance", "maximum-material"),
        help="where in their limits the sizes lie; to make the part from it, not nominal",
    )


def _inspect(command: Parser) -> None:
    _add_results(command, "+", points=True)


def _review(command: Parser) -> None:
    command.add_argument("files", nargs="*", metavar="POINTS", help=_FILES_HELP)
    command.add_argument("--out", required=True, metavar="FILE", help="an .html or .pdf page, or an .svg picture")
    command.add_argument(
        "--flank",
        type=_flank,
        action="extend",
        default=[],
        metavar="TOOTH",
        help="3L, 3R, or 3 for both; may be repeated",
    )
    command.add_argument(
        "--section", type=_length, action="append", default=[], metavar="Z", help="a section's height; may be repeated"
    )
    command.add_argument("--exaggeration", type=float, metavar="N", help="of the flanks in the sections")
    _add_predicted(command)


def _compare(command: Parser) -> None:
    _add_results(command, points=True)
    command.add_argument("first", metavar="BEFORE", help="the first measurement's point file")
    command.add_argument("second", metavar="AFTER", help="the second measurement's point file")
    command.add_argument("--before", nargs="+", default=[], metavar="FILE", help="further files of the first")
    command.add_argument("--after", nargs="+", default=[], metavar="FILE", help="further files of the second")
    command.add_argument("--after-job", metavar="JOB", help="the second measurement's own job, if it differs")
    command.add_argument("--as-numbered", action="store_true", help="both have the same tooth 1 and the same end up")
    command.set_defaults(require_pass=False)


def _batch(command: Parser) -> None:
    command.add_argument("folder", metavar="FOLDER", help="the point files")
    command.add_argument("--out", required=True, metavar="DIR", help="folder for the results; a run into it resumes")
    command.add_argument("--pattern", default="*", help='only files such as "*.ply"')
    command.add_argument("--reports", action="store_true", help="also write each part's HTML and PDF")
    command.add_argument("--workers", type=int, metavar="N", help="by default one for each core")
    command.add_argument("--watch", action="store_true", help="go on to inspect each new file, until Ctrl+C")
    command.add_argument(
        "--settle",
        type=float,
        metavar="SECONDS",
        help="with --watch: a file that rests so long is finished; 5 by default",
    )


def _predict(command: Parser) -> None:
    _add_results(command, points=True)
    command.add_argument("--causes", action="store_true", help="rank the causes even without a report")
    command.add_argument("--measured", nargs="+", metavar="POINTS", help="a real part, to set beside the prediction")


def _yield(command: Parser) -> None:
    _add_results(command)
    command.add_argument(
        "--parts", type=int, metavar="N", help="how many are drawn, in place of the job's [spread] parts"
    )
    command.add_argument("--seed", type=int, metavar="N", help="in place of the job's [spread] seed")
    command.add_argument("--full", action="store_true", help="predict every part on its own, which takes minutes")


def _diagnose(command: Parser) -> None:
    _add_results(command, "+")
    command.add_argument("--lot", action="store_true", help="each file is a part of its own, as in a folder")
    command.add_argument("--fit", nargs="+", metavar="UNKNOWN", help="fit just these, such as force_scale hob_runout")


def _assemble(command: Parser) -> None:
    _add_results(command, "*")
    _add_hub(command, measured=False)
    _add_predicted(command)


def _pair(command: Parser) -> None:
    command.add_argument("files", nargs="+", metavar="POINTS", help="one point file for each shaft")
    command.add_argument("--out", required=True, metavar="DIR", help="folder for the results")
    _add_hub(command, measured=True)


def _roll(command: Parser) -> None:
    _add_results(command, "*")
    _add_predicted(command)


def _mesh(command: Parser) -> None:
    _add_results(command, "*")
    command.add_argument("--mate", required=True, metavar="MATE_JOB", help="the mate's job file")
    of_mate = command.add_mutually_exclusive_group()
    of_mate.add_argument("--mate-points", nargs="+", metavar="FILE", help="the mate's points")
    of_mate.add_argument("--mate-predicted", action="store_true", help="take the mate's hobbing prediction")
    _add_predicted(command)


def _fit(command: Parser) -> None:
    command.add_argument("shape", help="line, plane, circle, cylinder, cone or sphere")
    command.add_argument("files", nargs="+", metavar="POINTS", help="point files, all on that shape")
    command.add_argument("--method", default="least-squares", help="or minimum-zone, inscribed, circumscribed")
    command.add_argument("--filter-upr", type=float, metavar="N", help="a circle's Gaussian filter, in waves per turn")
    command.add_argument("--internal", action="store_true", default=None, help="the shape is a bore")
    command.add_argument(
        "--external", action="store_false", default=None, dest="internal", help="it is a shaft or ball"
    )
    command.add_argument("--direction", nargs=3, type=float, metavar="N", help="the axis, or the way out of a plane")
    command.add_argument("--out", metavar="DIR", help="folder for result.json")
    _add_measurement(command)


def _estimate(command: Parser) -> None:
    command.add_argument("files", nargs="+", metavar="POINTS", help=_FILES_HELP)
    command.add_argument("--out", metavar="JOB", help="write the best candidate as a job file")
    _add_measurement(command)


def _faces(command: Parser) -> None:
    command.add_argument("model", metavar="MODEL", help="a STEP file")
    command.add_argument("files", nargs="*", metavar="POINTS", help="point files; without them, the faces are listed")
    command.add_argument("--job", metavar="JOB", help="job file with [faces], and with [part] to judge the teeth too")
    command.add_argument("--out", metavar="DIR", help="folder for the results")
    command.add_argument("--table", metavar="FILE", help=_TABLE_HELP)
    command.add_argument("--no-report", action="store_true", help="write no HTML and PDF")


def _limits(command: Parser) -> None:
    command.add_argument("--out", metavar="DIR", help="also write them as JSON, HTML and PDF")
    command.add_argument(
        "--over-pins", type=_length, metavar="SIZE", help="turn a reading over or between pins into a thickness"
    )
    command.add_argument("--span", type=_length, metavar="SIZE", help="turn a reading of the span into a thickness")


_COMMANDS: dict[str, tuple[str, Callable[[Parser], None], Callable[[argparse.Namespace], int]]] = {
    "model": ("write the part's solid or section", _model, run.model),
    "inspect": ("align measured points to the part and evaluate them", _inspect, run.inspect),
    "review": ("draw flanks and sections large; by default the worst flank and one section", _review, run.review),
    "compare": ("find what has changed between two measurements of one part", _compare, run.compare),
    "batch": ("inspect each file of a folder as one part, and sum up the lot", _batch, lots.batch),
    "predict": ("predict the hobbed part", _predict, run.predict),
    "yield": ("predict the share of a hobbed lot that passes", _yield, run.predict_yield),
    "optimise": ("find the fastest hobbing regime that holds the tolerances", _add_results, run.optimise),
    "diagnose": ("find the faults of the hobbing from a measured part or a lot", _diagnose, run.diagnose),
    "assemble": ("put a spline shaft into its hub", _assemble, run.assemble),
    "pair": ("give each shaft of a lot a hub, so that the most joints fit", _pair, run.pair),
    "roll": ("roll a gear with a master, or evaluate a tester's trace", _roll, run.roll),
    "mesh": ("run a gear with its mate: backlash, contact and transmission error", _mesh, run.mesh),
    "fit": ("fit one shape to points", _fit, run.fit),
    "estimate": ("estimate the part from its points", _estimate, run.estimate),
    "faces": ("size, form and location of a solid's faces", _faces, run.faces),
    "limits": ("list the sizes and limits for the drawing", _limits, run.limits),
}
"""What each command does, its own arguments, and what runs it."""
