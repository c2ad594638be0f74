"""The view of an assembly: the shaft's flanks coloured by clearance or load, inside a clear hub."""

from dataclasses import replace
from typing import Any

import numpy as np

from flankmap.core.characteristics.formatting import format_quantity, labelled
from flankmap.core.languages.message import msg
from flankmap.core.mating.assembly import load_map
from flankmap.core.reports.colours import UNMEASURED, Colouring
from flankmap.core.reports.surface_map import SurfaceMap
from flankmap.core.results.assembly import AssemblyResult
from flankmap.core.results.inspection import Inspection
from flankmap.workbench.objects.base import add
from flankmap.workbench.objects.part import show_part
from flankmap.workbench.views import overlay
from flankmap.workbench.views.inspection import InspectionView
from flankmap.workbench.views.legends import scale_ticks
from flankmap.workbench.views.mate import Mate

SURFACES = CLEARANCE, TOOTH_LOAD = msg("Clearance"), msg("Tooth load")


class AssemblyView(InspectionView):
    icon = "assembly"

    def attach(self, view: Any) -> None:
        add(view, "Enumeration", "Surface", "Colours", "The load shows once there is one", list(SURFACES))
        add(view, "Bool", "ShowHub", "Colours", "Draw the hub, see-through", True)
        super().attach(view)
        self.loaded, self.hub = False, Mate(0.85)
        self.scene.insertChild(self.hub.root, 1)

    def onDelete(self, view: Any, _: Any) -> bool:
        for stand_in in (view.Object.Source or view.Object.Part, view.Object.HubSource or view.Object.Hub):
            if stand_in is not None:
                show_part(stand_in, True)
        return True

    def onChanged(self, view: Any, name: str) -> None:
        if name in ("Surface", "ShowHub") and hasattr(self, "hub") and not view.Object.Document.Restoring:
            self.refresh()
        super().onChanged(view, name)

    @property
    def colouring(self) -> Colouring:
        """A range for the load, in N, is none for the clearances."""
        return replace(super().colouring, limit=0) if self.loaded else super().colouring

    def shown_result(self) -> Inspection | None:
        result = super().shown_result()
        self.loaded = False
        if isinstance(result, AssemblyResult) and result.seating.load and self.view.Surface == TOOTH_LOAD:
            self.loaded = True
            return replace(result, deviations=load_map(result))
        return result

    def refresh(self) -> None:
        if not hasattr(self, "hub"):
            return
        super().refresh()
        hub = self.view.Object.Hub
        if not isinstance(self.result, AssemblyResult) or hub is None or not self.view.ShowHub:
            self.hub.draw(None)
            return
        seating, geometry = self.result.seating, hub.Proxy.part(hub).geometry
        self.hub.draw(geometry)
        self.hub.place(0, seating.hub_start, (seating.position - 0.5) * geometry.pitch)

    def _mapped(self, result: Inspection) -> SurfaceMap:
        mapped = super()._mapped(result)
        if len(engaged := result.deviations.points[:, 2]):
            mapped.values[mapped.mesh.beyond(engaged)] = np.nan
        return mapped

    def _value_text(self, value: float) -> str:
        return (
            msg("{force:.0f} N on this flank", force=value)
            if self.loaded
            else msg("Clearance {clearance}", clearance=format_quantity(-value, "um", True))
        )

    def _scale_legend(self) -> Any:
        table, limit, keys = self.scale.table(), self.scale.limit, [(UNMEASURED, msg("not engaged"))]
        if self.loaded:
            return overlay.legend(
                [msg("Load on the flank, N")], table[len(table) // 2 :], ["0", f"{limit / 2:g}", f"≥ {limit:g}"], keys
            )
        ticks = scale_ticks(self.scale, msg("interference"), msg("clearance"))
        return overlay.legend([labelled(msg("Clearance"), "um")], table[::-1], ticks, keys)
