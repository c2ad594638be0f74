"""Diagnoses of parts from the cut in worm_cut.py, judged by that cut alone.

A remedy is followed by its English words, as an operator would follow it, so that a wrong word or figure shows.
"""

import cmath
import math
import re
from dataclasses import dataclass

from hobbed_parts import CAUSES, effect, job_of, measured, random_part, with_causes
from worm_cut import Gear

import flankmap

_KEYS = {"eccentricity": "radial_runout", "depth": "infeed"}
"""The keys of the causes that a diagnosis calls by another name."""
_FIGURE = r"(-?\d+(?:\.\d+)?)"
_TURNS = {
    "infeed": {r"Back the hob off by #": -1, r"Feed the hob in by #": 1},
    "rake_error": {r"#° less rake": -1, r"#° more rake": 1},
    "pressure_angle_error": {r"#′ smaller": -1 / 60, r"#′ larger": 1 / 60},
    "gash_lead_error": {r"# µm in 100 mm farther back at its front": -1, r"# µm in 100 mm farther back at its rear": 1},
    "radial_runout": {r"# µm off": 2},
    "face_runout": {r"ran out by #": 1},
    "table_error": {r"by # µm": 1},
    "hob_runout": {r"together by #": 1 / 2},
    "hob_tilt": {r"against each other by # µm in 100 mm": 1 / 2},
    "hob_wobble": {r"# µm of axial float": 1 / 2},
    "gash_spacing_error": {r"up to #": 1},
    "thread_spacing_error": {r"up to #": 1},
}
"""What a figure # in these words is worth in the key's unit: a change to make, or the size of an error with a phase."""


@dataclass(frozen=True)
class Trial:
    effects: dict[str, float]
    """Of each true cause alone, in µm."""
    named: tuple[str, ...]
    certain: tuple[str, ...]
    rivals: tuple[str, ...]
    """What the diagnosis says that it cannot tell from its first cause."""
    before: float
    after: float
    """The most that a flank differs from what a faultless process cuts, in µm, once every remedy is followed."""
    after_unchecked: float
    """The same if the remedies for the alternatives are ignored."""

    @property
    def largest(self):
        return max(self.effects, key=self.effects.get)

    @property
    def named_first(self):
        return self.named[:1] == (self.largest,)

    @property
    def falsely_certain(self):
        return [name for name in self.certain if name not in self.effects]

    @property
    def halved(self):
        return self.after <= self.before / 2


def _key(unknown):
    return _KEYS.get(unknown.value, unknown.value)


def _figure(pattern, words):
    found = re.search(pattern.replace("#", _FIGURE), words)
    return found and float(found[1])


def _amount(key, words):
    if key == "differential_error":
        new, old = (math.tan(math.radians(_figure(pattern, words))) for pattern in ("angle of #°", "in place of #°"))
        return (new - old) * 100_000
    (amount,) = (
        worth * size for pattern, worth in _TURNS[key].items() if (size := _figure(pattern, words)) is not None
    )
    return amount


def _direction(key, remedy, gear, true):
    """Of the error to take off. No mark ties the hob to a part, so the operator finds a hob's with an indicator."""
    if key == "table_error":
        return math.radians(remedy.angle)
    if CAUSES[key].table != "blank":
        return true
    tooth = _figure("tooth #", remedy.words)
    return gear.twist * gear.length / 2 - 2 * math.pi * (tooth - 1) / gear.teeth + math.pi * (key == "radial_runout")


def _checked(cause, causes):
    """The operator looks which of the causes that are named together is there, and takes its remedy."""
    offered = {_key(name): remedy for name, remedy in ({cause.name: cause.remedy} | cause.otherwise).items()}
    key = next((key for key in offered if key in causes), _key(cause.name))
    return key, offered[key]


def remedied(job, causes, remedies):
    """The causes that are left. A setting is changed even if it was right, but what runs true cannot be trued."""
    causes, gear = dict(causes), Gear(**job["part"])
    for key, remedy in remedies:
        if key in CAUSES and not CAUSES[key].phased:
            causes[key] = (causes.get(key, (0, None))[0] + _amount(key, remedy.words), None)
        elif key in causes:
            size, angle = causes[key][0], math.radians(causes[key][1])
            off = cmath.rect(_amount(key, remedy.words), _direction(key, remedy, gear, angle))
            left = cmath.rect(size, angle) - off
            causes[key] = (abs(left), math.degrees(cmath.phase(left)))
    return causes


def trial(seed, count=8000):
    job, causes = random_part(seed)
    found = flankmap.diagnose(job_of(job), measured(with_causes(job, causes), 1.0, count, seed)).diagnosis.causes
    return Trial(
        effects={name: effect(job, {name: size}) for name, size in causes.items()},
        named=tuple(_key(cause.name) for cause in found),
        certain=tuple(_key(cause.name) for cause in found if cause.certain),
        rivals=tuple(map(_key, found[0].alternatives)) if found else (),
        before=effect(job, causes),
        after=effect(job, remedied(job, causes, [_checked(cause, causes) for cause in found])),
        after_unchecked=effect(job, remedied(job, causes, [(_key(cause.name), cause.remedy) for cause in found])),
    )
