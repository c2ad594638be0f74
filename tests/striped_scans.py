"""A line scanner's noise, made without FlankMap: each scan line lies off by an amount of its own, along the view."""

from dataclasses import dataclass
from math import pi, radians, sin, tan

import numpy as np

SCANNERS = ("across", "views", "ring", "along", "table", "slanted table", "slant", "slanted views")
"""How the planes of the lines lie. One view for the whole part, or a few `views`; a `ring` looks from all round at once;
a rotary `table` turns the part past one plane."""
_THIN = 0.2
"""Of their pitch: how wide the lines are where the points keep to them."""


@dataclass
class Scanner:
    """`height` is the lines' standard deviation in µm, and `pitch` their distance in mm.

    The points lie `on_lines`, or anywhere, as those of a mesh that was made from the lines.
    """

    kind: str
    height: float
    pitch: float
    on_lines: bool = False
    seed: int = 0

    @classmethod
    def random(cls, kind, seed):
        rng = np.random.default_rng([seed, 25])
        return cls(kind, rng.uniform(2, 5), 0.08 * 4 ** rng.random(), rng.random() < 0.4, seed)

    def __str__(self):
        return f"{self.kind}, {self.height:.1f} µm every {self.pitch:.2f} mm" + ", on lines" * self.on_lines

    def _lines(self, points, outline, rng):
        """Each point's view, its place across the lines in mm, and the direction that it is seen from."""
        (x, y, z), start = points.T, rng.uniform(0, 2 * pi)
        r, angle, z = np.hypot(x, y), np.arctan2(y, x), z - outline.length / 2
        side = np.sign(np.sin(outline.z * (angle - outline.twist * points[:, 2])))
        tilt = radians(rng.uniform(20, 60)) if "slant" in self.kind else 0
        if "table" in self.kind:
            # Either one pass looks at the axis, or each side of the teeth has a pass that looks past it.
            lean = rng.choice([0, radians(30)])
            slope = min(tan(tilt / 2), 0.5 * outline.root / outline.length)
            aside = np.arcsin(np.clip((side * outline.root * sin(lean) + z * slope) / r, -1, 1))
            view, towards, place = (side > 0) * (lean > 0), angle + aside, (angle + aside) * outline.root
        else:
            count = rng.integers(4, 9) if "views" in self.kind else 1
            view = np.rint((angle + side * radians(35) - start) * count / (2 * pi)) % count
            towards = angle if self.kind == "ring" else start + view * 2 * pi / count
            tilt = pi / 2 if self.kind == "along" else tilt
            place = z * np.cos(tilt) + r * np.sin(angle - towards) * np.sin(tilt)
        return view.astype(int), place, np.column_stack([np.cos(towards), np.sin(towards), np.zeros(len(z))])

    def scan(self, part, density, noise):
        """In the part frame, with `noise` µm of each point's own on top."""
        rng = np.random.default_rng([self.seed, 26])
        points = part.scan(density / (_THIN if self.on_lines else 1), self.seed, posed=False)
        view, place, towards = self._lines(points, part.outline, rng)
        line = np.floor(place / self.pitch).astype(int)
        offsets = rng.normal(0, self.height / 1000, (view.max() + 1, np.ptp(line) + 1))
        points = points + offsets[view, line - line.min(), None] * towards + rng.normal(0, noise / 1000, points.shape)
        return points[place / self.pitch - line < _THIN] if self.on_lines else points
