"""The causes of a hobbed part's errors, and their shares."""

from dataclasses import dataclass
from enum import StrEnum

from flankmap.core.languages.message import Message, msg


class Cause(StrEnum):
    """Each equals its word in result.json."""

    BENDING = "bending"
    SUPPORTS = "supports"
    ARBOR = "arbor"
    WIND_UP = "wind-up"
    TRAIN = "train"
    ALIGNMENT = "alignment"
    SEATS = "seats"
    CENTRES = "centres"
    BLANK = "blank"
    RUNOUT = "runout"
    TABLE = "table"
    MARKS = "marks"
    FLATS = "flats"
    WEAR = "wear"
    INFEED = "infeed"
    BORE_CLEARANCE = "bore-clearance"
    RADIAL_RUNOUT = "radial-runout"
    FACE_RUNOUT = "face-runout"
    TILT = "tilt"
    WOBBLE = "wobble"
    GASH_SPACING = "gash-spacing"
    GASH_LEAD = "gash-lead"
    RAKE = "rake"
    PRESSURE_ANGLE = "pressure-angle"
    THREADS = "threads"
    HOB_SIZE = "hob-size"
    DIFFERENTIAL = "differential"
    DRIFT = "drift"

    @property
    def words(self) -> Message:
        """As it stands within a sentence."""
        return _WORDS[self]


_WORDS = {
    Cause.BENDING: msg("bending of the work"),
    Cause.SUPPORTS: msg("give of the supports"),
    Cause.ARBOR: msg("give of the hob's arbor"),
    Cause.WIND_UP: msg("wind-up of the work"),
    Cause.TRAIN: msg("wind-up of the generating train"),
    Cause.ALIGNMENT: msg("offset of tailstock or steady rest"),
    Cause.SEATS: msg("offsets of the arbor's seats"),
    Cause.CENTRES: msg("offset of the centre holes"),
    Cause.BLANK: msg("ovality and taper of the blank"),
    Cause.RUNOUT: msg("runout of the hob"),
    Cause.TABLE: msg("cyclic error of the table drive"),
    Cause.MARKS: msg("feed marks"),
    Cause.FLATS: msg("generating flats"),
    Cause.WEAR: msg("wear of the hob"),
    Cause.INFEED: msg("extra infeed and its correction"),
    Cause.BORE_CLEARANCE: msg("clearance between bore and arbor"),
    Cause.RADIAL_RUNOUT: msg("radial runout of the fixture"),
    Cause.FACE_RUNOUT: msg("face runout of the blank"),
    Cause.TILT: msg("tilt of the hob"),
    Cause.WOBBLE: msg("wobble of the hob"),
    Cause.GASH_SPACING: msg("spacing of the hob's gashes"),
    Cause.GASH_LEAD: msg("lead of the hob's gashes"),
    Cause.RAKE: msg("rake of the hob"),
    Cause.PRESSURE_ANGLE: msg("pressure angle of the hob"),
    Cause.THREADS: msg("spacing of the hob's threads"),
    Cause.HOB_SIZE: msg("size of the hob's teeth"),
    Cause.DIFFERENTIAL: msg("error of the differential"),
    Cause.DRIFT: msg("thermal drift of the machine"),
}


@dataclass(frozen=True)
class Share:
    cause: Cause
    alone_um: float
    """What this cause would give in an otherwise ideal process."""
    share: float
    """Of the sum of all the causes' sizes, from 0 to 1."""


@dataclass(frozen=True)
class RankedCauses:
    """Of one characteristic at its worst place, the largest first."""

    id: str
    tooth: int | None
    flank: str | None
    causes: tuple[Share, ...]
