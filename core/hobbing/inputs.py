"""A job's inputs by names such as "blank.head_offset"."""

from collections.abc import Mapping
from dataclasses import replace

from flankmap.core.base.records import Json
from flankmap.core.hobbing.hob_class import with_class
from flankmap.core.job.job import Job


def value_in(job: Job, name: str) -> Json:
    table, key = name.split(".")
    return getattr(getattr(job, table), key)


def with_values(job: Job, values: Mapping[str, Json]) -> Job:
    tables: dict[str, dict[str, Json]] = {}
    for name, value in values.items():
        table, key = name.split(".")
        tables.setdefault(table, {})[key] = value
    return replace(job, **{table: replace(getattr(job, table), **own) for table, own in tables.items()})


def written_out(job: Job) -> Job:
    """With the values that its hob's class and its machine's preset stand for."""
    return with_class(replace(job, machine=replace(job.machine.in_effect, preset="none")))
