"""Keeping a drawing's dimensions on their edges and vertices, which TechDraw numbers anew when the teeth change."""

from dataclasses import dataclass
from typing import Any

import FreeCAD
import Part

from flankmap.core.languages.message import msg
from flankmap.workbench.host.language import tr
from flankmap.workbench.objects.base import Obj
from flankmap.workbench.shapes.drawn import Drawn

_DIMENSION = "TechDraw::DrawViewDimension"


@dataclass(frozen=True)
class _Seen:
    """A view, at a time when a dimension's names were right for it."""

    drawn: Drawn
    solid_edges: int


def _references(dimension: Obj) -> tuple[Obj, tuple[str, ...]]:
    links = dimension.References2D
    return links[0][0] if links else None, tuple(name for _, names in links for name in names if name)


def _look_at(view: Obj) -> _Seen:
    return _Seen(Drawn(view), sum(len(Part.getShape(own).Edges) for own in (*view.Source, *view.XSource)))


class _Dimensions:
    """From 1.0 on a view is drawn in the background, so it is watched until it has changed.

    What was seen is kept for each set of names, since Undo may bring earlier ones back.
    """

    def __init__(self) -> None:
        self.seen: dict[str, dict[tuple[str, ...], _Seen]] = {}
        self.observing = False

    def watch(self, dimension: Obj) -> None:
        view, names = _references(dimension)
        if names and names not in self.seen.get(dimension.FullName, ()) and (now := _look_at(view)).drawn:
            self.seen.setdefault(dimension.FullName, {})[names] = now
            if not self.observing:
                FreeCAD.addDocumentObserver(self)
                self.observing = True

    def slotRecomputedObject(self, obj: Obj) -> None:
        if not obj.TypeId.startswith("TechDraw::"):
            return
        view = _references(obj)[0] if obj.FullName in self.seen else obj
        watched = {own.FullName: own for own in getattr(view, "InList", ()) if own.FullName in self.seen}
        dimensions = [own for own in watched.values() if _references(own)[0] is view]
        if not dimensions or not (now := _look_at(view)).drawn:
            return
        moved = [own for own in dimensions if self._follow(own, now)]
        # The others are still to be recomputed.
        if obj in moved:
            obj.recompute()

    def _follow(self, dimension: Obj, now: _Seen) -> bool:
        """True if it has got other names."""
        (view, names), history = _references(dimension), self.seen[dimension.FullName]
        before = history.setdefault(names, now)
        if before.drawn.is_like(now.drawn):
            return False
        if before.solid_edges == now.solid_edges:
            history[names] = now
            return False
        found = [before.drawn.counterpart(name, now.drawn) for name in names]
        if not all(unmoved for _, unmoved in found):
            warning = msg(
                "{label} lay on the teeth, and has gone to the nearest line. Check it.", label=dimension.Label
            )
            FreeCAD.Console.PrintWarning(tr(warning) + "\n")
        new = tuple(name for name, _ in found)
        history[new] = now
        if new != names:
            dimension.References2D = [(view, name) for name in new]
        return new != names

    def slotDeletedObject(self, obj: Obj) -> None:
        self.seen.pop(obj.FullName, None)

    def slotDeletedDocument(self, document: Any) -> None:
        for obj in document.Objects:
            self.slotDeletedObject(obj)


_WATCHED = _Dimensions()


def watch_dimensions(part: Obj) -> None:
    """Before a part gets a new solid."""
    for user in part.InListRecursive:
        if user.isDerivedFrom(_DIMENSION):
            _WATCHED.watch(user)
