"""The set-up's own rows and figures: the hob's room, what it leaves for grinding, and each pass."""

from dataclasses import dataclass, replace
from functools import cached_property

from flankmap.core.base.arrays import UM
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.meaning import Bound, Group, On, Scope
from flankmap.core.hobbing.bodies import thin_bodies
from flankmap.core.hobbing.envelope import excess
from flankmap.core.hobbing.finishing import Finishing
from flankmap.core.hobbing.forces import Pass
from flankmap.core.hobbing.hob_tooth import HobTooth
from flankmap.core.hobbing.process import Aim, Process
from flankmap.core.hobbing.room import HobPath
from flankmap.core.hobbing.sampling import whole_flanks
from flankmap.core.inspection.findings import Findings
from flankmap.core.inspection.limits import DRAWING, OWN_RULE, Limit, Limits, typed_limits
from flankmap.core.inspection.verdicts import verdict
from flankmap.core.languages.message import msg
from flankmap.core.results.causes import Cause
from flankmap.core.results.characteristic import row
from flankmap.core.results.prediction import ProcessFigures
from flankmap.core.results.setup import PassFigures, PassForces
from flankmap.core.results.verdict import Verdict
from flankmap.core.standards.hob_materials import HOB_MATERIALS

_NOT_NEGATIVE, _NONE = Limit(0.0, None, OWN_RULE), Limit(None, 0.0, OWN_RULE)
_FAULTS = {
    "hob_clearance": (_NOT_NEGATIVE, msg("the hob has no room")),
    "thin_length": (_NONE, msg("the shaft is too thin for the teeth")),
    "stock_min": (_NOT_NEGATIVE, msg("grinding will not clean up")),
    "root_undercut": (_NOT_NEGATIVE, msg("grinding will leave a step at the root")),
    "root_form_reserve": (_NOT_NEGATIVE, msg("the root reaches into the active profile")),
    "tip_form_reserve": (_NOT_NEGATIVE, msg("the chamfer reaches into the active profile")),
}
"""Each row's own limit, and what it means to miss that."""
_SET_BY_GRINDING = {
    id
    for id, own in MEANINGS.items()
    if own.scope & Scope.TEETH
    and own.bound is Bound.INTERVAL
    and own.group in (Group.SIZE, Group.SUMMARY)
    and own.on in (On.FLANKS, On.SPACE, On.WIDTH, On.CENTRING)
}


def _misses(value: float, limit: Limit) -> bool:
    return verdict(value, limit, 0) is Verdict.FAIL


def errors_alone(process: Process) -> Process:
    """The process whose `excess` is the error of the unground part, counted from the sizes that it aims at."""
    job = process.job
    return replace(process, job=replace(job, cutting=replace(job.cutting, grinding_factor=1)), aim=Aim())


@dataclass(frozen=True, eq=False)
class Setup:
    process: Process

    @cached_property
    def _path(self) -> HobPath:
        return HobPath(self.process.job, self.process.regime, self.process.work)

    @cached_property
    def _typed(self) -> dict[str, Limit]:
        limits = Limits()
        for id, limit in typed_limits(self.process.job, Scope.HOBBING).items():
            limits.set(id, limit, DRAWING)
        return limits.by_id

    @cached_property
    def _finishing(self) -> Finishing | None:
        process, job = self.process, self.process.job
        if HobTooth.of(job) is None and not job.cutting.grinding_stock:
            return None
        feed = job.cutting.feed if Cause.MARKS in process.active else None
        where = whole_flanks(process.rack.geometry, process.rack.radius, feed)
        errors = where.without_turn(excess(errors_alone(process), where.spots)) * UM
        flanks, lifts = errors[where.on_flank], errors[~where.on_flank] + process.aim.root
        return Finishing(job, (float(flanks.min()), float(flanks.max())), (float(lifts.min()), float(lifts.max())))

    def _values(self) -> dict[str, float]:
        values = {} if self._finishing is None else self._finishing.values()
        # Without a diameter, it is that of the smallest hob, which can only rule the set-up out.
        if (clearance := self._path.clearance) is not None and (self.process.job.hob.diameter or clearance < 0):
            values["hob_clearance"] = clearance
        thin = sum(body.z[1] - body.z[0] for body in thin_bodies(self.process.job, self.process.work))
        return values | ({"thin_length": thin} if thin or "thin_length" in self._typed else {})

    def _limit(self, id: str, value: float | None) -> Limit | None:
        """A hob that has room is no value to count among a part's tolerances."""
        has_room = id == "hob_clearance" and (value or 0) >= 0
        return self._typed.get(id) or (_FAULTS[id][0] if id in _FAULTS and not has_room else None)

    def add_to(self, findings: Findings) -> None:
        values = self._values()
        for id in {**self._typed, **values}:
            value = values.get(id)
            entry = row(id, value, msg("the job's set-up gives no such value"))
            if (limit := self._limit(id, value)) is not None:
                findings.guards[id] = limit
                if value is not None and id in _FAULTS and _misses(value, limit) and _misses(value, _FAULTS[id][0]):
                    entry = replace(entry, reason=_FAULTS[id][1])
            findings.rows.append(entry)
        self._path.remark(findings)
        self._remark_on_grinding(findings)
        if self.process.wear[-1] > 1:
            findings.unchecked.append(msg("what the hob does to the teeth once it is worn out"))
        findings.notes += self._notes()

    def _remark_on_grinding(self, findings: Findings) -> None:
        job = self.process.job
        if not job.cutting.grinding_stock:
            return
        if not job.cutting.ground:
            findings.exempt |= _SET_BY_GRINDING
            findings.gauge = None
            findings.unchecked.append(msg("the sizes of the flanks, which grinding sets"))
        if job.part.geometry.involute is None:
            findings.unchecked.append(msg("whether grinding leaves a step at the foot of straight flanks"))

    def _notes(self) -> list[str]:
        job, regime, cuts, notes = self.process.job, self.process.regime, self.process.cuts, list[str]()
        if max(len(job.cutting.roughing_speed), len(job.cutting.roughing_feed)) >= len(cuts):
            notes.append(
                msg("The job gives speeds or feeds for more roughing passes than it has. Check [cutting] passes.")
            )
        if job.cutting.heat_distortion and not job.cutting.grinding_stock:
            notes.append(msg("The heat distortion counts only against a grinding stock, and the job gives none."))
        least, most = HOB_MATERIALS[job.hob.material].speeds
        if regime.complete and not job.hob.life_speed and max(regime.numbers(cut)[2] for cut in cuts) > most:
            notes.append(
                msg(
                    "This hob is assumed to run at {least:g} to {most:g} m/min. For a faster one, choose another "
                    "[hob] material, or give its own life.",
                    least=least,
                    most=most,
                )
            )
        return notes

    def _pass(self, cut: Pass) -> PassFigures:
        job, regime = self.process.job, self.process.regime
        _, _, speed, feed = regime.numbers(cut)
        figures = PassFigures(speed, feed, cut.depth, regime.minutes(cut), regime.chip(cut), regime.life_in(cut))
        if job.force.measured:
            return figures
        law, scale = (cut, job.force, job.shaft.material), job.machine.force_scale
        radial, tangential, _ = (scale * regime.full_forces(*law)).tolist()
        cutting, swing = scale * regime.edge_forces(*law)[0], scale * regime.table_swing(*law)
        return replace(figures, forces=PassForces(cutting, radial, tangential, regime.peak_factor(cut), swing))

    def described(self, figures: ProcessFigures) -> ProcessFigures:
        """The process's figures, with those of the set-up."""
        process, wanted = self.process, self._typed.get("hob_clearance", _NOT_NEGATIVE).lower or 0.0
        known = process.job.shaft.segments or self._path.clearance is not None
        return replace(
            figures,
            passes=tuple(map(self._pass, process.cuts)) if process.regime.complete else None,
            room=self._path.room(wanted) if known else None,
            form=None if self._finishing is None else self._finishing.record(),
        )
