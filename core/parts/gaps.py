"""Gaps in the ring of teeth: teeth that are left out, and spaces that are not cut.

The ring is divided into halves of a pitch, numbered clockwise as the flanks are: twice the tooth's index, plus 1
on its clockwise side. A half holds its flank, or lies on the root cylinder, or on the tip cylinder.
"""

import math
import re
from functools import cached_property

import numpy as np

from flankmap.core.base import keys
from flankmap.core.base.arrays import Array
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import JobError
from flankmap.core.base.records import Json
from flankmap.core.languages.message import msg, plural
from flankmap.core.points.cloud import number_ranges

MOST_TEETH = 2000
_SECTOR = 0.74 * math.pi
"""Just under the widest gap between points that a circle is fitted across."""
_RUN = re.compile(r"(\d{1,4})(?:-(\d{1,4}))?", re.ASCII)


def tooth_numbers(value: Json) -> tuple[int, ...] | None:
    """Of a number, a list, or a text such as "3, 9-30"; None for none."""
    wrong = ValueError(msg('must be numbers of teeth from 1 on, such as [1, 7] or "9-30"'))
    numbers: set[int] = set()
    for entry in value if isinstance(value, list | tuple | range) else [value]:
        if keys.is_number(entry) and entry == int(entry) and 1 <= entry <= MOST_TEETH:
            numbers.add(int(entry))
        elif isinstance(entry, str):
            words = re.sub(r"[,;]", " ", entry.replace("\N{EN DASH}", "-")).split()
            for word in " ".join(words).replace(" -", "-").replace("- ", "-").split():
                run = _RUN.fullmatch(word)
                if run is None or not 1 <= int(run[1]) <= int(run[2] or run[1]) <= MOST_TEETH:
                    raise wrong
                numbers.update(range(int(run[1]), int(run[2] or run[1]) + 1))
        else:
            raise wrong
    return tuple(sorted(numbers)) or None


@dataclass(frozen=True)
class Gaps:
    teeth: int
    missing: tuple[int, ...] = ()
    """The numbers of the teeth that are removed down to the root cylinder."""
    blocked: tuple[int, ...] = ()
    """The numbers of the teeth after which the space is filled up to the tip cylinder."""

    def __post_init__(self) -> None:
        for name, numbers in (("missing_teeth", self.missing), ("blocked_spaces", self.blocked)):
            if max(numbers, default=0) > self.teeth:
                raise JobError(
                    msg(
                        "[part] {key} names tooth {tooth}, and the teeth are numbered 1 to {teeth}. Give teeth as "
                        "the number on the whole circle.",
                        key=name,
                        tooth=max(numbers),
                        teeth=self.teeth,
                    )
                )
        if (both := self.on_root & self.on_tip).any():
            raise JobError(
                msg(
                    "Tooth {tooth} is left out, so no space beside it can be blocked. Correct missing_teeth or "
                    "blocked_spaces.",
                    tooth=int(both.argmax()) // 2 + 1,
                )
            )
        if not self.flanks.any():
            raise JobError(msg("No tooth is left. Correct missing_teeth or blocked_spaces."))

    def __bool__(self) -> bool:
        return bool(self.missing or self.blocked)

    @cached_property
    def on_root(self) -> Array:
        """For each half, whether it is a missing tooth's."""
        return np.repeat(np.isin(np.arange(self.teeth) + 1, self.missing), 2)

    @cached_property
    def on_tip(self) -> Array:
        """For each half, whether it is a blocked space's."""
        return np.roll(np.repeat(np.isin(np.arange(self.teeth) + 1, self.blocked), 2), 1)

    @cached_property
    def flanks(self) -> Array:
        """For each half, whether it has its flank."""
        return np.asarray(~(self.on_root | self.on_tip))

    @property
    def whole_teeth(self) -> Array:
        """For each tooth, whether it has both flanks."""
        return np.asarray(self.flanks[::2] & self.flanks[1::2])

    @property
    def whole_spaces(self) -> Array:
        """For each tooth, whether the space after it has both flanks."""
        return np.asarray(self.flanks[1::2] & np.roll(self.flanks[::2], -1))

    def side(self, side: int) -> Array:
        """For each tooth, whether it has its anticlockwise (+1) or its clockwise (-1) flank."""
        return self.flanks[side < 0 :: 2]

    @cached_property
    def steps_to_flank(self) -> Array:
        """For each half, how many halves clockwise the nearest one with a flank lies."""
        count = 2 * self.teeth
        halves, there = np.arange(count), np.flatnonzero(np.tile(self.flanks, 3)) - count
        after = there[np.searchsorted(there, halves)] - halves
        before = there[np.searchsorted(there, halves, "right") - 1] - halves
        return np.where(after < -before, after, before)

    @property
    def widest(self) -> float:
        """The angle of the longest stretch without flanks."""
        there = np.flatnonzero(self.flanks)
        return float(np.diff(there, append=there[0] + 2 * self.teeth).max() - 1) * math.pi / self.teeth

    @property
    def holds_a_mate(self) -> bool:
        """The teeth go at least half round, so that a mate or a gauge cannot move off them."""
        return self.widest <= math.pi

    @property
    def is_sector(self) -> bool:
        """The teeth go too little round the axis for their tips or roots to give a circle."""
        return bool(self) and self.widest + 2 * math.pi / self.teeth > _SECTOR

    def notes(self) -> list[str]:
        notes: list[str] = []
        if self.missing:
            notes.append(
                plural(
                    "{count} tooth is left out: {teeth}.",
                    "{count} teeth are left out: {teeth}.",
                    len(self.missing),
                    teeth=number_ranges(self.missing),
                )
            )
        if self.blocked:
            notes.append(
                plural(
                    "{count} space is not cut: after tooth {teeth}.",
                    "{count} spaces are not cut: after teeth {teeth}.",
                    len(self.blocked),
                    teeth=number_ranges(self.blocked),
                )
            )
        return notes
