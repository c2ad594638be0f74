"""What all commands share: the job with its options, the words in the terminal, and the exit status."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from flankmap.core.base.errors import FlankMapError
from flankmap.core.job.identity import Identity
from flankmap.core.languages.translator import translate
from flankmap.core.languages.units import showing
from flankmap.core.results.verdict import Verdict

if TYPE_CHECKING:
    from flankmap.core.job.job import Job
    from flankmap.core.results.faces import FaceInspection
    from flankmap.core.results.inspection import Inspection

DONE, OUT_OF_TOLERANCE, BAD_INPUT = 0, 1, 2


def job_of(arguments: argparse.Namespace) -> "Job":
    """From here on, the command shows the job's units."""
    from flankmap.core.job.job import load_job, units_of

    job = load_job(arguments.job)
    arguments.until_done.enter_context(showing(units_of(job)))
    return replace(job, identity=identity_of(job.identity, arguments))


def identity_of(own: Identity, arguments: argparse.Namespace) -> Identity:
    """The options overrule the job."""
    typed = {name: getattr(arguments, f"identity_{name}", None) for name in own.schema()}
    return replace(own, **{name: text for name, text in typed.items() if text is not None})


def conclude(result: "Inspection", arguments: argparse.Namespace) -> int:
    from flankmap.core.reports.summary import summary

    return announce(summary(result), result, arguments)


def announce(lines: Sequence[str], result: "Inspection | FaceInspection", arguments: argparse.Namespace) -> int:
    from flankmap.core.reports.identity import identity_line
    from flankmap.core.reports.outputs import stale_reports

    if arguments.table:
        from flankmap.core.tasks import api

        api.save_table(result, arguments.table)
        arguments.outputs.commit()
    stale = stale_reports(arguments.out) if arguments.no_report else []
    notes = [*result.notes, *(f"{name} in that folder is from an earlier run." for name in stale)]
    say([*lines, *filter(None, [identity_line(result.identity)]), f"Results are in {arguments.out}"], notes)
    return exit_status(result.verdict, arguments)


def exit_status(verdict: Verdict, arguments: argparse.Namespace) -> int:
    refused = verdict is not Verdict.PASS if arguments.require_pass else verdict is Verdict.FAIL
    return OUT_OF_TOLERANCE if refused else DONE


def check_table(arguments: argparse.Namespace) -> None:
    if table := getattr(arguments, "table", None):
        from flankmap.core.reports.result_table import check_table_name

        check_table_name(table)
        others = [
            *getattr(arguments, "files", []),
            *(
                file
                for name in ("hub_points", "mate_points", "measured", "before", "after")
                for file in getattr(arguments, name, None) or []
            ),
            *(getattr(arguments, name, None) for name in ("points", "first", "second")),
        ]
        if Path(table).resolve() in (Path(other).resolve() for other in others if other):
            raise FlankMapError(f"{table} is also a file of points. Give the table another name.")


def say(lines: Sequence[str], notes: Sequence[str]) -> None:
    """In English, and in the units that are shown."""
    write("\n".join(translate(line, "en") for line in [*lines, *("Note: " + note for note in notes)]), sys.stdout)


def write(text: str, stream: TextIO) -> None:
    """A reader that has seen enough, such as `head`, stops neither the work nor its exit status."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        # Python flushes the stream once more as it ends.
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
