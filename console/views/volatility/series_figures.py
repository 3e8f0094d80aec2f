"""Implied volatility and delta of some of a class's series, worked out together."""

from collections.abc import Sequence

from console.views.positions import valuation
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.instruments.symbols import parse_series
from emulator.pricing.parabola_surface import inputs_at_price


def implied_volatilities(view: View, each: ClassView, series: Sequence[str]) -> dict[str, float]:
    """Of the NBBO midpoint, by the user's model. A market that is one-sided or crossed implies none."""
    if not each.stock:
        return {}
    middles = {}
    for one in series:
        bid, _, ask, _ = view.series[one].national_top()
        if bid and ask and bid <= ask and not each.cannot_value(one):
            middles[one] = (bid + ask) / 2
    surface = each.pricing.surface
    found = surface.implied(middles, each.stock, view.now) if surface else {}
    for one, middle in middles.items():
        has_curve = surface is not None and parse_series(one).expiry in surface.curves
        if not has_curve and (inputs := inputs_at_price(one, middle, each.stock, view.first_day, view.now)):
            found[one] = inputs.volatility
    return found


class SeriesFigures:
    """Keeps them until it is told to forget."""

    def __init__(self) -> None:
        self.known: dict[str, tuple[float | None, float | None]] = {}
        """Volatility and delta, by series."""

    def forget(self) -> None:
        self.known = {}

    def work_out(self, view: View, each: ClassView, series: Sequence[str], *, volatility: bool, delta: bool) -> None:
        wanted = [one for one in series if one not in self.known]
        volatilities = implied_volatilities(view, each, wanted) if volatility and wanted else {}
        deltas = valuation.deltas(view, each.symbol, wanted) if delta and wanted else {}
        self.known.update((one, (volatilities.get(one), deltas.get(one))) for one in wanted)
