"""The user's own model of each class: volatility curves, the auto-quoter's terms, and the values that follow."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from console.views.fold import Folds
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy, weights_of
from emulator.model.quote_terms import TermsTable
from emulator.pricing.european import Inputs
from emulator.pricing.surface import Surface, inputs_at_price

if TYPE_CHECKING:
    from console.views.view import View

folds = Folds()


@dataclass(slots=True, eq=False)
class Model:
    surface: Surface | None = None
    terms: TermsTable = field(default_factory=dict)
    hedge: ev.AutoHedgeSet | None = None


def theo(view: "View", instrument: str) -> int | None:
    """A series' or a strategy's value by the user's curve; where there is none, the middle of the NBBO."""
    if not is_strategy(instrument):
        value = _value(view, instrument)
        return None if value is None else round(value)
    legs = [(weight, _value(view, series)) for series, weight in weights_of(instrument)]
    priced = [weight * value for weight, value in legs if value is not None]
    return round(sum(priced)) if len(priced) == len(legs) else None


def _value(view: "View", series: str) -> float | None:
    each = view.class_of(series)
    surface = each.model.surface
    return (surface.value(series, each.stock, view.now) if surface and each.stock else None) or view.series[
        series
    ].mark()


def inputs(view: "View", series: str) -> Inputs | None:
    """What its Greeks are worked out from. None if it cannot be priced."""
    each = view.class_of(series)
    if not each.stock:
        return None
    if each.model.surface and (found := each.model.surface.inputs(series, each.stock, view.now)):
        return found
    price = view.series[series].mark()
    return inputs_at_price(series, price, each.stock, view.first_day, view.now) if price else None


@folds(ev.CurveFitted)
def _fitted(view: "View", event: ev.CurveFitted) -> None:
    if event.member == view.user:
        model = view.classes[event.symbol].model
        model.surface = model.surface or Surface(view.first_day)
        model.surface.take(event.expiry, event.curve, event.pins)


@folds(ev.CurveSet)
def _shifted(view: "View", event: ev.CurveSet) -> None:
    if event.member == view.user and (surface := view.classes[event.symbol].model.surface):
        surface.curves[event.expiry] = event.curve


@folds(ev.QuoteTermsSet)
def _terms(view: "View", event: ev.QuoteTermsSet) -> None:
    if event.member == view.user:
        table = view.classes[event.symbol].model.terms
        if event.terms is None:
            table.pop((event.profile, event.expiry), None)
        else:
            table[event.profile, event.expiry] = event.terms


@folds(ev.AutoHedgeSet)
def _hedge(view: "View", event: ev.AutoHedgeSet) -> None:
    if event.member == view.user:
        view.classes[event.symbol].model.hedge = event
