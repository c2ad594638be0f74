"""What a gear pair shows in a report, and in a few lines."""

from collections.abc import Callable

from flankmap.core.characteristics.formatting import format_value, labelled
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.document import Block, Cell, Heading, Paragraph, Table, pairs
from flankmap.core.reports.running import running_blocks, running_lines
from flankmap.core.results.mesh import Allowances, Backlash, Member, MeshResult, Origin

_ORIGINS = {Origin.NOMINAL: msg("nominal"), Origin.MEASURED: msg("measured"), Origin.PREDICTED: msg("predicted")}
_SAME_DISTANCE = 5e-4
"""mm. Shifts that suit a centre distance so nearly need no advice."""
_SIZES: dict[str, Callable[[Member], float]] = {
    msg("Working pitch diameter dw"): lambda own: own.pitch_diameter,
    msg("Active profile, tip end dNa"): lambda own: own.active_diameters[1],
    msg("Active profile, root end dNf"): lambda own: own.active_diameters[0],
    msg("Control diameter for this pair"): lambda own: own.control_diameter,
    msg("Root form diameter dFf"): lambda own: own.form_diameter,
    msg("Clearance at its tips"): lambda own: own.tip_clearance,
}


def _layout_lines(result: MeshResult) -> list[str]:
    layout, suiting = result.layout, result.layout.suiting_distance
    lines: list[str] = [
        msg(
            "Centre distance {distance:.4f} mm, working pressure angle {angle:.3f}°, contact ratio {contact:.3f}, "
            "overlap ratio {overlap:.3f}.",
            distance=layout.centre_distance,
            angle=layout.pressure_angle,
            contact=result.find("contact_ratio").value,
            overlap=result.find("overlap_ratio").value,
        )
    ]
    if suiting is None or abs(suiting - layout.centre_distance) > _SAME_DISTANCE:
        if suiting is not None:
            lines.append(msg("The profile shifts suit a centre distance of {distance:.4f} mm.", distance=suiting))
        lines.append(
            msg(
                "The typed distance is suited by a shift of {gear:.4f} on the gear, or else of {mate:.4f} on the mate.",
                gear=layout.gear.suiting_shift,
                mate=layout.mate.suiting_shift,
            )
        )
    if not layout.enters_radially:
        lines.append(msg("The pinion cannot be pushed into mesh radially. Slide it in along the axis."))
    return lines


def _backlash_line(backlash: Backlash) -> str:
    least, most, low, high = (round(end, 1) + 0.0 for end in (*backlash.worst_case, *backlash.statistical))
    if least == most:
        return msg("The normal backlash is {least:.1f} µm.", least=least)
    if (least, most) == (low, high):
        return msg("The normal backlash is {least:.1f} to {most:.1f} µm.", least=least, most=most)
    return msg(
        "The normal backlash is {least:.1f} to {most:.1f} µm at worst, and statistically {low:.1f} to {high:.1f} µm.",
        least=least,
        most=most,
        low=low,
        high=high,
    )


def _allowance_line(allowances: Allowances) -> str:
    if allowances.lower is None:
        return msg(
            "For the wanted backlash, give each gear an upper thickness allowance of {upper:+.0f} µm.",
            upper=allowances.upper,
        )
    line = msg(
        "For the wanted backlash, give each gear thickness allowances of {upper:+.0f} to {lower:+.0f} µm.",
        upper=allowances.upper,
        lower=allowances.lower,
    )
    return joined(" ", (line, msg("DIN 3967 {fit} does it too.", fit=allowances.fit))) if allowances.fit else line


def mesh_lines(result: MeshResult) -> list[str]:
    control = msg(
        "The profile is active from ⌀ {gear:.3f} mm on the gear, and from ⌀ {mate:.3f} mm on the mate.",
        gear=result.layout.gear.control_diameter,
        mate=result.layout.mate.control_diameter,
    )
    lines = [msg("Mate: {text}", text=result.mate.part.title), *_layout_lines(result), control]
    lines += [_backlash_line(result.backlash)] if result.backlash else []
    lines += [_allowance_line(result.allowances)] if result.allowances else []
    return lines + running_lines(result)


def _backlash_table(backlash: Backlash) -> Table:
    lengths = {
        msg("Normal, worst case"): backlash.worst_case,
        msg("Normal, statistical"): backlash.statistical,
        msg("On the working pitch circle, worst case"): backlash.circumferential,
    }
    rows = [[labelled(name, "um"), *(format_value(end, "um") for end in ends)] for name, ends in lengths.items()]
    turn = labelled(msg("As a turn of the gear, worst case"), "°")
    rows.append([turn, *(format_value(end, "1") for end in backlash.angle)])
    return Table(("", msg("Least"), msg("Greatest")), (0.6, -0.2, -0.2), [list(map(Cell, own)) for own in rows])


def mesh_blocks(result: MeshResult) -> list[Block]:
    layout, (gear, mate) = result.layout, (_ORIGINS[origin] for origin in result.origins)
    sizes = [
        [Cell(name), *(Cell(format_value(size(own), "mm")) for own in (layout.gear, layout.mate))]
        for name, size in _SIZES.items()
    ]
    path = msg(
        "The path of contact is {path:.3f} mm long, and the common face width is {width:.3f} mm.",
        path=layout.path_of_contact,
        width=layout.face_width,
    )
    blocks: list[Block] = [
        Heading(msg("Gear pair")),
        pairs(
            [(msg("Gear"), result.job.part.title + "; " + gear), (msg("Mate"), result.mate.part.title + "; " + mate)]
        ),
        *map(Paragraph, [*_layout_lines(result), path]),
        Table((labelled(msg("Size"), "mm"), msg("Gear"), msg("Mate")), (0.6, -0.2, -0.2), sizes),
    ]
    if result.backlash:
        blocks += [Heading(msg("Backlash")), _backlash_table(result.backlash)]
    blocks += [Paragraph(_allowance_line(result.allowances))] if result.allowances else []
    return blocks + running_blocks(result)
