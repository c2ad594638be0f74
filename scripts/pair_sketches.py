"""The sketches of a gear pair's geometry."""

import numpy as np

from scripts.sketching import Sketch, U, box, tooth


def pair():
    yield (
        Sketch("contact_ratio total_contact_ratio", "the path of contact over the base pitch")
        .nominal([-70 - 24j, 70 + 24j])
        .real(*(at * (1 + 0.343j) + (14j * U + 3 * U**2) * (1 + 0.343j) for at in (-42, 14)))
        .size(-42 + 4j, 14 + 23.2j, "pb", -8 + 6j)
        .size(-36 - 32j, 54 - 1j, "path", 4 - 8j)
    )
    yield (
        Sketch("overlap_ratio", "the face width over the axial pitch")
        .nominal(box(110, 44))
        .real(*(np.array([-55 - 11j, 55 + 11j]) + 1j * shift for shift in (-9, 9)))
        .size(-55 - 32j, 55 - 32j, "b")
        .size(-45, 45, "px", 26 + 4j)
    )
    gear, mate = (tooth(-30 - 8j), tooth(30 - 8j)), tooth(-3 - 6j).conj()
    yield (
        Sketch("backlash_min backlash_max", "the gap while the other flanks touch")
        .real(*gear, solid=True)
        .nominal(mate)
        .size(9 - 1j, 18 + 1j)
    )
    yield (
        Sketch("tip_clearance", "between a tip and the other's root")
        .real(*gear, [-13 - 30j, 13 - 30j], solid=True)
        .nominal(mate)
        .size(-3 - 30j, -3 - 16j)
    )
    fillet = -20 + 22 * np.exp(0.25j * np.pi * (U + 5)) - 8j + 22
    yield (
        Sketch("interference", "how deep a tip runs into a fillet")
        .real([-26 + 34j, *fillet, 40 - 30j])
        .nominal([-25 + 34j, -19 - 27j, 8 - 27j, 24 + 34j])
        .size(-19 - 27j, -13.5 - 23.5j)
    )
