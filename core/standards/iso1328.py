"""Flank tolerances of ISO 1328, in µm (see docs/standards.md for their sources)."""

import math
from bisect import bisect_left

from flankmap.core.base.bundles import bundle
from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg

EDITION_2013, EDITION_1995 = "ISO 1328-1:2013", "ISO 1328-1:1995"
RADIAL_1997 = "ISO 1328-2:1997"
CLASSES = {EDITION_2013: range(1, 12), EDITION_1995: range(13)}
MANDATORY = ("fp", "Fp", "Fa", "fHa", "ffa", "Fb", "fHb", "ffb")

DIAMETER_BANDS = (5, 20, 50, 125, 280, 560, 1000, 1600, 2500, 4000, 6000, 8000, 10000)
_WIDTH_BANDS = (4, 10, 20, 40, 80, 160, 250, 400, 650, 1000)
_MODULE_BANDS = (0.5, 2, 3.5, 6, 10, 16, 25, 40, 70)


@bundle
class GearSize:
    module: float
    diameter: float
    width: float
    teeth: int
    sector: int
    """The number of pitches k of Fpk."""

    @property
    def in_scope(self) -> bool:
        limits = ((self.module, 0.5, 70), (self.diameter, 5, 15000), (self.width, 4, 1200), (self.teeth, 5, 1000))
        return all(low <= value <= high for value, low, high in limits)


def rounded(value: float) -> float:
    """The standard's rounding, done last. It leaves ties open; here they go up."""
    step = 1 if value > 10 else 0.5 if value >= 5 else 0.1
    return round(math.floor(value / step + 0.5 + 1e-9) * step, 1)


def band_mean(value: float, bands: tuple[float, ...], name: str) -> float:
    """The older editions work with the geometric mean of a size's band."""
    if not bands[0] <= value <= bands[-1]:
        raise JobError(
            msg(
                "That edition of ISO 1328 covers a {name} from {low:g} to {high:g} mm, not {value:g} mm. "
                "Type the drawing's limits instead.",
                name=name,
                low=bands[0],
                high=bands[-1],
                value=value,
            )
        )
    upper = max(bisect_left(bands, value - 1e-9), 1)
    return math.sqrt(bands[upper - 1] * bands[upper])


def check_class(edition: str, flank_class: int, classes: range) -> None:
    if flank_class not in classes:
        raise JobError(
            msg(
                "{edition} has the classes {first} to {last}, not {flank_class}. Correct class.",
                edition=edition,
                first=classes[0],
                last=classes[-1],
                flank_class=flank_class,
            )
        )


def tolerances(edition: str, size: GearSize, flank_class: int) -> dict[str, float]:
    """By characteristic id. The slopes' tolerances are plus or minus."""
    check_class(edition, flank_class, CLASSES[edition])
    fifth = _class_5_of_2013(size) if edition == EDITION_2013 else _class_5_of_1995(size)
    return {name: rounded(value * 2 ** ((flank_class - 5) / 2)) for name, value in fifth.items()}


def radial_tolerances(module: float, diameter: float, radial_class: int) -> dict[str, float]:
    """The limits of the roll test, by ISO 1328-2:1997."""
    if not 4 <= radial_class <= 12:
        raise JobError(
            msg(
                "{edition} has the classes 4 to 12, not {radial_class}. Correct the class.",
                edition=RADIAL_1997,
                radial_class=radial_class,
            )
        )
    m = band_mean(module, (0.2, 0.5, 0.8, 1, 1.5, 2.5, 4, 6, 10), msg("module"))
    root_d = math.sqrt(band_mean(diameter, DIAMETER_BANDS[:7], msg("diameter")))
    fifth = {"Fi_radial": 3.2 * m + 1.01 * root_d + 6.4, "fi_radial": 2.96 * m + 0.01 * root_d + 0.8}
    if module >= _MODULE_BANDS[0]:
        fifth["Fr_radial"] = 0.24 * band_mean(module, _MODULE_BANDS, msg("module")) + root_d + 5.6
    return {name: rounded(value * 2 ** ((radial_class - 5) / 2)) for name, value in fifth.items()}


def _class_5_of_2013(size: GearSize) -> dict[str, float]:
    m, d, root_d, root_b = size.module, size.diameter, math.sqrt(size.diameter), math.sqrt(size.width)
    values = {
        "fp": 0.001 * d + 0.4 * m + 5,
        "Fp": 0.002 * d + 0.55 * root_d + 0.7 * m + 12,
        "fHa": 0.4 * m + 0.001 * d + 4,
        "ffa": 0.55 * m + 5,
        "fHb": 0.05 * root_d + 0.35 * root_b + 4,
        "ffb": 0.07 * root_d + 0.45 * root_b + 4,
    }
    return values | {
        "Fa": math.hypot(values["fHa"], values["ffa"]),
        "Fb": math.hypot(values["fHb"], values["ffb"]),
        "Fr": 0.9 * values["Fp"],  # Annex E
        "fu": math.sqrt(2) * values["fp"],  # Annex G
        "Fpk": values["fp"] + 4 * size.sector / size.teeth * (0.001 * d + 0.55 * root_d + 0.3 * m + 7),  # Annex D
    }


def _class_5_of_1995(size: GearSize) -> dict[str, float]:
    m = band_mean(size.module, _MODULE_BANDS, msg("module"))
    root_m, root_d = math.sqrt(m), math.sqrt(band_mean(size.diameter, DIAMETER_BANDS, msg("diameter")))
    root_b = math.sqrt(band_mean(size.width, _WIDTH_BANDS, msg("face width")))
    single, helix = 0.3 * (m + 0.4 * root_d) + 4, 0.07 * root_d + 0.45 * root_b + 3
    return {
        "fp": single,
        "Fp": 0.3 * m + 1.25 * root_d + 7,
        "Fpk": single + 1.6 * math.sqrt((size.sector - 1) * m),
        "Fa": 3.2 * root_m + 0.22 * root_d + 0.7,
        "ffa": 2.5 * root_m + 0.17 * root_d + 0.5,
        "fHa": 2 * root_m + 0.14 * root_d + 0.5,
        "Fb": 0.1 * root_d + 0.63 * root_b + 4.2,
        "ffb": helix,
        "fHb": helix,
        "Fr": 0.24 * m + root_d + 5.6,
    }
