"""The measures by which Rules 804(g) and 722.04 limit a market maker's fills.

The screens, sheets, sentences and Tune all read this table, and show the measures in its order.

To add one, give it a record here and count it in `fill_window.py`. Add its name to `Limit` and to a drill's `Measure`.
Add it as a last field to `Risk`, `RiskSet`, `QuotesRemoved` and a preset's `Limits`, and as an argument to
`DeskDriver.set_risk` and a bot's `risk`.
"""

from typing import Any, NamedTuple

from msgspec.structs import fields

from emulator.model.commands import Risk
from emulator.model.events import Limit, RiskSet


class RiskMeasure(NamedTuple):
    name: Limit
    title: str
    help: str
    kind: type[int] | type[float] = int
    """A count of contracts is parsed as an int. A float is a percentage, and may be typed with its sign."""
    format: str = ","
    """The format in which the Risk sheet shows a limit."""
    aliases: tuple[str, ...] = ()
    """A spreadsheet may head the measure's column with one of these, in place of its name."""


MEASURES = {
    each.name: each
    for each in (
        RiskMeasure("volume", "Volume", "Contracts traded within the period.", aliases=("vol", "contracts")),
        RiskMeasure(
            "percent", "Percent", "The share of your quoted size that traded within the period.",
            kind=float, format=".10g", aliases=("percentage", "pct", "%"),
        ),
        RiskMeasure(
            "vega", "Vega", "Contracts bought less contracts sold, within the period. A count, not the model's vega."
        ),
        RiskMeasure(
            "delta", "Delta",
            "Calls bought and puts sold, less the reverse, within the period. A count, not the model's delta.",
        ),
    )
}  # fmt: skip
LIMITS = tuple(MEASURES)
COUNTS = tuple(name for name, each in MEASURES.items() if each.kind is int)
"""These measures add up contracts, fill by fill."""
PARAMETERS = ("period", *LIMITS, "percent_basis")
DEFAULTS: dict[str, Any] = {each.name: each.default for each in fields(Risk) if not each.required}
"""A parameter set may leave these out."""


def parameters_of(limits: object) -> dict[str, Any]:
    """Return the parameters of a `Risk` command, a `RiskSet` event or a preset, by name."""
    return {name: getattr(limits, name) for name in PARAMETERS}


def as_command(limits: RiskSet) -> Risk:
    """Return the command that would set these limits again."""
    return Risk(limits.member, limits.symbol, book=limits.book, **parameters_of(limits))
