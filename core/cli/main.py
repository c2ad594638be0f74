"""The command line."""

import codecs
import io
import sys
from collections.abc import Sequence
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from typing import TextIO, cast

from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.files import Batch
from flankmap.core.cli.console import BAD_INPUT, check_table, write
from flankmap.core.cli.parser import make_parser
from flankmap.core.cli.process import fetch_heap, tune_process
from flankmap.core.reports.style import report_style


def main(argv: Sequence[str] | None = None) -> int:
    """Without `argv`, the process is the command's own."""
    end_with = tune_process() if argv is None else None
    with redirect_stdout(_legible(sys.stdout)), redirect_stderr(_legible(sys.stderr)):
        status = _run(argv)
    if end_with:
        end_with(status)
    return status


def _legible(stream: TextIO) -> TextIO:
    """Pipes on Windows, and some terminals, have no Greek letters."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    # A file's name may hold bytes that are no text at all.
    stream.reconfigure(errors="replace")
    if codecs.lookup(stream.encoding).name.startswith("utf"):
        return stream
    from flankmap.core.cli.spelling import SpellingStream

    return cast(TextIO, SpellingStream(stream))


def _run(argv: Sequence[str] | None) -> int:
    arguments = make_parser(sys.argv[1:] if argv is None else argv).parse_args(argv)
    try:
        if argv is None:
            fetch_heap(getattr(arguments, "files", ()))
        check_table(arguments)
        # A table belongs to the other results: if it is locked, they stay as they were too.
        arguments.outputs = Batch(gathering=bool(getattr(arguments, "table", None)))
        style = report_style(language=arguments.language, heading=arguments.heading, units=arguments.report_units)
        with style, arguments.outputs, ExitStack() as arguments.until_done:
            return int(arguments.run(arguments))
    except KeyboardInterrupt:
        print("flankmap: interrupted.", file=sys.stderr)
    except FlankMapError as error:
        write(f"flankmap: {error}", sys.stderr)
    except Exception:
        # Python's own exit status for a crash is 1, which scripts would take for a verdict.
        import traceback

        traceback.print_exc()
        print("flankmap: internal error. Please report it with the text above.", file=sys.stderr)
    return BAD_INPUT
