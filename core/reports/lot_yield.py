"""What a drawn lot adds to a report."""

import numpy as np

from flankmap.core.characteristics.declarations import title
from flankmap.core.characteristics.formatting import format_limits, format_quantity, format_value, labelled
from flankmap.core.characteristics.wording import Wording
from flankmap.core.job.hobbing.spread import PLACE, RANDOM_PHASES, WEAR, Spread, input_words
from flankmap.core.job.toml_text import literal
from flankmap.core.languages.message import joined, msg, plural
from flankmap.core.reports.document import Block, Cell, Figure, Heading, Paragraph, Table
from flankmap.core.reports.picture import BAND, BLUE, INK, PAGE_WIDTH, VERDICT_COLOURS, Picture, side_by_side
from flankmap.core.reports.plot import Plot
from flankmap.core.results.characteristic import FLANK_NAMES
from flankmap.core.results.lot_yield import LotValue, LotYield, SpreadCost
from flankmap.core.results.verdict import Verdict

_VALUES_NAMED, _VALUES_DRAWN, _BINS = 3, 4, 30
_NOTABLE_PPK = 0.02
"""A spread that costs no part, and no more of the least Ppk than this, costs nothing."""
_OWN_WORDS = {
    WEAR: msg("Wear of the hob"),
    PLACE: msg("Warming up and shifting"),
    RANDOM_PHASES: msg("Random phases"),
}


def _spread_words(name: str) -> str:
    return _OWN_WORDS.get(name) or input_words(name)


def _name(value: LotValue, wording: Wording) -> str:
    return joined(", ", [title(value.id, wording), *([FLANK_NAMES[value.flank]] if value.flank else [])])


def _index(index: float | None) -> str:
    return "–" if index is None else f"{index:.2f}".replace("-", "−") if index < 100 else "> 100"


def _yield_sentence(lot: LotYield, required: float | None) -> str:
    if lot.percent is None or lot.interval is None:
        return msg("The lot has no yield, because a value with a limit cannot be predicted.")
    sentence = plural(
        "Yield {percent:.1f} % of {count} drawn part; the 95 % interval is {low:.1f} to {high:.1f} %.",
        "Yield {percent:.1f} % of {count} drawn parts; the 95 % interval is {low:.1f} to {high:.1f} %.",
        lot.parts,
        percent=lot.percent,
        low=lot.interval[0],
        high=lot.interval[1],
    )
    undecided = lot.verdicts.get(Verdict.UNDECIDED, 0)
    more = [msg("Undecided parts, which do not count as passing: {count}.", count=undecided)] if undecided else []
    more += [] if required is None else [msg("The job asks for {percent:g} %.", percent=required)]
    return joined(" ", [sentence, *more])


def _dearest_sentence(lot: LotYield) -> str:
    cost, now = lot.costs[0], lot.least_ppk
    if cost.percent > (lot.percent or 0):
        return msg(
            "The spread that costs most: {spread}. Without it, {percent:.1f} % would pass.",
            spread=_spread_words(cost.name),
            percent=cost.percent,
        )
    if not lot.percent:
        return msg("No single spread is to blame. Mend the set-up itself first.")
    if now is not None and (cost.least_ppk is None or cost.least_ppk > now + _NOTABLE_PPK):
        return msg(
            "The spread that costs most: {spread}. Without it, the least Ppk would rise from {now} to {then}.",
            spread=_spread_words(cost.name),
            now=_index(now),
            then=_index(cost.least_ppk),
        )
    return msg("No single spread lowers the yield or the least Ppk.")


def yield_lines(lot: LotYield, required: float | None, wording: Wording) -> list[str]:
    """For the terminal and the panel."""
    values = [
        msg(
            "{characteristic}: out on {percent:.1f} % of the parts, Cpk {cpk}",
            characteristic=_name(value, wording),
            percent=100 * value.out / lot.parts,
            cpk=_index(value.cpk),
        )
        for value in lot.values[:_VALUES_NAMED]
        if value.worst
    ]
    return [*_sentences(lot, required), *("  " + line for line in values)]


def _sentences(lot: LotYield, required: float | None) -> list[str]:
    return [_yield_sentence(lot, required), *([_dearest_sentence(lot)] if lot.costs else [])]


def yield_blocks(lot: LotYield, spread: Spread, required: float | None, wording: Wording) -> list[Block]:
    headings = (msg("Characteristic"), msg("Limits"), msg("Mean"), "s", "Cp", "Cpk", "Ppk", msg("Parts out"))
    rows = [_value_cells(value, wording) for value in lot.values]
    caution = msg(
        "Cp and Cpk use the moving range, and Ppk the overall spread, which includes wear and drift. They assume a "
        "normal spread, which form and runout lack, so rely on the parts that are out."
    )
    blocks: list[Block] = [
        Heading(msg("Yield")),
        Paragraph(joined(" ", _sentences(lot, required))),
        Table(headings, (0.33, -0.17, -0.09, *[-0.075] * 4, -0.11), rows),
        Paragraph(joined(" ", [caution, _method(lot)]), small=True),
    ]
    if lot.costs:
        headings_of_costs = (msg("Spread"), msg("In the job"), msg("Yield without it, %"), msg("Least Ppk without it"))
        costs = [_cost_cells(cost, spread) for cost in lot.costs]
        blocks += [Heading(msg("What each spread costs")), Table(headings_of_costs, (0.27, 0.37, -0.18, -0.18), costs)]
    return blocks


def _method(lot: LotYield) -> str:
    if lot.in_full:
        return msg("The seed is {seed}. Every part was predicted in full.", seed=lot.seed)
    return msg(
        "The seed is {seed}. On the parts that were also predicted in full, no value differs by more than {error}.",
        seed=lot.seed,
        error=format_quantity(max(own.error * (1000 if own.unit == "mm" else 1) for own in lot.values), "um"),
    )


def _value_cells(value: LotValue, wording: Wording) -> list[Cell]:
    texts = [labelled(_name(value, wording), value.unit), format_limits(value.lower, value.upper, value.unit)]
    texts += [format_value(size, value.unit) for size in (value.mean, value.deviation)]
    texts += map(_index, (value.cp, value.cpk, value.ppk))
    return [
        *map(Cell, texts),
        Cell(str(value.out) if value.worst else "–", Verdict.FAIL if value.out else Verdict.NONE),
    ]


def _cost_cells(cost: SpreadCost, spread: Spread) -> list[Cell]:
    stated = {name: f"{kind}.{name} = {literal(own)}" for name, (kind, own) in spread.inputs.items()}
    if spread.change_hob_at:
        stated[WEAR] = f"change_hob_at = {spread.change_hob_at:g}"
    stated |= {RANDOM_PHASES: f'random_phases = "{spread.random_phases}"', PLACE: "thermal_drift, shift_step"}
    return list(map(Cell, (_spread_words(cost.name), stated[cost.name], f"{cost.percent:.1f}", _index(cost.least_ppk))))


def yield_figures(lot: LotYield, wording: Wording) -> list[Figure]:
    values = [value for value in lot.values if value.worst and np.ptp(value.worst)][:_VALUES_DRAWN]
    plots = [
        draw(value, labelled(_name(value, wording), value.unit)) for value in values for draw in (_histogram, _run)
    ]
    caption = msg(
        "Each part's worst value of the least capable characteristics. The band is the tolerance, and red is beyond it."
    )
    figures = [Figure(msg("Yield"), side_by_side(plots, 2), caption)] if plots else []
    if any(cost.percent != lot.percent for cost in lot.costs):
        caption = msg("The yield with each spread held at the job's value. The line is the yield with all of them.")
        figures.append(Figure(msg("Spreads"), _cost_bars(lot), caption))
    return figures


def _cost_bars(lot: LotYield) -> Picture:
    left, per_percent, row = 0.35 * PAGE_WIDTH, 0.55 * PAGE_WIDTH / 100, 13
    picture = Picture(PAGE_WIDTH, row * len(lot.costs) + 4)
    for number, cost in enumerate(lot.costs):
        top = 2 + row * number
        picture.text(left - 4, top + 9, _spread_words(cost.name), 7.5, 1)
        picture.box(left, top + 2, max(cost.percent * per_percent, 0.5), row - 4, BLUE)
        picture.text(PAGE_WIDTH - 4, top + 9, f"{cost.percent:.1f} %", 7.5, 1)
    picture.line([left + (lot.percent or 0) * per_percent] * 2, [0, picture.height], INK, 0.8)
    return picture


def _limits_in_view(value: LotValue) -> list[float]:
    """A limit that lies far from all the parts would squeeze them into a line."""
    low, high = min(value.worst), max(value.worst)
    limits = sorted(
        (own for own in (value.lower, value.upper) if own is not None), key=lambda own: abs(2 * own - low - high)
    )
    return limits[:1] + [own for own in limits[1:] if 2 * low - high <= own <= 2 * high - low]


def _histogram(value: LotValue, heading: str) -> Picture:
    limits = _limits_in_view(value)
    step = np.ptp([*value.worst, *limits]) / _BINS
    # A bin ends at the nearer limit, so that none holds both good and bad parts.
    first = np.floor((min(*value.worst, *limits) - limits[0]) / step) - 1
    counts, edges = np.histogram(value.worst, limits[0] + step * (first + np.arange(_BINS + 4)))
    plot = Plot(
        (PAGE_WIDTH / 2, 96),
        heading,
        msg("parts by their value"),
        edges[[0, -1]].tolist(),
        [0, counts.max()],
        x_unit=value.unit,
    )
    lower, upper = _band(value, *plot.x_range)
    plot.box(float(plot.x(lower)), plot.top, float(plot.x(upper) - plot.x(lower)), plot.bottom - plot.top, BAND)
    plot.axes()
    middles, filled = edges[:-1] + step / 2, counts > 0
    colours = [BLUE if lower <= middle <= upper else VERDICT_COLOURS[Verdict.FAIL] for middle in middles[filled]]
    plot.bars(middles[filled], counts[filled], colours, 1.25 * step)
    return plot


def _run(value: LotValue, heading: str) -> Picture:
    count, shown = len(value.worst), [*value.worst, *_limits_in_view(value)]
    plot = Plot((PAGE_WIDTH / 2, 96), heading, msg("part"), (0.5, count + 0.5), shown, np.ptp(shown), unit=value.unit)
    plot.band(*_band(value, *plot.y_range))
    plot.axes(whole_x=True)
    plot.curve(np.arange(1, count + 1), np.array(value.worst))
    return plot


def _band(value: LotValue, low: float, high: float) -> tuple[float, float]:
    return low if value.lower is None else max(value.lower, low), high if value.upper is None else min(
        value.upper, high
    )
