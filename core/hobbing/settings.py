"""The set-up in words, as a prediction's report states it."""

from collections.abc import Mapping

from flankmap.core.base.records import Json
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.workpiece import Role
from flankmap.core.job.toml_text import literal
from flankmap.core.languages.message import joined, msg
from flankmap.core.results.causes import Cause

_UNSTATED = ("correction", "profile")
_NAMES = (
    msg("segments"),
    msg("teeth start"),
    msg("support"),
    msg("steady rest"),
    msg("steady diameter"),
    msg("steady width"),
    msg("chuck diameter"),
    msg("centre diameter"),
    msg("run out diameter"),
    msg("keep clear"),
    msg("tip radius"),
    msg("protuberance"),
    msg("protuberance angle"),
    msg("semi topping height"),
    msg("semi topping angle"),
    msg("roughing speed"),
    msg("roughing feed"),
    msg("approach"),
    msg("grinding stock"),
    msg("heat distortion"),
    msg("preset"),
    msg("material"),
    msg("youngs modulus"),
    msg("poisson ratio"),
    msg("theory"),
    msg("diameter"),
    msg("starts"),
    msg("gashes"),
    msg("lead angle"),
    msg("rolling diameter"),
    msg("topping"),
    msg("wear"),
    msg("wear allowance"),
    msg("life"),
    msg("life speed"),
    msg("life speed exponent"),
    msg("life feed exponent"),
    msg("speed"),
    msg("feed"),
    msg("passes"),
    msg("finish stock"),
    msg("direction"),
    msg("aim"),
    msg("infeed"),
    msg("heat treatment factor"),
    msg("grinding factor"),
    msg("radial"),
    msg("tangential"),
    msg("axial"),
    msg("mean chip"),
    msg("side share"),
    msg("speed exponent"),
    msg("wear growth"),
    msg("force scale"),
    msg("headstock stiffness"),
    msg("tailstock stiffness"),
    msg("steady stiffness"),
    msg("chuck tilt stiffness"),
    msg("tailstock offset radial"),
    msg("tailstock offset tangential"),
    msg("steady offset"),
    msg("train compliance"),
    msg("table error"),
    msg("table error order"),
    msg("table error angle"),
    msg("arbor length"),
    msg("arbor diameter"),
    msg("front seat stiffness"),
    msg("rear seat stiffness"),
    msg("front seat offset"),
    msg("rear seat offset"),
    msg("hob runout"),
    msg("hob runout angle"),
    msg("hob wobble"),
    msg("head offset"),
    msg("head offset angle"),
    msg("tail offset"),
    msg("tail offset angle"),
    msg("ovality"),
    msg("ovality angle"),
    msg("taper"),
    msg("bore clearance"),
    msg("bore clearance angle"),
    msg("radial runout"),
    msg("radial runout angle"),
    msg("face runout"),
    msg("face runout angle"),
    msg("face runout diameter"),
    msg("hand"),
    msg("width"),
    msg("shift"),
    msg("shift step"),
    msg("accuracy class"),
    msg("pressure angle error"),
    msg("thickness error"),
    msg("addendum error"),
    msg("rake error"),
    msg("gash spacing error"),
    msg("gash spacing error order"),
    msg("gash spacing error angle"),
    msg("gash lead error"),
    msg("relief angle"),
    msg("thread spacing error"),
    msg("thread spacing error angle"),
    msg("place in lot"),
    msg("differential error"),
    msg("thermal drift"),
    msg("warm up parts"),
    msg("hob wobble angle"),
    msg("hob tilt"),
    msg("hob tilt angle"),
)
_WORDS: dict[str, str] = {name.replace(" ", "_"): name for name in _NAMES}
"""By key. In English a key stands for itself, as result.json has it; a symbol does so in any language."""


def settings_of(process: Process) -> dict[str, str]:
    job, present = process.job, set(process.present)
    machine, blank = job.machine.in_effect, job.blank
    stated: dict[str, object] = {
        msg("the shaft"): job.shaft.segments,
        msg("headstock"): machine.headstock_stiffness,
        msg("tailstock"): machine.tailstock_stiffness or Role.TAILSTOCK not in process.work.roles,
        msg("arbor"): machine.arbor_length,
        msg("arbor seats"): machine.front_seat_stiffness or machine.rear_seat_stiffness,
        msg("generating train"): machine.train_compliance,
        msg("alignment"): machine.tailstock_offset_radial
        or machine.tailstock_offset_tangential
        or machine.steady_offset,
        msg("hob runout"): present & {Cause.RUNOUT, Cause.WOBBLE, Cause.TILT},
        msg("sharpening"): present & {Cause.RAKE, Cause.GASH_SPACING, Cause.GASH_LEAD},
        msg("the hob's teeth"): present & {Cause.PRESSURE_ANGLE, Cause.HOB_SIZE, Cause.THREADS},
        msg("differential"): machine.differential_error,
        msg("warming up"): machine.thermal_drift,
        msg("fixture"): present & {Cause.BORE_CLEARANCE, Cause.RADIAL_RUNOUT, Cause.FACE_RUNOUT},
        msg("table drive"): machine.table_error,
        msg("centre holes"): blank.head_offset or blank.tail_offset,
        msg("blank"): blank.ovality or blank.taper,
        msg("feed"): job.cutting.feed,
        msg("gashes"): job.hob.gashes,
    }
    ideal = [name for name, given in stated.items() if not given]
    tables = {
        msg("Shaft"): job.shaft,
        msg("Hob"): job.hob,
        msg("Cutting"): job.cutting,
        msg("Force"): job.force,
        msg("Machine"): job.machine,
        msg("Blank"): blank,
    }
    settings: dict[str, str] = {msg("Taken as ideal"): joined(", ", ideal) if ideal else msg("nothing")}
    given = {name: _listed(table.to_mapping()) for name, table in tables.items()}
    given[msg("Assumed by the machine's preset")] = _listed(job.machine.assumed)
    return settings | {name: text for name, text in given.items() if text}


def _listed(given: Mapping[str, Json]) -> str:
    """The keys, each with its value as a job has it."""
    values = {
        key: literal(own) if isinstance(own, tuple) else own for key, own in given.items() if key not in _UNSTATED
    }
    if "segments" in values:
        values["segments"] = " + ".join(f"⌀{part['diameter']:g}×{part['length']:g}" for part in given["segments"])
    return joined(", ", (_WORDS.get(key, key) + f" {value}" for key, value in values.items()))
