"""A prediction's set-up in words: what the verdict judges, what stands in the way, and each pass."""

import math

from flankmap.core.characteristics.formatting import format_value, labelled
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.document import Block, Cell, Heading, Paragraph, Table
from flankmap.core.results.characteristic import Characteristic
from flankmap.core.results.prediction import Prediction
from flankmap.core.results.setup import Collision, PassFigures, Room
from flankmap.core.results.verdict import Verdict

_PRESETS = {
    "light": msg("The stiffnesses that the job leaves out are assumed, as of a light machine."),
    "medium": msg("The stiffnesses that the job leaves out are assumed, as of a medium machine."),
    "heavy": msg("The stiffnesses that the job leaves out are assumed, as of a heavy machine."),
}


def _failed(result: Prediction, id: str) -> Characteristic | None:
    return next((entry for entry in result.characteristics if entry.id == id and entry.verdict is Verdict.FAIL), None)


def _lack(entry: Characteristic) -> int:
    """Whole µm, up to the lower limit."""
    return math.ceil((entry.lower or 0) - (entry.value or 0))


def in_the_way(collision: Collision, teeth_start: float) -> str:
    body = collision.body.name(teeth_start)
    if collision.of_arbor:
        return msg("In the way of the hob's arbor: {body}.", body=body)
    return msg("In the hob's way: {body}.", body=body)


def _collision_lines(collision: Collision, teeth_start: float) -> list[str]:
    size, room = collision.clearing_diameter, collision.more_room
    lines = [
        in_the_way(collision, teeth_start),
        msg("No smaller hob would clear. This one needs {room:.1f} mm more room along the axis.", room=room)
        if size is None
        else msg(
            "A hob of ⌀ {size:g} mm would clear. This one needs {room:.1f} mm more room along the axis.",
            size=size,
            room=room,
        ),
    ]
    if collision.radial_clears:
        lines.append(msg("It would clear if it were fed in radially: set {key}.", key='[cutting] approach = "radial"'))
    if collision.may_run_out:
        lines.append(msg("If the hob may cut into that segment, say so with {key}.", key="[shaft] run_out_diameter"))
    return lines


def _room_lines(result: Prediction, room: Room) -> list[str]:
    start, geometry = result.job.shaft.teeth_start, result.job.part.geometry
    lines = [] if room.collision is None else _collision_lines(room.collision, start)
    if room.thin and _failed(result, "thin_length"):
        lines.append(
            msg(
                "The teeth have ⌀ {root:.4g} mm at their roots and ⌀ {tip:.4g} mm at their tips, but lie on this: {body}. "
                "Check the segments and where the teeth start. A part on an arbor needs a bore that takes it.",
                root=2 * geometry.root_radius,
                tip=2 * geometry.tip_radius,
                body=room.thin[0].name(start),
            )
        )
    return lines


def _judged(result: Prediction) -> list[str]:
    cutting = result.job.cutting
    if cutting.ground:
        return [
            msg(
                "The verdict judges the ground part, which is assumed to keep {share:g} % of the errors before grinding.",
                share=100 * cutting.grinding_factor,
            )
        ]
    return (
        [msg("The verdict judges the hobbed part with its stock, before grinding.")] if cutting.grinding_stock else []
    )


def _finishing_lines(result: Prediction) -> list[str]:
    job, form, lines = result.job, result.process.form, _judged(result)
    stock, values = job.cutting.grinding_stock, {entry.id: entry.value for entry in result.characteristics}
    if values.get("stock_min") is not None:
        least, most = values["stock_min"], values["stock_max"]
        lines.append(msg("Grinding stock from {least:.0f} µm to {most:.0f} µm a flank.", least=least, most=most))
    if entry := _failed(result, "stock_min"):
        lines.append(msg("Leave a stock of at least {stock:g} µm, or lessen the errors.", stock=stock + _lack(entry)))
    if form is None:
        return lines
    (low, high), (start, end) = form.form_diameters, form.active_diameters
    lines.append(
        msg(
            "The finished flank is whole from ⌀ {low:.3f} mm to ⌀ {high:.3f} mm, and is active from ⌀ {start:.3f} mm to "
            "⌀ {end:.3f} mm.",
            low=low,
            high=high,
            start=start,
            end=end,
        )
        if low < high
        else msg("No part of the finished flank is whole.")
    )
    if entry := _failed(result, "root_undercut"):
        size = job.hob.protuberance + _lack(entry)
        lines.append(
            msg("The wheel needs a protuberance of at least {size:g} µm, below the active profile.", size=size)
        )
    if _failed(result, "root_form_reserve"):
        lines.append(
            msg(
                "Deepen the root, or take less protuberance or a smaller tip radius. If the mate does not reach so low, "
                "give {key}.",
                key="[evaluation] profile_control_diameter",
            )
        )
    if _failed(result, "tip_form_reserve"):
        lines.append(
            msg(
                "Raise the semi-topping. If the drawing allows this chamfer, give it as {chamfer} or {diameter}.",
                chamfer="[part] chamfer",
                diameter="[evaluation] tip_form_diameter",
            )
        )
    elif job.hob.semi_topping_height and math.isclose(high, 2 * job.part.geometry.tip_radius):
        lines.append(msg("The semi-topping starts too high to leave a chamfer."))
    return lines


def fault_lines(result: Prediction) -> list[str]:
    """What stands in the hob's way, and what it leaves for grinding. They come before all else about the process."""
    room = result.process.room
    return [*([] if room is None else _room_lines(result, room)), *_finishing_lines(result)]


def force_lines(result: Prediction) -> list[str]:
    """The peaks of the hardest pass, the swing of the last, and what is assumed."""
    forces, lines = [own.forces for own in result.process.passes or () if own.forces], list[str]()
    if forces:
        hardest = max(forces, key=lambda own: own.cutting)
        lines.append(
            msg(
                "Mean cutting force up to {mean:.0f} N, with peaks of about {peak:.0f} N at each gash.",
                mean=hardest.cutting,
                peak=hardest.cutting * hardest.peak_factor,
            )
        )
        if forces[-1].table_swing > abs(forces[-1].tangential):
            lines.append(
                msg(
                    "In the last pass, the force on the table swings by about ±{swing:.0f} N, through zero. Any play in "
                    "its drive will mark the flanks.",
                    swing=forces[-1].table_swing,
                )
            )
    machine = result.job.machine
    return [*lines, _PRESETS[machine.preset]] if machine.assumed else lines


def _pass_cells(number: int, own: PassFigures) -> list[Cell]:
    forces = own.forces
    means = () if forces is None else (forces.cutting, forces.radial)
    texts = [
        str(number),
        f"{own.speed:g}",
        *(format_value(size, "mm") for size in (own.feed, own.depth, own.chip)),
        f"{own.minutes:.2f}",
        f"{own.hob_life:.0f}",
        *(f"{mean:.0f} / {mean * forces.peak_factor:.0f}" for mean in means if forces),
    ]
    return [Cell(text) for text in (*texts, "", "")[:9]]


def pass_blocks(result: Prediction) -> list[Block]:
    if not result.process.passes:
        return []
    headings = (
        msg("Pass no."),
        joined(", ", [msg("Speed"), msg("m/min")]),
        *(labelled(name, "mm") for name in (msg("Feed"), msg("Depth"), msg("Chip"))),
        *(joined(", ", [name, msg("min")]) for name in (msg("Time"), msg("Hob life"))),
        *(labelled(name, "N") for name in (msg("Cutting force"), msg("Radial force"))),
    )
    rows = [_pass_cells(number, own) for number, own in enumerate(result.process.passes, 1)]
    caption = msg(
        "Forces are the mean and the peak at each gash, for a sharp hob. The hob's life rests on assumed values, and the "
        "forces are not validated against real cuts."
    )
    shares = (0.07, *[-0.105] * 6, -0.15, -0.15)
    return [Heading(msg("Passes")), Table(headings, shares, rows), Paragraph(caption, small=True)]
