"""The sketches of what a pair does with its real flanks."""

import numpy as np

from scripts.sketching import Sketch, U, box

X = 58 * U - 10


def running():
    waves = X + 1j * (11 * np.sin(3 * np.pi * U) + 9 * np.sin(2 * np.pi * U + 1) + 3 * np.sin(30 * np.pi * U))
    yield Sketch("transmission_error", "the mate's lead over the whole mesh").real(waves).zone(waves, "")
    turn = X + 1j * (15 * np.sin(np.pi * U) + 5 * np.sin(12 * np.pi * U))
    yield (
        Sketch("Fis fis", "the same over one turn, and one pitch")
        .real(turn)
        .zone(turn, "Fis")
        .size(19 + 10j, 19 + 20j, "fis", 11j - 0.1)
    )
    yield (
        Sketch("contact_pattern", "the share of the active flank that is marked")
        .nominal(box(130, 56))
        .real(14 + 42 * np.cos(np.pi * U) + 20j * np.sin(np.pi * U), solid=True)
    )
    steps = X + 1j * (14 * np.clip(3 * np.sin(3 * np.pi * U) + 1, -1, 1) - 8)
    yield (
        Sketch("loaded_transmission_error loaded_fis", "one pair of teeth gives way more than two")
        .nominal([-68 + 26j, 56 + 26j])
        .real(steps)
        .zone(steps, "")
    )
    load = Sketch("face_load_factor line_load", "the greatest load across the face, over the mean")
    for x in np.linspace(-60, 50, 9):
        load.arrow(x + 1j * (0.36 * x + 5), x - 26j)
    yield load.real([-60 - 26j, 50 - 26j]).nominal([-66 + 3j, 66 + 3j]).label(-50 + 9j, "mean")
    flank = 50 * U + 1j * 26 * U**2
    yield (
        Sketch("hertz_pressure", "the peak under a line of contact")
        .real(flank, flank.conj())
        .nominal(14 * U + 24j * np.sqrt(1 - U**2))
        .arrow(24j, 0)
    )
    yield (
        Sketch("mesh_stiffness", "the load on a mm of face, over its deflection")
        .nominal([-50 + 32j, -50 - 30j, 56 - 30j])
        .real([-50 - 30j, 40 + 28j])
        .arrow(-19 - 10j, 28 - 10j, "µm")
        .arrow(28 - 10j, 28 + 20j, "N/mm")
    )
    yield (
        Sketch("mesh_misalignment", "the gap between the flanks, from end to end")
        .real([-60 + 12j, 56 - 10j], [-60 - 10j, 56 - 10j])
        .size(-56 - 10j, -56 + 11j)
    )
