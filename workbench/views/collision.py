"""A set-up that cannot work: the shaft and its supports, and the hob where it hits them."""

from typing import Any

import numpy as np
from pivy import coin

from flankmap.core.languages.message import msg
from flankmap.core.reports.setup import in_the_way
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.setup import BodyKind, RoundBody
from flankmap.workbench.views import overlay
from flankmap.workbench.views.nodes import group
from flankmap.workbench.views.shaft import hob_shape, turned_surface

_WORK, _SUPPORT, _FAULT = (0.72, 0.74, 0.77), (0.45, 0.5, 0.55), (0.85, 0.15, 0.15)


def _body(body: RoundBody, colour: tuple[float, float, float], opacity: float = 1) -> Any:
    return turned_surface(np.array(body.z), np.array(body.radii), np.zeros(2), lambda _: np.array(colour), opacity)


def collision_scene(result: Prediction) -> list[Any]:
    """Nothing if the set-up works."""
    room, start = result.process.room, result.job.shaft.teeth_start
    if room is None or not room.faults:
        return []
    # The predicted teeth stand in the place of their blank.
    length = result.job.part.geometry.length
    beside = [body for body in room.bodies if not 0 < sum(body.z) / 2 < length or body.kind is BodyKind.STEADY]
    shaft = (BodyKind.BLANK, BodyKind.SHAFT)
    nodes = [_body(body, _WORK if body.kind in shaft else _SUPPORT) for body in beside if body not in room.faults]
    for body in room.thin:
        nodes.append(group(_body(body, _FAULT, 0.5), kind=coin.SoAnnotation))
    if room.thin:
        place = (room.thin[0].radii[0], 0, sum(room.thin[0].z) / 2)
        nodes.append(overlay.label(place, [msg("Too thin for the teeth"), room.thin[0].name(start)], _FAULT))
    if (hit := room.collision) is not None:
        nodes.append(_body(hit.body, _FAULT))
        nodes += [hob_shape(sweep, (sweep.distance, 0, hit.hob_at)) for sweep in (room.arbor, room.hob) if sweep]
        nodes.append(overlay.label(hit.point, [in_the_way(hit, start)], _FAULT))
    return nodes
