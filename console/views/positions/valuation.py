"""These functions give theoretical values and Greeks by the user's own pricing model."""

from collections.abc import Sequence

from msgspec.structs import replace

from console.views.view import View
from emulator.model.instruments.strategies import is_strategy, weights_of
from emulator.model.instruments.symbols import parse_series
from emulator.pricing import european
from emulator.pricing.european import Greeks, Inputs
from emulator.pricing.parabola_surface import inputs_at_price
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.stages import Stages


def theo(view: View, instrument: str) -> int | None:
    """Value a series or a strategy by the user's curve and feed or, where there is no curve, at the NBBO midpoint."""
    if not is_strategy(instrument):
        value = _value(view, instrument)
        return None if value is None else round(value)
    legs = [(weight, _value(view, series)) for series, weight in weights_of(instrument)]
    priced = [weight * value for weight, value in legs if value is not None]
    return round(sum(priced)) if len(priced) == len(legs) else None


def _value(view: View, series: str) -> float | None:
    each = view.class_of(series)
    surface = each.pricing.surface
    if each.cannot_value(series):
        return None
    if surface and (stock := each.stock_seen) and parse_series(series).expiry in surface.curves:
        return surface.value(series, stock, view.now)
    return view.series[series].live_value()


def _without_curves(view: View, symbol: str, series: Sequence[str]) -> dict[str, Inputs]:
    """A series whose expiry has no curve is priced at the volatility that its own price implies."""
    each = view.classes[symbol]
    curves, found = each.pricing.surface.curves if each.pricing.surface else {}, {}
    for one in series:
        price = (
            view.series[one].mark() if parse_series(one).expiry not in curves and not each.cannot_value(one) else None
        )
        if price and each.stock and (inputs := inputs_at_price(one, price, each.stock, view.first_day, view.now)):
            found[one] = inputs
    return found


def greeks(view: View, symbol: str, series: Sequence[str]) -> dict[str, Greeks]:
    """Return the Greeks of each of these series that can be priced."""
    surface, stock = view.classes[symbol].pricing.surface, view.classes[symbol].stock
    own = zip(series, surface.greeks(series, stock, view.now), strict=True) if surface and stock else ()
    others = {one: european.greeks(inputs) for one, inputs in _without_curves(view, symbol, series).items()}
    return others | {one: found for one, found in own if found}


def greeks_in_stages(view: View, symbol: str, series: Sequence[str]) -> Stages[dict[str, Greeks]]:
    """Work out `greeks` a stage at a time, for the market as it stands at the first stage."""
    surface, stock = view.classes[symbol].pricing.surface, view.classes[symbol].stock
    if not (isinstance(surface, SmileSurface) and stock):
        return greeks(view, symbol, series)
    others = {one: european.greeks(inputs) for one, inputs in _without_curves(view, symbol, series).items()}
    return others | (yield from surface.greeks_in_stages(series, stock, view.now))


def rough_greeks(view: View, symbol: str, series: Sequence[str]) -> dict[str, Greeks]:
    """Return the Greeks without early exercise, which is most of the work."""
    surface, stock = view.classes[symbol].pricing.surface, view.classes[symbol].stock
    if not (isinstance(surface, SmileSurface) and stock):
        return greeks(view, symbol, series)
    plain = surface.having(replace(surface.terms, american=False), surface.curves, surface.pins)
    plain.drift(surface.drifts.values())
    return {one: found for one, found in zip(series, plain.greeks(series, stock, view.now), strict=True) if found}


def deltas(view: View, symbol: str, series: Sequence[str]) -> dict[str, float]:
    """Return only the deltas, which takes less work than `greeks`."""
    surface, stock = view.classes[symbol].pricing.surface, view.classes[symbol].stock
    own = zip(series, surface.deltas(series, stock, view.now), strict=True) if surface and stock else ()
    others = {one: european.greeks(inputs).delta for one, inputs in _without_curves(view, symbol, series).items()}
    return others | {one: found for one, found in own if found is not None}


def values_after(view: View, symbol: str, series: Sequence[str], move: float, shift: float) -> dict[str, float]:
    """Value the series with the stock moved by the fraction `move`, and `shift` added to every volatility."""
    surface, stock = view.classes[symbol].pricing.surface, (view.classes[symbol].stock or 0) * (1 + move)
    own = zip(series, surface.values(series, stock, view.now, shift), strict=True) if surface and stock else ()
    others = {
        one: european.value(
            inputs._replace(stock=stock, volatility=max(european.LEAST_VOLATILITY, inputs.volatility + shift))
        )
        for one, inputs in _without_curves(view, symbol, series).items()
    }
    return others | {one: found for one, found in own if found is not None}
