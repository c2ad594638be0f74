"""The public names, which the package `flankmap` hands out."""

from flankmap.core.base.errors import FlankMapError, JobError, MismatchError, PointsError
from flankmap.core.estimation.estimate import Estimate
from flankmap.core.features.feature import Feature
from flankmap.core.inspection.drawing import DrawingTable
from flankmap.core.job.evaluation import Evaluation
from flankmap.core.job.faces import Faces
from flankmap.core.job.hobbing import Blank, Cutting, Force, Hob, Machine, Search, Shaft, Spread
from flankmap.core.job.identity import Identity
from flankmap.core.job.job import Job, load_job, save_job
from flankmap.core.job.mating import Assembly, Master
from flankmap.core.job.measurement import Measurement
from flankmap.core.job.mesh import Mesh
from flankmap.core.job.report import Report
from flankmap.core.job.tolerances import Tolerances
from flankmap.core.lots.statistics import Lot
from flankmap.core.parts.gear import Gear
from flankmap.core.parts.geometry import Region
from flankmap.core.parts.involute_spline import InvoluteSpline
from flankmap.core.parts.straight_spline import StraightSpline
from flankmap.core.reports.style import report_style
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.deviations import Deviations
from flankmap.core.results.faces import FaceInspection
from flankmap.core.results.inspection import Inspection
from flankmap.core.results.result import Result
from flankmap.core.tasks.comparing import compare
from flankmap.core.tasks.diagnosing import diagnose
from flankmap.core.tasks.estimating import estimate
from flankmap.core.tasks.estimating import estimate_clouds as estimate_clouds
from flankmap.core.tasks.hobbing import optimise, predict, predict_yield
from flankmap.core.tasks.inspecting import inspect, limits, model, read_points
from flankmap.core.tasks.mating import assemble, mesh, pair, roll
from flankmap.core.tasks.reviewing import review
from flankmap.core.tasks.shapes import fit, inspect_faces
from flankmap.core.tasks.tables import batch, save_table, watch

__all__ = [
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
