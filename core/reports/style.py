"""The language, the units and the letterhead of reports."""

from collections.abc import Iterator
from contextlib import contextmanager

from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import FlankMapError
from flankmap.core.languages.catalogue import LANGUAGES
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import SHOWN_UNITS, choosing


@dataclass(frozen=True)
class Style:
    language: str = "en"
    heading: str = ""
    """Lines above the title, such as the firm and its laboratory."""
    units: str | None = None
    """None leaves them to each job."""


# No context variable: the threads that write a lot's reports must see it too.
_styles = [Style()]


def current_style() -> Style:
    return _styles[-1]


@contextmanager
def report_style(*, language: str = "en", heading: str = "", units: str | None = None) -> Iterator[None]:
    """Reports that are written inside the block are in this language, and start with these lines.

    `units` is "mm" or "inch", for reports and tables; by default each job's own. Results stay in mm and µm.

    >>> import pathlib, tempfile, flankmap
    >>> with tempfile.TemporaryDirectory() as out, flankmap.report_style(language="de", heading="Messraum 2"):
    ...     table = flankmap.limits("examples/spline-shaft.toml", out=out)
    ...     page = pathlib.Path(out, "limits.html").read_text("utf-8")
    >>> "Messraum 2" in page and 'lang="de"' in page
    True
    """
    if language not in LANGUAGES:
        raise FlankMapError(
            msg(
                'There are no reports in "{language}". Choose one of {languages}.',
                language=language,
                languages=", ".join(LANGUAGES),
            )
        )
    if units not in (None, *SHOWN_UNITS):
        raise FlankMapError(
            msg(
                'There are no reports in "{language}". Choose one of {languages}.',
                language=units,
                languages=", ".join(SHOWN_UNITS),
            )
        )
    _styles.append(Style(language, heading, units or current_style().units))
    try:
        with choosing(units):
            yield
    finally:
        _styles.pop()
