"""Drawings of a prediction's set-up: the hob's path beside the work, and the outline that it generates."""

from collections.abc import Callable

import numpy as np

from flankmap.core.base.arrays import UM, Array
from flankmap.core.characteristics.formatting import labelled
from flankmap.core.hobbing.sweep import outline
from flankmap.core.languages.message import msg
from flankmap.core.parts.geometry import Geometry
from flankmap.core.reports.document import Figure
from flankmap.core.reports.picture import BLUE, INK, MUTED, PAGE_WIDTH, VERDICT_COLOURS, Path, Picture, side_by_side
from flankmap.core.reports.plot import Plot
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.setup import BodyKind, HobbedForm, Room, RoundBody
from flankmap.core.results.verdict import Verdict

_HEIGHT, _MARGIN = 150, 8
_WORK, _TEETH, _SUPPORT, _FAULT = "#e6e8eb", "#bcd3ee", "#b4b9c0", "#f3b9b4"


def _to_scale(picture: Picture, points: Array) -> Callable[[Array], Array]:
    """From complex points, y up, to the picture's coordinates, so that these points fill it."""
    sizes = np.ptp(points.real), np.ptp(points.imag)
    scale = min((picture.width - 2 * _MARGIN) / sizes[0], (picture.height - 2 * _MARGIN) / sizes[1])
    middle = complex(points.real.min() + sizes[0] / 2, points.imag.min() + sizes[1] / 2)
    return lambda own: np.column_stack(
        [picture.width / 2 + scale * (own - middle).real, picture.height / 2 - scale * (own - middle).imag]
    )


def _corners(body: RoundBody) -> Array:
    (low, high), (first, last) = body.z, body.radii
    return np.array([low, complex(low, first), complex(high, last), high, low])


def _room_figure(room: Room, geometry: Geometry) -> Figure:
    heights, radii = outline(room.hob)
    top = max(room.hob.distance, *(max(body.radii) for body in room.bodies))
    edge = (heights + 1j * radii)[radii <= top]
    picture = Picture(PAGE_WIDTH, _HEIGHT)
    teeth = geometry.length * np.array([0, 0, 1, 1, 0]) + 1j * np.array(geometry.radii)[[0, 1, 1, 0, 0]]
    placed = _to_scale(picture, np.concatenate([edge, teeth, *map(_corners, room.bodies)]))
    if not room.thin:
        # On an arbor, the segments leave out the part itself.
        picture.marks.append(Path(placed(teeth.real + 1j * teeth.imag * [0, 1, 1, 0, 0]), MUTED, _TEETH, 0.4))
    fills = {body: _WORK if body.kind in (BodyKind.BLANK, BodyKind.SHAFT) else _SUPPORT for body in room.bodies}
    for body, fill in (fills | dict.fromkeys(room.faults, _FAULT)).items():
        picture.marks.append(Path(placed(_corners(body)), MUTED, fill, 0.4))
    picture.marks.append(Path(placed(teeth), MUTED, _TEETH, 0.4))
    picture.marks.append(Path(placed(edge), BLUE, None, 1.0))
    if room.collision is not None:
        x, y, z = room.collision.point
        turn = np.linspace(0, 2 * np.pi, 25)
        ring = placed(np.array([complex(z, np.hypot(x, y))])) + 5 * np.column_stack([np.cos(turn), np.sin(turn)])
        picture.marks.append(Path(ring, VERDICT_COLOURS[Verdict.FAIL], None, 1.2))
    caption = msg(
        "Half of the work and its supports, to scale, with the driven end on the left. The blue line bounds all that the "
        "swivelled hob reaches, from its approach to the end of the teeth. Red is what does not fit."
    )
    return Figure(msg("The hob's path"), picture, caption)


def _form_figure(form: HobbedForm, geometry: Geometry, stock: float) -> Figure:
    def whole_tooth(half: Array) -> Array:
        return np.concatenate([1j * half, 1j * half[::-1].conj()])

    hobbed = whole_tooth(np.array([complex(*point) for point in form.outline]))
    drawn = whole_tooth(np.concatenate([segment.curve.polyline for segment in geometry.outline])[::-1])
    tooth = Picture(PAGE_WIDTH / 2, _HEIGHT)
    placed = _to_scale(tooth, np.concatenate([hobbed, drawn]))
    tooth.marks += [Path(placed(drawn), INK, None, 0.4), Path(placed(hobbed), BLUE, None, 0.9)]
    diameters, above = np.transpose(form.stock)
    # The fillet and the chamfer run far off, and would flatten the rest.
    limit = 1.5 * max(stock, -above[: len(above) // 2].min(), 0.01 * geometry.depth / UM)
    plot = Plot(
        (PAGE_WIDTH / 2, _HEIGHT),
        labelled(msg("Stock on the finished flank"), "um"),
        labelled(msg("diameter"), "mm"),
        (diameters[0], diameters[-1]),
        [-limit, limit],
        unit="um",
        x_unit="mm",
    )
    plot.axes()
    for end in np.clip(form.active_diameters, diameters[0], diameters[-1]):
        plot.line(plot.x(end), [plot.top, plot.bottom], INK, 0.5)
    plot.curve(diameters[np.abs(above) <= limit], above[np.abs(above) <= limit])
    caption = msg(
        "Blue is what the hob generates without errors, and black is the drawing's tooth. The active profile lies between "
        "the two upright lines."
    )
    return Figure(msg("The hobbed outline"), side_by_side([tooth, plot], 2), caption)


def setup_figures(result: Prediction) -> list[Figure]:
    room, form, job = result.process.room, result.process.form, result.job
    figures = [] if form is None else [_form_figure(form, job.part.geometry, job.cutting.grinding_stock)]
    return figures if room is None else [_room_figure(room, job.part.geometry), *figures]
