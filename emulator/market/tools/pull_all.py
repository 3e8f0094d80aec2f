"""Pull all takes out everything that quotes or trades for a member by itself, and Resume puts it back."""

from collections import Counter
from collections.abc import Collection

from msgspec.structs import replace

from emulator.market.simulation.interface import Actions
from emulator.market.state import MarketState, Refused, tool
from emulator.market.suspension import PulledQuote, Suspension
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy, legs_of, series_in
from emulator.model.instruments.ticks import TICKS
from emulator.model.measures.repricing import Mark, mark_of, repriced
from emulator.model.top import NO_TOP, Top

_BOOKS: tuple[do.Book, ...] = ("simple", "complex")
_LeftOut = Counter[tuple[ev.Hindrance, str]]
"""Quotes that were not put back are counted by the reason and by class."""


@tool(do.PullAll)
def pull_all(state: MarketState, command: do.PullAll) -> Actions:
    """Take out the member's quotes and automation. A second Pull all adds to what the first took out."""
    member, exchange = command.member, state.exchange
    if command.symbol is not None and not exchange.is_appointed(member, command.symbol):
        raise Refused("not_appointed", f"{member} is not a market maker in {command.symbol}.")
    taken = state.suspensions.pop(member, None) or Suspension()
    if command.symbol is not None:
        yield from _pull_class(state, member, command.symbol, taken)
        state.suspensions[member] = taken
        return
    _drop_plans(state, member, taken)
    if (answering := state.exposure_rules.get(member)) and answering.on:
        taken.answers_exposures = True
        yield replace(answering, on=False)
    if (handling := state.directed_rules.get(member)) and handling.action != "off":
        taken.directed_rule = handling
        yield replace(handling, action="off")
    if exchange.takes_directed(member):
        taken.took_directed_on = exchange.date
        yield do.AcceptDirected(member, False)
    for symbol, accounts in state.accounts.items():
        if (account := accounts.get(member)) and account.hedge_band is not None:
            taken.hedges[symbol] = account.hedge_band
            yield do.AutoHedge(member, symbol, False, account.hedge_band)
        if exchange.is_appointed(member, symbol):
            yield from _pull_class(state, member, symbol, taken)
        if exchange.is_backup(member, symbol):
            taken.backups[symbol] = None
            yield do.Backup(member, symbol, False)
    state.suspensions[member] = taken
    yield ev.AllPulled(member, _tally(taken))


def _drop_plans(state: MarketState, member: str, taken: Suspension) -> None:
    planned = state.schedule.take(
        lambda item: isinstance(item, do.Reenter | do.Respond | do.Handle) and item.member == member
    )
    taken.reentries |= {item: time for time, item in planned if isinstance(item, do.Reenter)}
    taken.reentries |= dict.fromkeys(state.held_reentries.pop(member, ()), state.exchange.now)


def _pull_class(state: MarketState, member: str, symbol: str, taken: Suspension) -> Actions:
    exchange, simulated = state.exchange, state.simulated.get(symbol)
    status = simulated.auto_quoting.status_of(member) if simulated else None
    for book in _BOOKS:
        running = status is not None and book in status.running
        typed = sorted(each for each in status.typed if is_strategy(each) == (book == "complex")) if status else []
        standing = exchange.quoted_by(member, symbol, book)
        kept = {each: exchange.quote_of(member, each) for each in (typed if running else standing)}
        if standing or running or (status and book in status.armed):
            yield do.PullQuotes(member, symbol, book)
        if running:
            taken.quoters[symbol, book] = None
        for each, mark in _marks(state, member, symbol, kept).items():
            automated = status is not None and each not in status.typed
            taken.quotes.setdefault((symbol, book), {})[each] = PulledQuote(kept[each], mark, automated)


def _marks(state: MarketState, member: str, symbol: str, instruments: Collection[str]) -> dict[str, Mark]:
    """Mark the instruments that are still listed. The member's curves are not used while its feed is frozen."""
    exchange, stock, account = state.exchange, state.stocks.get(symbol), state.accounts[symbol].get(member)
    listed = [each for each in instruments if all(map(exchange.class_of, series_in(each)))]
    legs = list({series: None for each in listed for series in series_in(each)})
    surface, values = state.surface(member, symbol), {}
    if legs and surface and stock and not (account and account.frozen_feed):
        values = dict(zip(legs, surface.values(legs, stock, exchange.now), strict=True))
    best = {series: exchange.national_best_of_others(series, member) for series in legs}
    return {each: mark_of(each, values, best.__getitem__, stock, exchange.date) for each in listed}


def _tally(taken: Suspension) -> ev.Tally:
    quotes = Counter(book for (_, book), each in taken.quotes.items() for quote in each.values() if quote.top != NO_TOP)
    return ev.Tally(
        sum(book == "simple" for _, book in taken.quoters),
        quotes["simple"],
        quotes["complex"],
        len(taken.reentries),
        len(taken.hedges),
        len(taken.backups),
        taken.answers_exposures + (taken.directed_rule is not None),
        taken.took_directed_on is not None,
    )


@tool(do.ResumeAll)
def resume_all(state: MarketState, command: do.ResumeAll) -> Actions:
    """Put back what Pull all took out. A class that the member would have had to re-enter itself stays out."""
    member, exchange = command.member, state.exchange
    taken = state.suspensions.pop(member, None)
    if taken is None:
        raise Refused("bad_parameter", "There is nothing to resume: Pull all is not in force.")
    left_out: _LeftOut = Counter()
    moved = 0
    for reentry, due in list(taken.reentries.items()):
        if exchange.is_appointed(member, reentry.symbol):
            state.schedule.add(max(due, exchange.now), reentry)
        else:
            del taken.reentries[reentry]
    for symbol in state.accounts:
        yield from _restart_quoter(state, member, symbol, taken, left_out)
        for book in _BOOKS:
            if pulled := taken.quotes.get((symbol, book)):
                quotes = _still_good(state, member, symbol, book, pulled, left_out)
                moved += sum(quote.top != pulled[each].top for each, quote in quotes.items())
                taken.quotes[symbol, book] = quotes
                if quotes:
                    yield do.MassQuote(member, tuple(_entry(*each) for each in quotes.items()))
    yield from _restore_rules(state, member, taken, left_out)
    hindered = tuple(ev.LeftOut(why, symbol, quotes) for (why, symbol), quotes in left_out.items())
    yield ev.AllResumed(member, _tally(taken), moved, hindered)


def _hindrance(state: MarketState, member: str, symbol: str, book: do.Book) -> ev.Hindrance | None:
    exchange = state.exchange
    if not exchange.is_appointed(member, symbol):
        return "not_appointed"
    if exchange.awaits_reinstatement(member):
        return "market_wide"
    if (phase := exchange.phase(symbol)) in ("halted", "closed"):
        return "halted" if phase == "halted" else "closed"
    return "removed" if exchange.awaits_reentry(member, symbol, book) else None


def _restart_quoter(state: MarketState, member: str, symbol: str, taken: Suspension, left_out: _LeftOut) -> Actions:
    """Switch the auto-quoter back on, even where it cannot quote yet: there it waits as it would have."""
    books = [book for book in _BOOKS if (symbol, book) in taken.quoters]
    for book in books:
        why = _hindrance(state, member, symbol, book)
        if why and not (why == "removed" and do.Reenter(member, symbol, book) in taken.reentries):
            left_out[why, symbol] += 0
    if not state.exchange.is_appointed(member, symbol):
        for book in books:
            del taken.quoters[symbol, book]
    elif books:
        yield do.AutoQuote(member, symbol, "simple" in books or None, strategies="complex" in books or None)


def _still_good(
    state: MarketState, member: str, symbol: str, book: do.Book, pulled: dict[str, PulledQuote], left_out: _LeftOut
) -> dict[str, PulledQuote]:
    """Reprice the pulled quotes that can go back. A running auto-quoter takes over the series of the others."""
    hindrance, marks = _hindrance(state, member, symbol, book), _marks(state, member, symbol, pulled)
    ticks, good = TICKS[state.exchange.settings(symbol).ticks] if book == "simple" else None, {}
    for instrument, quote in pulled.items():
        if quote.top == NO_TOP:
            if instrument in marks and hindrance != "not_appointed":
                good[instrument] = quote
            continue
        outcome: Top | ev.Hindrance = "expired"
        if instrument in marks:
            outcome = hindrance or repriced(quote.top, quote.mark, marks[instrument], ticks)
        if isinstance(outcome, str):
            left_out[outcome, symbol] += 1
        elif ticks is None and _meets(outcome, state.exchange.strategy_top(instrument)):
            left_out["marketable", symbol] += 1
        else:
            good[instrument] = replace(quote, top=outcome)
    return good


def _meets(quote: Top, book: Top) -> bool:
    return any(
        bid is not None and ask is not None and bid >= ask
        for bid, ask in ((quote.bid, book.ask), (book.bid, quote.ask))
    )


def _entry(instrument: str, quote: PulledQuote) -> do.QuoteEntry:
    if is_strategy(instrument):
        return do.QuoteEntry(None, *quote.top, quote.automated, legs_of(instrument))
    return do.QuoteEntry(instrument, *quote.top, quote.automated)


def _restore_rules(state: MarketState, member: str, taken: Suspension, left_out: _LeftOut) -> Actions:
    """Restore standing rules, elections, back-up roles and hedges. A rule keeps its present edge and size."""
    if taken.answers_exposures:
        yield replace(state.exposure_rules[member], on=True)
    if taken.directed_rule is not None:
        yield replace(state.directed_rules[member], action=taken.directed_rule.action)
    if taken.took_directed_on == state.exchange.date:
        yield do.AcceptDirected(member, True)
    elif taken.took_directed_on is not None:
        taken.took_directed_on = None
        left_out["election", ""] += 0
    for symbol in list(taken.backups):
        if state.exchange.is_appointed(member, symbol):
            yield do.Backup(member, symbol, True)
        else:
            del taken.backups[symbol]
            left_out["not_appointed", symbol] += 0
    for symbol, band in taken.hedges.items():
        yield do.AutoHedge(member, symbol, True, band)
