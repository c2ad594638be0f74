"""Tolerance classes of involute splines (see docs/standards.md for their sources)."""

import math
from bisect import bisect_left
from dataclasses import field
from typing import TypeVar

from flankmap.core.base.arrays import UM
from flankmap.core.base.bundles import bundle
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.core.standards import din5480, iso286
from flankmap.core.standards.dimensions import Dimensions
from flankmap.core.standards.involute_splines import (
    ANSI,
    DIN,
    ISO,
    ISO_FORMS,
    centres_on_root,
    din_root_diameter,
    iso_shaft_form_diameter,
)

Interval = tuple[float, float]
Bounds = tuple[float | None, float | None]
"""An interval that may be open at one end."""
_Cell = TypeVar("_Cell")

_TEN_THOUSANDTH = 2.54
"""Of an inch, in µm."""

# Factors of i(D) and i(E), then factor and constant of Fp, Fa and Fb.
_ISO_CLASSES = {
    4: (10, 40, 2.5, 6.3, 1.6, 10, 0.8, 4),
    5: (16, 64, 3.55, 9, 2.5, 16, 1.0, 5),
    6: (25, 100, 5, 12.5, 4, 25, 1.25, 6.3),
    7: (40, 160, 7.1, 18, 6.3, 40, 2, 10),
}
_ANSI_FACTORS = {4: 0.71, 5: 1.0, 6: 1.4, 7: 2.0}
# By the finest diametral pitch of a column: factor of N and constant of the machining tolerance, then of the
# variation allowance, in 0.0001 inch.
_ANSI_CLASS_5: dict[float, tuple[float, float, float, float]] = {
    3: (0.18, 15, 0.35, 20),
    5: (0.15, 13, 0.23, 18),
    8: (0.15, 11, 0.20, 15),
    12: (0.10, 11, 0.17, 14),
    20: (0.07, 11, 0.12, 13),
    48: (0.07, 11, 0.12, 11),
    80: (0.06, 9, 0.10, 10),
    128: (0.05, 9, 0.08, 9),
}
# Likewise: the tolerance of a tip diameter, and the constant of that of a flat-root side-fit shaft (table 107).
_ANSI_TIPS = {2.5: (200, 250), 3: (150, 200), 4: (100, 150), 5: (80, 130), 24: (50, 100), 48: (30, 80), 128: (20, 70)}
# Likewise: factor of N and constant of a major-diameter fit's effective clearance (table 107a).
_ANSI_CLEARANCES: dict[float, tuple[float, float]] = {
    3: (0.20, 18),
    5: (0.15, 16),
    8: (0.10, 14),
    12: (0.07, 14),
    16: (0.0, 15),
}


@bundle
class SplineClass:
    """Deviations in µm from the basic tooth thickness of a shaft, or from the basic space width of a hub."""

    internal: bool
    fundamental: float
    total: float
    variation: float
    """The part of the total tolerance that is set aside for errors of form and position."""
    flank_tolerances: dict[str, float] = field(default_factory=dict)
    tip: Interval | None = None
    root: Bounds | None = None
    """Deviations from the basic diameters."""
    form_diameter: float | None = None
    """In mm: the involute must reach at least this far towards the root."""

    def _interval(self, near: float, far: float) -> Interval:
        return (
            (self.fundamental + near, self.fundamental + far)
            if self.internal
            else (self.fundamental - far, self.fundamental - near)
        )

    @property
    def actual(self) -> Interval:
        """DIN 5480-1:2006, 10.8 and 10.12, checks its far limit by pins, and the near effective one by a gauge."""
        return self._interval(self.variation, self.total)

    @property
    def effective(self) -> Interval:
        return self._interval(0, self.total - self.variation)


def spline_class(values: Dimensions, grade: int, letter: str) -> SplineClass | None:
    """The class of a spline's settled keys; None where FlankMap has no table."""
    if values["standard"] == DIN:
        if not letter:
            raise JobError(msg('A DIN 5480 fit has a grade and a letter, such as fit = "8f".'))
        return _din(values, grade, letter)
    if values["standard"] not in (ISO, ANSI):
        return None
    if grade not in _ISO_CLASSES:
        raise JobError(
            msg(
                "{standard} has the classes 4 to 7, not {grade}. Correct the class.",
                standard=values["standard"],
                grade=grade,
            )
        )
    return _iso(values, grade, letter) if values["standard"] == ISO else _ansi(values, grade)


def _fit(diameter: float, fit: str) -> Interval | None:
    # Rounded, since a diameter often lies on the very edge of a band.
    size = round(diameter, 6)
    return iso286.deviations(size, fit) if size <= iso286.LARGEST else None


def _din(values: Dimensions, grade: int, letter: str) -> SplineClass:
    internal, size = values["internal"], (values["reference_diameter"], values["module"])
    tip_fit, root_fit = din5480.DIAMETER_FITS[values["centring"], internal]
    clearance, form = din5480.form_clearance(*size), None
    if clearance is not None and not centres_on_root(values):
        form = values["form_diameter"] + 2 * UM * (clearance if internal else -clearance)
    return SplineClass(
        internal,
        *din5480.field(*size, grade, letter),
        tip=_fit(values["tip_diameter"], tip_fit),
        root=_fit(values["root_diameter"], root_fit) if root_fit else _din_side_fit_root(values),
        form_diameter=form,
    )


def _din_side_fit_root(values: Dimensions) -> Interval | None:
    """The standard counts from the broached root, whatever the process that gives the nominal one."""
    internal, process = values["internal"], values["process"]
    allowance = din5480.root_allowance(values["reference_diameter"], values["module"], internal, process == "rolled")
    if allowance is None:
        return None
    near = (din_root_diameter(values, "broached") - din_root_diameter(values, process)) / UM
    low, high = (near, near + allowance) if internal else (near - allowance, near)
    return round(low, 6), round(high, 6)


def _unit(size: float) -> float:
    """The tolerance unit i of ISO 4156, in µm."""
    return 0.004 * size + 2.1 if size > 500 else 0.45 * size ** (1 / 3) + 0.001 * size


def _iso_total(module: float, teeth: int, grade: int) -> float:
    return _ISO_CLASSES[grade][0] * _unit(module * teeth) + _ISO_CLASSES[grade][1] * _unit(math.pi * module / 2)


def _iso(values: Dimensions, grade: int, letter: str) -> SplineClass:
    module, teeth, internal = values["module"], values["teeth"], values["internal"]
    diameter, factors = module * teeth, _ISO_CLASSES[grade]
    flanks = {
        "Fp": factors[2] * math.sqrt(math.pi * diameter / 2) + factors[3],
        "Fa": factors[4] * (module + 0.0125 * diameter) + factors[5],
        "Fb": factors[6] * math.sqrt(values["length"]) + factors[7],
    }
    total = _iso_total(module, teeth, grade)
    if letter not in (("H", "") if internal else ("d", "e", "f", "h", "js", "k")):
        example = f"{grade}H" if internal else f"{grade}h"
        raise JobError(
            msg('ISO 4156 has hubs H and shafts d, e, f, h, js and k. Give a fit such as "{fit}".', fit=example)
        )
    if letter in ("d", "e", "f"):
        fundamental = iso286.deviations(diameter, f"{letter}7")[1]
    else:
        fundamental = {"js": math.ceil(total / 2), "k": math.ceil(total)}.get(letter, 0.0)
    slope = math.tan(math.radians(values["pressure_angle"]))
    root_width = _iso_total(module, teeth, 7) / slope
    tip_grade = 10 if module <= 0.75 else 11 if module < 2 else 12
    tip_width = iso286.grade(values["tip_diameter"], tip_grade) if values["tip_diameter"] <= iso286.LARGEST else None
    tip_shift, root_shift = min(fundamental, 0) / slope, fundamental / slope
    tip = None if tip_width is None else (0, tip_width) if internal else (tip_shift - tip_width, tip_shift)
    root = (0, root_width) if internal else (root_shift - root_width, root_shift)
    variation = 0.6 * math.hypot(*flanks.values())
    return SplineClass(internal, fundamental, total, variation, flanks, tip, root, _iso_form(values, root_shift))


def _iso_form(values: Dimensions, root_shift: float) -> float:
    """A shaft's form diameter follows its fit, which moves the basic rack by half of `root_shift` µm."""
    if values["internal"]:
        return values["form_diameter"]
    size = values["module"], values["teeth"], values["pressure_angle"]
    depth = ISO_FORMS[values["pressure_angle"], values["root_form"]].form_depth * values["module"]
    moved = iso_shaft_form_diameter(*size, depth - root_shift * UM / 2) - iso_shaft_form_diameter(*size, depth)
    return values["form_diameter"] + moved


def _column(table: dict[float, _Cell], pitch: float) -> _Cell:
    columns = list(table)
    return table[columns[min(bisect_left(columns, pitch - 1e-6), len(columns) - 1)]]


def _ansi(values: Dimensions, grade: int) -> SplineClass | None:
    internal, teeth, pitch = values["internal"], values["teeth"], values["diametral_pitch"]
    fundamental = 0.0
    if values["centring"] == "major" and not internal:
        if values["root_form"] != "flat":
            return None  # The standard's major-diameter fit has a flat root.
        factor, constant = _column(_ANSI_CLEARANCES, pitch)
        fundamental = -_TEN_THOUSANDTH * round(factor * teeth + constant)
    per_tooth, base, variation_per_tooth, variation_base = _column(_ANSI_CLASS_5, pitch)
    scale = _TEN_THOUSANDTH * _ANSI_FACTORS[grade]
    variation = scale * (variation_per_tooth * teeth + variation_base)
    total = scale * (per_tooth * teeth + base) + variation
    root = _ansi_hub_root(values) if internal else _ansi_shaft_root(values, total)
    return SplineClass(internal, fundamental, total, variation, tip=_ansi_tip(values), root=root)


def _ansi_tip(values: Dimensions) -> Interval:
    pitch = values["diametral_pitch"]
    tolerance, constant = _column(_ANSI_TIPS, pitch)
    if values["internal"]:
        return 0, _TEN_THOUSANDTH * tolerance
    if values["centring"] == "major":
        return -_TEN_THOUSANDTH * (1 + round(3 + 2 * values["teeth"] / pitch)), -_TEN_THOUSANDTH
    if values["root_form"] == "flat":
        tolerance = round(2000 / pitch + constant)
    return -_TEN_THOUSANDTH * tolerance, 0


def _ansi_hub_root(values: Dimensions) -> Bounds | None:
    """A side fit's root has a deepest size only; the form diameter bounds it on the other side."""
    flat = values["root_form"] == "flat"
    if values["centring"] == "major":
        return (0, _TEN_THOUSANDTH * round(10 + 3 * values["teeth"] / values["diametral_pitch"])) if flat else None
    if values["pressure_angle"] == 45:
        return None  # The source leaves open whether its diameter is the least or the largest.
    return None, _TEN_THOUSANDTH * 40 if flat else 0


def _ansi_shaft_root(values: Dimensions, total: float) -> Bounds:
    deeper = _TEN_THOUSANDTH * 40 if values["root_form"] == "flat" else 0.1 * values["module"] / UM
    return -deeper - 2 * total / math.tan(math.radians(values["pressure_angle"])), None
