"""What an inspection of faces found, and the file that keeps it in a document."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NotRequired, TypedDict

from flankmap.core.base.arrays import Array
from flankmap.core.base.records import Json, from_json, to_json
from flankmap.core.base.version import __version__
from flankmap.core.characteristics.wording import Wording
from flankmap.core.job.identity import Identity
from flankmap.core.results.characteristic import Characteristic, worded
from flankmap.core.results.defects import Defect
from flankmap.core.results.gauge import Gauge
from flankmap.core.results.result import SCHEMA, Verdicts
from flankmap.core.results.storage import read_archive, write_archive

PARTS = ("size", "form", "location")


class FaceFrame(TypedDict):
    origin: list[float]
    axes: list[list[float]]
    size: float
    """The face's greatest extent, in mm."""


class FaceRecord(TypedDict):
    """One face, as result.json lists it. One with too few points for a fit has none of the optional keys."""

    face: int
    pieces: list[int]
    """The numbers of all the model's faces that it is made of."""
    kind: str
    title: str
    points: int
    strays: int
    datum: bool
    unseen: NotRequired[list[str]]
    """In words, the motions that its points cannot show."""
    delta_R_um: NotRequired[list[float | None]]
    """The shift along the axes of its frame, if there is a datum; None where it is not determined."""
    delta_A_urad: NotRequired[list[float | None]]
    """The turn about them, likewise."""
    frame: NotRequired[FaceFrame]


@dataclass(frozen=True, kw_only=True, eq=False)
class FaceInspection(Verdicts):
    """The faces' characteristics, and the teeth's if the job has a part."""

    kind = "faces"

    title: str
    settings: dict[str, str]
    faces: list[FaceRecord]
    points: Array
    """(n, 3) in the model's coordinates, aligned to the datum."""
    face: Array
    """Each point's face; 0 if it counts for none."""
    deviations: Array
    """(n, 3) µm of size, form and location, which add up to the excess material; NaN where undetermined."""
    feet: Array
    """Each point's spot just above its nominal face."""
    defects: tuple[Defect, ...] = ()
    """The teeth's. Their places, like the gauge's, are in the teeth's part frame and not in the model's."""
    gauge: Gauge | None = None
    identity: Identity = field(default_factory=Identity)

    def to_dict(self) -> dict[str, Json]:
        """The content of result.json."""
        rows = [entry.to_dict() for entry in self.characteristics]
        head = {"schema": SCHEMA, "verdict": self.verdict.value, "version": __version__, "title": self.title}
        return head | {
            "identity": self.identity.stated,
            "unchecked": list(self.unchecked),
            "notes": list(self.notes),
            "settings": self.settings,
            "characteristics": rows,
            "faces": self.faces,
            "defects": to_json(self.defects),
            "gauge": to_json(self.gauge),
        }

    def save(self, path: Path) -> None:
        arrays = {"points": self.points, "face": self.face, "deviations": self.deviations, "feet": self.feet}
        wording = next((e.wording for e in self.characteristics if e.wording is not Wording.SPLINE), Wording.SPLINE)
        write_archive(path, self.to_dict() | {"wording": wording.value}, arrays)

    @classmethod
    def load(cls, path: Path) -> "FaceInspection":
        result, arrays = read_archive(path)
        rows = tuple(Characteristic(**entry) for entry in result["characteristics"])
        return cls(
            characteristics=worded(rows, Wording(result.get("wording", Wording.SPLINE))),
            notes=tuple(result["notes"]),
            unchecked=tuple(result.get("unchecked", ())),
            defects=tuple(from_json(Defect, entry) for entry in result.get("defects", ())),
            gauge=from_json(Gauge, result["gauge"]) if result.get("gauge") else None,
            title=result["title"],
            identity=Identity.from_mapping(result.get("identity", {})),
            settings=result["settings"],
            faces=result["faces"],
            points=arrays["points"],
            face=arrays["face"],
            deviations=arrays["deviations"],
            feet=arrays["feet"],
        )
