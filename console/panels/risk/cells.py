"""This module defines the Risk sheet's columns, and what a parameter set shows in them."""

from console.desk.sending.risk_drafts import APPLY_AND_REENTER, BOOKS, TITLES, Parameter, RiskDrafts, SetKey, spell
from console.panels.risk.paste import LIMITS_GROUP
from console.views.state.risk_meters import WARNING_LEVEL, RiskMeter
from console.views.view import View
from console.widgets.cells import BLANK, CLASS, Cell, Column, text_column
from emulator.model.events import Limit
from emulator.model.measures.risk_measures import COUNTS, LIMITS, MEASURES
from emulator.model.sentences import figure, removal_cause
from emulator.model.units import format_time

PERIOD_HELP = "How long a fill counts, in seconds: 0.001 to 600."
BASIS_HELP = (
    "Class: traded as a share of traded plus all that you now quote in the class. "
    "Series: each series' own share, added up, with bought offsetting sold."
)
BOOKS_HELP = (
    "Single-series quotes (804(g)) and complex quotes (722.04) each have their own limits. In the complex set, "
    "percent counts units and the others count leg contracts."
)
CANNOT_FIRE = "Percent of class never exceeds 100, so that limit would never remove your quotes."
_PEAK_HELP = "The most that it has been today, over the period then in force. ▲ marks a peak above the limit shown."
_LONGEST_SHOWN = 6  # Characters of a bad entry. More would widen its column.


def _limit(parameter: Parameter, help_text: str, sample: str) -> Column:
    first = parameter == "period"
    title = "Period s" if first else TITLES[parameter]
    return Column(parameter, title, help_text, sample, editable=True, group=LIMITS_GROUP, ruled=first)


COLUMNS = (
    CLASS._replace(sample="WWWW"),
    text_column("book", "Book", BOOKS_HELP, "Complex"),
    _limit("period", PERIOD_HELP, "● 0.000"),
    *(_limit(limit, each.help, "● 0,000") for limit, each in MEASURES.items()),
    _limit("percent_basis", f"{BASIS_HELP} A double click, or Enter, changes it.", "● series"),
    *(
        Column(f"{limit}_now", each.title, f"{each.help} ▲ from 80% of the limit.", "▲0.0k  ", "left", 1, group="Now",
               ruled=limit == LIMITS[0])
        for limit, each in MEASURES.items()
    ),
    *(
        Column(f"{limit}_peak", each.title, _PEAK_HELP, "▲ 000", group="Peak today", ruled=limit == LIMITS[0])
        for limit, each in MEASURES.items()
    ),
    text_column("state", "State", "Whether the set is in force, and what it needs.", "REMOVED delta", 3)._replace(
        ruled=True
    ),
    Column("reenter", "", "After a removal, lets you quote again.", APPLY_AND_REENTER, "centre"),
)  # fmt: skip


def cannot_fire(meter: RiskMeter) -> bool:
    parameters = meter.parameters
    return parameters is not None and parameters.percent_basis == "class" and parameters.percent >= 100


def cells_of(view: View, drafts: RiskDrafts, key: SetKey) -> list[Cell]:
    meter = drafts.meter(key)
    can_reenter = meter.removed and not view.market_limit.out
    return [
        Cell(key[0]),
        Cell(BOOKS[key[1]], "" if key[1] == "simple" else "dim"),
        *(_parameter(drafts, key, parameter) for parameter in TITLES),
        *_meters(meter),
        *(_peak(meter, limit, drafts.value(key, limit)) for limit in LIMITS),
        _state(view, drafts, key),
        Cell(drafts.reentry_label([key]), "bad", 0, shape="button") if can_reenter else BLANK,
    ]


def cell_of(view: View, drafts: RiskDrafts, key: SetKey, index: int) -> Cell:
    """The columns that are sorted again every second are worked out alone."""
    name, _, group = COLUMNS[index].id.rpartition("_")
    if group == "state":
        return _state(view, drafts, key)
    if name in LIMITS and group == "now":
        return _meters(drafts.meter(key))[LIMITS.index(name)]
    if name in LIMITS and group == "peak":
        return _peak(drafts.meter(key), name, drafts.value(key, name))
    return cells_of(view, drafts, key)[index]


def _shown(parameter: Parameter, value: object) -> str:
    return format(value, MEASURES[parameter].format) if parameter in MEASURES else spell(parameter, value)


def _parameter(drafts: RiskDrafts, key: SetKey, parameter: Parameter) -> Cell:
    entry, in_force = drafts.entry(key, parameter), drafts.in_force(key, parameter)
    if entry is None:
        if drafts.meter(key).parameters is None and key not in drafts.pending:
            return BLANK
        if in_force is None:
            return Cell("needed", "warn", tip="A set needs its period and all four limits.")
        return Cell(_shown(parameter, in_force), value=in_force)
    standing = "None is in force." if in_force is None else f"In force: {_shown(parameter, in_force)}."
    if entry.fault:
        text = entry.text if len(entry.text) <= _LONGEST_SHOWN else f"{entry.text[: _LONGEST_SHOWN - 1]}…"
        return Cell(f"✕ {text}", "bad", tip=f"{entry.fault} {standing}", fill="alert")
    return Cell(f"● {_shown(parameter, entry.value)}", "warn", entry.value, f"Not applied yet. {standing}", "caution")


def _brief(value: float) -> str:
    """Write a figure in four characters at most, for a meter whose tooltip has the whole of it."""
    value, unit = (value / 1000, "k") if value >= 1000 else (value, "")
    return f"{figure(round(value, 1 if value < 10 else 0))}{unit}"


def _meters(meter: RiskMeter) -> list[Cell]:
    cells = []
    for reading in meter.readings():
        exceeded = meter.removed and meter.removal is not None and reading.limit in meter.removal.limits
        tone = "bad" if exceeded else "warn" if reading.level >= WARNING_LEVEL else "" if reading.value else "dim"
        text = f"{'▲' * (tone in ('bad', 'warn'))}{_brief(reading.value)}"
        tip = f"{figure(reading.value)} of {figure(reading.allowed)}{', at the removal' * meter.removed}."
        cells.append(Cell(text, tone, reading.level, tip, shape="meter"))
    return cells or [BLANK] * len(LIMITS)


def _peak(meter: RiskMeter, limit: Limit, allowed: float | None) -> Cell:
    if (peak := meter.peaks.of(limit)) is None:
        return Cell("0", "dim", 0) if meter.peaks.latest else BLANK
    value, at = peak
    tip = f"{figure(value)} at {format_time(at, 3)}"
    text = figure(value) if limit in COUNTS else f"{value:,.1f}"
    if not allowed:
        return Cell(text, value=value, tip=f"{tip}.")
    tone = "bad" if value > allowed else "warn" if value >= WARNING_LEVEL * allowed else ""
    return Cell(f"{'▲ ' * (value > allowed)}{text}", tone, value, f"{tip}: {value / allowed:.0%} of {figure(allowed)}.")


def _state(view: View, drafts: RiskDrafts, key: SetKey) -> Cell:
    """Return the State cell, whose value sorts it by urgency."""
    meter, draft = drafts.meter(key), drafts.pending.get(key)
    fault = draft.fault if draft else ""
    if meter.removed and (removal := meter.removal):
        tip = f"Removed at {format_time(removal.at, 3)}: {removal_cause(removal)} [{removal.rule}]. {fault}".strip()
        return Cell(f"REMOVED {', '.join(removal.limits)}", "bad", 0, tip)
    if fault:
        return Cell(f"✕ {fault}", "bad", 1, fault)
    if draft:
        return Cell("● Not applied", "warn", 2)
    if meter.parameters is None:
        return Cell("Not set", "warn" if key[1] == "simple" else "dim", 5 if key[1] == "simple" else 8,
                    "You cannot send this kind of quote until you have set its limits.")  # fmt: skip
    if view.market_limit.out:
        return Cell("OUT", "bad", 3, "Out of every class until the exchange reinstates you.")
    if (nearest := meter.nearest()) and nearest.level >= WARNING_LEVEL:
        return Cell(f"▲ Near: {nearest.limit}", "warn", 4)
    return Cell("Percent is off", "warn", 6, CANNOT_FIRE) if cannot_fire(meter) else Cell("In force", "dim", 7)
