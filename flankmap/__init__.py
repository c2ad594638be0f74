"""FlankMap: exact spline and gear models, and the inspection of measured points against them.

The names in `__all__` and in `flankmap.workbench.api` are the public interface; all else may change.
"""

from __future__ import annotations

import importlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

_API = "flankmap.core.tasks.api"
_HERE = Path(__file__).resolve().parent
if not (_HERE / "core").is_dir():
    # In a checkout, core/ and workbench/ lie beside this package; the wheel has them inside it.
    __path__.append(str(_HERE.parent))

from flankmap.core.base.version import __version__  # noqa: E402

if TYPE_CHECKING:
    from flankmap.core.tasks.api import *  # noqa: F403

__all__ = [  # noqa: F405
    "Assembly",
    "Blank",
    "Characteristic",
    "Cutting",
    "Deviations",
    "DrawingTable",
    "Estimate",
    "Evaluation",
    "FaceInspection",
    "Faces",
    "Feature",
    "FlankMapError",
    "Force",
    "Gear",
    "Hob",
    "Identity",
    "Inspection",
    "InvoluteSpline",
    "Job",
    "JobError",
    "Lot",
    "Machine",
    "Master",
    "Measurement",
    "Mesh",
    "MismatchError",
    "PointsError",
    "Region",
    "Report",
    "Result",
    "Search",
    "Shaft",
    "Spread",
    "StraightSpline",
    "Tolerances",
    "__version__",
    "assemble",
    "batch",
    "compare",
    "diagnose",
    "estimate",
    "fit",
    "inspect",
    "inspect_faces",
    "limits",
    "load_job",
    "mesh",
    "model",
    "optimise",
    "pair",
    "predict",
    "predict_yield",
    "read_points",
    "report_style",
    "review",
    "roll",
    "save_job",
    "save_table",
    "watch",
]


def __getattr__(name: str) -> Any:
    # FreeCAD imports this package at every start, so numpy must wait until it is needed.
    if name in __all__:
        if _API not in sys.modules and (reason := importlib.import_module("flankmap.core.base.requirements").refusal()):
            raise ImportError(f"FlankMap cannot run here. {reason}")
        return getattr(importlib.import_module(_API), name)
    raise AttributeError(f"module 'flankmap' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
