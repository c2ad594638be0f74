"""The bore and the journals that a scan shows beside the teeth."""

import math
from collections.abc import Sequence

import numpy as np

from flankmap.core.alignment.contact import Target
from flankmap.core.base.arrays import LONG_CHUNK, Array, chunks, sample
from flankmap.core.base.bundles import bundle
from flankmap.core.fitting.cylinders import Cylinder, find_cylinders
from flankmap.core.fitting.pose import Pose
from flankmap.core.languages.message import joined, msg


@bundle
class Seat:
    """A cylinder about the teeth's axis, in their frame."""

    cylinder: Cylinder
    points: Array
    diameter: float
    datum: str | None
    """"journals" or "bore". None in the recess of a web, and for a circle traced on an end face."""


_SAMPLE = 100_000
"""Points beside the teeth, to bound the time."""


def beside_teeth(target: Target, clouds: Sequence[Array], pose: Pose) -> tuple[Array, float]:
    """In the teeth's frame, a sample of the points outside the ring that they fill; and the share that lies in it."""
    geometry, reach = target.geometry, target.limit + target.probe_radius
    inner, outer = geometry.radii[0] - reach, geometry.radii[1] + reach
    found, count = [], 0
    for cloud in clouds:
        off = np.empty(len(cloud), bool)
        for part in chunks(len(cloud), LONG_CHUNK):
            x, y, z = pose.columns(cloud[part])
            radius = np.sqrt(x * x + y * y)
            beyond = np.abs(z - geometry.length / 2) > geometry.length / 2 + target.end_margin
            off[part] = beyond | (radius < inner) | (radius > outer)
        found.append(cloud[sample(np.flatnonzero(off), _SAMPLE // len(clouds))])
        count += int(off.sum())
    return pose.local(np.concatenate(found)), 1 - count / max(sum(map(len, clouds)), 1)


def find_seats(target: Target, points: Array) -> list[Seat]:
    """From the points beside the teeth, in their frame."""
    geometry, seats = target.geometry, []
    cylinders = find_cylinders(points, (0, geometry.length))
    for own in cylinders:
        under_teeth = own.radius < geometry.mean_radius and _overlaps(own, 0, geometry.length)
        datum: str | None = "journals"
        from_end = abs(abs(own.middle - geometry.length / 2) - geometry.length / 2 - target.probe_radius)
        if own.is_circle and from_end < target.end_margin:
            datum = None
        elif under_teeth or _enclosed(own, points):
            inner = (other for other in cylinders if other.radius < (1 - _WALL) * own.radius)
            datum = None if any(_overlaps(own, other.low, other.high) for other in inner) else "bore"
        ball = target.probe_radius if datum == "bore" else -target.probe_radius
        seats.append(Seat(own, points[own.rows], 2 * (own.radius + ball), datum))
    return seats


def _overlaps(cylinder: Cylinder, low: float, high: float) -> bool:
    """Over half of the shorter of the two."""
    return low < cylinder.middle < high or cylinder.low < (low + high) / 2 < cylinder.high


_WALL = 0.03
"""Of the radius: the least wall between two surfaces."""
_SECTORS, _FILLED_SECTORS, _ENCLOSING = 12, 8, 0.05
"""A surface encloses a cylinder if in so many sectors it has this share of the cylinder's points. A key does not."""


def _enclosed(cylinder: Cylinder, points: Array) -> bool:
    level = points[np.abs(points[:, 2] - cylinder.middle) <= 0.25 * cylinder.length]
    outside = level[cylinder.excess(level) > _WALL * cylinder.radius]
    sectors = (np.arctan2(outside[:, 1], outside[:, 0]) / (2 * math.pi) % 1 * _SECTORS).astype(np.intp)
    filled = np.bincount(sectors) > _ENCLOSING * len(cylinder.rows) / _SECTORS
    return bool(filled.sum() >= _FILLED_SECTORS)


_NAMED, _SAME = 0.02, 0.002
"""Of a diameter: how far a cylinder may be from one that is named, and from another of the same nominal size."""
_SHORT_OF_LONGEST, _SHORT_OF_DIAMETER = 0.2, 0.25
"""A cylinder shorter than both these shares is a groove or a collar."""
_ROUGHER, _SMOOTH = 3, 0.005
"""A cylinder with so many times the scatter of the smoothest, and more than so many mm, is no bearing's seat."""


def of_diameter(seats: Sequence[Seat], diameter: float) -> list[Seat]:
    misses = [abs(seat.diameter / diameter - 1) for seat in seats]
    return [seat for seat, miss in zip(seats, misses, strict=True) if miss <= min(min(misses) + _SAME, _NAMED)]


def likely(seats: Sequence[Seat], datum: str, bore_diameter: float = 0.0) -> list[Seat]:
    """The bore of the part's size, or else the longest; or all journals that are long and smooth enough."""
    seats = [seat for seat in seats if seat.datum == datum]
    if not seats:
        return []
    longest = max(seats, key=lambda seat: seat.cylinder.length)
    if datum == "bore":
        return of_diameter(seats, bore_diameter or longest.diameter)
    shortest = _SHORT_OF_LONGEST * longest.cylinder.length
    if not longest.cylinder.is_circle:
        seats = [seat for seat in seats if seat.cylinder.length >= min(shortest, _SHORT_OF_DIAMETER * seat.diameter)]
    roughest = max(_ROUGHER * min(seat.cylinder.scatter for seat in seats), _SMOOTH)
    return [seat for seat in seats if seat.cylinder.scatter <= roughest]


def described(seats: Sequence[Seat]) -> str:
    return joined("; ", map(_described, seats))


def _described(seat: Seat) -> str:
    low, high, middle = (round(z, 1) + 0.0 for z in (seat.cylinder.low, seat.cylinder.high, seat.cylinder.middle))
    if seat.cylinder.is_circle:
        return msg("⌀ {diameter:.3f} mm at z = {height:.1f} mm", diameter=seat.diameter, height=middle)
    return msg("⌀ {diameter:.3f} mm from z = {low:.1f} to {high:.1f} mm", diameter=seat.diameter, low=low, high=high)
