"""The workbench's commands, by toolbar."""

from functools import partial

from flankmap.core.languages.message import msg
from flankmap.workbench.commands import actions
from flankmap.workbench.commands.command import Command

_ANY_RESULT = "|".join(actions.RESULTS)
# FreeCAD remembers a toolbar's place by its title, so the titles are the same in every language.
TOOLBARS = {
    "FlankMap start": [
        Command(
            "FlankMap_Examples",
            msg("Examples…"),
            msg("Open a finished document for a designer, a technologist or an inspector"),
            "examples",
            actions.examples,
        ),
        Command(
            "FlankMap_ImportJob",
            msg("Import job…"),
            msg("Make the part of a job file, with its tolerances and set-up"),
            "import-job",
            actions.import_job,
        ),
        Command(
            "FlankMap_ExportJob",
            msg("Export job…"),
            msg("Save the part and its set-up as a job file for the command line"),
            "export-job",
            actions.export_job,
            ("part",),
        ),
    ],
    "FlankMap parts": [
        Command(
            "FlankMap_StraightSpline",
            msg("Straight-sided spline"),
            msg("Make a straight-sided spline shaft or hub (ISO 14, GOST 1139)"),
            "straight-spline",
            partial(actions.make_part, "straight-spline"),
        ),
        Command(
            "FlankMap_InvoluteSpline",
            msg("Involute spline"),
            msg("Make an involute spline shaft or hub (ISO 4156, DIN 5480, GOST 6033, ANSI B92.1)"),
            "involute-spline",
            partial(actions.make_part, "involute-spline"),
        ),
        Command(
            "FlankMap_Gear",
            msg("Gear"),
            msg("Make a spur or helical gear, external or internal"),
            "gear",
            partial(actions.make_part, "gear"),
        ),
        Command(
            "FlankMap_CutTeeth",
            msg("Cut teeth"),
            msg("Cut a gear or spline into a PartDesign Body, from its selected end face or cylinder"),
            "cut-teeth",
            actions.cut_teeth,
        ),
        Command(
            "FlankMap_Limits",
            msg("Sizes and limits"),
            msg("Set the part's tolerances, and see the limits and pin sizes for its drawing"),
            "limits",
            actions.limits,
            ("part",),
        ),
        Command(
            "FlankMap_DataTable",
            msg("Data table on a drawing"),
            msg("Put the part's sizes and limits on a TechDraw page. The table follows the part"),
            "data-table",
            actions.data_table,
            ("part",),
        ),
        Command(
            "FlankMap_ExportModel",
            msg("Export model…"),
            msg("Save the part as STEP, STL or DXF"),
            "export-model",
            actions.export_model,
            ("part",),
        ),
    ],
    "FlankMap inspection": [
        Command(
            "FlankMap_ImportPoints",
            msg("Import points…"),
            msg("Bring in a file of points, or the selected Points or Mesh object"),
            "measurement",
            actions.import_points,
        ),
        Command(
            "FlankMap_Estimate",
            msg("Part from points"),
            msg("Estimate the gear or spline from imported points, where there is no drawing"),
            "estimate",
            actions.estimate,
            ("measurement",),
        ),
        Command(
            "FlankMap_Inspect",
            msg("Inspect"),
            msg("Align the points to the part and colour their deviations. Needs a part and imported points"),
            "inspection",
            actions.inspect,
            ("part", "measurement"),
        ),
        Command(
            "FlankMap_Compare",
            msg("Compare inspections"),
            msg("See what has changed between two inspections of one part, such as by hardening or wear"),
            "comparison",
            actions.compare,
            ("inspection",),
        ),
        Command(
            "FlankMap_Lot",
            msg("Inspect a lot"),
            msg("Inspect a folder with one file for each part, and see trends and Cpk"),
            "lot",
            actions.lot,
            ("part",),
        ),
        Command(
            "FlankMap_Faces",
            msg("Form and location"),
            msg("Judge the faces of any solid against a datum. Needs a solid and imported points"),
            "faces",
            actions.faces,
            ("measurement",),
        ),
        Command(
            "FlankMap_Fit",
            msg("Fit a shape"),
            msg("Fit a line, plane, circle, cylinder, cone or sphere to imported points"),
            "fit",
            actions.fit,
            ("measurement",),
        ),
    ],
    "FlankMap simulation": [
        Command(
            "FlankMap_Hobbing",
            msg("Hobbing"),
            msg("Predict what a machine, hob and feed do to the part, and find the cause of an error"),
            "hobbing",
            actions.hobbing,
            ("part",),
        ),
        Command(
            "FlankMap_Assemble",
            msg("Assembly"),
            msg("Put a spline shaft into its hub: clearances, the best position and the load on each tooth"),
            "assembly",
            actions.assemble,
            ("part",),
        ),
        Command(
            "FlankMap_Roll",
            msg("Roll test"),
            msg("Roll a gear in tight mesh with a master, or evaluate a tester's trace"),
            "roll",
            actions.roll,
            ("part",),
        ),
        Command(
            "FlankMap_Mesh",
            msg("Gear pair"),
            msg("Run a gear with its mate: backlash, contact pattern and transmission error"),
            "mesh",
            actions.mesh,
            ("part",),
        ),
    ],
    "FlankMap results": [
        Command(
            "FlankMap_Display",
            msg("Colours and values"),
            msg("Adjust the colour scale, and click on the part to read values"),
            "colours",
            actions.display,
            (_ANY_RESULT,),
        ),
        Command(
            "FlankMap_Results",
            msg("Results"),
            msg("List the characteristics and verdicts, and show the charts"),
            "results",
            actions.results,
            (_ANY_RESULT,),
        ),
        Command(
            "FlankMap_Report",
            msg("Save report…"),
            msg("Save the report as PDF or HTML, or its values as xlsx, CSV or Q-DAS"),
            "report",
            actions.report,
            (f"{_ANY_RESULT}|faces",),
        ),
        Command(
            "FlankMap_ExportPoints",
            msg("Export deviations…"),
            msg("Save every point with its deviation, as CSV or PLY"),
            "export-points",
            actions.export_points,
            (_ANY_RESULT,),
        ),
    ],
}
PREFERENCES = Command(
    "FlankMap_Preferences",
    msg("Preferences…"),
    msg("Set the units of point files, the palette and the report heading"),
    "flankmap",
    actions.preferences,
)
