"""The bent shaft with its supports, the hob and the force."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from pivy import coin

from flankmap.core.base.arrays import UM, Array
from flankmap.core.characteristics.formatting import labelled
from flankmap.core.hobbing.shaft_view import BentShaft
from flankmap.core.hobbing.workpiece import Role
from flankmap.core.languages.message import msg
from flankmap.core.languages.units import shown_size
from flankmap.core.reports.colours import ColourScale, round_up, round_up_shown
from flankmap.core.results.setup import Sweep
from flankmap.workbench.views import overlay
from flankmap.workbench.views.nodes import QuadSurface, group, node

_AROUND = 33
_HOB = 0.45, 0.65, 0.9
_SHOULDER = 0.02
"""Of the greatest radius: where the radius changes by more, the ring is drawn as an edge."""
_SUPPORTS = {
    Role.HEADSTOCK: (msg("headstock"), (0, 0, 1)),
    Role.TAILSTOCK: (msg("tailstock"), (0, 0, -1)),
    Role.STEADY: (msg("steady"), (1, 0, 0)),
}
"""Each one's label, and where its cone points."""


def _shape(shape: Any, colour: tuple[float, float, float], centre: Any, direction: Any, transparency: float = 0) -> Any:
    """Coin's cones and cylinders point along y."""
    place = node(
        coin.SoTransform,
        translation=tuple(centre),
        rotation=coin.SbRotation(coin.SbVec3f(0, 1, 0), coin.SbVec3f(*direction)),
    )
    return group(place, node(coin.SoMaterial, diffuseColor=colour, transparency=transparency), shape)


def hob_shape(sweep: Sweep, crossing: Any) -> Any:
    """A hob or its arbor, by the point where its axis crosses the machine's X."""
    axis = 0, math.cos(sweep.swivel), -math.sin(sweep.swivel)
    place = node(
        coin.SoTransform,
        translation=tuple(crossing),
        rotation=coin.SbRotation(coin.SbVec3f(0, 0, 1), coin.SbVec3f(*axis)),
    )
    ends = np.array(sweep.span), np.full(2, sweep.radius), np.zeros(2)
    return group(place, turned_surface(*ends, lambda _: np.array(_HOB), 0.6))


def turned_surface(
    z: Array, radius: Array, middle: Array, colours: Callable[[Array], Array], opacity: float = 1
) -> Any:
    """A closed solid of rings about `middle`, x + iy. `colours` gives those of rings by their middles."""
    around, size = np.exp(2j * math.pi * np.arange(_AROUND) / (_AROUND - 1)), radius.max()
    radius, centres, z = np.pad(radius, 1), np.pad(middle, 1, "edge"), np.pad(z, 1, "edge")
    flat = (centres[:, None] + radius[:, None] * around).ravel()
    index = np.arange(len(flat)).reshape(-1, _AROUND)
    steps = index[np.abs(np.diff(radius, prepend=0)) + np.abs(np.diff(radius, append=0)) > _SHOULDER * size]
    surface = QuadSurface()
    surface.place(np.column_stack([flat.real, flat.imag, np.repeat(z, _AROUND)]))
    shade = np.tile(0.85 + 0.15 * (around * np.exp(1j)).real, len(z))[:, None]
    surface.paint(colours(np.repeat(centres, _AROUND)) * shade, opacity)
    quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
    surface.shape(quads, np.stack([steps[:, :-1], steps[:, 1:]], axis=-1).reshape(-1, 2))
    return surface.root


def shaft_scene(shaft: BentShaft, largest: float, palette: str) -> Any:
    """`largest` is the greatest deflection of the whole cut, in µm: it keeps the scale steady as the hob moves."""
    size, length = float(shaft.radius.max()), float(np.ptp(shaft.z))
    scale = ColourScale(round_up_shown(max(largest, 1)), palette)
    factor = round_up(0.03 * length / (scale.limit * UM))
    middle = shaft.shift * UM * factor
    scene = group(turned_surface(shaft.z, shaft.radius, middle, lambda own: scale.colours(np.abs(own) / UM / factor)))
    for role, position in shaft.supports.items():
        name, along = _SUPPORTS[role]
        standoff = 0.7 * size + (float(np.interp(position, shaft.z, shaft.radius)) if role is Role.STEADY else 0)
        centre = np.array([0, 0, position]) - standoff * np.array(along)
        scene.addChild(
            _shape(node(coin.SoCone, bottomRadius=0.8 * size, height=1.4 * size), (0.45, 0.5, 0.55), centre, along)
        )
        scene.addChild(overlay.label(centre, [name]))
    under = complex(np.interp(shaft.hob, shaft.z, middle))
    rim = np.array([under.real + float(np.interp(shaft.hob, shaft.z, shaft.radius)), under.imag, shaft.hob])
    if shaft.tool is not None:
        scene.addChild(hob_shape(shaft.tool, (under.real + shaft.tool.distance, under.imag, shaft.hob)))
    if shaft.force:
        push = np.array([shaft.force.real, shaft.force.imag, 0]) / abs(shaft.force)
        scene.addChild(
            _shape(
                node(coin.SoCone, bottomRadius=0.35 * size, height=size), (0.8, 0.1, 0.1), rim - 0.5 * size * push, push
            )
        )
        scene.addChild(
            _shape(
                node(coin.SoCylinder, radius=0.12 * size, height=2 * size), (0.8, 0.1, 0.1), rim - 2 * size * push, push
            )
        )
    force = msg("{force:.0f} N", force=abs(shaft.force))
    give = msg("gives way {deflection:.1f} µm", deflection=abs(under) / UM / factor)
    scene.addChild(overlay.label(rim, [force, give]))
    ticks = [f"{value / shown_size('um'):.4g}" for value in np.linspace(0, scale.limit, 3)]
    scene.addChild(
        overlay.legend(
            [labelled(msg("Deflection"), "um"), msg("Shape × {factor:g}", factor=factor)],
            scale.table()[127:],
            ticks,
            [],
        )
    )
    return scene
