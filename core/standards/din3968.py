"""Tolerances of single-start hobs to DIN 3968, in µm. They rest on one source (see docs/standards.md)."""

from bisect import bisect_left
from typing import NamedTuple

from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg

_LEAST_MODULE = 0.63
_MODULES = (1, 1.6, 2.5, 4, 6.3, 10, 16, 25, 40)
"""mm: the largest module of each column."""
_HUB_RADIAL_RUNOUT = {
    "AA": (5, 5, 5, 5, 5, 5, 6, 6, 8),
    "A": (5, 5, 5, 6, 8, 10, 12, 16, 20),
    "B": (6, 6, 6, 8, 10, 12, 16, 20, 25),
    "C": (10, 10, 10, 12, 16, 20, 25, 32, 40),
}
_HUB_FACE_RUNOUT = {
    "AA": (3, 3, 3, 3, 3, 4, 5, 5, 6),
    "A": (3, 3, 3, 5, 5, 8, 8, 10, 10),
    "B": (4, 4, 4, 6, 6, 10, 10, 12, 12),
    "C": (6, 6, 6, 10, 10, 16, 16, 20, 20),
    "D": (10, 10, 10, 16, 16, 25, 25, 32, 32),
}
_TIP_RUNOUT = {
    "AA": (10, 10, 12, 16, 20, 25, 32, 40, 50),
    "A": (12, 16, 20, 25, 32, 40, 50, 63, 80),
    "B": (25, 32, 40, 50, 63, 80, 100, 125, 160),
    "C": (50, 63, 80, 100, 125, 160, 200, 250, 315),
    "D": (100, 125, 160, 200, 250, 315, 400, 500, 630),
}
_GASH_PITCH = {
    "AA": (10, 10, 12, 16, 20, 25, 32, 40, 50),
    "A": (12, 16, 20, 25, 32, 40, 50, 63, 80),
    "B": (25, 32, 40, 50, 63, 80, 100, 125, 160),
    "C": (50, 63, 80, 100, 125, 160, 200, 250, 315),
    "D": (100, 125, 160, 200, 250, 315, 400, 500, 630),
}
_EDGE_FORM = {
    "AA": (6, 6, 6, 8, 10, 12, 14, 18, 22),
    "A": (10, 11, 12, 14, 16, 20, 25, 32, 40),
    "B": (20, 22, 25, 28, 32, 40, 50, 63, 80),
    "C": (40, 45, 50, 56, 63, 80, 100, 125, 160),
}


class HobTolerances(NamedTuple):
    hub_radial_runout: int
    hub_face_runout: int
    tip_runout: int
    gash_pitch: int
    """Of a single pitch, either way."""
    edge_form: int


def hob_tolerances(name: str, module: float) -> HobTolerances:
    """Class D sets no limit to two of them, and gets class C's."""
    module = round(module, 6)
    if not _LEAST_MODULE <= module <= _MODULES[-1]:
        raise JobError(
            msg(
                "DIN 3968 covers hobs of module {least:g} to {most:g} mm, and this one has {module:.3g} mm. Remove"
                " [hob] accuracy_class, and give the hob's errors.",
                least=_LEAST_MODULE,
                most=_MODULES[-1],
                module=module,
            )
        )
    tables = (_HUB_RADIAL_RUNOUT, _HUB_FACE_RUNOUT, _TIP_RUNOUT, _GASH_PITCH, _EDGE_FORM)
    return HobTolerances(*(table.get(name, table["C"])[bisect_left(_MODULES, module)] for table in tables))
