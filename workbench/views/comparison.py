"""The view of a comparison: the change of the surface, painted on the part."""

from flankmap.core.characteristics.formatting import labelled
from flankmap.core.languages.message import msg
from flankmap.core.reports.colours import UNMEASURED
from flankmap.core.reports.surface_map import SurfaceMap, surface_map
from flankmap.core.results.inspection import Inspection
from flankmap.workbench.views import overlay
from flankmap.workbench.views.inspection import InspectionView
from flankmap.workbench.views.legends import scale_ticks


class ComparisonView(InspectionView):
    icon = "comparison"

    @property
    def heading(self) -> str:
        return labelled(msg("Change"), "um")

    @property
    def computed(self) -> bool:
        return True

    @property
    def shows_a_surface(self) -> bool:
        return False

    def _mapped(self, result: Inspection) -> SurfaceMap:
        """What only one of the inspections shows stays grey."""
        return surface_map(result.job.part.geometry, result.deviations)

    def _scale_legend(self) -> object:
        assert self.result is not None
        obj, scale = self.view.Object, self.scale
        if not len(self.result.deviations):
            return overlay.legend([obj.Label, msg("No map: double-click it to see why")], None, [], [])
        ticks = scale_ticks(scale, msg("lost"), msg("gained"))
        return overlay.legend(self.title, scale.table(), ticks, [(UNMEASURED, msg("not compared"))])
