"""These functions read each part of the user's set-up from the view, in a form that can be put back.

Most read as the command that would make them as they are, or as None if no command could.
"""

import datetime
from typing import NamedTuple

from msgspec.structs import asdict

from console.views.state.books import BookView
from console.views.view import View
from emulator.model import commands as do
from emulator.model.curves import Curve
from emulator.model.instruments.strategies import legs_of
from emulator.model.instruments.symbols import parse_series
from emulator.model.measures.risk_measures import as_command
from emulator.model.quote_terms import UNADJUSTED, Profile
from emulator.model.top import NO_TOP, Top
from emulator.model.units import SECOND


class Quote(NamedTuple):
    top: Top
    typed: bool
    automatic: bool = False
    """The auto-quoter is keeping the quote up, so its prices do not matter."""


AUTOMATIC = Quote(NO_TOP, typed=False, automatic=True)


class Quoting(NamedTuple):
    """This says whether the auto-quoter is running in one book of a class, and whether that book is empty."""

    running: bool
    empty: bool


class Smile(NamedTuple):
    curve: Curve
    pins: tuple[object, ...]


def book_view(view: View, symbol: str, instrument: str) -> BookView:
    return view.series.get(instrument) or view.strategies.books.get(symbol, {}).get(instrument) or BookView()


def quoting(view: View, symbol: str, book: do.Book) -> Quoting:
    each = view.classes[symbol]
    running = each.auto_quote is not None and each.auto_quote.on and (book == "simple" or each.auto_quote.strategies)
    return Quoting(running, not (running or each.risk_meters[book].quoted or each.pricing.stopped))


def quote(view: View, symbol: str, book: do.Book, instrument: str) -> Quote:
    found = book_view(view, symbol, instrument)
    if not found.typed and quoting(view, symbol, book).running:
        return AUTOMATIC
    return Quote(found.quotes.get(view.user, NO_TOP), found.typed)


def curve(view: View, symbol: str, expiry: datetime.date) -> Smile | None:
    surface = view.classes[symbol].pricing.surface
    if surface is None or expiry not in surface.curves:
        return None
    pins = tuple(pin for series, pin in sorted(surface.pins.items()) if parse_series(series).expiry == expiry)
    return Smile(surface.curve_now(expiry, view.now), pins)


def following(view: View, symbol: str) -> do.FollowCurves | None:
    state = view.classes[symbol].pricing.following
    return do.FollowCurves(view.user, symbol, state.every, state.held) if state else None


def adjustment(view: View, symbol: str, series: str) -> do.AdjustQuotes:
    standing = view.classes[symbol].pricing.adjustments.get(series, UNADJUSTED)
    return do.AdjustQuotes(view.user, symbol, (series,), **asdict(standing))


def risk(view: View, symbol: str, book: do.Book) -> do.Risk | None:
    limits = view.classes[symbol].risk_meters[book].parameters
    return as_command(limits) if limits else None


def market_risk(view: View) -> do.MarketRisk:
    limit = view.market_limit.parameters
    return do.MarketRisk(view.user, *((limit.period, limit.removals) if limit else (SECOND, 0)), on=limit is not None)


def terms(view: View, symbol: str, profile: Profile, expiry: datetime.date | None) -> do.QuoteTerms:
    found = view.classes[symbol].pricing.terms.get((profile, expiry))
    given = asdict(found) if found else {"clear": True}
    return do.QuoteTerms(view.user, symbol, profile=profile, expiry=expiry, **given)


def quoter_choices(view: View, symbol: str) -> do.AutoQuote:
    state, most = view.classes[symbol].auto_quote, view.classes[symbol].most_strategies
    profile, after = (state.profile, state.reenter_after) if state else ("auto", 0)
    return do.AutoQuote(view.user, symbol, profile=profile, reenter_after=after, most_strategies=most)


def pin(view: View, symbol: str, strategy: str) -> do.PinStrategy:
    return do.PinStrategy(view.user, symbol, legs_of(strategy), strategy in view.classes[symbol].pinned)


def guards(view: View, symbol: str) -> do.QuoteGuards:
    return do.QuoteGuards(view.user, symbol, **asdict(view.classes[symbol].pricing.guards))


def setting(view: View, symbol: str, name: str) -> do.Configure:
    return do.Configure({name: getattr(view.classes[symbol].settings, name, None)}, symbol)


def auto_open(view: View, symbol: str) -> do.AutoOpen:
    return do.AutoOpen(view.user, symbol, view.classes[symbol].auto_open)


def appointment(view: View, symbol: str) -> do.Appoint:
    return do.Appoint(view.user, symbol, view.user in view.classes[symbol].cmms)


def backup(view: View, symbol: str) -> do.Backup:
    return do.Backup(view.user, symbol, view.user in view.classes[symbol].backups)


def hedge(view: View, symbol: str) -> do.AutoHedge:
    rule = view.classes[symbol].pricing.hedge
    return do.AutoHedge(view.user, symbol, rule.on, rule.band) if rule else do.AutoHedge(view.user, symbol, False)


def exposure_rule(view: View) -> do.AutoRespond:
    rule = view.inbox.rule
    return do.AutoRespond(view.user, rule.on, rule.edge, rule.size) if rule else do.AutoRespond(view.user, False)


def directed_rule(view: View) -> do.AutoHandle:
    rule = view.inbox.directed_rule
    return do.AutoHandle(view.user, rule.action, rule.edge, rule.size) if rule else do.AutoHandle(view.user, "off")


def directed_election(view: View) -> do.AcceptDirected:
    return do.AcceptDirected(view.user, view.inbox.takes_directed)


def delta_neutral(view: View) -> do.DeltaNeutral:
    return do.DeltaNeutral(view.user, view.account.delta_neutral)


def suspension(view: View) -> do.PullAll | do.ResumeAll:
    return do.PullAll(view.user) if view.pulled_all else do.ResumeAll(view.user)
