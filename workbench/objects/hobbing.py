"""A hobbing set-up, with the part that it is predicted to make."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from flankmap.core.base.errors import JobError
from flankmap.core.base.keys import Table
from flankmap.core.hobbing.comparison import difference
from flankmap.core.hobbing.prediction import predict
from flankmap.core.hobbing.process import Process
from flankmap.core.job.hobbing import Blank, Cutting, Force, Hob, Machine, Search, Shaft, Spread
from flankmap.core.job.identity import Identity
from flankmap.core.job.job import Job, with_profile
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import METRIC, showing
from flankmap.core.results.inspection import CheckerInspection, Inspection
from flankmap.core.results.prediction import Prediction
from flankmap.workbench.host import background
from flankmap.workbench.objects.base import HIDDEN, OUTPUT, READ_ONLY, Obj, add, is_a
from flankmap.workbench.objects.inspection import InspectionObject
from flankmap.workbench.objects.part import PartObject, holder_of
from flankmap.workbench.objects.result import ResultObject, Work, describe
from flankmap.workbench.objects.tables import TableProperties

TABLES = {
    table.table: TableProperties(table, table.__name__, ("profile",), table.__name__)
    for table in (Shaft, Blank, Hob, Cutting, Force, Machine, Search, Spread)
}
_BESIDE_TEETH = ("keep_clear", "run_out_diameter")
_FROM_BODY = ("segments", "teeth_start", *_BESIDE_TEETH)
_OF_HSS = {("hob", "life_speed"): 25, ("search", "min_speed"): 10, ("search", "max_speed"): 60}
"""Before hobs had a material, these keys had such defaults. A document of that time holds them as if they were typed."""


def hobbing_tables(job: Job) -> dict[str, Table]:
    job = with_profile(job)
    return {name: getattr(job, name) for name in TABLES}


@dataclass(frozen=True)
class HobbingInputs:
    job: Job

    @classmethod
    def of(cls, part: Obj, tables: Mapping[str, Table]) -> "HobbingInputs":
        if not is_a(part, PartObject):
            raise JobError(msg("The hobbing has no part. Choose a FlankMap gear or spline for it."))
        job = part.Proxy.job(part, **tables)
        if job.shaft.segments:
            return cls(job)
        typed = {name: value for name in _BESIDE_TEETH if (value := getattr(job.shaft, name))}
        return cls(replace(job, shaft=replace(job.shaft, **part.Proxy.shaft(part) | typed)))

    @property
    def key(self) -> str:
        return repr(replace(self.job, identity=Identity()).to_mapping())

    def run(self) -> Prediction:
        return background.run(msg("Predicting the hobbed part…"), lambda: predict(Process.of(self.job)))


class HobbingObject(ResultObject):
    optional = ("Inspection",)

    _following = False
    """The shaft's properties are being set from the Body."""
    _paired: tuple[Prediction, Inspection | None, Prediction] | None = None
    """A prediction, a measured part, and the first with the second beside it."""

    def declare(self, obj: Obj) -> None:
        super().declare(obj)
        add(obj, "LinkGlobal", "Inspection", "Inputs", "A measured part to compare with")
        add(obj, "String", "MeasuredVerdict", "Result", "The verdict of the measured part", flags=READ_ONLY | OUTPUT)
        add(obj, "LinkGlobal", "Body", "Inputs", "The Body that the teeth are cut into", flags=HIDDEN)
        add(obj, "Bool", "ShaftFromBody", "Shaft", "The segments and the teeth's start follow the Body")
        before_materials = not hasattr(obj, "HobMaterial")
        for table in TABLES.values():
            table.declare(obj)
        for (name, key), default in _OF_HSS.items() if before_materials else ():
            if getattr(obj, TABLES[name].name(key)) == default:
                TABLES[name].write(obj, {key: None})

    def inputs(self, obj: Obj) -> HobbingInputs:
        tables = {name: table.build(obj) for name, table in TABLES.items()}
        if obj.ShaftFromBody:
            tables["shaft"] = replace(tables["shaft"], **dict.fromkeys(_FROM_BODY))
        return HobbingInputs.of(obj.Part, tables)

    def onChanged(self, obj: Obj, name: str) -> None:
        """A shaft that is typed into the property editor is the user's own."""
        super().onChanged(obj, name)
        typed = name in map(TABLES["shaft"].name, _FROM_BODY) and not (self._following or obj.Document.Restoring)
        if typed and getattr(obj, "ShaftFromBody", False) and not obj.Document.Transacting:
            obj.ShaftFromBody = False

    def compute(self, obj: Obj) -> None:
        super().compute(obj)
        # Another measured part changes the summary, but not the prediction.
        with showing(METRIC):
            obj.Summary = self.summary(obj)
        obj.MeasuredVerdict = "" if (measured := self._inspected(obj)) is None else measured.verdict
        describe(obj)
        if obj.ShaftFromBody:
            self._following = True
            try:
                TABLES["shaft"].assign(obj, self.stored(obj).job.shaft)
            finally:
                self._following = False

    def anew(self, obj: Obj, inputs: Work) -> Prediction:
        """The causes and the diagnosis do not depend on the rules, so they stay. The fastest regime and the yield do."""
        result: Prediction = inputs.run()
        if inputs.key != obj.InputKey:
            return result
        earlier = self.stored(obj)
        return replace(result, causes=earlier.causes, diagnosis=earlier.diagnosis)

    def assign(self, obj: Obj, inputs: HobbingInputs, result: Prediction) -> None:
        for name, table in TABLES.items():
            table.assign(obj, getattr(inputs.job, name))
        shaft, given = inputs.job.shaft, obj.Part.Proxy.shaft(obj.Part)
        obj.Body, obj.ShaftFromBody = holder_of(obj.Part), bool(given) and replace(shaft, **given) == shaft
        self.store(obj, inputs, result)

    def check_comparable(self, obj: Obj) -> None:
        if obj.Inspection.Part is not obj.Part:
            raise JobError(
                msg(
                    "{inspection} is of another part than {hobbing}. Choose an inspection of {part}.",
                    inspection=obj.Inspection.Label,
                    hobbing=obj.Label,
                    part=obj.Part.Label,
                )
            )

    def result(self, obj: Obj) -> Prediction | None:
        """With the part that the document now sets beside it."""
        predicted: Prediction | None = super().result(obj)
        if predicted is None:
            return None
        measured = self._inspected(obj)
        if self._paired is None or self._paired[:2] != (predicted, measured):
            self._paired = predicted, measured, replace(predicted, measured=measured)
        return self._paired[2]

    def _inspected(self, obj: Obj) -> Inspection | None:
        comparable = is_a(obj.Inspection, InspectionObject) and obj.Inspection.Part is obj.Part
        found: Inspection | None = obj.Inspection.Proxy.result(obj.Inspection) if comparable else None
        return found

    def measured(self, obj: Obj) -> Inspection | None:
        """The measured part, if it has points."""
        found = self._inspected(obj)
        return None if isinstance(found, CheckerInspection) else found

    def difference(self, predicted: Inspection, measured: Inspection) -> Inspection:
        found = difference(Process.of(predicted.job), measured)
        return replace(measured, deviations=found, characteristics=(), gauge=None)
