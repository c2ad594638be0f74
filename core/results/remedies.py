"""What to do about each cause that a diagnosis finds: what to turn, which way and how far.

Each takes the fitted job, and by how much the cause exceeds what it should be. One with a phase is never negative.
"""

import math

from flankmap.core.base.arrays import UM
from flankmap.core.job.job import Job
from flankmap.core.languages.message import msg, plural

_FEED_EXPONENT = 2 / 3
"""The radial force of the model grows with about this power of the feed."""
_GAUGE_LENGTH = 100.0
"""mm, over which a job states errors of lead."""
_STIFFER = msg("The set-up gives way less than the job says. Keep this value, and search for the regime anew.")


def depth(_: Job, excess: float) -> str:
    if excess > 0:
        return msg("Back the hob off by {size:.1f} µm.", size=excess)
    return msg("Feed the hob in by {size:.1f} µm more.", size=-excess)


def hob_thickness(_: Job, excess: float) -> str:
    if excess > 0:
        return msg("Take a hob whose teeth are {size:.1f} µm thinner.", size=excess)
    return msg("Take a hob whose teeth are {size:.1f} µm thicker.", size=-excess)


def hob_addendum(_: Job, excess: float) -> str:
    if excess > 0:
        return msg("If the root diameter matters, take a hob whose teeth are {size:.1f} µm shorter.", size=excess)
    return msg("If the root diameter matters, take a hob whose teeth are {size:.1f} µm longer.", size=-excess)


def force(job: Job, excess: float) -> str:
    if excess < 0:
        return _STIFFER
    share = max(1 - excess / job.machine.force_scale, 0)
    return msg(
        "Sharpen or shift the hob, and check the blank's hardness. If the forces stay, lower the feed by about "
        "{percent:.0f} %, or add a finishing pass.",
        percent=100 * (1 - share ** (1 / _FEED_EXPONENT)),
    )


def support(_: Job, excess: float) -> str:
    if excess < 0:
        return _STIFFER
    return msg(
        "Stiffen that support, which gives way by {size:.1f} µm too much under 1 kN: check its centre and bearings, "
        "shorten its overhang, and clamp it harder.",
        size=excess,
    )


def tailstock_radial(_: Job, excess: float) -> str:
    if excess > 0:
        return msg("Move the tailstock {size:.1f} µm towards the hob.", size=excess)
    return msg("Move the tailstock {size:.1f} µm away from the hob.", size=-excess)


def tailstock_tangential(_: Job, excess: float) -> str:
    if excess > 0:
        return msg(
            "Move the tailstock {size:.1f} µm to the left, seen from the hob with the tailstock up.", size=excess
        )
    return msg("Move the tailstock {size:.1f} µm to the right, seen from the hob with the tailstock up.", size=-excess)


def eccentricity(_: Job, excess: float) -> str:
    return msg(
        "Centre the blank, which sat {size:.1f} µm off the table's axis: true the arbor, chuck or centre holes, and "
        "take up the clearance in the bore.",
        size=excess,
    )


def towards(tooth: int) -> str:
    return msg("This blank had to move towards tooth {tooth}.", tooth=tooth)


def face_runout(job: Job, excess: float) -> str:
    return msg(
        "Seat the blank square, since its face ran out by {size:.1f} µm on ⌀ {diameter:.1f} mm: clean and true the "
        "faces of blank and fixture, or the centre holes of a shaft.",
        size=excess,
        diameter=job.blank.face_runout_diameter or 2 * job.part.geometry.radii[0],
    )


def high_at(tooth: int) -> str:
    return msg("This blank stood high at tooth {tooth}.", tooth=tooth)


def table(job: Job, excess: float) -> str:
    if job.machine.table_error_order == 1:
        return msg(
            "Centre the table's worm wheel or encoder, or compensate in the control: the table runs ahead and behind "
            "by {size:.1f} µm at the teeth, once a turn.",
            size=excess,
        )
    return plural(
        "True the worm or gear that turns {count} time in a turn of the table, or compensate in the control: it "
        "moves the teeth by {size:.1f} µm either way.",
        "True the worm or gear that turns {count} times in a turn of the table, or compensate in the control: it "
        "moves the teeth by {size:.1f} µm either way.",
        job.machine.table_error_order,
        size=excess,
    )


def differential(job: Job, excess: float) -> str:
    geometry = job.part.geometry
    helix = geometry.involute.helix_angle if geometry.involute else 0.0
    return msg(
        "Set the differential for a helix angle of {new:.4f}° in place of {old:.4f}°, right hand positive.",
        new=math.degrees(math.atan(math.tan(helix) - excess * UM / _GAUGE_LENGTH)),
        old=math.degrees(helix),
    )


def hob_runout(_: Job, excess: float) -> str:
    return msg(
        "Remount the hob, whose two collars run out together by {size:.1f} µm: clean the arbor and its taper, and "
        "turn the hob on it until they run true.",
        size=2 * excess,
    )


def hob_wobble(_: Job, excess: float) -> str:
    return msg(
        "Take {size:.1f} µm of axial float out of the hob's spindle: adjust its thrust bearing, and true its face.",
        size=2 * excess,
    )


def hob_tilt(_: Job, excess: float) -> str:
    return msg(
        "Remount the hob, whose collars run out against each other by {size:.1f} µm in {length:g} mm: clean and true "
        "the spacers and the nut, and turn them until both collars run true.",
        size=2 * excess,
        length=_GAUGE_LENGTH,
    )


def pressure_angle(_: Job, excess: float) -> str:
    if excess > 0:
        return msg(
            "Take a hob whose pressure angle is {size:.1f}′ smaller, or grind more rake on it.", size=60 * excess
        )
    return msg("Take a hob whose pressure angle is {size:.1f}′ larger, or grind less rake on it.", size=-60 * excess)


def rake(_: Job, excess: float) -> str:
    if excess > 0:
        return msg("Sharpen the hob with {size:.2f}° less rake.", size=excess)
    return msg("Sharpen the hob with {size:.2f}° more rake.", size=-excess)


def gash_spacing(_: Job, excess: float) -> str:
    return msg(
        "Sharpen the hob anew, running true on the grinder and with its index checked: the gashes are up to "
        "{size:.1f} µm out of place.",
        size=excess,
    )


def gash_lead(_: Job, excess: float) -> str:
    size, length = abs(excess), _GAUGE_LENGTH
    if excess > 0:
        return msg(
            "Sharpen the hob {size:.1f} µm in {length:g} mm farther back at its front end.", size=size, length=length
        )
    return msg("Sharpen the hob {size:.1f} µm in {length:g} mm farther back at its rear end.", size=size, length=length)


def thread_spacing(_: Job, excess: float) -> str:
    return msg(
        "Take a hob with one start or of a better class: the threads are up to {size:.1f} µm out of place.", size=excess
    )


def over_a_lot(size: bool, varies: bool, drifts: bool) -> list[str]:
    """For a cause that is not the same on all parts. `size` is true for one that sets a size."""
    words: list[str] = []
    if drifts and size:
        words.append(
            msg(
                "Against the drift, warm the machine up first, or correct the depth step by step. If the hob is "
                "shifted, check it for taper."
            )
        )
    elif drifts:
        words.append(msg("Against the drift, look for what wears, warms up or works loose."))
    if varies:
        words.append(msg("Against the spread, look at what is new with each part: the blank, its clamping, and chips."))
    return words
