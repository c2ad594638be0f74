"""The panel of each kind of object. Each is imported when it is first opened, so that FreeCAD starts quickly."""

from typing import Any

from flankmap.core.base.errors import JobError
from flankmap.core.languages.message import msg
from flankmap.workbench.host.editors import EDITORS, RESULT_PANELS


def _part(obj: Any) -> None:
    from flankmap.workbench.panels.part import PartPanel

    PartPanel(obj.Document, obj.Proxy.kind, obj).show()


def _teeth(obj: Any) -> None:
    from flankmap.workbench.panels.teeth import TeethPanel

    TeethPanel(obj.Proxy.kind, obj).show()


def _inspection(obj: Any) -> None:
    from flankmap.workbench.panels.inspection import InspectionPanel

    InspectionPanel(obj.Document, obj).show()


def _faces(obj: Any) -> None:
    from flankmap.workbench.panels.faces import FacesPanel

    FacesPanel(obj.Document, obj).show()


def _hobbing(obj: Any) -> None:
    from flankmap.workbench.panels.hobbing import HobbingPanel

    HobbingPanel(_part_of(obj), obj).show()


def _assembly(obj: Any) -> None:
    from flankmap.workbench.panels.assembly import AssemblyPanel

    AssemblyPanel(obj.Document, obj).show()


def _roll(obj: Any) -> None:
    from flankmap.workbench.panels.roll import RollPanel

    RollPanel(_part_of(obj), obj).show()


def _mesh(obj: Any) -> None:
    from flankmap.workbench.panels.mesh import MeshPanel

    MeshPanel(obj.Document, obj).show()


def _results(obj: Any) -> None:
    from flankmap.workbench.panels.results import ResultsPanel

    ResultsPanel(obj).show()


def _part_of(obj: Any) -> Any:
    if obj.Part is None:
        raise JobError(
            msg(
                "{label} has lost its part. Choose Edit, Undo, or set its Part in the property editor.", label=obj.Label
            )
        )
    return obj.Part


def _comparison(obj: Any) -> None:
    from flankmap.workbench.panels.comparison import ComparisonPanel

    ComparisonPanel(obj.Document, obj).show()


def register_editors() -> None:
    RESULT_PANELS.update(
        dict.fromkeys(("InspectionView", "HobbingView", "AssemblyView", "RollView", "MeshView"), _results),
        ComparisonView=_comparison,
        FacesView=_faces,
    )
    EDITORS.update(
        PartView=_part,
        TeethView=_teeth,
        InspectionView=_inspection,
        ComparisonView=_comparison,
        FacesView=_faces,
        HobbingView=_hobbing,
        AssemblyView=_assembly,
        RollView=_roll,
        MeshView=_mesh,
    )
