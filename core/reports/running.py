"""What a report shows of a pair's real flanks: the single-flank test, the load, and the suggested modifications."""

from collections.abc import Callable, Mapping

from flankmap.core.characteristics.declarations import MEANINGS
from flankmap.core.characteristics.formatting import format_value, labelled
from flankmap.core.job.toml_text import literal
from flankmap.core.languages.message import joined, msg
from flankmap.core.reports.document import Block, Cell, Heading, Paragraph, Table
from flankmap.core.results.characteristic import FLANKS, SIDE_NAMES
from flankmap.core.results.mesh import MeshResult, Origin
from flankmap.core.results.running import Outcome, Suggestion, Transmission

UNDER_LOAD = msg("under load")
_NAMED_WAVES, _LEAST_WAVE = 3, 0.05
"""So many of a spectrum's lines are named, if they reach so many µm."""
_OUTCOMES: dict[str, tuple[str, Callable[[Outcome], float]]] = {
    MEANINGS["loaded_transmission_error"].name: ("um", lambda own: own.transmission_error),
    MEANINGS["face_load_factor"].name: ("1", lambda own: own.face_load_factor),
    MEANINGS["hertz_pressure"].name: ("MPa", lambda own: own.hertz_pressure),
    msg("Load on the edges of the tips"): ("N/mm", lambda own: own.tip_load),
}


def running_lines(result: MeshResult) -> list[str]:
    running = result.running
    return _unloaded_lines(result) + _load_lines(result) + _suggestion_lines(running.suggestion)


def _unloaded_lines(result: MeshResult) -> list[str]:
    if not result.running.single_flank:
        return []
    left, right = (result.find("transmission_error", flank=flank).value for flank in FLANKS)
    lines: list[str] = [
        msg(
            "The transmission error is {left:.1f} µm on the left flanks, and {right:.1f} µm on the right.",
            left=left,
            right=right,
        )
    ]
    if tightest := result.running.tightest:
        on_left, on_right = tightest.touches
        if result.origins[0] is not Origin.NOMINAL:
            lines.append(
                msg(
                    "The backlash is least at the gear's tooth {left}, left flank, and tooth {right}, right flank.",
                    left=on_left.tooth,
                    right=on_right.tooth,
                )
            )
        if result.origins[1] is not Origin.NOMINAL:
            lines.append(
                msg(
                    "The backlash is least at the mate's tooth {left}, left flank, and tooth {right}, right flank.",
                    left=on_left.mate_tooth,
                    right=on_right.mate_tooth,
                )
            )
    return lines


def _load_lines(result: MeshResult) -> list[str]:
    if (load := result.running.load) is None:
        return []
    flank = load.transmission.flank
    return [
        msg(
            "Under {torque:g} N·m: transmission error {error:.1f} µm, face load factor {factor:.2f}, Hertz pressure "
            "{pressure:.0f} N/mm². This is no strength rating.",
            torque=abs(result.job.mesh.torque),
            error=result.find("loaded_transmission_error", flank=flank).value,
            factor=result.find("face_load_factor", flank=flank).value,
            pressure=result.find("hertz_pressure", flank=flank).value,
        )
    ]


def _typed(keys: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {literal(value)}" for name, value in keys.items())


def _suggestion_lines(suggestion: Suggestion | None) -> list[str]:
    if suggestion is None:
        return []
    if not suggestion.part:
        return [msg("No other crowning or tip relief would suit this load clearly better.")]
    return [
        msg("Suggested for the gear's [part]: {keys}", keys=_typed(suggestion.part)),
        msg("Suggested for the mate's [part]: {keys}", keys=_typed(suggestion.mate)),
    ]


def _waves(result: MeshResult, own: Transmission) -> str:
    """The highest lines of a spectrum, each with what turns at its rate."""
    teeth, mate_teeth, found = result.job.part.geometry.teeth, result.mate.part.geometry.teeth, []
    for amplitude, order in sorted(zip(own.amplitudes_um, own.orders, strict=True), reverse=True)[:_NAMED_WAVES]:
        sources = {msg("teeth"): teeth, msg("gear"): 1, msg("mate"): teeth / mate_teeth}
        source = next((name for name, rate in sources.items() if abs(order - rate * round(order / rate)) < 1e-5), None)
        if amplitude >= _LEAST_WAVE:
            wave = msg("{amplitude:.2f} µm at order {order}", amplitude=amplitude, order=f"{round(order, 2):g}")
            found.append(wave + " (" + source + ")" if source else wave)
    return joined("; ", found or ["–"])


def running_blocks(result: MeshResult) -> list[Block]:
    running, load = result.running, result.running.load
    if not running.single_flank:
        return []
    spectra = {SIDE_NAMES[own.flank]: own for own in running.single_flank}
    spectra |= {joined(", ", [SIDE_NAMES[load.transmission.flank], UNDER_LOAD]): load.transmission} if load else {}
    waves = [[Cell(name), Cell(_waves(result, own))] for name, own in spectra.items()]
    blocks: list[Block] = [
        Heading(msg("Single-flank test")),
        *map(Paragraph, _unloaded_lines(result)),
        Table(("", msg("Highest waves")), (0.25, 0.75), waves),
    ]
    if load is None:
        return blocks
    stiffness = msg(
        "The force along the line of action is {force:.0f} N. ISO 6336-1 gives c′ = {single:.2f}, cγα = {mesh:.2f} "
        "and cγβ = {face:.2f} N/(mm·µm).",
        force=load.force,
        single=load.single_stiffness,
        mesh=load.mesh_stiffness,
        face=load.face_stiffness,
    )
    blocks += [Heading(msg("Under torque")), *map(Paragraph, [*_load_lines(result), stiffness])]
    blocks += map(Paragraph, _suggestion_lines(running.suggestion))
    if (suggestion := running.suggestion) and suggestion.part:
        rows = [
            [
                Cell(labelled(name, unit)),
                *(Cell(format_value(of(own), unit)) for own in before_and_after(suggestion).values()),
            ]
            for name, (unit, of) in _OUTCOMES.items()
        ]
        blocks.append(
            Table((msg("As designed, without errors"), *before_and_after(suggestion)), (0.6, -0.2, -0.2), rows)
        )
    return blocks


def before_and_after(suggestion: Suggestion) -> dict[str, Outcome]:
    return {msg("Before"): suggestion.before, msg("After"): suggestion.after}
