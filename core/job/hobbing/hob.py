"""The table of the hob."""

from flankmap.core.base import keys
from flankmap.core.base.errors import JobError
from flankmap.core.job.hobbing.fields import angle, offset
from flankmap.core.languages.message import msg
from flankmap.core.standards.hob_materials import HOB_MATERIALS


@keys.declared
class Hob(keys.Table):
    """The tool. Its profile is the one that generates the part."""

    table = "hob"

    diameter: float | None = keys.length("Diameter", "Outside diameter")
    starts: int = keys.integer("Starts", "Number of threads", 1, 12, 1)
    gashes: int | None = keys.integer("Gashes", "Cutting edges around it; no generating flats if left out", 4, 10**7)
    material: str = keys.choice("Material", "Sets its assumed life and usual speeds", HOB_MATERIALS, "HSS")
    lead_angle: float | None = keys.number(
        "Lead angle", "Right hand positive; by default from the starts", "°", -30, 30
    )
    hand: str | None = keys.choice("Hand", "Of its threads; by default the lead angle's, or right", ("right", "left"))
    width: float | None = keys.length("Width", "Length of its toothed part; for its clearance, by default its diameter")
    shift: float = keys.number("Shifted by", "From its middle to where it cuts the first part", "mm", -1e3, 1e3, 0.0)
    shift_step: float = keys.number("Shift per part", "Further shift after each part", "mm", -1e3, 1e3, 0.0)
    rolling_diameter: float | None = keys.length(
        "Rolling ⌀", "Of a straight-sided shaft; by default the least that generates its flanks"
    )
    topping: bool = keys.flag("Topping", "It also cuts the tips", False)
    tip_radius: float | None = keys.length("Tip radius", "Of its teeth; by default the part's root radius")
    protuberance: float = offset(
        msg("Protuberance"), msg("By which the tips of its teeth stand out of each flank, to undercut the part"), 0
    )
    protuberance_angle: float | None = keys.number(
        "…its angle", "Pressure angle of the protuberance's flank; by default half the part's", "°", 1, 45
    )
    semi_topping_height: float | None = keys.length(
        "Semi-topping at", "From the tips of its teeth to the ramps that chamfer the part; none if left out"
    )
    semi_topping_angle: float = keys.number("…its angle", "Pressure angle of those ramps", "°", 10, 80, 50.0)
    wear: float = keys.number("Life used", "Share of its life before this part, from 0 to 1", "", 0, 1, 0.0)
    wear_allowance: float = offset(
        msg("Worn at end of life"), msg("Material that a worn-out hob leaves on each flank"), 0
    )
    life: float = keys.number("Life", "At life_speed and a feed of 1 mm; an assumed value", "min", 1, 1e6, 240.0)
    life_speed: float | None = keys.number(
        "…at speed", "The speed of that life; by default assumed from the material", "m/min", 1, 1e3
    )
    life_speed_exponent: float = keys.number(
        "Speed exponent", "Life falls with this power of the speed; assumed", "", 0, 12, 3.0
    )
    life_feed_exponent: float = keys.number(
        "Feed exponent", "Life falls with this power of the feed; assumed", "", 0, 5, 1.0
    )
    accuracy_class: str | None = keys.choice(
        "DIN 3968 class",
        "Sets the hob's errors that are left at 0 to the limits of this class",
        ("AA", "A", "B", "C", "D"),
    )
    thickness_error: float = offset(msg("Thickness error"), msg("Its teeth are thicker, and the part's thinner"))
    addendum_error: float = offset(msg("Addendum error"), msg("Its teeth are longer, and the part's roots deeper"))
    pressure_angle_error: float = keys.number(
        "Pressure angle error", "The hob's less the part's, in the normal section", "°", -2, 2, 0.0
    )
    rake_error: float = keys.number("Rake error", "From sharpening; positive if the face is hooked", "°", -10, 10, 0.0)
    gash_spacing_error: float = offset(
        msg("Gash spacing error"), msg("Amplitude of the gashes' error of position, on the outside diameter"), 0
    )
    gash_spacing_error_order: int = keys.integer("…order", "Its waves round the hob", 1, 100, 1)
    gash_spacing_error_angle: float = angle(msg("…phase"), msg("Where the face is ground back farthest, from gash 1"))
    gash_lead_error: float = offset(msg("Gash lead error"), msg("Over 100 mm of the hob's width. It tapers the hob"))
    relief_angle: float = keys.number(
        "Relief angle", "At the tips. It turns errors of sharpening into errors of height; assumed", "°", 1, 25, 10.0
    )
    thread_spacing_error: float = offset(
        msg("Thread spacing error"), msg("Amplitude of the threads' error of position along the axis"), 0
    )
    thread_spacing_error_angle: float = angle(msg("…phase"), msg("Its phase at thread 1"))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.hand and self.lead_angle and (self.hand == "left") != (self.lead_angle < 0):
            raise JobError(msg("[hob] hand contradicts lead_angle, which is positive for a right hand. Remove one."))
        if self.shift_step and self.width is None:
            raise JobError(msg("[hob] shift_step needs the hob's width."))
        if self.thread_spacing_error and self.starts == 1:
            raise JobError(msg("A hob with one start has no thread spacing. Set [hob] starts, or remove the error."))

    @property
    def sense(self) -> int:
        """+1 for a right hand, -1 for a left."""
        return -1 if self.hand == "left" or (self.lead_angle or 0) < 0 else 1
