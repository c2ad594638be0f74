"""Carrying the fit to a sample over to all the points."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from flankmap.core.alignment.teeth_fit import Motions, TeethFit, Window, solve, usable_points
from flankmap.core.base.arrays import LONG_CHUNK, Array, chunks
from flankmap.core.base.parallel import in_parallel
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import FLANK
from flankmap.core.parts.near_field import MANY, near_field

_STEP = msg("Aligning all points")
_SMALL_PRODUCT = 8192
"""Points. The linear algebra has a much faster way for small products that are not square."""


def polish(points: Array, fit: TeethFit, window: Window, keep_axis: bool) -> TeethFit:
    """One step of least squares suffices, as the sample leaves only noise."""
    motions = Motions.of(fit.contact, fit.used, not keep_axis, not keep_axis and not fit.planar)
    if len(points) < MANY:
        sums, left = [], np.arange(len(points))
    else:
        shortcut = partial(_clear_cases, points, fit, window, motions.about)
        found = in_parallel(shortcut, chunks(len(points), LONG_CHUNK), _STEP)
        sums, left = [products for products, _ in found], np.concatenate([rows for _, rows in found])
    search = partial(_searched, points, fit, window, motions.about)
    products = np.sum(sums + in_parallel(search, (left[part] for part in chunks(len(left))), _STEP), axis=0)

    count, unknowns = products[6, 6], np.zeros((len(motions.shifts) + 1, 8))
    unknowns[:-1, :6], unknowns[-1, 6] = np.hstack([motions.shifts, motions.turns]), 0 if fit.offset is None else -1
    matrix = unknowns @ products @ unknowns.T
    matrix[-1, -1] = count
    step = solve(matrix, unknowns @ products[7], count)[0]
    gain = math.sqrt(fit.used.sum() / max(count, 1))
    return replace(
        fit,
        pose=motions.apply(fit.pose, step),
        offset=None if fit.offset is None else float(step[-1]),
        turn_uncertainty=fit.turn_uncertainty * gain,
        axis_uncertainty=fit.axis_uncertainty * gain,
    )


def _searched(points: Array, fit: TeethFit, window: Window, about: Array, rows: Array) -> Array:
    """The sums of the products of normal, moment, 1 and deviation, over the points that take part."""
    contact = fit.contact.target.contact(points[rows], fit.pose)
    used = usable_points(contact, window)[1] & fit.bands.hold(contact.deviation, contact.flank_number)
    normal = contact.found.normal[used]
    moment = np.cross(contact.local[used] - about, normal)
    terms = np.column_stack([normal, moment, np.ones(len(normal)), contact.deviation[used]])
    products: Array = terms.T @ terms
    return products


def _clear_cases(points: Array, fit: TeethFit, window: Window, about: Array, part: slice) -> tuple[Array, Array]:
    """The same for the points that the near field settles, without the last column; and the rows of the others."""
    target, bands = fit.contact.target, fit.bands
    field, ball = near_field(target.geometry), target.probe_radius
    (middle, half), local = target.mid_flank, fit.pose.columns(points[part])
    (low, high), reach = window, min(bands.widest, target.limit) + ball
    square = np.einsum("ij,ij->j", local[:2], local[:2])
    # Of a whole part, most points are plainly no flank's, and need not be folded.
    near = (square > max(middle - half - reach, 0) ** 2) & (square < (middle + half + reach) ** 2)
    rows = np.flatnonzero(near & (local[2] > low - reach) & (local[2] < high + reach))
    x, y, z = local.take(rows, axis=1)
    del local, square
    fold = field.fold(x, y, z)
    distance, segment = field.distance(fold, FLANK)
    deviation = distance - ball if ball else distance
    outside = np.maximum(_beyond(fold.radius, middle, half), _beyond(z, (low + high) / 2, (high - low) / 2))
    # A point's foot lies on its own side of the zone's border, unless that is nearer than the flank.
    clear = (np.abs(outside) > np.abs(distance)) & (np.abs(deviation) < target.limit)
    used = clear & (outside < 0) & bands.hold(deviation, 2 * fold.tooth + fold.anticlockwise)

    # The step is a fraction of a micrometre, so single precision is ample for its equations.
    terms = np.empty((8, len(rows)), np.float32)
    radial, terms[5], terms[2] = field.slopes(fold, segment, FLANK)
    x, y, z, radius = (own.astype(np.float32) for own in (x, y, z, fold.radius))
    z -= np.float32(about[2])
    radial, turning = radial / radius, terms[5] / (radius * radius)
    np.subtract(radial * x, turning * y, out=terms[0])
    np.add(radial * y, turning * x, out=terms[1])
    np.subtract(y * terms[2], z * terms[1], out=terms[3])
    np.subtract(z * terms[0], x * terms[2], out=terms[4])
    terms[6], terms[7] = 1, deviation
    # A slope may reach just beyond a table.
    clear &= ~np.isnan(terms[0])
    terms[:, np.flatnonzero(~(used & clear))] = 0
    products = np.zeros((8, 8))
    for piece in chunks(len(rows), _SMALL_PRODUCT):
        products[:, :7] += terms[:, piece] @ terms[:7, piece].T
    return products, part.start + rows.take(np.flatnonzero(~clear))


def _beyond(values: Array, middle: float, half: float) -> Array:
    """How far they lie outside a span."""
    away = values - middle
    np.abs(away, out=away)
    away -= half
    return away
