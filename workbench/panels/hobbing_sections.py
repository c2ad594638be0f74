"""Where the hobbing panel has each key, when it applies, and what it means if left blank.

A key is named with its table. One that is named nowhere here stands in its table's usual section, and always shows.
"""

from collections.abc import Callable, Iterable
from typing import Any

from flankmap.core.languages.message import msg

REGIME, HOLDING, MACHINE, LOT = "", msg("Workpiece and holding"), msg("Machine"), msg("Lot and yield")
SHAFT, DISC, SLENDER = msg("a shaft"), msg("a disc on a rigid arbor"), msg("a disc on an arbor that bends")
"""What the workpiece is. The job has no key for it: it only chooses the fields."""
DISC_SUPPORT = "chuck"
"""The table holds a disc. Between centres at its own faces, it would tilt far too much."""
HELD, STRAIGHT = "held", "straight"
"""Beside the keys, conditions may ask for that choice, and whether the teeth are straight-sided."""


def _of(table: str, keys: str) -> list[str]:
    return [f"{table}.{key}" for key in keys.split()]


SECTIONS: dict[str, list[str]] = {
    REGIME: _of("cutting", "speed feed passes infeed"),
    HOLDING: ["shaft"],
    msg("Errors of blank and clamping"): [
        "blank",
        *_of("machine", "tailstock_offset_radial tailstock_offset_tangential steady_offset"),
    ],
    msg("Passes and infeed"): ["cutting"],
    msg("Hob"): _of("hob", "diameter starts gashes material hand lead_angle width shift rolling_diameter"),
    msg("Errors of the hob"): [
        "hob",
        *_of("machine", "hob_runout hob_runout_angle hob_wobble hob_wobble_angle hob_tilt hob_tilt_angle"),
    ],
    msg("Life of the hob"): _of("hob", "wear wear_allowance life life_speed life_speed_exponent life_feed_exponent"),
    msg("Hob's profile, hardening and grinding"): [
        *_of("hob", "topping tip_radius protuberance protuberance_angle semi_topping_height semi_topping_angle"),
        *_of("cutting", "grinding_stock heat_distortion heat_treatment_factor grinding_factor"),
    ],
    MACHINE: ["machine"],
    msg("Forces"): ["machine.force_scale", "force"],
    LOT: ["spread", "hob.shift_step", *_of("machine", "thermal_drift warm_up_parts"), "cutting.place_in_lot"],
    msg("Range of the search"): ["search"],
}
"""A table's name alone stands for those of its keys that no section names."""

Lookup = Callable[[str], Any]
"""A field's value; None if it is blank."""


def _has_tailstock(value: Lookup) -> bool:
    return bool(value("shaft.support") != "chuck")


def _is_modelled(value: Lookup) -> bool:
    return all(value(name) is None for name in _of("force", "radial tangential axial"))


ON_A_BEAM = _of("shaft", "teeth_start steady_rest chuck_diameter centre_diameter run_out_diameter keep_clear")
ON_A_BEAM += _of("shaft", "youngs_modulus poisson_ratio theory") + _of("blank", "head_offset tail_offset")
ON_A_BEAM += _of("machine", "tailstock_offset_radial tailstock_offset_tangential")
ON_AN_ARBOR = _of("blank", "bore_clearance radial_runout face_runout")
UNUSED = {SHAFT: ON_AN_ARBOR, DISC: ON_A_BEAM, SLENDER: []}

CONDITIONS: list[tuple[Iterable[str], Callable[[Lookup], object]]] = [
    (ON_A_BEAM, lambda value: value(HELD) != DISC),
    (ON_AN_ARBOR, lambda value: value(HELD) != SHAFT),
    (["blank.tail_offset", "shaft.centre_diameter"], _has_tailstock),
    (_of("machine", "tailstock_stiffness tailstock_offset_radial tailstock_offset_tangential"), _has_tailstock),
    (["machine.chuck_tilt_stiffness"], lambda value: value("shaft.support") != "centres"),
    (
        _of("shaft", "steady_diameter steady_width") + _of("machine", "steady_stiffness steady_offset"),
        lambda value: value("shaft.steady_rest"),
    ),
    (_of("cutting", "roughing_speed roughing_feed finish_stock"), lambda value: (value("cutting.passes") or 1) > 1),
    (["cutting.heat_distortion"], lambda value: value("cutting.grinding_stock")),
    (["hob.thread_spacing_error"], lambda value: (value("hob.starts") or 1) > 1),
    (["hob.rolling_diameter"], lambda value: value(STRAIGHT)),
    (_of("hob", "tip_radius protuberance semi_topping_height"), lambda value: not value(STRAIGHT)),
    (_of("force", "kc11 mc kf11 mf kp11 mp mean_chip side_share speed_exponent wear_growth"), _is_modelled),
]
"""A field shows while all its conditions hold, or while it has a value. One like "…phase" follows the field before it."""

_RIGID, _NONE = msg("rigid"), msg("none")
BLANK_WORDS: dict[str, str] = {
    **dict.fromkeys(
        _of("machine", "headstock_stiffness tailstock_stiffness steady_stiffness chuck_tilt_stiffness"), _RIGID
    ),
    **dict.fromkeys(_of("machine", "arbor_length arbor_diameter front_seat_stiffness rear_seat_stiffness"), _RIGID),
    **dict.fromkeys(_of("shaft", "steady_rest keep_clear") + _of("cutting", "correction"), _NONE),
    **dict.fromkeys(["hob.semi_topping_height", "hob.accuracy_class", "search.min_yield"], _NONE),
    **dict.fromkeys(_of("shaft", "chuck_diameter centre_diameter"), msg("not checked")),
    **dict.fromkeys(_of("cutting", "roughing_speed roughing_feed"), msg("as the last pass")),
    **dict.fromkeys(_of("force", "radial tangential axial"), msg("from the model")),
    **dict.fromkeys([*_of("force", "kc11 mc kf11 mf kp11 mp"), "hob.life_speed"], msg("from the material")),
    **dict.fromkeys(_of("search", "min_speed max_speed"), msg("from the material")),
    **dict.fromkeys(["cutting.speed", "hob.diameter"], msg("not known")),
    "cutting.feed": msg("no feed marks"),
    "hob.gashes": msg("no generating flats"),
    "spread.change_hob_at": msg("no wear"),
}
"""For the keys that have no default value. Any other such key is worked out."""
