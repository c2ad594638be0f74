"""What a diagnosis can fit. Each unknown is declared here, with its keys, unit and remedy."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from flankmap.core.job.handles import Compliance, Eccentricity, Handle, Vector
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg
from flankmap.core.results import remedies


class Unknown(StrEnum):
    """Each equals the name that a user types."""

    FORCE_SCALE = "force_scale"
    HEADSTOCK_COMPLIANCE = "headstock_compliance"
    TAILSTOCK_COMPLIANCE = "tailstock_compliance"
    TAILSTOCK_OFFSET_RADIAL = "tailstock_offset_radial"
    TAILSTOCK_OFFSET_TANGENTIAL = "tailstock_offset_tangential"
    ECCENTRICITY = "eccentricity"
    FACE_RUNOUT = "face_runout"
    TABLE_ERROR = "table_error"
    DIFFERENTIAL_ERROR = "differential_error"
    HOB_RUNOUT = "hob_runout"
    HOB_WOBBLE = "hob_wobble"
    HOB_TILT = "hob_tilt"
    PRESSURE_ANGLE_ERROR = "pressure_angle_error"
    RAKE_ERROR = "rake_error"
    GASH_SPACING_ERROR = "gash_spacing_error"
    GASH_LEAD_ERROR = "gash_lead_error"
    THREAD_SPACING_ERROR = "thread_spacing_error"
    DEPTH = "depth"
    THICKNESS_ERROR = "thickness_error"
    ADDENDUM_ERROR = "addendum_error"

    @property
    def declared(self) -> "Declaration":
        return _DECLARATIONS[self]

    @property
    def words(self) -> str:
        """As it stands within a sentence."""
        return self.declared.words

    @property
    def unit(self) -> str:
        return self.declared.unit


def _always(_: Job) -> bool:
    return True


def _never(_: Job) -> bool:
    return False


@dataclass(frozen=True)
class Declaration:
    words: str
    handle: Handle
    remedy: Callable[[Job, float], str]
    unit: str = msg("µm")
    step: float = 2.0
    """A change that moves the flanks by about a micrometre."""
    applies: Callable[[Job], bool] = _always
    """The set-up has it."""
    usual: Callable[[Job], bool] = _always
    """Of two causes that explain the same, a usual one is named first."""
    planned: bool = False
    """It should be as the job says. Any other should be 0."""
    positive: bool = False
    turning: bool = False
    """It goes round with the hob."""
    rigid: bool = False
    """It moves all teeth as one body, so a datum that is taken from them hides it."""
    size: bool = False
    """It sets a size, and is fitted even where the user names other unknowns."""
    most_waves: Callable[[Job], int] | None = None
    """Of a cyclic error, the highest order that is looked for."""
    place: Callable[[int], str] | None = None
    """Says at which tooth its direction lies."""

    def aim(self, job: Job) -> complex:
        """What it should be."""
        return self.handle.get(job) if self.planned else 0


_MOST_TABLE_WAVES = 400
"""More than the teeth of a table's worm wheel."""
_MOST_GASH_WAVES = 12


def _has_tailstock(job: Job) -> bool:
    return job.shaft.support != "chuck"


def _is_spur_shaft(job: Job) -> bool:
    """Only helical teeth are cut with the differential."""
    return bool(job.shaft.segments) and not job.part.geometry.twist


_DECLARATIONS = {
    Unknown.FORCE_SCALE: Declaration(
        msg("force scale"), Handle("machine", "force_scale"), remedies.force, "", 0.1, planned=True, positive=True
    ),
    Unknown.HEADSTOCK_COMPLIANCE: Declaration(
        msg("headstock compliance"),
        Compliance("machine", "headstock_stiffness"),
        remedies.support,
        msg("µm/kN"),
        10,
        usual=_never,
        planned=True,
        positive=True,
    ),
    Unknown.TAILSTOCK_COMPLIANCE: Declaration(
        msg("tailstock compliance"),
        Compliance("machine", "tailstock_stiffness"),
        remedies.support,
        msg("µm/kN"),
        10,
        applies=_has_tailstock,
        usual=_never,
        planned=True,
        positive=True,
    ),
    Unknown.TAILSTOCK_OFFSET_RADIAL: Declaration(
        msg("radial tailstock offset"),
        Handle("machine", "tailstock_offset_radial"),
        remedies.tailstock_radial,
        applies=_has_tailstock,
    ),
    Unknown.TAILSTOCK_OFFSET_TANGENTIAL: Declaration(
        msg("tangential tailstock offset"),
        Handle("machine", "tailstock_offset_tangential"),
        remedies.tailstock_tangential,
        applies=_has_tailstock,
        usual=_is_spur_shaft,
    ),
    Unknown.ECCENTRICITY: Declaration(
        msg("eccentricity of the blank"),
        Eccentricity("blank", "head_offset"),
        remedies.eccentricity,
        rigid=True,
        place=remedies.towards,
    ),
    Unknown.FACE_RUNOUT: Declaration(
        msg("face runout of the blank"),
        Vector("blank", "face_runout"),
        remedies.face_runout,
        rigid=True,
        place=remedies.high_at,
    ),
    Unknown.TABLE_ERROR: Declaration(
        msg("index error of the table"),
        Vector("machine", "table_error"),
        remedies.table,
        step=1,
        most_waves=lambda _: _MOST_TABLE_WAVES,
    ),
    Unknown.DIFFERENTIAL_ERROR: Declaration(
        msg("error of the differential"),
        Handle("machine", "differential_error"),
        remedies.differential,
        usual=lambda job: not _is_spur_shaft(job),
    ),
    Unknown.HOB_RUNOUT: Declaration(
        msg("hob eccentricity"), Vector("machine", "hob_runout"), remedies.hob_runout, turning=True
    ),
    Unknown.HOB_WOBBLE: Declaration(
        msg("hob wobble"), Vector("machine", "hob_wobble"), remedies.hob_wobble, step=1, turning=True
    ),
    Unknown.HOB_TILT: Declaration(msg("hob tilt"), Vector("machine", "hob_tilt"), remedies.hob_tilt, turning=True),
    Unknown.PRESSURE_ANGLE_ERROR: Declaration(
        msg("pressure angle of the hob"),
        Handle("hob", "pressure_angle_error"),
        remedies.pressure_angle,
        "°",
        0.02,
    ),
    Unknown.RAKE_ERROR: Declaration(msg("rake of the hob"), Handle("hob", "rake_error"), remedies.rake, "°", 0.2),
    Unknown.GASH_SPACING_ERROR: Declaration(
        msg("spacing of the gashes"),
        Vector("hob", "gash_spacing_error"),
        remedies.gash_spacing,
        turning=True,
        step=10,
        applies=lambda job: job.hob.gashes is not None,
        usual=_never,
        most_waves=lambda job: min((job.hob.gashes or 0) // 2, _MOST_GASH_WAVES),
    ),
    Unknown.GASH_LEAD_ERROR: Declaration(
        msg("lead of the gashes"), Handle("hob", "gash_lead_error"), remedies.gash_lead, step=100, usual=_never
    ),
    Unknown.THREAD_SPACING_ERROR: Declaration(
        msg("spacing of the threads"),
        Vector("hob", "thread_spacing_error"),
        remedies.thread_spacing,
        turning=True,
        step=1,
        applies=lambda job: job.hob.starts > 1,
    ),
    Unknown.DEPTH: Declaration(
        msg("depth of cut"), Handle("cutting", "infeed"), remedies.depth, planned=True, size=True
    ),
    # On involute teeth a thicker hob is the same as a deeper cut with a shorter one.
    Unknown.THICKNESS_ERROR: Declaration(
        msg("thickness of the hob's teeth"),
        Handle("hob", "thickness_error"),
        remedies.hob_thickness,
        applies=lambda job: job.part.geometry.involute is None,
        usual=_never,
        planned=True,
        size=True,
    ),
    Unknown.ADDENDUM_ERROR: Declaration(
        msg("height of the hob's teeth"),
        Handle("hob", "addendum_error"),
        remedies.hob_addendum,
        planned=True,
        size=True,
    ),
}
