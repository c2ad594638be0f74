"""How a pair runs with its real flanks."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.languages.message import msg
from flankmap.core.mating.surfaces import RealPart, as_deviations
from flankmap.core.pairs.engagement import Engagement
from flankmap.core.pairs.flanks import Flanks, Unknown, real_flanks, short_tips
from flankmap.core.pairs.geometry import GearPair
from flankmap.core.pairs.lattice import Lattice
from flankmap.core.pairs.misalignment import by_shafts, skew
from flankmap.core.pairs.reservations import of_member
from flankmap.core.pairs.running_rows import Spread, backlash_of, backlash_rows, load_rows, side_rows, unknown_rows
from flankmap.core.pairs.single_flank import KEPT_STEPS, Unloaded, stored
from flankmap.core.pairs.slices import Elasticity, Loaded, carrying_side
from flankmap.core.pairs.suggestion import suggest
from flankmap.core.results.characteristic import FLANKS, Characteristic
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.running import Loading, Running, Tightest
from flankmap.core.standards import iso6336

_SHOWN_PLACES = 20
"""About so many in each direction of a flank make the result's deviations."""
_NOTED_TIP_LOAD = 0.2
"""Of the mean load on a mm of face width."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    rows: list[Characteristic]
    """Without limits. The backlash is that at the pair's own centre distance, with unmeasured sizes at their nominal."""
    running: Running = field(default_factory=Running)
    deviations: Deviations = field(default_factory=Deviations.empty)
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """Why its rows cannot pass."""
    unchecked: tuple[str, ...] = ()


def run_pair(pair: GearPair, gear: RealPart, mate: RealPart) -> Run:
    """The gear's job has the [mesh] table."""
    options, counts = gear.job.mesh, _different_teeth(gear, mate)
    lattice = Lattice.for_pairings(pair, math.lcm(*counts), (short_tips(gear), short_tips(mate)))
    try:
        if lattice.path[1] - lattice.path[0] < lattice.step:
            raise Unknown(msg("the real tips are so short that the flanks do not meet"))
        flanks = _flanks(lattice, gear, False, counts[0]), _flanks(lattice, mate, True, counts[1])
    except Unknown as unknown:
        return Run(rows=unknown_rows(unknown.args[0], carrying_side(pair, options) if options.torque else None))

    def engaged(flank: str, nearer: Array, depth: float) -> Engagement:
        return Engagement(lattice, flank, (flanks[0].excess(flank), flanks[1].excess(flank)), nearer, depth)

    spreads, paste = {flank: Spread.of(flanks, (gear, mate), flank) for flank in FLANKS}, options.paste_thickness
    sides = [Unloaded.of(engaged(own, skew(lattice, options, own), paste + spreads[own].place)) for own in FLANKS]
    teeth, backlash = pair.gear.teeth, backlash_of(sides)
    pitches = teeth * math.ceil(counts[1] / teeth)
    tightest = int(backlash.values.argmin())
    running = Running(
        turns=math.lcm(teeth, *counts) // teeth,
        step_angle=360 / teeth / KEPT_STEPS,
        backlash_um=stored(backlash.kept(pitches)),
        least_backlash_um=float(backlash.values.min()),
        tightest=Tightest(
            angle=360 * tightest / lattice.steps / teeth, touches=tuple(own.engagement.touch(tightest) for own in sides)
        )
        if max(counts) > 1
        else None,
        single_flank=tuple(own.trace.record(own.engagement.flank, teeth, pitches) for own in sides),
        patterns=tuple(pattern for own in sides for pattern in own.patterns(paste)),
    )
    rows = backlash_rows(sides, *spreads.values())
    rows += [entry for own in sides for entry in side_rows(own, spreads[own.engagement.flank], paste)]
    doubts, unchecked = _reservations(flanks)
    run = Run(rows=rows, running=running, deviations=_deviations(flanks[0]), doubts=doubts, unchecked=unchecked)
    if not options.torque:
        return run
    elasticity = Elasticity.of(lattice, options)
    flank = elasticity.flank
    nearer = skew(lattice, options, flank) + by_shafts(lattice, gear.job, mate.job, flank, elasticity.force)
    loaded = Loaded.of(engaged(flank, nearer, elasticity.depth), elasticity)
    running = replace(
        running,
        load=_loading(loaded, nearer, pitches),
        suggestion=suggest(lattice, elasticity, nearer, gear.job.part, mate.job.part),
        patterns=(*running.patterns, *loaded.patterns()),
    )
    return replace(
        run, rows=rows + load_rows(loaded, nearer, spreads[flank]), running=running, notes=_load_notes(loaded)
    )


def _different_teeth(gear: RealPart, mate: RealPart) -> tuple[int, int]:
    """Designed teeth are all alike. They differ only in which of a real mate's teeth they meet."""
    both = gear.geometry.teeth, mate.geometry.teeth
    alike = math.gcd(*both) if gear.inspection or mate.inspection else 1
    return both[0] if gear.inspection else alike, both[1] if mate.inspection else alike


def _flanks(lattice: Lattice, part: RealPart, of_mate: bool, count: int) -> Flanks:
    places = lattice.positions(of_mate), lattice.own_heights(of_mate)
    if part.inspection is None:
        return Flanks.designed(part.geometry, *places, count)
    try:
        return real_flanks(part, *places)
    except Unknown as unknown:
        raise Unknown(of_member(unknown.args[0], of_mate)) from None


def _reservations(flanks: tuple[Flanks, Flanks]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    doubts, unchecked = [], []
    for own, of_mate in zip(flanks, (False, True), strict=True):
        if own.borrowed:
            doubt = msg(
                "the profile or the helix is not measured on {count} of the {total} flanks",
                count=own.borrowed,
                total=2 * own.geometry.teeth,
            )
            doubts.append(of_member(doubt, of_mate))
        if (diameter := own.unseen_from) is not None:
            thing = msg("the active profile from ⌀ {diameter:.2f} mm to the root", diameter=diameter)
            unchecked.append(of_member(thing, of_mate))
    return tuple(doubts), tuple(unchecked)


def _deviations(flanks: Flanks) -> Deviations:
    geometry = flanks.geometry
    assert geometry.involute is not None
    rows, columns = (np.linspace(0, n - 1, min(n, _SHOWN_PLACES)).astype(int) for n in flanks.deviations.shape[2:])
    grids = flanks.deviations[:, :, rows[:, None], columns].take(range(geometry.teeth), axis=0, mode="wrap")
    radii = np.hypot(flanks.positions[rows], geometry.involute.base_radius)
    return as_deviations(geometry, radii, flanks.heights[columns], grids)


def _loading(loaded: Loaded, nearer: Array, pitches: int) -> Loading:
    elasticity, lattice = loaded.elasticity, loaded.engagement.lattice
    return Loading(
        force=elasticity.force,
        single_stiffness=elasticity.single,
        mesh_stiffness=elasticity.mesh,
        face_stiffness=iso6336.FACE_SHARE * elasticity.mesh,
        deflection_um=float(loaded.deflections.mean()),
        imbalance=loaded.imbalance,
        tip_load=loaded.tip_load,
        heights=stored(lattice.heights, 4),
        misalignment_um=stored(nearer),
        face_load=stored(loaded.face_load),
        transmission=loaded.trace.record(elasticity.flank, lattice.pair.gear.teeth, pitches),
    )


def _load_notes(loaded: Loaded) -> tuple[str, ...]:
    notes = [msg("The loads and pressures are static, and no strength rating: rate the pair by ISO 6336 as well.")]
    if loaded.tip_load > _NOTED_TIP_LOAD * loaded.elasticity.line_load:
        notes.append(
            msg(
                "The edges of the tips carry up to {load:.0f} N/mm. The pressure under an edge is higher than Hertz's.",
                load=loaded.tip_load,
            )
        )
    if not loaded.elasticity.within_series:
        notes.append(
            msg("These profile shifts lie outside the range of ISO 6336-1's stiffness, which is extrapolated.")
        )
    return tuple(notes)
