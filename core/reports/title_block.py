"""The block at the head of a report that names the part."""

from itertools import zip_longest

from flankmap.core.job.identity import Identity
from flankmap.core.reports.document import Block, Cell, Table
from flankmap.core.reports.identity import identity_entries


def identity_blocks(identity: Identity, *more: tuple[str, str]) -> list[Block]:
    """In two columns; none if the job names nothing."""
    entries = [*identity_entries(identity), *more]
    half = -(-len(entries) // 2)
    rows = zip_longest(entries[:half], entries[half:], fillvalue=("", ""))
    cells = [[Cell(text) for entry in row for text in entry] for row in rows]
    return [Table((), (0.2, 0.3, 0.2, 0.3), cells)] if entries else []
