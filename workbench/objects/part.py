"""The parametric gear and splines."""

import json
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar

import FreeCAD

from flankmap.core.base.errors import FlankMapError
from flankmap.core.inspection.making import MODEL_SIZE, Model, model_of
from flankmap.core.job.evaluation import Evaluation
from flankmap.core.job.job import PART_KINDS, Job, with_profile
from flankmap.core.job.tolerances import Tolerances
from flankmap.core.languages.message import joined, msg
from flankmap.core.parts.part import Part
from flankmap.core.solids.build import build_solid
from flankmap.core.standards.involute_splines import GOST
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.base import HIDDEN, OUTPUT, READ_ONLY, Obj, Proxy, add
from flankmap.workbench.objects.dimensions import watch_dimensions
from flankmap.workbench.objects.expressions import settle
from flankmap.workbench.objects.identity import OF_DESIGN
from flankmap.workbench.objects.numbering import numbered
from flankmap.workbench.objects.tables import TableProperties
from flankmap.workbench.shapes.kernel import PartKernel

EVALUATION = TableProperties(Evaluation, "Evaluation")
TOLERANCES = TableProperties(Tolerances, "Tolerances", prefix="Tolerance")
_OWN_TABLES = ("format", "part", "evaluation", "tolerances")


class PartObject(Proxy):
    kind: ClassVar[str]

    @classmethod
    def properties(cls) -> TableProperties:
        return TableProperties(PART_KINDS[cls.kind], "Teeth")

    def declare(self, obj: Obj) -> None:
        super().declare(obj)
        for table in (self.properties(), EVALUATION, TOLERANCES, OF_DESIGN):
            table.declare(obj)
        add(
            obj,
            "StringList",
            "Notes",
            "Result",
            "What to know about this part's data",
            flags=READ_ONLY | OUTPUT,
        )
        add(obj, "Enumeration", "ModelSize", "Model", MODEL_SIZE.help, list(MODEL_SIZE.choices))
        add(obj, "String", "KeptTables", "Base", "The other tables of its job", "{}", HIDDEN | OUTPUT)

    def onDocumentRestored(self, obj: Obj) -> None:
        super().onDocumentRestored(obj)
        if self.mustExecute(obj):
            obj.Notes = list(self.part(obj).geometry.notes)
            refresh = msg(
                "{label} was saved with {teeth} teeth. Edit, Refresh builds it anew.", label=obj.Label, teeth=obj.Teeth
            )
            FreeCAD.Console.PrintWarning(tr(joined(" ", [refresh, *self.part(obj).geometry.notes])) + "\n")

    def mustExecute(self, obj: Obj) -> bool:
        """Its designation gives other teeth than it did when the solid was built, as some of GOST 6033 do."""
        with suppress(FlankMapError, AttributeError):
            return bool(obj.Standard == GOST and obj.Teeth and obj.Teeth != self.part(obj).geometry.teeth)
        return False

    def part(self, obj: Obj) -> Part:
        return part_of(self.kind, json.dumps(self.properties().read(obj), default=str))

    def job(self, obj: Obj, **tables: Any) -> Job:
        """The part with what its drawing demands, and any further tables."""
        return Job(self.part(obj), evaluation=EVALUATION.build(obj), tolerances=TOLERANCES.build(obj), **tables)

    def model(self, obj: Obj) -> Model:
        """What its solid shows. Without sound limits that is the nominal part, so that its inspections live on."""
        try:
            return model_of(self.job(obj), obj.ModelSize)
        except FlankMapError as error:
            return Model(self.part(obj), warnings=(msg("The model is nominal. {reason}", reason=error),))

    def keep(self, obj: Obj, job: Job) -> None:
        """Remember the tables that belong to other objects, for when those are made."""
        tables = with_profile(job).to_mapping()
        OF_DESIGN.assign(obj, job.identity)
        if tables.pop("identity", None) and job.identity.serial_number:
            tables["identity"] = {"serial_number": job.identity.serial_number}
        if files := job.measurement.datum_files:
            # A document travels, and must not tell of this computer's folders.
            tables["measurement"]["datum_files"] = [Path(file).name for file in files]
        obj.KeptTables = json.dumps({name: values for name, values in tables.items() if name not in _OWN_TABLES})

    def kept_job(self, obj: Obj) -> Job:
        """The part with its kept tables."""
        kept = json.loads(obj.KeptTables)
        kept["identity"] = OF_DESIGN.build(obj).to_mapping() | kept.get("identity", {})
        return Job.from_mapping(self.job(obj).to_mapping() | kept)

    def shaft(self, obj: Obj) -> dict[str, Any]:
        """The keys of `[shaft]` that its solid gives."""
        return {}

    def compute(self, obj: Obj) -> None:
        watch_dimensions(obj)
        try:
            settle(obj, lambda: self._work_out(obj))
            self.build(obj, self.part(obj))
        except FlankMapError as error:
            # FreeCAD skips whatever depends on a failed object, so they cannot notice this themselves.
            for user in obj.InListRecursive:
                if hasattr(getattr(user, "Proxy", None), "withdraw"):
                    user.Proxy.withdraw(user, str(error))
            raise

    def _work_out(self, obj: Obj) -> None:
        for table in (self.properties(), TOLERANCES):
            table.follow_entries(obj)
        self.properties().assign(obj, self.part(obj), self.part(obj).dimensions)

    def build(self, obj: Obj, part: Part) -> None:
        model = self.model(obj)
        obj.Notes = [*part.geometry.notes, *model.notes, *model.warnings]
        # Moving the part recomputes it too, and the solid is the slow step.
        if getattr(self, "_built", None) != model.part:
            self._solid, self._built = numbered(obj, build_solid(model.part.geometry, PartKernel())), model.part
        obj.Shape = self._solid


class GearObject(PartObject):
    kind = "gear"


class InvoluteSplineObject(PartObject):
    kind = "involute-spline"


class StraightSplineObject(PartObject):
    kind = "straight-spline"


PROXIES = {proxy.kind: proxy for proxy in (GearObject, InvoluteSplineObject, StraightSplineObject)}


def is_feature(part: Obj) -> bool:
    return bool(part.isDerivedFrom("PartDesign::Feature"))


def body_of(part: Obj) -> Obj | None:
    """The PartDesign Body that a part is the base of, or a feature of."""
    if is_feature(part):
        return part.getParentGeoFeatureGroup()
    return next((user for user in part.InList if user.TypeId == "PartDesign::Body" and user.BaseFeature is part), None)


def holder_of(part: Obj) -> Obj | None:
    """The Body that teeth are cut into. A result links to it, so that it follows the Body's later features."""
    return body_of(part) if is_feature(part) else None


def show_part(part: Obj, shown: bool) -> None:
    """A part's Body is shown in its place."""
    body = body_of(part)
    # Which of its features a Body shows is the Body's own affair.
    base = [] if is_feature(part) else [(part, False)]
    for obj, visible in [(part, shown)] if body is None else [*base, (body, shown)]:
        if obj.Visibility != visible:
            obj.Visibility = visible


@lru_cache(maxsize=16)
def part_of(kind: str, values: str) -> Part:
    """The values come as JSON, since lists and tables cannot key a cache."""
    return PART_KINDS[kind](**json.loads(values))
