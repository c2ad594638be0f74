"""The dataclasses that cost little at start behave as Python's own."""

import copy
import dataclasses
import inspect
import pickle

import pytest

import flankmap
from flankmap.core.base import bundles

MAKERS = {"ours": bundles.dataclass, "Python's": dataclasses.dataclass}


def made(maker, **options):
    @maker(**options)
    class Pin:
        diameter: float
        count: int = 2
        notes: tuple = dataclasses.field(default_factory=tuple, kw_only=True)
        label: str = dataclasses.field(default="", compare=False, repr=False)

        def __post_init__(self):
            if self.count < 1:
                raise ValueError

    return Pin


def outcome(work, kind):
    try:
        found = work(kind)
    except (TypeError, ValueError, AttributeError) as error:
        return type(error)
    return list(vars(found).items()) if isinstance(found, kind) else found


USES = [
    lambda kind: kind(3.5),
    lambda kind: kind(3.5, 3, "a", notes=(1,)),
    lambda kind: kind(count=3, diameter=1),
    lambda kind: kind(),
    lambda kind: kind(count=3),
    lambda kind: kind(1, 2, "a", ()),
    lambda kind: kind(1, diameter=1),
    lambda kind: kind(diameter=1, colour=1),
    lambda kind: kind(diameter=1, count=0),
    lambda kind: repr(kind(diameter=1)),
    lambda kind: kind(diameter=1) == kind(diameter=1, label="b"),
    lambda kind: kind(diameter=1) == kind(diameter=2),
    lambda kind: kind(diameter=1) == (1, 2, ()),
    lambda kind: len({kind(diameter=1), kind(diameter=1)}),
    lambda kind: setattr(kind(diameter=1), "count", 3),
    lambda kind: delattr(kind(diameter=1), "diameter"),
    lambda kind: dataclasses.replace(kind(diameter=1), count=5),
    lambda kind: dataclasses.asdict(kind(diameter=1)),
    lambda kind: copy.deepcopy(kind(diameter=1)),
    lambda kind: [(own.name, own.kind) for own in inspect.signature(kind).parameters.values()],
]


@pytest.mark.parametrize("options", [{}, {"frozen": True}, {"frozen": True, "kw_only": True}, {"eq": False}], ids=str)
def test_every_use_ends_as_with_pythons_own(options):
    ours, theirs = ([outcome(use, made(maker, **options)) for use in USES] for maker in MAKERS.values())
    assert ours == theirs


@pytest.mark.parametrize("maker", MAKERS)
def test_a_program_can_derive_from_a_public_class(maker):
    @MAKERS[maker](frozen=True, kw_only=True)
    class Noted(flankmap.Characteristic):
        note: str = ""

    noted = Noted(id="fp", value=1, verdict="pass", note="again")
    assert (noted.note, noted.verdict.value, noted.unit) == ("again", "pass", "um")
    with pytest.raises(dataclasses.FrozenInstanceError):
        noted.note = ""


def test_a_job_survives_the_way_to_another_process():
    job = flankmap.Job(flankmap.Gear(module=2, teeth=19, length=10), tolerances=flankmap.Tolerances(class_=7))
    assert pickle.loads(pickle.dumps(job)) == job
    with pytest.raises(TypeError, match=r"Gear.*'modul'"):
        flankmap.Gear(modul=2)
