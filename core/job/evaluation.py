"""The job's [evaluation] table: ranges, filters and gauges."""

from flankmap.core.base import keys


@keys.declared
class Evaluation(keys.Table):
    """What is left out follows ISO 1328-1, in the edition that [tolerances] names."""

    table = "evaluation"

    profile_control_diameter: float | None = keys.length(
        "Profile starts at ⌀", "Profile control diameter, at the root end"
    )
    tip_form_diameter: float | None = keys.length("Tip form ⌀", "Where the tip chamfer or rounding starts")
    profile_end_diameter: float | None = keys.length(
        "Profile ends at ⌀", "In place of 95 % of the way to the tip form diameter"
    )
    helix_start: float | None = keys.length(
        "Helix starts at z", "In place of 5 % of the face width, or one module", low=0
    )
    helix_end: float | None = keys.length(
        "Helix ends at z", "In place of 5 % of the face width, or one module, from the end"
    )
    measurement_diameter: float | None = keys.length("Measurement ⌀", "Where pitch and helix are taken")
    profile_height: float | None = keys.length("Section at z", "Where profile, pitch and thickness are taken", low=0)
    profile_cutoff: float | None = keys.length("Profile cut-off", "Of the Gaussian filter; 0 for no filter", low=0)
    helix_cutoff: float | None = keys.length("Helix cut-off", "Of the Gaussian filter; 0 for no filter", low=0)
    plus_material: bool = keys.flag(
        "Count plus material", "Excess material beyond the range counts in total and form", True
    )
    sector_pitches: int | None = keys.integer("Pitches of Fpk", "k; by default an eighth of the teeth", 2, 1000)
    pin_diameter: float | None = keys.length(
        "Pin or ball ⌀", "For runout and the size over pins; by default the best one"
    )
    rollers: bool = keys.flag("Rollers", "Two rollers in place of balls, on helical teeth", False)
    roller_seat: str = keys.choice(
        "Rollers lie",
        "On an odd number of helical teeth: held opposite each other, or free to settle between flat anvils",
        ("opposite", "free"),
        "opposite",
    )
    span_teeth: int | None = keys.integer(
        "Span over teeth", "By default so that the anvils touch at mid height", 1, 1000
    )
