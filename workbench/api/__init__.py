"""The workbench from Python: one function behind each command. They work with and without the GUI.

None opens an undo transaction, and none leaves an object behind when it raises. With the GUI, long work shows a
progress dialog, whose Cancel raises a `FlankMapError`.
"""

from flankmap.workbench.api.comparisons import make_comparison, update_comparison
from flankmap.workbench.api.diagnosis import apply_diagnosis, diagnose, propose_diagnosis
from flankmap.workbench.api.examples import open_example
from flankmap.workbench.api.hobbing import (
    make_hobbing,
    optimise,
    predict_yield,
    rank_causes,
    save_machine,
    update_hobbing,
)
from flankmap.workbench.api.inspections import (
    batch,
    make_face_inspection,
    make_inspection,
    update_face_inspection,
    update_inspection,
)
from flankmap.workbench.api.jobs import export_job, import_job, job_of
from flankmap.workbench.api.mating import (
    make_assembly,
    make_mesh,
    make_roll_test,
    pair,
    place_mate,
    update_assembly,
    update_mesh,
    update_roll_test,
)
from flankmap.workbench.api.parts import (
    export_model,
    limits_of,
    make_body,
    make_data_table,
    make_part,
    set_identity,
    set_part,
    set_tolerances,
)
from flankmap.workbench.api.points import estimate, fit, import_points
from flankmap.workbench.api.results import (
    Reading,
    export_results,
    pin_label,
    read_value,
    remove_labels,
    result_of,
    save_report,
    to_spreadsheet,
)
from flankmap.workbench.api.teeth import add_teeth, shaft_segments

__all__ = [
    "Reading",
    "add_teeth",
    "apply_diagnosis",
    "batch",
    "diagnose",
    "estimate",
    "export_job",
    "export_model",
    "export_results",
    "fit",
    "import_job",
    "import_points",
    "job_of",
    "limits_of",
    "make_assembly",
    "make_body",
    "make_comparison",
    "make_data_table",
    "make_face_inspection",
    "make_hobbing",
    "make_inspection",
    "make_mesh",
    "make_part",
    "make_roll_test",
    "open_example",
    "optimise",
    "pair",
    "pin_label",
    "place_mate",
    "predict_yield",
    "propose_diagnosis",
    "rank_causes",
    "read_value",
    "remove_labels",
    "result_of",
    "save_machine",
    "save_report",
    "set_identity",
    "set_part",
    "set_tolerances",
    "shaft_segments",
    "to_spreadsheet",
    "update_assembly",
    "update_comparison",
    "update_face_inspection",
    "update_hobbing",
    "update_inspection",
    "update_mesh",
    "update_roll_test",
]
