"""The job's [identity] table: which part this is, and who inspected it."""

import re
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg

_SERIAL = "{serial}"
_LONGEST = 200
"""Characters. More would not be a name or a number, and would crowd a report's first page."""


@keys.declared
class Identity(keys.Table):
    """What the reports and tables say of the part. It changes no value and no verdict."""

    table = "identity"

    part_number: str = keys.text("Part number", "The same for all parts of one design")
    drawing_number: str = keys.text("Drawing number", "The drawing that gives the limits")
    revision: str = keys.text("Revision", "The drawing's issue")
    serial_number: str = keys.text("Serial number", "Of this one part; in a lot, each file's name gives it")
    machine: str = keys.text("Machine", "The machine that made the part")
    measuring_machine: str = keys.text("Measuring machine", "The machine that measured the part")
    inspector: str = keys.text("Inspector", "Who answers for the inspection")
    serial_pattern: str = keys.text(
        "Serial number in the name", "Where a lot's file names hold the serial number; by default it is the whole name"
    )

    def __post_init__(self) -> None:
        for name in self.schema():
            value = getattr(self, name)
            if isinstance(value, int) and keys.is_number(value):
                object.__setattr__(self, name, str(value))
            elif isinstance(value, str):
                # A line break would start a new field in a Q-DAS file.
                object.__setattr__(self, name, re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", value))
        super().__post_init__()
        for name in self.schema():
            if len(getattr(self, name)) > _LONGEST:
                raise JobError(msg("[identity] {key} must have at most {most} characters.", key=name, most=_LONGEST))
        if self.serial_pattern and self.serial_pattern.count(_SERIAL) != 1:
            raise JobError(
                msg(
                    "[identity] serial_pattern must hold {field} once, where the serial number stands, as in {example}.",
                    field=_SERIAL,
                    example='"*_SN{serial}_*"',
                )
            )

    @property
    def stated(self) -> dict[str, str]:
        """What is filled in, by its key, as reports and results give it."""
        return {name: text for name, text in self.to_mapping().items() if name != "serial_pattern"}

    @property
    def of_lot(self) -> "Identity":
        """What many parts can share."""
        return replace(self, serial_number="")

    def of_file(self, name: str) -> "Identity":
        """That of the lot's part which has this file."""
        # The ending of a name such as 4711.0815 is no format's.
        stem = name if Path(name).suffix[1:].isdigit() else Path(name).stem
        if not self.serial_pattern:
            return replace(self, serial_number=stem[-_LONGEST:])
        before, after = (text.casefold().replace("[", "[[]") for text in self.serial_pattern.split(_SERIAL))
        for text in (stem, name):
            starts = [n for n in range(len(text)) if fnmatchcase(text[:n].casefold(), before)]
            ends = [n for n in range(len(text) + 1) if fnmatchcase(text[n:].casefold(), after)]
            # A * takes as much as it can before the number, and as much as it can after it.
            for start in reversed(starts):
                if end := next((n for n in ends if n > start), None):
                    return replace(self, serial_number=text[start:end][-_LONGEST:])
        raise JobError(
            msg(
                'The name "{name}" does not fit the serial number\'s pattern "{pattern}". Rename the file, or correct '
                "[identity] serial_pattern.",
                name=name,
                pattern=self.serial_pattern,
            )
        )
