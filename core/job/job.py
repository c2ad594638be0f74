"""A job: the part, and what is to be done with it."""

import dataclasses
import re
import tomllib
from collections.abc import Mapping
from dataclasses import field, replace
from pathlib import Path

from flankmap.core.base import keys
from flankmap.core.base.bundles import dataclass
from flankmap.core.base.decoding import decode
from flankmap.core.base.errors import JobError, system_reason
from flankmap.core.base.files import PathLike, replacing
from flankmap.core.base.quantities import with_quotes
from flankmap.core.base.records import Json
from flankmap.core.job.evaluation import Evaluation
from flankmap.core.job.faces import Faces
from flankmap.core.job.hobbing import Blank, Cutting, Force, Hob, Machine, Search, Shaft, Spread
from flankmap.core.job.identity import Identity
from flankmap.core.job.mating import Assembly, Master
from flankmap.core.job.measurement import Measurement
from flankmap.core.job.mesh import Mesh
from flankmap.core.job.report import Report
from flankmap.core.job.tolerances import Tolerances
from flankmap.core.job.toml_limits import MOST_BYTES, check_nesting
from flankmap.core.job.toml_text import toml_text
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import INCHES, METRIC, shown_units
from flankmap.core.parts.gear import Gear
from flankmap.core.parts.involute_spline import InvoluteSpline
from flankmap.core.parts.part import Part
from flankmap.core.parts.straight_spline import StraightSpline

FORMAT = 1
PART_KINDS: dict[str, type[Part]] = {kind.kind: kind for kind in (StraightSpline, InvoluteSpline, Gear)}


@dataclass(frozen=True)
class Job:
    """The tables of a job file.

    >>> import flankmap
    >>> gear = flankmap.Gear(module=2, teeth=30, length=20)
    >>> job = flankmap.Job(gear, tolerances=flankmap.Tolerances(class_=7))
    >>> job.to_mapping()["tolerances"]
    {'class': 7}
    """

    part: Part
    identity: Identity = field(default_factory=Identity, kw_only=True)
    measurement: Measurement = field(default_factory=Measurement, kw_only=True)
    evaluation: Evaluation = field(default_factory=Evaluation, kw_only=True)
    tolerances: Tolerances = field(default_factory=Tolerances, kw_only=True)
    shaft: Shaft = field(default_factory=Shaft, kw_only=True)
    blank: Blank = field(default_factory=Blank, kw_only=True)
    hob: Hob = field(default_factory=Hob, kw_only=True)
    cutting: Cutting = field(default_factory=Cutting, kw_only=True)
    force: Force = field(default_factory=Force, kw_only=True)
    machine: Machine = field(default_factory=Machine, kw_only=True)
    search: Search = field(default_factory=Search, kw_only=True)
    spread: Spread = field(default_factory=Spread, kw_only=True)
    assembly: Assembly = field(default_factory=Assembly, kw_only=True)
    master: Master = field(default_factory=Master, kw_only=True)
    mesh: Mesh = field(default_factory=Mesh, kw_only=True)
    faces: Faces = field(default_factory=Faces, kw_only=True)
    report: Report = field(default_factory=Report, kw_only=True)

    @classmethod
    def from_mapping(cls, tables: Mapping[str, Json]) -> "Job":
        _check_format(tables)
        kinds = {entry.name: entry.default_factory for entry in dataclasses.fields(cls)}
        built: dict[str, Json] = {}
        for name, values in tables.items():
            if name == "format":
                continue
            if not isinstance(values, Mapping):
                raise JobError(
                    msg('The key "{name}" stands outside any table. Put it below a heading such as [part].', name=name)
                )
            if name not in kinds:
                raise keys.unknown(name, kinds, msg("table"))
            table: Json = kinds[name]
            built[name] = part_from_mapping(values) if name == "part" else table.from_mapping(values)
        if "part" not in built:
            raise JobError(msg("The job has no [part] table. Add one with the part's kind and size."))
        return cls(**built)

    def to_mapping(self) -> dict[str, Json]:
        tables = {entry.name: getattr(self, entry.name).to_mapping() for entry in dataclasses.fields(self)}
        return {"format": FORMAT, **{name: values for name, values in tables.items() if values}}


def units_of(job: Job) -> str:
    """In which its results are shown: as the user has chosen, or else as the job asks."""
    inches = job.part.in_inches and job.measurement.units == INCHES
    return shown_units(job.report.units or (INCHES if inches else METRIC))


def part_from_mapping(values: Mapping[str, Json]) -> Part:
    if "kind" not in values:
        raise JobError(msg("[part] needs a kind: {kinds}.", kinds=keys.quoted(PART_KINDS)))
    kind = re.sub(r"[\s_]+", "-", str(values["kind"]).strip().lower())
    if kind not in PART_KINDS:
        raise keys.unknown(kind, PART_KINDS, msg("kind of part"))
    return PART_KINDS[kind].from_mapping({name: value for name, value in values.items() if name != "kind"})


def read_tables(file: Path) -> dict[str, Json]:
    try:
        with file.open("rb") as stream:
            data = stream.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES:
            raise JobError(
                msg(
                    "{name} is larger than {most} kB, so it is no job file. Name the job first, and the points after it.",
                    name=file.name,
                    most=MOST_BYTES // 1000,
                )
            )
        # Text pasted from a web page or a chat brings no-break spaces and code fences.
        text = re.sub(r"(?m)^```\w*$", "", decode(data).replace("\xa0", " "))
        check_nesting(text, file.name)
        tables = _parsed(text)
    except OSError as error:
        raise JobError(
            msg(
                "Cannot read the job {file}: {reason}. Check its name and folder.",
                file=file,
                reason=system_reason(error),
            )
        ) from error
    except tomllib.TOMLDecodeError as error:
        raise JobError(
            msg(
                "{name} is not a valid job file: {error}. {hint}",
                name=file.name,
                error=error,
                hint=_syntax_hint(text, str(error)),
            )
        ) from None
    _check_format(tables)
    return tables


def _parsed(text: str) -> dict[str, Json]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(with_quotes(text))


def _check_format(tables: Mapping[str, Json]) -> None:
    if (version := tables.get("format", FORMAT)) not in (FORMAT, str(FORMAT)):
        raise JobError(
            msg(
                "The file has format {version}, and this FlankMap reads format {format}. Update FlankMap.",
                version=keys.shown(version),
                format=FORMAT,
            )
        )


def load_job(path: PathLike) -> Job:
    """Read a job file. The files that it names are relative to its folder.

    >>> import flankmap
    >>> flankmap.load_job("examples/spline-shaft.toml").part.dimensions["teeth"]
    6
    """
    file = Path(path)
    tables = read_tables(file)
    machine = tables.get("machine")
    if isinstance(machine, dict) and isinstance(profile := machine.pop("profile", ""), str) and profile:
        tables["machine"] = load_machine(file.parent / profile).to_mapping() | machine
    try:
        job = Job.from_mapping(tables)
    except JobError as error:
        raise JobError(msg("{name}: {error}", name=file.name, error=error)) from None
    files = tuple(str(file.parent / name) for name in job.measurement.datum_files)
    return replace(job, measurement=replace(job.measurement, datum_files=files))


def save_job(job: Job, path: PathLike) -> None:
    """Write a job file.

    >>> import tempfile, flankmap
    >>> job = flankmap.Job(flankmap.Gear(module=2, teeth=30, length=20))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     flankmap.save_job(job, f"{folder}/gear.toml")
    ...     flankmap.load_job(f"{folder}/gear.toml") == job
    True
    """
    with replacing(path) as draft:
        draft.write_text(toml_text(job.to_mapping()), encoding="utf-8")


def load_machine(path: PathLike) -> Machine:
    """The [machine] table of a machine profile, or of a job."""
    values = read_tables(Path(path)).get("machine")
    if not isinstance(values, dict):
        raise JobError(msg("{name} has no [machine] table. Choose a machine profile.", name=Path(path).name))
    return Machine.from_mapping(values)


def machine_text(values: Mapping[str, Json]) -> str:
    return toml_text({"format": FORMAT, "machine": values})


def with_profile(job: Job) -> Job:
    """A job whose machine profile, if it still names one, is read."""
    if not job.machine.profile:
        return job
    values = load_machine(job.machine.profile).to_mapping() | job.machine.to_mapping() | {"profile": ""}
    return replace(job, machine=Machine.from_mapping(values))


def _syntax_hint(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    lines = text.split("\n")
    line = (lines[int(found[1]) - 1] if found else lines[-1]).strip()
    if re.search(r"=\s*[-+]?\d+,\d", line):
        hint = msg("Write numbers with a decimal point.")
    elif "\\" in line:
        hint = msg("Write paths with forward slashes.")
    else:
        hint = msg("Write key = value, with text in straight double quotes and true or false in small letters.")
    return msg('The line reads "{line}". {hint}', line=line[:80], hint=hint)
