"""The job's [report] table."""

from flankmap.core.base import keys
from flankmap.core.languages.units import SHOWN_UNITS


@keys.declared
class Report(keys.Table):
    """How the results are shown."""

    table = "report"

    units: str | None = keys.choice(
        "Units",
        "Of the terminal, tables and reports; by default inches only if both the part and its points are in inches",
        SHOWN_UNITS,
    )
