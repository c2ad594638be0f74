"""Spline designations, as people type them."""

import re
import unicodedata
from dataclasses import field

from flankmap.core.base.bundles import dataclass
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.core.standards import sae_j499
from flankmap.core.standards.dimensions import Dimensions, stated
from flankmap.core.standards.involute_splines import ANSI, DIN, GOST, ISO
from flankmap.core.standards.straight_splines import standard_size

_LOOK_ALIKES = str.maketrans(
    "АВСДЕНКМРТХасдекмрхуньв×✕⨯∙·*–—−‐‑‒",
    "ABCDEHKMPTxacdekmpxyhbbxxxxxx------",
)
_NAMES = {
    ISO: r"(?:ISO|ИСО)\s*4156(?:-[123])?(?::\d{4})?|(?:ANSI\s*)?B\s*92\.2\s*M(?:-\d{4})?",
    DIN: r"DIN\s*5480(?:-[12](?![\d.,]))?(?::\d{4})?",
    GOST: r"(?:GOST|ГОСТ)\s*6033(?:-\d\d(?!\d|\s*[xх×]))?",
    ANSI: r"(?:ANSI|SAE)?\s*B\s*92\.1[a-z]?(?:-\d{4})?|ANSI|SAE(?!\s*J)(?:\s+[A-F]{1,2}(?![\w.]))?",
}
_STRAIGHT_NAMES = r"(?:DIN\s*)?(?:ISO|ИСО)\s*14(?::\d{4}|-\d{4})?|(?:GOST|ГОСТ)\s*1139(?:-\d\d(?!\d|\s*[xх×]))?"
_DIN_STRAIGHT_NAMES = r"DIN\s*546[234](?::\d{4})?"
"""The light, medium and heavy series."""
_WORDS = (
    r"\b(?:(?P<shaft>shaft|вал|(?:keil|zahn)?welle(?:nprofil)?)|(?P<hub>hub|втулка|(?:keil|zahn)?nabe(?:nprofil)?)"
    r"|splines?|шлицы|passverzahnung|verbindung)\b"
)

_NUMBER = r"(\d+(?:\.\d+)?)"
_ISO_FIT = r"[A-Za-z]{1,2}\d{1,2}(?:/[A-Za-z]{1,2}\d{1,2})?"
_GRADE_FIT = r"\d{1,2}[A-Za-z]{1,2}(?:/\d{1,2}[A-Za-z]{1,2})?"

_SIDES = r"\b(int|ext)(?:ernal\b|\b\.?)"
_SAE_ALONE = r"\d[\d ./-]{0,8}(?:\"|in)?[ -]+(?:4|6|10|16) ?[ABC]"
"""Without the standard's name, such as 1-3/8 6B."""

_TEETH = range(3, 2001)
"""What the key `teeth` takes."""

Fits = dict[str, tuple[str | None, str | None]]


@dataclass(frozen=True)
class Designation:
    """A part's keys, and the fits by the size they apply to, each as (hub, shaft) with None for an absent one."""

    values: Dimensions
    fits: Fits = field(default_factory=dict)
    centring: str | None = None
    sae: bool = False
    """It is one of SAE J499, which sizes the hole alone."""

    def fit(self, size: str, internal: bool) -> str | None:
        return self.fits.get(size, (None, None))[0 if internal else 1]


def _cleaned(text: str, names: str) -> tuple[str, bool | None]:
    """Latin letters and decimal points without the standard's name, and whether a word said hub or shaft."""
    text = re.sub(names, " ", unicodedata.normalize("NFKC", text), flags=re.IGNORECASE)
    said = {word.lastgroup for word in re.finditer(_WORDS, text, flags=re.IGNORECASE)} - {None}
    text = re.sub(_WORDS, " ", text, flags=re.IGNORECASE).translate(_LOOK_ALIKES)
    text = re.sub(r"(?<=\d),(?=\d)", ".", text).strip(" -,;:.\t\n\"'")
    return text, (said == {"hub"} if len(said) == 1 else None)


def _fields(text: str) -> str:
    """The text without blanks, its separators all x."""
    return re.sub(r"\s+", "", text).replace("X", "x")


def _fit_pair(text: str | None) -> tuple[str | None, str | None]:
    if not text:
        return None, None
    if "/" in text:
        hub, shaft = text.split("/")
        return hub.upper(), shaft.lower()
    return (None, text) if text.islower() else (text.upper(), None)


def _internal(text: str, fits: Fits, said: bool | None) -> bool | None:
    """True for a hub, False for a shaft, None for a joint or no sign of either."""
    signs = {hub is not None for hub, shaft in fits.values() if (hub is None) != (shaft is None)}
    if any(hub and shaft for hub, shaft in fits.values()):
        signs = set()
    signs |= {said} if said is not None else set()
    if len(signs) > 1:
        raise JobError(
            msg(
                'The designation "{text}" mixes shaft and hub. Fits of a shaft are small letters (f7), those '
                "of a hub capitals (H7).",
                text=text,
            )
        )
    return signs.pop() if signs else None


def parse_straight(text: str) -> Designation:
    """ISO 14 or DIN 5462 (`6x23x26`), GOST 1139 (`d-8x36H7/f7x40H12/a11x7D9/f9`), or SAE J499 (`SAE 1.5 10C`)."""
    if re.search(sae_j499.NAME, text, flags=re.IGNORECASE) or re.fullmatch(_SAE_ALONE, text.strip()):
        return _sae(text)
    cleaned, said = _cleaned(text, f"{_STRAIGHT_NAMES}|{_DIN_STRAIGHT_NAMES}")
    if re.search(_DIN_STRAIGHT_NAMES, text, flags=re.IGNORECASE) and cleaned[:1] in ("A", "B"):
        # In these standards the letter is no centring: A is the hub's profile, and B the shaft's.
        said, cleaned = cleaned[0] == "A", cleaned[1:].lstrip(" -")
    size = rf"x{_NUMBER}((?!x){_ISO_FIT})?"
    match = re.fullmatch(rf"(?:([dDbB])-?)?(\d+){size}{size}(?:{size})?", _fields(cleaned))
    if match is None:
        raise JobError(
            msg(
                'Cannot read the designation "{text}". Write teeth x d x D x b, such as 6x23x26x6, or with '
                "centring and fits, such as d-6x21f7x25a11x5f9.",
                text=text,
            )
        )
    centring, teeth, minor, minor_fit, major, major_fit, width, width_fit = match.groups()
    if width is None:
        known = standard_size(int(teeth), float(minor), float(major))
        width = known.width if known else None
    fits = {
        "minor_diameter": _fit_pair(minor_fit),
        "major_diameter": _fit_pair(major_fit),
        "width": _fit_pair(width_fit),
    }
    if int(teeth) not in _TEETH or 0 in (float(minor), float(width or 1)):
        raise JobError(msg('The designation "{text}" needs at least 3 teeth, and sizes above 0.', text=text))
    values = {
        "teeth": int(teeth),
        "minor_diameter": float(minor),
        "major_diameter": float(major),
        "width": None if width is None else float(width),
        "internal": _internal(text, fits, said),
    }
    return Designation(
        stated(values), fits, {"d": "minor", "D": "major", "b": "flanks", "B": "flanks", None: None}[centring]
    )


def _sae(text: str) -> Designation:
    sides = {word.lower() for word in re.findall(_SIDES, text, flags=re.IGNORECASE)}
    cleaned, said = _cleaned(text, f"{sae_j499.NAME}|{_SIDES}|straight(?:[ -]sided?)?|parallel(?:[ -]sided?)?")
    values = sae_j499.sizes(cleaned)
    if values is None:
        raise JobError(
            msg(
                'Cannot read the designation "{text}". Write the diameter in inches, the number of splines and the fit, '
                'such as "SAE J499 1-3/8 6B".',
                text=text,
            )
        )
    internal = sides == {"int"} if len(sides) == 1 else said
    return Designation(stated({**values, "internal": internal}), sae=True)


def parse_involute(text: str, standard: str | None = None) -> Designation:
    """A designation of any of the four standards, which its name or its form gives away."""
    named = [name for name, pattern in _NAMES.items() if re.search(pattern, text, flags=re.IGNORECASE)]
    cleaned, said = _cleaned(text, "|".join(_NAMES.values()))
    for name in named[:1] or sorted(_PARSERS, key=lambda name: name != standard):
        parsed = _PARSERS[name](cleaned)
        if parsed is None:
            continue
        values, fits = parsed
        if (
            0 in (values.get("module"), values.get("diametral_pitch"))
            or values.get("teeth", _TEETH.start) not in _TEETH
        ):
            raise JobError(
                msg('The designation "{text}" needs at least 3 teeth, and a module or pitch above 0.', text=text)
            )
        internal = _internal(text, fits, values.pop("internal", said))
        values["standard"] = name
        if internal is not None:
            values["internal"] = internal
        return Designation(values, fits, values.get("centring"))
    if re.search(f"{_STRAIGHT_NAMES}|{_DIN_STRAIGHT_NAMES}|J ?499", text, flags=re.IGNORECASE):
        raise JobError(msg('"{text}" is a straight-sided spline. Choose that kind of part.', text=text))
    raise JobError(
        msg(
            'Cannot read the designation "{text}". Write it like "EXT 24z x 2.5m x 30R x 5f ISO 4156", '
            '"DIN 5480 W 25x1.25x18x8f", "50x2x9g GOST 6033" or "ANSI B92.1 13T 16/32 30 flat root side '
            'fit class 5".',
            text=text,
        )
    )


_Parsed = tuple[Dimensions, Fits] | None


def _iso(text: str) -> _Parsed:
    pattern = rf"(INT/EXT|EXT/INT|INT|EXT)?-?(\d+)zx{_NUMBER}mx{_NUMBER}°?([PR])?(?:x({_GRADE_FIT}))?"
    match = re.fullmatch(pattern, _fields(text), flags=re.IGNORECASE)
    if match is None:
        return None
    side, teeth, module, angle, root, fit = match.groups()
    internal = {"INT": True, "EXT": False}.get((side or "").upper())
    values = {
        "teeth": int(teeth),
        "module": float(module),
        "pressure_angle": float(angle),
        "root_form": {"P": "flat", "R": "fillet"}.get((root or "").upper()),
        "internal": internal,
    }
    return stated(values), {"thickness": _side_fit(fit, internal)}


def _side_fit(fit: str | None, internal: bool | None) -> tuple[str | None, str | None]:
    """Drawings lettered in capitals write a shaft's fit in capitals too."""
    return _fit_pair(fit.lower() if fit and internal is False and "/" not in fit else fit)


_DIN_HUB_FIT = r"(?<=x)(\d{1,2}[FGHJKM](?=\d{1,2}[a-w]{1,2}$)|[A-Z]{1,2}\d{1,2}(?=[a-w]{1,2}\d))"
"""The first of a joint's two fits, which DIN 5480 parts by a blank alone: 9H 8f, H7 h6."""


def _blank_as_x(blank: re.Match[str]) -> str:
    """But not between the two fits of a centring diameter: H7 h6."""
    return (
        ""
        if re.search(r"[A-W]\d{1,2}$", blank.string[: blank.start()]) and blank.string[blank.end()].islower()
        else "x"
    )


def _din(text: str) -> _Parsed:
    sizes = rf"{_NUMBER}x{_NUMBER}(?:x30°?(?=x\d+(?:x|$)))?x(\d+)"
    # A small i on its own is GOST 6033's.
    pattern = rf"([WNwn])?([AI]|(?<=[wn])[ai])?-?{sizes}(?:x((?!x){_ISO_FIT}))?(?:x({_GRADE_FIT}))?"
    text = re.sub(r"^(?:N\s*/\s*W|W\s*/\s*N)(?![AI]\s*/)|^(?:N([AI])\s*/\s*W\1|W([AI])\s*/\s*N\2)", r"\1\2", text)
    # Blanks may part the fields, and an x the two fits of a joint.
    fields = _fields(re.sub(r"(?<=\d)\s+(?=\d|[a-wA-W]{1,2}\d{1,2}(?:\s|[xX/]))", _blank_as_x, text))
    fields = re.sub(r"(?<=\d[FGHJKM])x(?=\d{1,2}[a-w]{1,2}$)", "", fields)
    match = re.fullmatch(pattern, re.sub(_DIN_HUB_FIT, r"\1/", fields))
    if match is None:
        return None
    side, cylinder, reference, module, teeth, diameter_fit, fit = match.groups()
    internal = {"N": True, "W": False}.get((side or "").upper())
    centring = {"A": "major", "I": "minor"}.get((cylinder or "").upper())
    if diameter_fit and not centring:
        return None
    values = {
        "reference_diameter": float(reference),
        "module": float(module),
        "teeth": int(teeth),
        "internal": internal,
        "centring": centring,
    }
    fits = {"thickness": _side_fit(fit, internal)}
    if diameter_fit:
        fits[f"{centring}_diameter"] = _side_fit(diameter_fit, internal)
    return stated(values), fits


def _gost(text: str) -> _Parsed:
    pattern = rf"(i)?-?{_NUMBER}(?:x({_ISO_FIT}))?x{_NUMBER}(?:x(\d+)(?=x|$))?(?:x({_ISO_FIT}))?(?:x({_GRADE_FIT}))?"
    match = re.fullmatch(pattern, _fields(text))
    if match is None:
        return None
    inner, reference, major_fit, module, teeth, minor_fit, fit = match.groups()
    values = {
        "reference_diameter": float(reference),
        "module": float(module),
        "teeth": int(teeth) if teeth else None,
        "centring": "minor" if inner else "major" if major_fit else None,
    }
    fits = {"thickness": fit, "major_diameter": major_fit, "minor_diameter": minor_fit}
    return stated(values), {size: _fit_pair(text) for size, text in fits.items()}


_ANSI_PITCH = r"(?:D\.?\s?P\.?|(?:dia(?:metral|\.)?\s*|spline\s*)?pitch|P(?!\.?A))"
_ANSI_TERMS = {
    "pitch": rf"(?:{_ANSI_PITCH}\s*[:=]?\s*)?{_NUMBER}\s*/\s*{_NUMBER}(?:\s*{_ANSI_PITCH}(?![a-z]))?",
    "class": r"(?:tol(?:erance|\.)?\s*)?(?:class|cl\.?)\s*[:=-]?\s*(\d)(?!\d)(?:\s*fit)?",
    "teeth": r"(?:(?:no\.?|number)\s*of\s*teeth|teeth(?=\s*[:=]))\s*[:=]?\s*(\d+)"
    r"|(\d+)\s*-?\s*(?:teeth|tooth|T|z)(?![a-z])|(?:teeth|(?<![a-z])[NzT])\s*[:=]?\s*(\d+)",
    "single pitch": rf"{_NUMBER}\s*{_ANSI_PITCH}(?![a-z])|{_ANSI_PITCH}\s*[:=]?\s*{_NUMBER}",
    "angle": r"(?:(?:P\.?A\.?|pressure angle)\s*[:=]?\s*)?(30|37\.5|45)\s*(?:°|deg(?:rees?|\.)?)?"
    r"\s*(?:P\.?A\.?|pressure angle)?",
    "root": r"(flat|fil)(?:let|\.)?(?:[\s-]*(?:root|rt\.?))?",
    "fit": r"(side|maj)(?:or|\.)?(?:[\s-]*dia(?:meter|\.)?)?(?:[\s-]*fit)?",
    "side": r"(int|ext)(?:ernal|\.)?",
}
_ANSI_FILLERS = r"inv(?:olute|\.)?|spl\.?|\bper\b|[\s,;x()/-]"
_INCH_SIZE = r"(?:(\d)[ -])?(\d{1,2})/(2|4|8|16|32)(?![\d/.])\s*(?:\"|in\b)?"


def _without_diameter(text: str) -> tuple[str, float | None]:
    """Catalogues put the major diameter in inches first: 7/8-13T 16/32."""
    size = re.match(_INCH_SIZE, text)
    if size is None or not re.search(r"\d\s*/\s*\d", text[size.end() :]):
        return text, None
    return text[size.end() :], int(size[1] or 0) + int(size[2]) / int(size[3])


def _ansi(text: str) -> _Parsed:
    """The standard has a table of data in place of a designation, so its terms come in any order."""
    found: dict[str, list[str]] = {}
    text, diameter = _without_diameter(text)
    for name, pattern in _ANSI_TERMS.items():
        match = re.search(pattern, text, flags=re.IGNORECASE)
        if match and not (name == "single pitch" and "pitch" in found):
            found[name] = [group.lower() for group in match.groups() if group]
            text = f"{text[: match.start()]} {text[match.end() :]}"
    if single := found.get("single pitch"):
        found["pitch"] = [single[0], str(2 * float(single[0]))]
    if re.sub(_ANSI_FILLERS, "", text, flags=re.IGNORECASE) or not {"pitch", "teeth"} <= found.keys():
        return None
    pitch, stub = map(float, found["pitch"])
    # The major diameter is (N + 1) / P, which a catalogue may round.
    if stub != 2 * pitch or (diameter and abs(diameter * pitch - int(found["teeth"][0]) - 1) > 0.5):
        return None
    first = {name: groups[0] for name, groups in found.items()}
    values = {
        "teeth": int(first["teeth"]),
        "diametral_pitch": pitch,
        "pressure_angle": float(first["angle"]) if "angle" in first else None,
        "root_form": {"flat": "flat", "fil": "fillet"}.get(first.get("root", "")),
        "centring": {"side": "flanks", "maj": "major"}.get(first.get("fit", "")),
        "internal": {"int": True, "ext": False}.get(first.get("side", "")),
    }
    return stated(values), {"thickness": (first.get("class"), first.get("class"))}


_PARSERS = {ISO: _iso, DIN: _din, GOST: _gost, ANSI: _ansi}
