"""The job's tables for an assembly and for a roll test."""

from enum import StrEnum

from flankmap.core.base import keys


class JointSurface(StrEnum):
    """Where shaft and hub meet. One of these centres them."""

    MINOR = "minor"
    MAJOR = "major"
    FLANKS = "flanks"


CYLINDERS = (JointSurface.MINOR, JointSurface.MAJOR)


class Unmeasured(StrEnum):
    """Where in its fit a size without points is taken to lie."""

    MAXIMUM_MATERIAL = "maximum-material"
    MID_TOLERANCE = "mid-tolerance"
    NOMINAL = "nominal"


class Rule(StrEnum):
    """The limits that a roll test is judged by."""

    DRAWING = "drawing"
    TECHNOLOGICAL = "technological"
    GOST_1972 = "GOST 1643-72"
    GOST_1981 = "GOST 1643-81"


@keys.declared
class Assembly(keys.Table):
    """How a shaft sits in its hub, and what it carries."""

    table = "assembly"

    centring: str | None = keys.choice(
        "Centring",
        "By default as designated; else the minor diameter, or involute flanks",
        tuple(map(str, JointSurface)),
    )
    unmeasured: str = keys.choice(
        "Unmeasured sizes",
        "Where in their fits they lie",
        tuple(map(str, Unmeasured)),
        Unmeasured.MAXIMUM_MATERIAL.value,
    )
    hub_start: float | None = keys.number("Hub starts at z", "On the shaft; by default in its middle", "mm", -1e5, 1e5)
    sliding: bool = keys.flag("Sliding", "The hub must pass along all of the shaft's teeth", False)
    position: int | None = keys.integer("Position", "The hub's space that takes tooth 1; by default the best", 1, 2000)
    torque: float = keys.number("Torque", "On the shaft, anticlockwise positive", "N·m", -1e7, 1e7, 0.0)
    radial_force: float = keys.number("Radial force", "On the shaft", "N", 0, 1e8, 0.0)
    force_angle: float = keys.number("…towards", "Anticlockwise from tooth 1", "°", -360, 360, 0.0)
    shear_modulus: float = keys.number("Shear modulus", "G of the teeth", "N/mm²", 10, 1e7, 80800.0)
    form_share: float = keys.number(
        "Form share", "Of a size's tolerance that its form and location errors take; assumed", "", 0.01, 2, 0.6
    )


@keys.declared
class Master(keys.Table):
    """The master gear, and the tester that it runs in."""

    table = "master"

    teeth: int | None = keys.integer("Teeth", "Of the master gear", 5, 2000)
    profile_shift: float = keys.number("Profile shift", "Of the master gear", "", -3, 3, 0.0)
    tip_diameter: float | None = keys.length("Tip diameter", "By default one module above its shifted reference circle")
    rule: str = keys.choice(
        "Judge by",
        "The drawing's limits, or the ones widened for the tester",
        tuple(map(str, Rule)),
        Rule.DRAWING.value,
    )
    error: float = keys.number("Master's error", "Fm, for the technological limits", "µm", 0, 1e3, 0.0)
    fixture_error: float = keys.number("Fixture's error", "Ff, for the technological limits", "µm", 0, 1e3, 0.0)
    cyclic_error: float = keys.number("Cyclic error", "The gear's tolerance fzk", "µm", 0, 1e3, 0.0)
    cyclic_order: int | None = keys.integer("…order", "Its waves per turn; by default the number of teeth", 1, 10000)
    cutter_teeth: int | None = keys.integer(
        "Shaper cutter's teeth", "For a shaped gear; leave out for a hobbed or worm-ground one", 5, 2000
    )
    cutter_shift: float = keys.number("…profile shift", "Of that cutter", "", -3, 3, 0.0)
