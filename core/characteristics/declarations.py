"""Every characteristic, by its id, in the order of the reports."""

from dataclasses import replace

from flankmap.core.characteristics.meaning import Bound, Group, Meaning, On, Scope
from flankmap.core.characteristics.wording import Wording
from flankmap.core.languages.message import msg

MEANINGS: dict[str, Meaning] = {
    "damaged_teeth": Meaning(
        msg("Damaged teeth"), Group.SURFACE, Bound.MAGNITUDE, Scope.TEETH, unit="", measured_only=True
    ),
    "Fa": Meaning(msg("Total profile deviation"), Group.FORM, Bound.MAGNITUDE, Scope.INVOLUTE, "Fα", sampled=True),
    "fHa": Meaning(msg("Profile slope deviation"), Group.FORM, Bound.PLUS_MINUS, Scope.INVOLUTE, "fHα", sampled=True),
    "ffa": Meaning(msg("Profile form deviation"), Group.FORM, Bound.MAGNITUDE, Scope.INVOLUTE, "ffα", sampled=True),
    "profile_crowning": Meaning(
        msg("Profile crowning"), Group.FORM, Bound.INTERVAL, Scope.INVOLUTE, "Cα", sampled=True
    ),
    "profile_in_band": Meaning(
        msg("Band width that the profile needs"), Group.FORM, Bound.MAGNITUDE, Scope.INVOLUTE, "Kα", sampled=True
    ),
    "Fb": Meaning(msg("Total helix deviation"), Group.FORM, Bound.MAGNITUDE, Scope.INVOLUTE, "Fβ", sampled=True),
    "fHb": Meaning(msg("Helix slope deviation"), Group.FORM, Bound.PLUS_MINUS, Scope.INVOLUTE, "fHβ", sampled=True),
    "ffb": Meaning(msg("Helix form deviation"), Group.FORM, Bound.MAGNITUDE, Scope.INVOLUTE, "ffβ", sampled=True),
    "helix_crowning": Meaning(msg("Helix crowning"), Group.FORM, Bound.INTERVAL, Scope.INVOLUTE, "Cβ", sampled=True),
    "helix_in_band": Meaning(
        msg("Band width that the helix needs"), Group.FORM, Bound.MAGNITUDE, Scope.INVOLUTE, "Kβ", sampled=True
    ),
    "twist": Meaning(msg("Flank twist"), Group.FORM, Bound.PLUS_MINUS, Scope.INVOLUTE, "Sα", sampled=True),
    "topography": Meaning(
        msg("Deviation of the designed twist or topography"),
        Group.FORM,
        Bound.MAGNITUDE,
        Scope.INVOLUTE,
        measured_only=True,
    ),
    "waviness": Meaning(msg("Largest wave: amplitude"), Group.FORM, Bound.MAGNITUDE, Scope.INVOLUTE),
    "waviness_order": Meaning(msg("Largest wave: order"), Group.FORM, Bound.NONE, Scope.INVOLUTE, unit=""),
    "defect_Fa": Meaning(
        msg("Total profile deviation through a defect"),
        Group.SURFACE,
        Bound.MAGNITUDE,
        Scope.INVOLUTE,
        measured_only=True,
    ),
    "defect_ffa": Meaning(
        msg("Profile form deviation through a defect"),
        Group.SURFACE,
        Bound.MAGNITUDE,
        Scope.INVOLUTE,
        measured_only=True,
    ),
    "defect_Fb": Meaning(
        msg("Total helix deviation through a defect"),
        Group.SURFACE,
        Bound.MAGNITUDE,
        Scope.INVOLUTE,
        measured_only=True,
    ),
    "defect_ffb": Meaning(
        msg("Helix form deviation through a defect"), Group.SURFACE, Bound.MAGNITUDE, Scope.INVOLUTE, measured_only=True
    ),
    "defect_height": Meaning(
        msg("Height of the largest defect"), Group.SURFACE, Bound.MAGNITUDE, Scope.TEETH, measured_only=True
    ),
    "fp": Meaning(msg("Single pitch deviation"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, "fp"),
    "fu": Meaning(msg("Adjacent pitch difference"), Group.LOCATION, Bound.MAGNITUDE, Scope.INVOLUTE, "fu"),
    "Fp": Meaning(msg("Total cumulative pitch deviation"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, "Fp"),
    "Fpk": Meaning(msg("Sector pitch deviation"), Group.LOCATION, Bound.MAGNITUDE, Scope.INVOLUTE, "Fpk"),
    "fpi": Meaning(
        msg("Individual single pitch deviation"), Group.LOCATION, Bound.NONE, Scope.TEETH, "fpi", charted_only=True
    ),
    "Fpi": Meaning(
        msg("Individual cumulative pitch deviation"), Group.LOCATION, Bound.NONE, Scope.TEETH, "Fpi", charted_only=True
    ),
    "pitch_regularity": Meaning(
        msg("Share of the pitch error that builds up once a turn"), Group.LOCATION, Bound.NONE, Scope.STRAIGHT, unit="%"
    ),
    "Fr": Meaning(msg("Runout of the teeth"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, "Fr", on=On.SPACE),
    "ri": Meaning(
        msg("Radial position of a ball in the next space"),
        Group.LOCATION,
        Bound.NONE,
        Scope.INVOLUTE,
        "ri",
        on=On.SPACE,
        charted_only=True,
    ),
    "thickness": Meaning(msg("Mean tooth thickness"), Group.SIZE, Bound.INTERVAL, Scope.INVOLUTE, "s"),
    "tooth_thickness": Meaning(msg("Tooth thickness"), Group.SIZE, Bound.INTERVAL, Scope.INVOLUTE, "si"),
    "space_width": Meaning(msg("Space width"), Group.SIZE, Bound.INTERVAL, Scope.INVOLUTE, "ei", on=On.SPACE),
    "over_pins": Meaning(msg("Size over or between pins"), Group.SIZE, Bound.INTERVAL, Scope.INVOLUTE, "M", unit="mm"),
    "over_pins_variation": Meaning(msg("Variation of the size over pins"), Group.SIZE, Bound.MAGNITUDE, Scope.INVOLUTE),
    "span": Meaning(msg("Span"), Group.SIZE, Bound.INTERVAL, Scope.INVOLUTE, "Wk", unit="mm"),
    "span_variation": Meaning(msg("Variation of the span"), Group.SIZE, Bound.MAGNITUDE, Scope.INVOLUTE),
    "class_achieved": Meaning(msg("ISO 1328-1 class achieved"), Group.SUMMARY, Bound.NONE, Scope.INVOLUTE, unit=""),
    "width": Meaning(msg("Width"), Group.SIZE, Bound.INTERVAL, Scope.STRAIGHT, "b"),
    "effective_width": Meaning(msg("Effective width, in the GO gauge"), Group.SIZE, Bound.INTERVAL, Scope.TEETH),
    "actual_width": Meaning(msg("Mean actual width"), Group.SIZE, Bound.NONE, Scope.TEETH),
    "effective_diameter": Meaning(
        msg("Effective centring diameter"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, on=On.CENTRING
    ),
    "local_width_min": Meaning(msg("Least local width"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, on=On.WIDTH),
    "local_width_max": Meaning(msg("Greatest local width"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, on=On.WIDTH),
    "symmetry_to_centring": Meaning(
        msg("Symmetry to the centring axis"), Group.LOCATION, Bound.MAGNITUDE, Scope.STRAIGHT
    ),
    "axial_parallelism": Meaning(
        msg("Parallelism to the centring axis"), Group.LOCATION, Bound.PLUS_MINUS, Scope.STRAIGHT
    ),
    "parallelism": Meaning(msg("Parallelism of the flanks"), Group.LOCATION, Bound.PLUS_MINUS, Scope.STRAIGHT),
    "symmetry": Meaning(msg("Symmetry"), Group.LOCATION, Bound.MAGNITUDE, Scope.STRAIGHT),
    "offset": Meaning(msg("Offset of the median line"), Group.LOCATION, Bound.MAGNITUDE, Scope.STRAIGHT, "e"),
    "spirality": Meaning(msg("Spirality"), Group.LOCATION, Bound.PLUS_MINUS, Scope.STRAIGHT),
    "width_change": Meaning(msg("Change of width along the tooth"), Group.FORM, Bound.PLUS_MINUS, Scope.STRAIGHT),
    "taper": Meaning(msg("Taper"), Group.FORM, Bound.MAGNITUDE, Scope.STRAIGHT),
    "barrel": Meaning(msg("Barrel"), Group.FORM, Bound.MAGNITUDE, Scope.STRAIGHT),
    "saddle": Meaning(msg("Saddle"), Group.FORM, Bound.MAGNITUDE, Scope.STRAIGHT),
    "flatness": Meaning(msg("Flatness"), Group.FORM, Bound.MAGNITUDE, Scope.STRAIGHT),
    "minor_diameter": Meaning(msg("Minor diameter"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, "d", on=On.MINOR),
    "minor_diameter_min": Meaning(
        msg("Least local minor diameter"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, on=On.MINOR
    ),
    "minor_diameter_max": Meaning(
        msg("Greatest local minor diameter"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, on=On.MINOR
    ),
    "minor_roundness": Meaning(msg("Minor cylinder: roundness"), Group.FORM, Bound.MAGNITUDE, Scope.TEETH, on=On.MINOR),
    "minor_taper": Meaning(msg("Minor cylinder: taper"), Group.FORM, Bound.PLUS_MINUS, Scope.TEETH, on=On.MINOR),
    "minor_straightness": Meaning(
        msg("Minor cylinder: straightness of the axis"), Group.FORM, Bound.MAGNITUDE, Scope.TEETH, on=On.MINOR
    ),
    "minor_runout": Meaning(msg("Minor cylinder: runout"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.MINOR),
    "minor_runout_lower": Meaning(
        msg("Minor cylinder: runout, lower section"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.MINOR
    ),
    "minor_runout_middle": Meaning(
        msg("Minor cylinder: runout, middle section"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.MINOR
    ),
    "minor_runout_upper": Meaning(
        msg("Minor cylinder: runout, upper section"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.MINOR
    ),
    "major_diameter": Meaning(msg("Major diameter"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, "D", on=On.MAJOR),
    "major_diameter_min": Meaning(
        msg("Least local major diameter"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, on=On.MAJOR
    ),
    "major_diameter_max": Meaning(
        msg("Greatest local major diameter"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, on=On.MAJOR
    ),
    "major_roundness": Meaning(msg("Major cylinder: roundness"), Group.FORM, Bound.MAGNITUDE, Scope.TEETH, on=On.MAJOR),
    "major_taper": Meaning(msg("Major cylinder: taper"), Group.FORM, Bound.PLUS_MINUS, Scope.TEETH, on=On.MAJOR),
    "major_straightness": Meaning(
        msg("Major cylinder: straightness of the axis"), Group.FORM, Bound.MAGNITUDE, Scope.TEETH, on=On.MAJOR
    ),
    "major_runout": Meaning(msg("Major cylinder: runout"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.MAJOR),
    "major_runout_lower": Meaning(
        msg("Major cylinder: runout, lower section"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.MAJOR
    ),
    "major_runout_middle": Meaning(
        msg("Major cylinder: runout, middle section"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.MAJOR
    ),
    "major_runout_upper": Meaning(
        msg("Major cylinder: runout, upper section"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.MAJOR
    ),
    "concentricity": Meaning(
        msg("Concentricity of the two cylinders"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, on=On.CYLINDERS
    ),
    "chamfer": Meaning(msg("Tip chamfer"), Group.SIZE, Bound.INTERVAL, Scope.TEETH, "c", unit="mm", on=On.CHAMFER),
    "shrinkage": Meaning(msg("Shrinkage"), Group.SIZE, Bound.NONE, Scope.TEETH, unit="%", measured_only=True),
    "tooth_length": Meaning(
        msg("Length of the teeth"), Group.SURFACE, Bound.INTERVAL, Scope.TEETH, unit="mm", measured_only=True
    ),
    "coverage": Meaning(
        msg("Coverage of the least seen flank"),
        Group.SURFACE,
        Bound.MINIMUM,
        Scope.TEETH,
        unit="%",
        least_is_worst=True,
        measured_only=True,
    ),
    "bore_runout": Meaning(
        msg("Runout of the teeth to the scanned bore"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH, measured_only=True
    ),
    "diameter": Meaning(msg("Diameter"), Group.SIZE, Bound.INTERVAL, Scope.FACE, unit="mm"),
    "size_offset": Meaning(msg("Excess material"), Group.SIZE, Bound.PLUS_MINUS, Scope.FACE),
    "form": Meaning(msg("Form"), Group.FORM, Bound.MAGNITUDE, Scope.FACE),
    "coaxiality": Meaning(msg("Coaxiality"), Group.LOCATION, Bound.MAGNITUDE, Scope.FACE),
    "runout": Meaning(msg("Circular runout"), Group.LOCATION, Bound.MAGNITUDE, Scope.FACE),
    "total_runout": Meaning(msg("Total runout"), Group.LOCATION, Bound.MAGNITUDE, Scope.FACE),
    "face_parallelism": Meaning(msg("Parallelism to the datum"), Group.LOCATION, Bound.MAGNITUDE, Scope.FACE),
    "perpendicularity": Meaning(msg("Perpendicularity"), Group.LOCATION, Bound.MAGNITUDE, Scope.FACE),
    "position": Meaning(msg("True position"), Group.LOCATION, Bound.MAGNITUDE, Scope.FACE),
    "flank_clearance": Meaning(msg("Least flank clearance"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY),
    "minor_clearance": Meaning(
        msg("Radial clearance of the minor cylinders"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY, on=On.MINOR
    ),
    "major_clearance": Meaning(
        msg("Radial clearance of the major cylinders"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY, on=On.MAJOR
    ),
    "clearance": Meaning(
        msg("Clearance at a flank"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY, least_is_worst=True
    ),
    "actual_size": Meaning(msg("Shaft: actual tooth thickness"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY),
    "effective_size": Meaning(msg("Shaft: effective tooth thickness"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY),
    "gauge_clearance": Meaning(msg("Shaft: clearance in the GO gauge"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY),
    "hub_actual_size": Meaning(msg("Hub: actual space width"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY),
    "hub_effective_size": Meaning(msg("Hub: effective space width"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY),
    "hub_gauge_clearance": Meaning(
        msg("Hub: clearance on the GO gauge"), Group.ASSEMBLY, Bound.INTERVAL, Scope.ASSEMBLY
    ),
    "tooth_load": Meaning(msg("Load on a flank"), Group.LOAD, Bound.NONE, Scope.ASSEMBLY, unit="N"),
    "loaded_teeth": Meaning(msg("Teeth that carry"), Group.LOAD, Bound.NONE, Scope.ASSEMBLY, unit=""),
    "load_peak": Meaning(msg("Greatest load over an even share"), Group.LOAD, Bound.NONE, Scope.ASSEMBLY, unit="%"),
    "shaft_shift": Meaning(msg("Shift of the shaft"), Group.LOAD, Bound.MAGNITUDE, Scope.ASSEMBLY),
    "shaft_turn": Meaning(msg("Turn of the shaft"), Group.LOAD, Bound.NONE, Scope.ASSEMBLY, unit="urad"),
    "centring_load": Meaning(msg("Force on the centring cylinder"), Group.LOAD, Bound.NONE, Scope.ASSEMBLY, unit="N"),
    "Fi_radial": Meaning(msg("Total radial composite deviation"), Group.ROLL_TEST, Bound.MAGNITUDE, Scope.ROLL, "Fi″"),
    "fi_radial": Meaning(
        msg("Tooth-to-tooth radial composite deviation"), Group.ROLL_TEST, Bound.MAGNITUDE, Scope.ROLL, "fi″"
    ),
    "Fr_radial": Meaning(msg("Runout in the roll test"), Group.ROLL_TEST, Bound.MAGNITUDE, Scope.ROLL, "Fr″"),
    "Ea": Meaning(msg("Centre distance in the roll test"), Group.ROLL_TEST, Bound.INTERVAL, Scope.ROLL, "Ea″"),
    "Ea_upper": Meaning(msg("Greatest centre distance"), Group.ROLL_TEST, Bound.NONE, Scope.ROLL, "Ea″s"),
    "Ea_lower": Meaning(msg("Least centre distance"), Group.ROLL_TEST, Bound.NONE, Scope.ROLL, "Ea″i"),
    "nick": Meaning(msg("Largest nick"), Group.ROLL_TEST, Bound.MAGNITUDE, Scope.ROLL),
    "contact_ratio": Meaning(msg("Transverse contact ratio"), Group.PAIR, Bound.MINIMUM, Scope.MESH, "εα", unit="1"),
    "overlap_ratio": Meaning(msg("Overlap ratio"), Group.PAIR, Bound.MINIMUM, Scope.MESH, "εβ", unit="1"),
    "total_contact_ratio": Meaning(
        msg("Least total contact ratio"), Group.PAIR, Bound.MINIMUM, Scope.MESH, "εγ", unit="1"
    ),
    "tip_clearance": Meaning(
        msg("Least tip clearance"), Group.PAIR, Bound.MINIMUM, Scope.MESH, unit="mm", on=On.CYLINDERS
    ),
    "interference": Meaning(msg("Interference of the tips"), Group.PAIR, Bound.MAGNITUDE, Scope.MESH),
    "backlash_min": Meaning(msg("Least normal backlash"), Group.PAIR, Bound.MINIMUM, Scope.MESH),
    "backlash_max": Meaning(msg("Greatest normal backlash"), Group.PAIR, Bound.MAGNITUDE, Scope.MESH),
    "transmission_error": Meaning(msg("Transmission error"), Group.RUNNING, Bound.MAGNITUDE, Scope.MESH),
    "Fis": Meaning(msg("Total single-flank composite deviation"), Group.RUNNING, Bound.MAGNITUDE, Scope.MESH, "Fis"),
    "fis": Meaning(
        msg("Tooth-to-tooth single-flank composite deviation"), Group.RUNNING, Bound.MAGNITUDE, Scope.MESH, "fis"
    ),
    "contact_pattern": Meaning(
        msg("Least share of a flank that paste marks"), Group.RUNNING, Bound.MINIMUM, Scope.MESH, unit="%"
    ),
    "loaded_transmission_error": Meaning(msg("Transmission error under load"), Group.LOAD, Bound.MAGNITUDE, Scope.MESH),
    "loaded_fis": Meaning(msg("Tooth-to-tooth deviation under load"), Group.LOAD, Bound.MAGNITUDE, Scope.MESH),
    "face_load_factor": Meaning(msg("Face load factor"), Group.LOAD, Bound.MAGNITUDE, Scope.MESH, "KHβ", unit="1"),
    "line_load": Meaning(msg("Greatest line load"), Group.LOAD, Bound.MAGNITUDE, Scope.MESH, unit="N/mm"),
    "hertz_pressure": Meaning(msg("Greatest Hertz pressure"), Group.LOAD, Bound.MAGNITUDE, Scope.MESH, unit="MPa"),
    "mesh_stiffness": Meaning(msg("Mean mesh stiffness"), Group.LOAD, Bound.NONE, Scope.MESH, unit="N/mm/um"),
    "mesh_misalignment": Meaning(msg("Misalignment under load"), Group.LOAD, Bound.PLUS_MINUS, Scope.MESH),
    "hob_clearance": Meaning(
        msg("Least clearance of the hob"), Group.SETUP, Bound.MINIMUM, Scope.HOBBING, unit="mm", on=On.NOTHING
    ),
    "thin_length": Meaning(
        msg("Length of teeth on too thin a shaft"),
        Group.SETUP,
        Bound.MAGNITUDE,
        Scope.HOBBING,
        unit="mm",
        on=On.NOTHING,
    ),
    "stock_min": Meaning(msg("Least grinding stock"), Group.SETUP, Bound.MINIMUM, Scope.HOBBING),
    "stock_max": Meaning(msg("Greatest grinding stock"), Group.SETUP, Bound.MAGNITUDE, Scope.HOBBING),
    "root_undercut": Meaning(msg("Undercut left for the grinding wheel"), Group.SETUP, Bound.MINIMUM, Scope.HOBBING),
    "root_form_reserve": Meaning(
        msg("Whole flank below the active profile"), Group.SETUP, Bound.MINIMUM, Scope.HOBBING, unit="mm"
    ),
    "tip_form_reserve": Meaning(
        msg("Whole flank above the active profile"), Group.SETUP, Bound.MINIMUM, Scope.HOBBING, unit="mm"
    ),
    "eccentricity": Meaning(
        msg("Eccentricity of the teeth to the datum"), Group.LOCATION, Bound.MAGNITUDE, Scope.TEETH
    ),
    "flank_offset": Meaning(msg("Mean deviation of the flanks"), Group.SUMMARY, Bound.INTERVAL, Scope.TEETH),
    "flank_rms": Meaning(
        msg("Scatter of the flanks about their mean (rms)"), Group.SUMMARY, Bound.MAGNITUDE, Scope.TEETH
    ),
    "flank_min": Meaning(msg("Least deviation of the flanks"), Group.SUMMARY, Bound.INTERVAL, Scope.TEETH),
    "flank_max": Meaning(msg("Greatest deviation of the flanks"), Group.SUMMARY, Bound.INTERVAL, Scope.TEETH),
}


def meaning_of(id: str, wording: Wording = Wording.SPLINE) -> Meaning:
    """The declaration, in the words of a kind of part."""
    own = wording.own_words.get(id)
    return MEANINGS[id] if own is None else replace(MEANINGS[id], name=own[0], symbol=own[1])


def title(id: str, wording: Wording = Wording.SPLINE) -> str:
    meaning = meaning_of(id, wording)
    return meaning.name + f" {meaning.symbol}" if meaning.symbol else meaning.name
