"""These folds apply the user's curves, quoting terms, guards, feed and hedge settings to each class's pricing."""

from console.views.folds.registry import Folds
from console.views.view import View
from emulator.model import events as ev
from emulator.model.quote_terms import UNADJUSTED, set_adjustment
from emulator.pricing.curve_events import follow_curves
from emulator.pricing.parabola_surface import ParabolaSurface
from emulator.pricing.smile_surface import SmileSurface

folds = Folds()


@folds.of_user(ev.ModelSet)
def _model_set(view: View, event: ev.ModelSet) -> None:
    each = view.classes[event.symbol]
    each.pricing.surface = SmileSurface(event.terms, tuple(each.series) if each.settings.is_standard else ())


@folds.of_user(ev.CurveFitted)
def _fitted(view: View, event: ev.CurveFitted) -> None:
    model = view.classes[event.symbol].pricing
    model.surface = model.surface or ParabolaSurface(view.first_day)
    follow_curves(model.surface, event)


@folds.of_user(ev.CurveSet, ev.CurvesMoved)
def _shifted(view: View, event: ev.CurveSet | ev.CurvesMoved) -> None:
    if surface := view.classes[event.symbol].pricing.surface:
        follow_curves(surface, event)


@folds(ev.EarningsSet)
def _earnings(view: View, event: ev.EarningsSet) -> None:
    if surface := view.classes[event.symbol].pricing.surface:
        follow_curves(surface, event)


@folds.of_user(ev.FollowingSet)
def _following(view: View, event: ev.FollowingSet) -> None:
    view.classes[event.symbol].pricing.following = event


@folds.of_user(ev.CurvesAstray)
def _astray(view: View, event: ev.CurvesAstray) -> None:
    view.classes[event.symbol].pricing.astray = event.expiries


@folds.of_user(ev.QuoteTermsSet)
def _terms(view: View, event: ev.QuoteTermsSet) -> None:
    table = view.classes[event.symbol].pricing.terms
    if event.terms is None:
        table.pop((event.profile, event.expiry), None)
    else:
        table[event.profile, event.expiry] = event.terms


@folds.of_user(ev.QuotesAdjusted)
def _adjusted(view: View, event: ev.QuotesAdjusted) -> None:
    set_adjustment(view.classes[event.symbol].pricing.adjustments, event.series, event.adjustment)


@folds(ev.SeriesExpired)
def _expired(view: View, event: ev.SeriesExpired) -> None:
    set_adjustment(view.classes[event.symbol].pricing.adjustments, event.series, UNADJUSTED)


@folds.of_user(ev.GuardsSet)
def _guards(view: View, event: ev.GuardsSet) -> None:
    view.classes[event.symbol].pricing.guards = event.guards


@folds.of_user(ev.GuardTripped, ev.GuardCleared)
def _tripped(view: View, event: ev.GuardTripped | ev.GuardCleared) -> None:
    view.classes[event.symbol].pricing.tripped = event if isinstance(event, ev.GuardTripped) else None


@folds.of_user(ev.FeedFrozen)
def _frozen(view: View, event: ev.FeedFrozen) -> None:
    view.classes[event.symbol].pricing.frozen = event if event.on else None


@folds.of_user(ev.AutoHedgeSet)
def _hedge(view: View, event: ev.AutoHedgeSet) -> None:
    view.classes[event.symbol].pricing.hedge = event
