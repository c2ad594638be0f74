"""Which part a report is about, and who inspected it."""

from flankmap.core.job.identity import Identity
from flankmap.core.languages.message import joined


def identity_entries(identity: Identity) -> list[tuple[str, str]]:
    schema = identity.schema()
    return [(schema[name].label, text) for name, text in identity.stated.items()]


def identity_line(identity: Identity) -> str:
    return joined("; ", (label + ": " + text for label, text in identity_entries(identity)))
