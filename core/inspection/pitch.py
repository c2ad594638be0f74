"""Pitch deviations and runout from the positions of the teeth."""

from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.inspection.draws import expanded, without_bias
from flankmap.core.languages.message import msg, plural
from flankmap.core.points.cloud import number_ranges
from flankmap.core.results.characteristic import Characteristic, row

NO_SUCH_PLACE = msg("the gaps in the teeth leave no place to take it")


def missing_teeth(values: Array, what: str, there: Array) -> str:
    """Here and below, `there` says for each tooth whether the design gives it the flank or the space in question."""
    absent = (np.flatnonzero(np.isnan(values) & there) + 1).tolist()
    which = (
        msg("any tooth")
        if len(absent) == there.sum()
        else plural("{count} tooth", "{count} teeth", len(absent))
        if len(absent) > 8
        else msg("tooth {absent}", absent=number_ranges(absent))
    )
    return msg("it needs all teeth, and there are no points {what} at {which}", what=what, which=which)


def drawn_row(id: str, draws: Array, reason: str, flank: str | None = None) -> Characteristic:
    return row(id, draws[0], reason, flank=flank, uncertainty=float(expanded(draws)))


def tooth_rows(id: str, draws: Array, flank: str | None = None) -> list[Characteristic]:
    """For the teeth that have a value."""
    pairs = enumerate(zip(draws[0], expanded(draws), strict=True), 1)
    return [row(id, value, "", tooth, flank, spread) for tooth, (value, spread) in pairs if not np.isnan(value)]


def _largest(id: str, values: Array, reason: str, flank: str | None, there: Array) -> Characteristic:
    if not there.any():
        return row(id, None, NO_SUCH_PLACE, flank=flank)
    values, teeth = values[:, there], np.flatnonzero(there) + 1
    if np.isnan(values[0]).any():
        return row(id, None, reason, flank=flank)
    largest = drawn_row(id, without_bias(values.max(axis=1)), reason, flank)
    return replace(largest, worst_tooth=int(teeth[values[0].argmax()]))


def _above_least(values: Array, there: Array) -> Array:
    return np.asarray(values - values.min(axis=1, keepdims=True, where=there, initial=np.inf))


def pitch_rows(single: Array, position: Array, flank: str | None, reason: str, there: Array) -> list[Characteristic]:
    """fp and Fp, and each tooth's values. `single` is a tooth's pitch from the one before, in µm; both may be draws."""
    single, position = np.atleast_2d(single, position)
    cumulative = position - position[:, ~np.isnan(position[0])][:, :1].sum(axis=1, keepdims=True)
    rows = [
        _largest("fp", np.abs(single), reason, flank, there & np.roll(there, 1)),
        _largest("Fp", _above_least(position, there), reason, flank, there),
    ]
    return rows + tooth_rows("fpi", single, flank) + tooth_rows("Fpi", cumulative, flank)


def sector_deviations(position: Array, sector: int, ends_only: bool, there: Array) -> Array:
    """The 1995 edition takes Fpk between a sector's ends, the 2013 edition as the range within it."""
    high, low = tops, bottoms = np.where(there, position, -np.inf), np.where(there, position, np.inf)
    for step in () if ends_only else range(1, sector + 1):
        high, low = np.maximum(high, np.roll(tops, step, 1)), np.minimum(low, np.roll(bottoms, step, 1))
    return np.asarray(np.abs(position - np.roll(position, sector, 1)) if ends_only else high - low)


def gear_pitch_rows(
    single: Array, position: Array, flank: str, reason: str, sector: int, ends_only: bool, there: Array
) -> list[Characteristic]:
    """Also fu and Fpk."""
    single, position = np.atleast_2d(single, position)
    sectors = sector_deviations(position, sector, ends_only, there)
    more = [
        _largest(
            "fu", np.abs(single - np.roll(single, 1, 1)), reason, flank, there & np.roll(there, 1) & np.roll(there, 2)
        ),
        _largest("Fpk", sectors, reason, flank, there & np.roll(there, sector) if ends_only else there),
    ]
    return pitch_rows(single, position, flank, reason, there) + more


def runout_rows(radial: Array, reason: str, there: Array) -> list[Characteristic]:
    """From the radial position of a ball in the space after each tooth, in µm; they may be draws."""
    radial = np.atleast_2d(radial)
    known = ~np.isnan(radial[0])
    each = tooth_rows("ri", radial - radial[:, known].mean(axis=1, keepdims=True)) if known.any() else []
    return [_largest("Fr", _above_least(radial, there), reason, None, there), *each]
