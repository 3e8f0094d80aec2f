"""These folds apply the user's removals and reinstatements to the market-wide limit."""

from console.views.folds.registry import Folds
from console.views.view import View
from emulator.model import events as ev

folds = Folds()


@folds.of_user(ev.MarketRiskSet)
def _parameters(view: View, event: ev.MarketRiskSet) -> None:
    view.market_limit.age(event.at)
    view.market_limit.parameters = event if event.on else None
    view.market_limit.age(event.at)


@folds(ev.QuotesRemoved)
def _count(view: View, event: ev.QuotesRemoved) -> None:
    limit = view.market_limit
    if event.member == view.user and limit.parameters is not None and not limit.out:
        limit.age(event.at)
        limit.counted.append(event)


@folds.of_user(ev.MarketRemoved)
def _removed(view: View, event: ev.MarketRemoved) -> None:
    """Removals that came at the same instant, but after the one that passed the limit, did not count."""
    view.market_limit.removal = event
    del view.market_limit.counted[event.removals :]


@folds.of_user(ev.ReinstatementRequested)
def _requested(view: View, event: ev.ReinstatementRequested) -> None:
    view.market_limit.due = event.due


@folds.of_user(ev.Reinstated)
def _reinstated(view: View, event: ev.Reinstated) -> None:
    limit = view.market_limit
    limit.removal, limit.due, limit.counted = None, None, []
