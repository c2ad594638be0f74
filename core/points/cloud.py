"""What a reader is told, and the points as it returns them."""

from collections.abc import Sequence

from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import bundle, dataclass
from flankmap.core.base.errors import PointsError
from flankmap.core.languages.message import msg, plural
from flankmap.core.points.readings import Readings

UNITS = {"mm": 1.0, "m": 1000.0, "cm": 10.0, "um": 1e-3, "inch": 25.4}
"""Millimetres per unit."""

MAX_POINTS = 100_000_000
HUGE = 1e15
"""No coordinate is this large, in any unit: it counts as infinite."""
_MOST_RUNS = 50
"""Of line numbers in a note."""


@dataclass(frozen=True)
class TextOptions:
    columns: str = ""
    skip_bad_lines: bool = False
    units: str | None = None
    """Those of the job, which count before a format's default."""


@bundle
class Cloud:
    """(n, 3) float64 points in the file's units, and what the file says about them."""

    points: Array
    units: str | None = None
    probe_radius: float | None = None
    notes: tuple[str, ...] = ()
    name: str = ""
    checksum: str = ""
    readings: Readings | None = None
    """A gear checker's record, which stands in place of points."""
    ball_centres: bool = False
    """The file says that they are, but not of which radius."""
    facets: Array | None = None
    """A mesh's triangles (n, 3), as rows of the points."""


def check_count(count: int) -> None:
    if not 0 <= count <= MAX_POINTS:
        raise PointsError(
            plural(
                "it claims {count:,} point; the limit is {max_points:,}. Thin the scan, or export it again if it is "
                "damaged.",
                "it claims {count:,} points; the limit is {max_points:,}. Thin the scan, or export it again if it is "
                "damaged.",
                count,
                max_points=MAX_POINTS,
            )
        )


def cut_off(what: str) -> PointsError:
    return PointsError(msg("it is cut off: {what}. Copy or export the file again.", what=what))


def skipped_notes(numbers: Sequence[int]) -> list[str]:
    """The note on lines that were passed over, if any were."""
    if len(numbers) > 1:
        return [msg("skipped lines {lines}", lines=number_ranges(numbers))]
    return [msg("skipped line {line}", line=number) for number in numbers]


def number_ranges(numbers: Sequence[int]) -> str:
    """Ascending numbers as "1-3, 7"."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    listed = [str(first) if first == last else f"{first}-{last}" for first, last in runs[:_MOST_RUNS]]
    return ", ".join(listed + ["…"] * (len(runs) > _MOST_RUNS))
