"""Local defects and damaged teeth, as records."""

from enum import StrEnum

from flankmap.core.base.bundles import dataclass
from flankmap.core.languages.message import msg
from flankmap.core.results.verdict import Verdict


class DefectKind(StrEnum):
    """Told by shape and place alone: the points cannot show what caused it."""

    NICK = "nick"
    BURR = "burr"
    PIT = "pit"
    BREAK = "break"
    WEAR = "wear"
    WAVES = "waves"
    MISSING_TOOTH = "missing-tooth"
    UNCUT_SPACE = "uncut-space"
    SURPLUS_TOOTH = "surplus-tooth"
    OPEN_SPACE = "open-space"
    MISPLACED_FLANK = "misplaced-flank"

    @property
    def is_local(self) -> bool:
        """It has a place and a size on its tooth."""
        return self in (DefectKind.NICK, DefectKind.BURR, DefectKind.PIT, DefectKind.BREAK, DefectKind.WEAR)


DEFECT_NAMES = {
    DefectKind.NICK: msg("nick or lump"),
    DefectKind.BURR: msg("burr or ridge"),
    DefectKind.PIT: msg("pit"),
    DefectKind.BREAK: msg("break"),
    DefectKind.WEAR: msg("worn patch"),
    DefectKind.WAVES: msg("waves"),
    DefectKind.MISSING_TOOTH: msg("missing tooth"),
    DefectKind.UNCUT_SPACE: msg("uncut space"),
    DefectKind.SURPLUS_TOOTH: msg("tooth or stump that should be removed"),
    DefectKind.OPEN_SPACE: msg("space that should be uncut"),
    DefectKind.MISPLACED_FLANK: msg("flank far out of place"),
}


@dataclass(frozen=True, kw_only=True)
class Defect:
    kind: DefectKind
    tooth: int
    flank: str | None
    diameter: float
    z: float
    """With `diameter`, the place of its peak, in mm."""
    width: float
    """mm across the flank."""
    length: float
    """mm along the tooth."""
    height: float
    """µm from the surface around it, negative for missing material. For waves, from crest to trough."""
    point: tuple[float, float, float]
    """That place on the nominal surface, in the part frame."""
    verdict: Verdict = Verdict.NONE
    """The worst of the values that were taken through it."""
