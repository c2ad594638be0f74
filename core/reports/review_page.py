"""Chosen flanks and sections as a page, or as one picture."""

from collections.abc import Sequence
from pathlib import Path

from flankmap.core.base.errors import FlankMapError
from flankmap.core.base.files import PathLike, replacing
from flankmap.core.characteristics.formatting import format_limits
from flankmap.core.inspection.review import FlankName, FlankShape, Review
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.colours import DEFAULT_PALETTE
from flankmap.core.reports.defects import defect_line
from flankmap.core.reports.document import Banner, Block, Cell, Document, Figure, Paragraph, Table
from flankmap.core.reports.flank_net import FlankNet
from flankmap.core.reports.flank_view import flank_figure, flank_title, flank_values, form_scale
from flankmap.core.reports.html import svg
from flankmap.core.reports.outputs import write_document
from flankmap.core.reports.picture import PAGE_WIDTH, PAPER, Picture
from flankmap.core.reports.report import footer
from flankmap.core.reports.section_view import SectionView
from flankmap.core.reports.summary import measured_text, named, verdict_parts
from flankmap.core.reports.title_block import identity_blocks
from flankmap.core.reports.translation import translated
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.verdict import VERDICT_NAMES

_SUFFIXES = (".html", ".htm", ".pdf", ".svg")
_TITLE = 22
"""Points above each figure of a picture."""


def check_review_name(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise FlankMapError(
            msg('Cannot tell the format of "{name}". End its name in .html, .pdf or .svg.', name=Path(path).name)
        )


def flank_blocks(
    shape: FlankShape, palette: str = DEFAULT_PALETTE, through: tuple[float, float] | None = None
) -> list[Block]:
    scale = form_scale(shape.review, palette)
    blocks: list[Block] = [flank_figure(shape, scale, through)]
    blocks += [Paragraph(f"{count}. " + defect_line(defect)) for count, defect in shape.defects]
    if len(shape.known_values):
        net = FlankNet(shape, scale).figure()
        blocks.append(Figure(joined(": ", [flank_title(shape), net.title]), net.picture, net.caption))
    rows = [
        [
            Cell(named(entry)),
            Cell(measured_text(entry), entry.verdict),
            Cell(format_limits(entry.lower, entry.upper, entry.unit)),
            Cell(VERDICT_NAMES[entry.verdict], entry.verdict),
        ]
        for entry in flank_values(shape)
    ]
    headings = msg("Characteristic"), msg("Value"), msg("Limits"), msg("Verdict")
    return [*blocks, Table(headings, (0.48, -0.2, -0.17, 0.15), rows)] if rows else blocks


def review_blocks(
    review: Review, flanks: Sequence[FlankName], heights: Sequence[float], exaggeration: float | None
) -> list[Block]:
    """If none are chosen, the worst flank and the section through its defect, or else the middle one."""
    shapes = [review.flank(*name) for name in flanks]
    if not shapes and not len(heights):
        shapes = [review.flank(*review.worst_flank)]
        heights = [] if review.real is None else [shapes[0].telling_height]
    blocks = [block for shape in shapes for block in flank_blocks(shape)]
    if len(heights):
        sections = SectionView(review)
        blocks += [sections.figure(z, exaggeration) for z in heights]
    return blocks


def write_review(review: Review, blocks: Sequence[Block], path: PathLike) -> None:
    check_review_name(path)
    result = review.inspection
    names = (
        msg("not measured") if isinstance(result, Prediction) else ", ".join(source.name for source in result.sources)
    )
    verdict, caveat = verdict_parts(result)
    every = [*identity_blocks(result.identity), Banner(verdict, result.verdict, caveat), *blocks]
    document = Document(
        msg("Flanks and sections"), result.job.part.title + " · " + names, footer(names, result.identity), every
    )
    if Path(path).suffix.lower() != ".svg":
        write_document(document, path)
        return
    figures = [block for block in translated(document).blocks if isinstance(block, Figure)]
    whole, top = Picture(PAGE_WIDTH, sum(_TITLE + figure.picture.height for figure in figures)), 0.0
    whole.box(0, 0, whole.width, whole.height, PAPER)
    for figure in figures:
        whole.text(2, top + 15, figure.title, 10.5, bold=True)
        whole.place(figure.picture, 0, top + _TITLE)
        top += _TITLE + figure.picture.height
    text = svg(whole).replace(
        "<svg ", '<svg xmlns="http://www.w3.org/2000/svg" font-family="DejaVu Sans, sans-serif" ', 1
    )
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")
