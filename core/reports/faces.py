"""An inspection of faces, in words and as a report."""

from collections.abc import Sequence
from functools import partial

from flankmap.core.base.version import __version__
from flankmap.core.characteristics.formatting import format_value, labelled
from flankmap.core.faces.face import Face
from flankmap.core.languages.message import grouped, joined, msg
from flankmap.core.languages.translator import translate
from flankmap.core.languages.units import in_inches, shown_size
from flankmap.core.reports.colours import USUAL_COLOURING, Colouring
from flankmap.core.reports.document import Cell, Document, Heading, Paragraph, Table, pairs
from flankmap.core.reports.part_scene import faces_figure
from flankmap.core.reports.report import SIGNATURES, add_picture, characteristics, defects_table, footer, opening
from flankmap.core.reports.title_block import identity_blocks
from flankmap.core.results.faces import FaceInspection, FaceRecord


def face_list(faces: Sequence[Face]) -> list[str]:
    size, digits = shown_size("mm"), 4 if in_inches() else 3
    return [
        f"{'+'.join(map(str, face.numbers)):>7}  {translate(face.title, 'en')} at "
        f"({', '.join(f'{round(v / size, digits) + 0:g}' for v in face.frame.origin)})"
        for face in faces
    ]


def motion_cells(entry: FaceRecord) -> list[str]:
    """ΔR and ΔA; a dash stands for what is not determined."""
    unknown = (None, None, None)
    return [
        "  ".join(format_value(value, "um", True) for value in entry.get("delta_R_um", unknown)),
        "  ".join(format_value(value, "urad", True) for value in entry.get("delta_A_urad", unknown)),
    ]


def _cells(entry: FaceRecord) -> list[Cell]:
    kind = msg("{face}, datum", face=entry["title"]) if entry["datum"] else entry["title"]
    unseen = joined(", ", entry.get("unseen", ()))
    return [Cell(text) for text in (str(entry["face"]), kind, grouped(entry["points"]), *motion_cells(entry), unseen)]


def faces_report(result: FaceInspection, colouring: Colouring = USUAL_COLOURING) -> Document:
    name = msg("Datum of the faces")
    datum = [pairs([(name, result.settings[name])])] if name in result.settings else []
    front = [*identity_blocks(result.identity), *datum, *opening(result), SIGNATURES]
    document = Document(msg("Form and location"), result.title, footer(result.title, result.identity), front)
    add_picture(document, partial(faces_figure, result, colouring))
    document.blocks += [
        Heading(msg("Faces")),
        Table(
            (msg("Face"), msg("Kind"), msg("Points"), labelled("ΔR", "um"), msg("ΔA, µrad"), msg("Cannot show")),
            (0.08, 0.2, -0.09, -0.19, -0.18, 0.26),
            [_cells(entry) for entry in result.faces],
        ),
        Paragraph(
            msg("Along x, y and z of each face's own frame, whose z is its axis or normal. A dash: not determined."),
            small=True,
        ),
        *defects_table(result.defects),
        *characteristics(result),
        Heading(msg("Method and inputs")),
        pairs(
            [
                (msg("Method"), msg("Least squares, with one offset")),
                *result.settings.items(),
                (msg("Version"), f"FlankMap {__version__}"),
            ]
        ),
    ]
    return document
