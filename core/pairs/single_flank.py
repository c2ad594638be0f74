"""The single-flank test: rigid teeth, with the flanks of one side held in contact."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.mating.traces import HARMONICS, amplitudes, ranges_within
from flankmap.core.pairs.engagement import Engagement, Greatest
from flankmap.core.pairs.lattice import APART, STEPS
from flankmap.core.pairs.patterns import pattern_of
from flankmap.core.results.running import Marking, Pattern, Transmission

KEPT_STEPS = min(STEPS)
"""In each pitch of a stored trace."""
_SLIGHT_SHARE, _SLIGHT = 0.01, 0.001
"""A line of the spectrum is left out under this share of the highest, or under so many µm."""
_MOST_LINES = 300


@dataclass(frozen=True, eq=False)
class Trace:
    """µm over the whole mesh."""

    values: Array
    """(pitches, steps)."""

    @property
    def range(self) -> float:
        return float(np.ptp(self.values))

    @cached_property
    def within_pitches(self) -> Array:
        """From each step, the range over the next pitch."""
        values = self.values.ravel()
        return ranges_within(np.arange(len(values)), values, len(values), self.values.shape[1])

    def within_a_turn(self, teeth: int) -> float:
        """The greatest range over so many pitches."""
        extremes = np.column_stack([self.values.min(axis=1), self.values.max(axis=1)]).ravel()
        pitches = np.arange(len(extremes)) // 2
        return float(ranges_within(pitches, extremes, len(self.values), min(teeth, len(self.values)) - 1).max())

    def kept(self, pitches: int) -> Array:
        """The first pitches, as they are stored."""
        values = self.values.take(range(pitches), axis=0, mode="wrap")
        return values[:, :: values.shape[1] // KEPT_STEPS].ravel()

    def record(self, flank: str, teeth: int, pitches: int) -> Transmission:
        heights = amplitudes(self.values.ravel())[: HARMONICS * len(self.values)]
        lines = np.argsort(-heights, kind="stable")[:_MOST_LINES]
        lines = np.sort(lines[heights[lines] > max(_SLIGHT_SHARE * heights.max(), _SLIGHT)])
        return Transmission(
            flank=flank,
            error_um=stored(self.kept(pitches) - self.values.mean()),
            orders=stored((lines + 1) * teeth / len(self.values), 6),
            amplitudes_um=stored(heights[lines], 4),
        )


def stored(values: Array, digits: int = 3) -> tuple[float, ...]:
    return tuple((values.round(digits) + 0.0).tolist())


@dataclass(frozen=True, eq=False)
class Unloaded:
    engagement: Engagement
    trace: Trace
    """How far the flanks push the mate ahead of where plain involutes would."""
    least_gaps: list[Array]
    """(teeth, nodes, slices) of the gear, and of the mate."""

    @classmethod
    def of(cls, engagement: Engagement) -> "Unloaded":
        ahead, closest = np.empty((engagement.pitches, engagement.lattice.steps)), Greatest(engagement)
        for pitches, gaps in engagement:
            least = gaps.min(axis=-1)
            ahead[pitches] = -least
            closest.add(pitches, np.subtract(least[..., None], gaps, out=gaps))
        return cls(engagement, Trace(ahead), [-own for own in closest.on_flanks])

    def marked(self, paste: float) -> Array:
        """The % of each of the gear's active flanks that paste of this thickness marks."""
        widths, gaps = self.engagement.lattice.widths, self.least_gaps[0][:, self.engagement.nodes.on_path]
        marked, there = ((gaps < reach).sum(axis=1) @ widths for reach in (paste, APART / 2))
        return np.asarray(100 * marked / there)

    def patterns(self, paste: float) -> list[Pattern]:
        return [
            pattern_of(self.engagement, Marking.PASTE, bool(index), np.maximum(1 - gaps / paste, 0))
            for index, gaps in enumerate(self.least_gaps)
        ]
