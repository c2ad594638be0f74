"""What the views of a roll test and of a pair share: the gear turns, and another turns with it."""

import math
from typing import Any

import FreeCAD
from pivy import coin

from flankmap.core.results.characteristic import Characteristic
from flankmap.workbench.objects.base import add
from flankmap.workbench.views.inspection import InspectionView
from flankmap.workbench.views.mate import Mate


class TurningView(InspectionView):
    def attach(self, view: Any) -> None:
        add(view, "Float", "Turn", "Colours", "Of the gear from tooth 1 facing the other gear, in degrees")
        super().attach(view)
        self.towards, self.turn, self.mate = coin.SoTransform(), coin.SoTransform(), Mate(0)
        for place, own in enumerate((self.towards, self.mate.root, self.turn)):
            self.scene.insertChild(own, place)

    def onChanged(self, view: Any, name: str) -> None:
        if name == "Turn" and hasattr(self, "mate"):
            self._turn()
        super().onChanged(view, name)

    def refresh(self) -> None:
        if not hasattr(self, "mate"):
            return
        super().refresh()
        self._draw_mate()
        self._turn()

    @property
    def direction(self) -> float:
        """Of the pitch point, in degrees."""
        return 0.0

    def _draw_mate(self) -> None:
        raise NotImplementedError

    def _place_mate(self, turn: float) -> None:
        raise NotImplementedError

    def _turn(self) -> None:
        for transform, degrees in ((self.towards, self.direction), (self.turn, self.view.Turn)):
            transform.rotation.setValue(coin.SbVec3f(0, 0, 1), math.radians(degrees % 360))
        self._place_mate(math.radians(self.view.Turn))

    def facing(self, entry: Characteristic) -> Any:
        if (unturned := super().facing(entry)) is None:
            return None
        turn = FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), self.direction + self.view.Turn)
        return tuple(turn.multVec(FreeCAD.Vector(*unturned)))
