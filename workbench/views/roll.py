"""The view of a roll test: the gear and its master, turning together."""

from flankmap.core.base.errors import FlankMapError
from flankmap.core.mating.mesh import master_geometry, master_turn
from flankmap.core.results.roll import RollTest
from flankmap.workbench.views.turning import TurningView


class RollView(TurningView):
    icon = "roll"

    def _draw_mate(self) -> None:
        try:
            self.mate.draw(None if self.result is None else master_geometry(self.result.job))
        except FlankMapError:
            # The test needs only the master's flanks, so it also runs with one that cannot be drawn whole.
            self.mate.draw(None)

    def _place_mate(self, turn: float) -> None:
        if isinstance(self.result, RollTest):
            self.mate.place(self.result.rolling.centre_distance, 0, master_turn(self.result.job, turn))
