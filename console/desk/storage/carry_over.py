"""This module makes a scenario that starts where a session left off, for one that today's rules cannot resume.

It is made from the stored events alone. Its steps enter again what stood at the end, so today's rules judge each.
"""

import datetime
from collections.abc import Hashable, Iterator

from msgspec.structs import asdict, replace

from console.desk.storage.carried_market import own_curves, simulation
from console.views.market.adjustments import adjust_commands
from console.views.positions import pnl
from console.views.state.books import BookView
from console.views.state.classes import ClassView
from console.views.state.orders import OrderView
from console.views.view import View
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.curves import FOLLOW_EVERY, Curve
from emulator.model.errors import InputError
from emulator.model.instruments.strategies import is_strategy, legs_of
from emulator.model.quote_terms import USUAL_STRATEGIES
from emulator.model.scenario import Scenario, Simulation, Step
from emulator.model.settings import Listing
from emulator.model.units import SECOND, start_of_day
from emulator.store.journal import Journal, Progress

_SIMULATED_ID = "#"
_TIME_TO_QUOTE = 2 * SECOND
_SETTINGS: dict[type[ev.Event], tuple[type[do.Command], tuple[str, ...]]] = {
    # The command that makes each standing choice, and the fields that say what it is a choice about.
    ev.RiskSet: (do.Risk, ("member", "symbol", "book")),
    ev.MarketRiskSet: (do.MarketRisk, ("member",)),
    ev.BackupSet: (do.Backup, ("member", "symbol")),
    ev.AutoOpenSet: (do.AutoOpen, ("symbol",)),
    ev.DirectedElection: (do.AcceptDirected, ("member",)),
    ev.AutoQuoteSet: (do.AutoQuote, ("member", "symbol")),
    ev.AutoHedgeSet: (do.AutoHedge, ("member", "symbol")),
    ev.AutoRespondSet: (do.AutoRespond, ("member",)),
    ev.AutoHandleSet: (do.AutoHandle, ("member",)),
    ev.DeltaNeutralSet: (do.DeltaNeutral, ("member",)),
    ev.CompetitorSet: (do.Competitor, ("member", "symbol")),
}


def carried_over(journal: Journal, view: View, progress: Progress = lambda _: None) -> Scenario:
    """Return the scenario that goes on from `view`, which is the session's last."""
    old, midnight = journal.scenario, start_of_day(view.now)
    now, classes = view.now - midnight, [each for each in view.classes.values() if each.series]
    if not classes:
        raise InputError("every series in the session has expired, so there is nothing to go on with")
    simulations = {c.symbol: simulation(old.simulations[c.symbol], view, c) for c in classes if c.simulated}
    commands = [*_choices(journal, view, simulations, progress), *_holdings(view)]
    for each in classes:
        commands += _prices(view, each)
        if each.role(view.user):
            commands += adjust_commands(view.user, each.symbol, each.pricing.adjustments)
            commands += _strategies(view, each)
    commands += [_order(order) for name, order in view.blotter.open.items() if _SIMULATED_ID not in name]
    for each in classes:
        commands += _state(each)
    later = [replace(step, at=step.at - midnight) for step in old.steps if step.at > view.now]
    return Scenario(
        edition=old.edition,
        classes=tuple(
            Listing(symbol=c.symbol, pmm=c.pmm, cmms=tuple(c.cmms), series=tuple(c.series), settings=c.settings)
            for c in classes
        ),
        title=old.title, seed=old.seed, date=view.date, start=now, until=max(now, old.until - midnight), user=old.user,
        steps=(*(Step(now, command) for command in commands), *later),
        simulations=simulations,
    )  # fmt: skip


def _choices(journal: Journal, view: View, simulations: dict[str, Simulation], progress: Progress) -> list[do.Command]:
    """Return the commands that restore every member's latest parameters and switches."""
    latest: dict[Hashable, do.Command] = {}
    fits: dict[tuple[str, datetime.date], Curve] = {}
    apart: set[tuple[str, datetime.date]] = set()  # The user's curves that are no longer the market's.
    following: dict[tuple[str, str], ev.FollowingSet] = {}
    for events in journal.batches(until=view.seq):
        for event in events:
            if entry := _SETTINGS.get(type(event)):
                kind, about = entry
                given = {name: value for name, value in asdict(event).items() if name in kind.__struct_fields__}
                latest[kind, *(given[name] for name in about)] = kind(**given)
            elif isinstance(event, ev.QuoteTermsSet):
                terms = asdict(event.terms) if event.terms else {"clear": True}
                latest[do.QuoteTerms, event.member, event.symbol, event.profile, event.expiry] = do.QuoteTerms(
                    event.member, event.symbol, profile=event.profile, expiry=event.expiry, **terms
                )
            elif isinstance(event, ev.GuardsSet):
                latest[do.QuoteGuards, event.member, event.symbol] = do.QuoteGuards(
                    event.member, event.symbol, **asdict(event.guards)
                )
            elif isinstance(event, ev.CurveSet) and view.classes[event.symbol].simulated:
                curve = event.curve
                latest[do.SetCurve, event.member, event.symbol, event.expiry] = do.SetCurve(
                    event.member, event.symbol, event.expiry, curve.level, curve.skew, curve.curvature
                )
                if event.member == view.user:
                    apart.add((event.symbol, event.expiry))
            elif isinstance(event, ev.FollowingSet):
                following[event.member, event.symbol] = event
            elif isinstance(event, ev.VolatilityShocked):
                apart.update(key for key in fits if key[0] == event.symbol)
            elif isinstance(event, ev.CurveFitted):
                latest.pop((do.SetCurve, event.member, event.symbol, event.expiry), None)
                if event.member == view.user:
                    fits[event.symbol, event.expiry] = event.curve
                    apart.discard((event.symbol, event.expiry))
        progress(events[-1].seq / view.seq)
    for symbol, new in simulations.items():
        own = {expiry: fits[key, expiry] for key, expiry in apart if key == symbol}
        if (pricing := view.classes[symbol].pricing).following:
            own = {expiry: fit for (key, expiry), fit in fits.items() if key == symbol and pricing.is_held(expiry)}
        for command in own_curves(view, view.classes[symbol], new, own):
            latest[do.SetCurve, view.user, symbol, command.expiry] = command
    for (member, symbol), last in following.items():  # After the curves, since setting one holds it.
        if last.every != FOLLOW_EVERY or last.held:
            held = tuple(each for each in last.held if each in view.classes[symbol].expiries)
            latest[do.FollowCurves, member, symbol] = do.FollowCurves(member, symbol, last.every, held)
    return [command for command in latest.values() if _still_applies(command, view)]


def _still_applies(command: do.Command, view: View) -> bool:
    each, expiry = view.classes.get(getattr(command, "symbol", "")), getattr(command, "expiry", None)
    if each is None:
        return True
    removed = view.market_limit.out or each.risk_meters["simple"].removed
    if isinstance(command, do.AutoQuote) and command.member == view.user and removed:
        return False  # It would take the user back into a market that a limit had taken them out of.
    appointed = isinstance(command, do.AutoHedge) or each.role(getattr(command, "member", "")) is not None
    return bool(each.series) and appointed and expiry in (None, *each.expiries)


def _strategies(view: View, each: ClassView) -> Iterator[do.Command]:
    if each.most_strategies not in (None, USUAL_STRATEGIES):
        yield do.AutoQuote(view.user, each.symbol, most_strategies=each.most_strategies)
    yield from (do.PinStrategy(view.user, each.symbol, legs_of(one)) for one in each.pinned if each.lists(one))


def _holdings(view: View) -> Iterator[do.Command]:
    """Restore the positions at their last values, so that the new session's P&L starts from nothing."""
    for position in view.account.positions.values():
        if position.qty and not position.expired:
            yield do.Hold(view.user, position.symbol, position.qty, pnl.mark(view, position), position.series)
    for symbol, shares in view.account.shares.items():
        if shares.qty and view.classes[symbol].series:
            yield do.Hold(view.user, symbol, shares.qty, view.classes[symbol].stock or 0)


def _prices(view: View, each: ClassView) -> Iterator[do.Command]:
    """Restore the quotes, except those that simulated participants and the auto-quoter will make again."""

    def quotes(book: BookView, series: str | None, strategy: str = "") -> Iterator[do.Quote]:
        for member, top in book.quotes.items():
            if not each.simulated or (member == view.user and book.typed):
                yield do.Quote(member, series, *top, legs=legs_of(strategy) if strategy else ())

    for series in each.series:
        book = view.series[series]
        yield from quotes(book, series)
        if not each.simulated:
            yield from (do.Away(series, venue, *top) for venue, top in book.away.items() if top.total_size)
    for strategy, complex_book in view.strategies.books.get(each.symbol, {}).items():
        yield from quotes(complex_book, None, strategy)


def _order(order: OrderView) -> do.Order:
    """Enter again what is left of an order, wherever it was waiting."""
    entry, is_complex = order.entry, is_strategy(order.entry.series)
    return do.Order(
        entry.id, entry.member, entry.capacity, None if is_complex else entry.series, entry.side, order.open,
        order.price, entry.tif, entry.expose, entry.route, aon=entry.aon,
        display=entry.display and min(entry.display, order.open), stop=entry.stop if order.place == "stop" else None,
        legs=legs_of(entry.series) if is_complex else (),
    )  # fmt: skip


def _state(each: ClassView) -> Iterator[do.Command]:
    """A class that was open goes through a rotation, as nothing opens in any other way."""
    if each.delayed and each.phase != "open":
        yield do.Delay(each.symbol, True)
    if each.phase in ("halted", "closed"):
        yield do.Halt(each.symbol) if each.phase == "halted" else do.Close(each.symbol)
    elif each.underlying_open:
        yield do.UnderlyingOpen(each.symbol, each.stock)
        if each.phase == "open" and (each.simulated or not each.auto_open):
            yield do.DirectRotation(each.symbol, _TIME_TO_QUOTE if each.simulated else 0)
    if each.limit_state:
        yield do.LimitState(each.symbol, True)
