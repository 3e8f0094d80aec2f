"""The implied volatilities and deltas of a class's series are worked out together."""

from collections.abc import Sequence

from console.views.positions import valuation
from console.views.state.classes import ClassView
from console.views.view import View
from emulator.model.instruments.symbols import parse_series
from emulator.pricing.parabola_surface import inputs_at_price
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.stages import Stages, at_once


def implied_volatilities(view: View, each: ClassView, series: Sequence[str]) -> Stages[dict[str, float]]:
    """Imply volatilities from NBBO midpoints by the user's model. A one-sided or crossed market implies none."""
    if not each.stock:
        return {}
    middles = {}
    for one in series:
        bid, _, ask, _ = view.series[one].national_top()
        if bid and ask and bid <= ask and not each.cannot_value(one):
            middles[one] = (bid + ask) / 2
    surface, found = each.pricing.surface, {}
    for one, middle in middles.items():
        has_curve = surface is not None and parse_series(one).expiry in surface.curves
        if not has_curve and (inputs := inputs_at_price(one, middle, each.stock, view.first_day, view.now)):
            found[one] = inputs.volatility
    if isinstance(surface, SmileSurface):
        return found | (yield from surface.implied_in_stages(middles, each.stock, view.now))
    return found | (surface.implied(middles, each.stock, view.now) if surface else {})


def _figures(
    view: View, each: ClassView, series: Sequence[str], *, volatility: bool, delta: bool
) -> Stages[dict[str, tuple[float | None, float | None]]]:
    deltas = valuation.deltas(view, each.symbol, series) if delta and series else {}
    volatilities = (yield from implied_volatilities(view, each, series)) if volatility and series else {}
    return {one: (volatilities.get(one), deltas.get(one)) for one in series}


class SeriesFigures:
    def __init__(self) -> None:
        self.known: dict[str, tuple[float | None, float | None]] = {}
        """Each series' volatility and delta are kept until `forget` is called."""

    def forget(self) -> None:
        self.known = {}

    def work_out(self, view: View, each: ClassView, series: Sequence[str], *, volatility: bool, delta: bool) -> None:
        wanted = [one for one in series if one not in self.known]
        self.known |= at_once(_figures(view, each, wanted, volatility=volatility, delta=delta))

    def renew(
        self, view: View, each: ClassView, series: Sequence[str], *, volatility: bool, delta: bool
    ) -> Stages[None]:
        """Work these series out in stages. The old figures stand until the last stage, which replaces them all."""
        self.known = yield from _figures(view, each, series, volatility=volatility, delta=delta)
