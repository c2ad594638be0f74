"""Each part's surface as a weighted mean of a few others.

Every part is cut at a few hundred spots, with all its own inputs. The parts that differ most there are then cut
whole, and each other part takes the blend of those that meets its own spots best. That is done twice: for the errors
to first order, and for the texture of feed marks and flats, which costs ten times as much and varies far less.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from flankmap.core.base.arrays import Array
from flankmap.core.base.progress import checkpoint
from flankmap.core.hobbing.envelope import excess, first_order
from flankmap.core.hobbing.inputs import value_in
from flankmap.core.hobbing.process import Process
from flankmap.core.hobbing.spots import Spots
from flankmap.core.hobbing.yields.draws import Draws
from flankmap.core.hobbing.yields.sample import Sample
from flankmap.core.job.hobbing.spread import PHASES, PLACE
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Region

_PROBES = {Region.LEFT: 160, Region.RIGHT: 160, Region.ROOT: 50, Region.TIP: 30}
_CLOSE, _CLOSE_TEXTURE = 0.02, 0.12
"""µm rms. Parts are cut whole until no blend misses its spots by more."""
_MOST_WHOLE, _MOST_TEXTURES = 40, 12
"""The first is a tenth of the spots, so that a blend that meets them also holds between them."""
_TEXTURES_PROBED = 80
"""The texture is probed on so many parts, and fitted for the others."""
_THINNED = 3
"""If it cannot be fitted, it is probed on all parts, at every third spot. That still leaves ten for each whole one."""
_TELLING, _MOST_TERMS = 0.05, 24
"""A term joins that fit if it explains this share of what is left. By chance it would explain a quarter of that."""
_DAMPING = 1e-4
"""Of the terms' own scale: it shares an effect out between terms that cannot be told apart."""

_Cut = Callable[[Process, Spots], Array]


@dataclass(frozen=True, eq=False)
class Blend:
    whole: list[int]
    """The parts whose texture was cut whole."""
    surfaces: Array
    """(surfaces, spots)."""
    weights: Array
    """(parts, surfaces); each row sums to 1."""

    @classmethod
    def of(cls, sample: Sample, draws: Draws) -> "Blend":
        random, regions = np.random.default_rng(0), sample.spots.region
        rows = [random.permutation(np.flatnonzero(regions == region))[:count] for region, count in _PROBES.items()]
        spots = sample.spots[np.concatenate(rows)]
        errors, textures, candidates = _probed(draws, spots)
        whole, shares = _spanning(errors, errors, _CLOSE, _MOST_WHOLE)
        textured, texture_shares = _spanning(textures, candidates, _CLOSE_TEXTURE, _MOST_TEXTURES)
        smooth, marks = _cut(first_order, draws, whole, sample.spots), _cut(texture, draws, textured, sample.spots)
        surfaces = np.concatenate([smooth + marks[0], smooth[0] + marks[1:]])
        shares = np.hstack([shares, texture_shares])
        return cls(textured, surfaces, np.column_stack([1 - shares.sum(axis=1), shares]))

    def without(self, draws: Draws, spread: str) -> Array:
        """The weights of the same parts if one spread were held at the job's value. Its effect is fitted over the lot."""
        terms, held = _terms(draws, draws.inputs()), _terms(draws, draws.inputs(spread))
        return np.asarray(self.weights + (held - terms) @ _slopes(terms, self.weights))


def blended(weights: Array, values: Array) -> Array:
    """For each part, anything that is linear in the surface. `values` has it for the whole ones, in its first axis."""
    return np.tensordot(weights.astype(values.dtype), values, 1)


def texture(process: Process, spots: Spots) -> Array:
    """What the cut leaves beyond its errors to first order."""
    return np.asarray(excess(process, spots) - first_order(process, spots))


def _cut(cut: _Cut, draws: Draws, parts: Iterable[int], spots: Spots) -> Array:
    found = []
    for index in parts:
        checkpoint(msg("Drawing the parts"), index / len(draws))
        found.append(cut(draws.part(index), spots))
    return np.array(found)


def _probed(draws: Draws, spots: Spots) -> tuple[Array, Array, Array]:
    """All parts' errors and textures; and the textures of only those that were probed, with the others like the first."""
    probed = np.linspace(0, len(draws) - 1, min(_TEXTURES_PROBED, len(draws))).astype(int)
    known = _cut(texture, draws, probed, spots)
    terms = _telling(_terms(draws, draws.inputs()), probed, known)
    fitted = known.mean(axis=0) + (terms - terms[probed].mean(axis=0)) @ _slopes(terms[probed], known)
    if np.sqrt(np.mean((fitted[probed] - known) ** 2)) > _CLOSE_TEXTURE:
        # As where the feed varies, which moves the marks.
        few = np.arange(0, len(spots.z), _THINNED)

        def both(process: Process, spots: Spots) -> Array:
            smooth = first_order(process, spots)
            return np.append(smooth, excess(process, spots[few]) - smooth[few])

        errors, every = np.hsplit(_cut(both, draws, range(len(draws)), spots), [len(spots.z)])
        return errors, every, every
    candidates = np.tile(known[0], (len(draws), 1))
    candidates[probed] = fitted[probed] = known
    return _cut(first_order, draws, range(len(draws)), spots), fitted, candidates


def _spanning(probed: Array, candidates: Array, close: float, most: int) -> tuple[list[int], Array]:
    """The first part and those that differ most from it; and the share of each of these in every part."""
    left, chosen = candidates - candidates[0], list[int]()
    while len(chosen) + 1 < most and (misses := np.sqrt((left**2).mean(axis=1))).max() > close:
        chosen.append(worst := int(misses.argmax()))
        left -= np.outer(left @ left[worst], left[worst]) / (left[worst] @ left[worst])
    changes = probed - probed[0]
    return [0, *chosen], changes @ np.linalg.pinv(changes[chosen])


def _terms(draws: Draws, inputs: dict[str, Array]) -> Array:
    """(parts, terms) in which the surface is nearly linear."""
    job, drawn, terms = draws.job, draws.inputs(), []
    for name, values in inputs.items():
        if name in PHASES:
            size = inputs.get(PHASES[name], value_in(job, PHASES[name]))
            terms += [size * wave(order * np.radians(values)) for order in (1, 2) for wave in (np.cos, np.sin)]
        elif name == PLACE:
            terms += [np.exp((1 - values) / job.machine.warm_up_parts), draws.shifts[values - values[0]]]
        else:
            terms += [values, (values - drawn[name].mean()) ** 2]
    return np.column_stack(terms)


def _telling(terms: Array, probed: Array, values: Array) -> Array:
    """Of the terms and their products in pairs, the few that explain most of the probed parts' values."""
    first, second = np.triu_indices(terms.shape[1])
    centred = terms - terms.mean(axis=0)
    offered = np.hstack([terms, centred[:, first] * centred[:, second]])
    free, left = (own - own.mean(axis=0) for own in (offered[probed], values))
    floor, chosen = _DAMPING * (free**2).sum(axis=0) + 1e-30, list[int]()
    while len(chosen) < _MOST_TERMS:
        gains = ((free.T @ left) ** 2).sum(axis=1) / ((free**2).sum(axis=0) + floor)
        if gains.max() <= _TELLING * (left**2).sum():
            break
        chosen.append(int(gains.argmax()))
        unit = free[:, chosen[-1]] / np.linalg.norm(free[:, chosen[-1]])
        free, left = (own - np.outer(unit, unit @ own) for own in (free, left))
    return offered[:, chosen]


def _slopes(terms: Array, values: Array) -> Array:
    """(terms, values) by least squares. A term that does not vary has none."""
    scale = np.where(np.ptp(terms, axis=0) > 0, terms.std(axis=0), np.inf)
    centred = (terms - terms.mean(axis=0)) / scale
    gram = centred.T @ centred + _DAMPING * len(terms) * np.eye(len(scale))
    return np.asarray(np.linalg.solve(gram, centred.T @ values) / scale[:, None])
