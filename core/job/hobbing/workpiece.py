"""The tables of the workpiece: its shape, and the errors that it brings to the machine."""

from collections.abc import Mapping

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.base.quantities import in_unit
from flankmap.core.base.records import Json
from flankmap.core.job.hobbing.fields import angle, offset, pairs
from flankmap.core.languages.message import msg
from flankmap.core.standards.materials import MATERIALS

_SEGMENT_KEYS = ("length", "diameter", "end_diameter", "bore")
_MOST_SEGMENTS = 200
"""Each adds nodes to the beam, whose work grows with their cube."""


def _segments(value: Json) -> tuple[dict[str, float], ...]:
    keys.check_entries(value, _MOST_SEGMENTS)
    value = keys.unquoted(value)
    if not isinstance(value, list | tuple) or not all(isinstance(segment, Mapping) for segment in value):
        raise ValueError(msg("must list segments, such as {example}", example="[{ length = 300, diameter = 25 }]"))
    value = [{name: in_unit(size, "mm") for name, size in segment.items()} for segment in value]
    for number, segment in enumerate(value, 1):
        for name in segment:
            if name not in _SEGMENT_KEYS:
                raise keys.unknown(name, _SEGMENT_KEYS, msg("key in segment {number}:", number=number))
        outer = [segment.get("diameter"), segment.get("end_diameter", segment.get("diameter"))]
        if not all(keys.is_number(size) and 1e-3 <= size <= 1e5 for size in (segment.get("length"), *outer)):
            raise JobError(
                msg("Segment {number} of the shaft needs a length and a diameter above 0, in mm.", number=number)
            )
        if not keys.is_number(bore := segment.get("bore", 0)) or not 0 <= bore < min(outer):
            raise JobError(msg("The bore of segment {number} must be less than its diameter.", number=number))
    return tuple({name: float(size) for name, size in segment.items()} for segment in value)


def _stretches(value: Json) -> tuple[tuple[float, float], ...]:
    keys.check_entries(value, _MOST_SEGMENTS)
    rule = msg("must list [from, to] pairs in mm, each ascending, such as {example}", example="[[120, 150]]")
    stretches = pairs(value, "mm", rule)
    if any(start >= end for start, end in stretches):
        raise ValueError(rule)
    return stretches


@keys.declared
class Shaft(keys.Table):
    """The whole workpiece, from its driven end."""

    table = "shaft"

    segments: tuple[dict[str, float], ...] = keys.other(
        "Segments",
        "Each with length and diameter; end_diameter tapers it and bore hollows it. Rigid if left out",
        _segments,
        (),
    )
    teeth_start: float = keys.length("Teeth start at", "From the driven end; hobbing starts there", 0.0, low=0)
    support: str = keys.choice("Support", "How the shaft is held", ("centres", "chuck", "chuck-and-centre"), "centres")
    steady_rest: float | None = keys.length("Steady rest at", "From the driven end")
    steady_diameter: float | None = keys.length(
        "Steady rest ⌀", "As far as it reaches on the hob's side; by default the least that goes round the shaft"
    )
    steady_width: float = keys.length("Steady rest width", "Along the shaft; assumed", 20.0)
    chuck_diameter: float | None = keys.length(
        "Chuck ⌀", "Of the chuck with its jaws, or of the driver. Its face is the shaft's driven end"
    )
    centre_diameter: float | None = keys.length("Centre ⌀", "Of the body behind a centre's 60° point")
    run_out_diameter: float | None = keys.length(
        "Run-out up to ⌀", "The hob may cut into segments up to this; by default only into the blank of the teeth"
    )
    keep_clear: tuple[tuple[float, float], ...] = keys.other(
        "Keep clear",
        "Other teeth, bearing seats: what the hob must not touch, as [from, to] pairs in mm from the driven end",
        _stretches,
        (),
    )
    material: str = keys.choice("Material", "Sets the cutting force's constants", MATERIALS, "C45E")
    youngs_modulus: float = keys.number("Young's modulus", "E", "N/mm²", 1e3, 1e18, 210000.0)
    poisson_ratio: float = keys.number("Poisson's ratio", "ν", "", 0, 0.5, 0.3)
    theory: str = keys.choice("Beam theory", "With shear or without", ("timoshenko", "euler-bernoulli"), "timoshenko")


@keys.declared
class Blank(keys.Table):
    """The errors that the workpiece brings to the machine."""

    table = "blank"

    head_offset: float = offset(
        msg("Head centre off by"), msg("From the blank's axis, at the driven end; or the chuck's runout"), 0
    )
    head_offset_angle: float = angle(msg("…towards"), msg("Anticlockwise from tooth 1"))
    tail_offset: float = offset(msg("Tail centre off by"), msg("From the blank's axis, at the far end"), 0)
    tail_offset_angle: float = angle(msg("…towards"), msg("Anticlockwise from tooth 1"))
    ovality: float = offset(msg("Ovality"), msg("Largest less least diameter"), 0)
    ovality_angle: float = angle(msg("…towards"), msg("Of the largest diameter, anticlockwise from tooth 1"))
    taper: float = offset(msg("Taper"), msg("Growth of the diameter over the length of the teeth"))
    bore_clearance: float = offset(
        msg("Bore clearance"), msg("Of a gear on an arbor: the bore's diameter less the arbor's"), 0
    )
    bore_clearance_angle: float = angle(msg("…towards"), msg("Of the gap, anticlockwise from tooth 1"))
    radial_runout: float = offset(msg("Radial runout"), msg("Of the arbor or fixture that centres the blank, total"), 0)
    radial_runout_angle: float = angle(msg("…towards"), msg("Of the high spot, anticlockwise from tooth 1"))
    face_runout: float = offset(msg("Face runout"), msg("Of the clamped blank, total. It tilts the blank"), 0)
    face_runout_angle: float = angle(msg("…towards"), msg("Of the high spot, anticlockwise from tooth 1"))
    face_runout_diameter: float | None = keys.length(
        "…on diameter", "Where the face runout is read; by default the root diameter", low=1
    )
