"""How a form shows a key's choices and unit. A job file spells them in English, whatever the language."""

from flankmap.core.languages.message import msg
from flankmap.core.points.cloud import UNITS

_CHOICES = (
    msg("linear"),
    msg("parabolic"),
    msg("flat"),
    msg("fillet"),
    msg("sharp"),
    msg("groove"),
    msg("hob"),
    msg("broached"),
    msg("hob"),
    msg("hobbed"),
    msg("shaped"),
    msg("rolled"),
    msg("flanks"),
    msg("major"),
    msg("minor"),
    msg("both"),
    msg("lower"),
    msg("upper"),
    msg("centres"),
    msg("chuck"),
    msg("chuck-and-centre"),
    msg("steel 45"),
    msg("timoshenko"),
    msg("euler-bernoulli"),
    msg("coated HSS"),
    msg("coated PM-HSS"),
    msg("carbide"),
    msg("light"),
    msg("medium"),
    msg("heavy"),
    msg("axial"),
    msg("radial"),
    msg("blank"),
    msg("all"),
    msg("left"),
    msg("right"),
    msg("climb"),
    msg("conventional"),
    msg("nominal"),
    msg("mid-tolerance"),
    msg("maximum-material"),
    msg("drawing"),
    msg("technological"),
    msg("teeth"),
    msg("file"),
    msg("journals"),
    msg("unknown"),
    msg("scanner"),
    msg("part"),
    msg("bore"),
    msg("none"),
    msg("least-squares"),
    msg("minimum-zone"),
    msg("inscribed"),
    msg("circumscribed"),
    msg("opposite"),
    msg("free"),
    msg("line"),
    msg("plane"),
    msg("circle"),
    msg("cylinder"),
    msg("cone"),
    msg("sphere"),
)
_UNITS = (
    msg("mm"),
    msg("µm"),
    msg("m"),
    msg("cm"),
    msg("inch"),
    msg("1/in"),
    msg("min"),
    msg("m/min"),
    msg("N"),
    msg("N/µm"),
    msg("N/mm²"),
    msg("N·m"),
    msg("N·m/mrad"),
    msg("µrad/(N·m)"),
    msg("UPR"),
)
_WORDS: dict[str, str] = {word: word for word in (*_CHOICES, *_UNITS)}


def shown_word(word: str) -> str:
    """The word as a message. The name of a standard or of a steel has none, and stays as it is."""
    return _WORDS.get(word, word)


UNIT_CHOICES = {unit: shown_word(unit) for unit in UNITS}
"""The units of point files."""
