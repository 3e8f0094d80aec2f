"""Theoretical values, and the inputs of the Greeks, by the user's own pricing model."""

from console.views.view import View
from emulator.model.instruments.strategies import is_strategy, weights_of
from emulator.pricing.european import Inputs
from emulator.pricing.surface import inputs_at_price


def theo(view: View, instrument: str) -> int | None:
    """A series' or a strategy's value by the user's curve; where there is none, the NBBO midpoint."""
    if not is_strategy(instrument):
        value = _value(view, instrument)
        return None if value is None else round(value)
    legs = [(weight, _value(view, series)) for series, weight in weights_of(instrument)]
    priced = [weight * value for weight, value in legs if value is not None]
    return round(sum(priced)) if len(priced) == len(legs) else None


def _value(view: View, series: str) -> float | None:
    each = view.class_of(series)
    surface = each.pricing.surface
    return (surface.value(series, each.stock, view.now) if surface and each.stock else None) or view.series[
        series
    ].mark()


def inputs(view: View, series: str) -> Inputs | None:
    """What its Greeks are worked out from. None if it cannot be priced."""
    each = view.class_of(series)
    if not each.stock:
        return None
    if each.pricing.surface and (found := each.pricing.surface.inputs(series, each.stock, view.now)):
        return found
    price = view.series[series].mark()
    return inputs_at_price(series, price, each.stock, view.first_day, view.now) if price else None
