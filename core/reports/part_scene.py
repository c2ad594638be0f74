"""A result as a coloured part, with the user's pinned labels or else with labels on the worst places."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from flankmap.core.base.arrays import Array, sample
from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.formatting import decimals, format_limits, format_quantity, labelled, unit_name
from flankmap.core.characteristics.meaning import On
from flankmap.core.inspection.acceptance import THROUGH_A_DEFECT
from flankmap.core.inspection.gauge import gauge_map
from flankmap.core.languages.message import capitalised, joined, msg
from flankmap.core.languages.units import shown_size
from flankmap.core.parts.geometry import Geometry, Region
from flankmap.core.reports.binned_map import BinnedMap, binned_map
from flankmap.core.reports.cameras import camera_on_points, camera_on_teeth
from flankmap.core.reports.colours import FACE_SHARES, Colouring
from flankmap.core.reports.document import Figure
from flankmap.core.reports.labels import Label, Labeller, nearest_row, place_name
from flankmap.core.reports.lettering import spoken
from flankmap.core.reports.part_legend import NO_VALUE, as_bytes, pattern_legend, scale_legend, verdict_legend
from flankmap.core.reports.part_picture import part_figure
from flankmap.core.reports.pattern_colours import PatternScale, as_deviations, pattern_values
from flankmap.core.reports.picture import Picture
from flankmap.core.reports.scene import Callout, Scene, SceneFace
from flankmap.core.reports.summary import measured_text, worst
from flankmap.core.reports.surface_mesh import surface_mesh
from flankmap.core.reports.verdict_map import faces as faces_of
from flankmap.core.reports.verdict_map import verdict_colours
from flankmap.core.results.assembly import AssemblyResult
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.comparison import Comparison
from flankmap.core.results.faces import FaceInspection
from flankmap.core.results.inspection import CheckerInspection, Inspection
from flankmap.core.results.mesh import MeshResult
from flankmap.core.results.pins import Pin
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.verdict import Verdict

_MOST_LABELS, _MOST_DEFECTS, _FEWEST_LABELS = 5, 3, 2
"""Of the labels that no one has pinned. Values that pass only make up the fewest, and must have a place."""
_MOST_DOTS = 30_000
_MOST_NUMBERS = 24
_PATTERN_VERTICES = 30_000
_TEETH_TOLD_IN_FULL = 80
"""With more, writing out every value that passes would take longer than drawing the part."""
_FLANKS = Region.LEFT, Region.RIGHT


def inspection_figure(result: Inspection, pins: Sequence[Pin], colouring: Colouring, room: float) -> Figure | None:
    """None for a result that knows nothing of the surface, such as an assembly of two drawings."""
    traced, computed = isinstance(result, CheckerInspection), result.kind is not None
    pattern = PatternScale.of(result, colouring.marking) if isinstance(result, MeshResult) else None
    if isinstance(result, MeshResult) and pattern and not colouring.by_verdict:
        return _pattern_figure(result, pins, pattern, room)
    if not len(result.deviations) and not traced:
        return None
    by_verdict = traced or colouring.by_verdict
    if gauged := colouring.by_gauge and result.gauge is not None and not by_verdict:
        result = replace(result, deviations=gauge_map(result))
    geometry, found = result.job.part.geometry, result.deviations
    painted = binned_map(geometry, found, result.probe_radius, computed and not isinstance(result, Comparison))
    mesh, no_value = painted.mesh, msg("Not evaluated") if computed else msg("Not measured")
    if isinstance(result, AssemblyResult):
        painted.values[mesh.beyond(found.points[:, 2])] = np.nan
    if gauged and result.gauge is not None:
        painted.values[mesh.beyond(result.gauge.heights)] = np.nan
        no_value = msg("Not gauged")
    if by_verdict:
        colours = verdict_colours(result.characteristics, geometry, NO_VALUE)[mesh.tooth, mesh.region]
        legend = verdict_legend()
    else:
        scale = colouring.plain_scale(found) if gauged else colouring.scale(result)
        colours = scale.colours_on(mesh.tooth, mesh.region, painted.values, NO_VALUE)
        quantity = msg("Interference with the GO gauge") if gauged else _quantity(result)
        legend = scale_legend(scale, labelled(quantity, "um"))
    labeller = Labeller(result, painted, lambda value: format_quantity(value, "um", True), no_value)
    return _figure(labeller, pins, colours, legend, "um", room)


def _pattern_figure(result: MeshResult, pins: Sequence[Pin], scale: PatternScale, room: float) -> Figure:
    mesh = surface_mesh(result.job.part.geometry, _PATTERN_VERTICES)
    values = pattern_values(result, scale.marking, mesh)
    marked = replace(result, deviations=as_deviations(mesh, values))
    labeller = Labeller(marked, BinnedMap(mesh, values), scale.text, msg("Not evaluated"))
    return _figure(labeller, pins, scale.colours(values, NO_VALUE), pattern_legend(scale), scale.unit, room)


def _figure(labeller: Labeller, pins: Sequence[Pin], colours: Array, legend: Picture, unit: str, room: float) -> Figure:
    result, mesh, geometry = labeller.result, labeller.map.mesh, labeller.result.job.part.geometry
    # In the end faces' grey, a bore would look like a lid.
    colours[mesh.region == Region.OFF] *= 0.85
    pinned = [label for label in map(labeller.pinned, pins) if label is not None]
    labels = pinned or _worst_places(labeller)

    def view(some: Sequence[Label]) -> Array:
        vertices = np.array([label.vertex for label in some], np.intp)
        return camera_on_teeth(geometry, mesh.vertices[vertices], mesh.normals[vertices])

    keys, face = np.unique(mesh.tooth * len(Region) + mesh.region, return_inverse=True)
    scene = Scene(
        vertices=mesh.vertices,
        quads=mesh.quads,
        repeats=1 if geometry.gaps else geometry.teeth,
        colours=as_bytes(colours),
        values=labeller.map.values / shown_size(unit),
        face=face,
        faces=_tooth_faces(result, keys.tolist()),
        view=view(labels),
        callouts=[Callout(own.spot, view([own]), list(map(spoken, own.lines)), own.verdict) for own in labels],
        numbers=_tooth_numbers(geometry),
        legend=legend,
        unit=spoken(unit_name(unit)),
        decimals=decimals(unit),
        no_value="" if isinstance(result, CheckerInspection) else spoken(labeller.gap_text),
        length_unit=(spoken(unit_name("mm")), shown_size("mm")),
    )
    captions = [msg("The teeth carry their numbers.")]
    if labels:
        captions.append(
            msg("The labels were pinned by the user.") if pinned else msg("The labels mark the worst places.")
        )
    return part_figure(scene, joined(" ", captions), room)


def _quantity(result: Inspection) -> str:
    if isinstance(result, AssemblyResult):
        return msg("Interference")
    if isinstance(result, Comparison):
        return msg("Change")
    return msg("Predicted") if isinstance(result, Prediction) else msg("Deviation")


def _worst_rows(rows: Iterable[Characteristic], verdict: Verdict, taken: int = 0) -> list[Characteristic]:
    """Of rows that are ranked already, one for each place."""
    chosen: dict[object, Characteristic] = {}
    for entry in rows:
        # On a part that does not pass, a green label would mark no worst place.
        placed = verdict is Verdict.PASS and bool(entry.tooth or entry.worst_tooth or entry.face)
        room = (_MOST_LABELS if entry.verdict.alarming else _FEWEST_LABELS * placed) - taken
        shown = entry.value is not None and entry.meaning.on is not On.NOTHING
        if shown and entry.verdict is not Verdict.NOT_EVALUATED and len(chosen) < room:
            chosen.setdefault((entry.tooth or entry.worst_tooth, entry.flank, entry.face, MEANINGS[entry.id].on), entry)
    return list(chosen.values())


def _worst_places(labeller: Labeller) -> list[Label]:
    """Defects and the worst values. Without either, the flanks' highest and lowest spot."""
    result, mesh = labeller.result, labeller.map.mesh
    labels = [labeller.of_defect(defect) for defect in result.defects[:_MOST_DEFECTS]]
    # The defect's own label stands for what was measured through it.
    rows = (e for e in worst(result, 99) if not (labels and e.id in (*THROUGH_A_DEFECT, "damaged_teeth")))
    # The advice stands below the picture.
    labels += [labeller.of(replace(entry, advice=None)) for entry in _worst_rows(rows, result.verdict, len(labels))]
    values = np.where(np.isin(mesh.region, _FLANKS), labeller.map.values, np.nan)
    # The ends of a contact pattern are no worst places.
    if labels or np.isnan(values).all() or isinstance(result, MeshResult):
        return sorted(labels, key=lambda label: label.verdict.rank)
    ends = dict.fromkeys((int(np.nanargmax(values)), int(np.nanargmin(values))))
    return [labeller.at(mesh.vertices[vertex], vertex) for vertex in ends]


def _value_line(entry: Characteristic) -> tuple[str, Verdict]:
    limits = format_limits(entry.lower, entry.upper, entry.unit)
    parts = entry.meaning.symbol or entry.meaning.name, measured_text(entry), limits and f"({limits})"
    return spoken(joined(" ", filter(None, parts))), entry.verdict


def _tooth_faces(result: Inspection, keys: list[int]) -> list[SceneFace]:
    """A flank tells its own values, and its tooth's."""
    lines, few = defaultdict(list), result.job.part.geometry.teeth <= _TEETH_TOLD_IN_FULL
    for entry in result.characteristics:
        told = entry.verdict.alarming or (few and entry.limited) or entry.id in ("Fa", "Fb", "width")
        if entry.tooth and entry.value is not None and told:
            # A space's width belongs to the flanks of two teeth.
            for own in np.flatnonzero(faces_of(entry, result.job.part.geometry)).tolist():
                lines[own].append(_value_line(entry))
    faces = []
    for key in keys:
        tooth, region = key // len(Region) + 1, Region(key % len(Region))
        if region in _FLANKS:
            faces.append(SceneFace(spoken(place_name(region, tooth)), lines[key], len(Region) + key))
        else:
            name = msg("Not on the toothed part") if region == Region.OFF else place_name(region, tooth)
            outline = int(Region.ROOT if region == Region.FILLET else region)
            faces.append(SceneFace(spoken(name), (), outline, region != Region.OFF))
    return faces


def _tooth_numbers(geometry: Geometry) -> list[tuple[Array, str]]:
    """On the upper end face, at the foot of each tooth."""
    step = next((step for step in (1, 2, 5, 10, 20, 50) if geometry.teeth <= _MOST_NUMBERS * step), 100)
    wall = abs(geometry.body_radius - geometry.root_radius)
    radius = geometry.root_radius - geometry.sense * min(0.09 * geometry.root_radius, wall / 2)
    numbers = []
    for tooth in dict.fromkeys((1, *range(step, geometry.teeth + 1, step))):
        flat = radius * np.exp(1j * (geometry.twist * geometry.length - (tooth - 1) * geometry.pitch))
        numbers.append((np.array([flat.real, flat.imag, geometry.length]), str(tooth)))
    return numbers


def faces_figure(result: FaceInspection, colouring: Colouring, room: float) -> Figure | None:
    """The result holds no model, so its points are drawn as dots."""
    rows = np.sort(sample(np.flatnonzero(result.face), _MOST_DOTS))
    if not len(rows):
        return None
    # The other points, such as those of the teeth, show the rest of the part. Far strays would shrink it.
    others = sample(np.flatnonzero(result.face == 0), len(rows))
    low, high = np.quantile(result.points[np.append(rows, others)], [0.02, 0.98], axis=0)
    others = others[(np.abs(2 * result.points[others] - low - high) < 1.2 * (high - low)).all(axis=1)]
    feet = np.vstack([result.feet[rows], result.points[others]])
    values, scale = colouring.of_faces(result.deviations[rows])
    values, rows, view = (
        np.append(values, np.full(len(others), np.nan)),
        np.append(rows, others),
        camera_on_points(feet),
    )
    together = colouring.share == FACE_SHARES[-1]
    numbers, face = np.unique(result.face[rows], return_inverse=True)
    titles = {entry["face"]: entry["title"] for entry in result.faces}
    names = {
        n: joined(", ", filter(None, (capitalised(msg("face {face}", face=n)), titles.get(n))))
        for n in numbers.tolist()
    }
    if 0 in names:
        names[0] = msg("On none of the inspected faces")
    callouts = []
    for entry in _worst_rows((e for e in worst(result, 99) if e.face and e.face in names), result.verdict):
        own = feet[result.face[rows] == entry.face]
        # On the side that faces the viewer.
        spot = own[nearest_row(own, own.mean(axis=0) + view[2] * np.ptp(own @ view[2]) / 4)]
        lines = [entry.title, measured_text(entry), names[entry.face]]
        lines.append(msg("Limit: {limits}", limits=format_limits(entry.lower, entry.upper, entry.unit)))
        callouts.append(Callout(spot, view, list(map(spoken, lines)), entry.verdict))
    valued = [entry for entry in result.characteristics if entry.face and entry.value is not None]
    extent = np.sort(np.ptp(feet @ view.T, axis=0))
    scene = Scene(
        vertices=feet,
        quads=np.empty((0, 4), np.intp),
        colours=as_bytes(scale.colours(values, NO_VALUE) * 0.92),
        values=values / shown_size("um"),
        face=face,
        faces=[
            SceneFace(spoken(name), [_value_line(e) for e in valued if e.face == n], judged=n > 0)
            for n, name in names.items()
        ],
        view=view,
        callouts=callouts,
        legend=scale_legend(scale, labelled(msg("Deviation") if together else colouring.share, "um")),
        unit=spoken(unit_name("um")),
        decimals=decimals("um"),
        no_value=spoken(msg("Not evaluated")),
        dot=min(2.5 * float(np.sqrt(extent[1] * extent[2] / len(feet))), 0.02 * extent[2]),
    )
    caption = msg("The points on the faces, coloured by size, form and location together.")
    return part_figure(scene, caption if together else msg("The points on the faces."), room)
