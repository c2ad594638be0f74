"""The stiffness of three sizes of hobbing machine. Every figure is assumed; none is measured or a maker's."""

_KEYS = (
    "headstock_stiffness",
    "tailstock_stiffness",
    "steady_stiffness",
    "chuck_tilt_stiffness",
    "train_compliance",
    "front_seat_stiffness",
    "rear_seat_stiffness",
)

MACHINE_PRESETS: dict[str, dict[str, float]] = {
    "none": {},
    "light": dict(zip(_KEYS, (60.0, 25.0, 20.0, 300.0, 15.0, 150.0, 80.0), strict=True)),
    "medium": dict(zip(_KEYS, (200.0, 70.0, 50.0, 2000.0, 3.0, 350.0, 180.0), strict=True)),
    "heavy": dict(zip(_KEYS, (600.0, 200.0, 150.0, 15000.0, 0.4, 800.0, 400.0), strict=True)),
}
"""By the keys of `[machine]`, in their units."""
