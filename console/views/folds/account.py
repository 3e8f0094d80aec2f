"""These folds apply fills, fees, stock trades, expiries and carry to the user's positions and cash."""

from console.views.folds.registry import Folds
from console.views.positions.pnl import mark, total_profit
from console.views.state.account import Carry, Position, Shares
from console.views.state.orders import PAGE
from console.views.view import View
from emulator.model import events as ev
from emulator.model.editions import reports_expiry
from emulator.model.folds.trades import corrections
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import SHARES_PER_CONTRACT, SIGN

folds = Folds()
_MOST_SAMPLES = 600


def sample(view: View, now: int) -> None:
    account = view.account
    if account.positions or account.shares:
        account.samples.append((now, total_profit(view), account.edge, account.fees))
        if len(account.samples) > _MOST_SAMPLES:
            account.samples, account.between_samples = account.samples[::2], 2 * account.between_samples
    account.next_sample = now + account.between_samples


@folds(ev.Quoted, ev.AwayQuoted, ev.Trade, ev.QuoteSideDropped, ev.Legging)
def _book_changes(view: View, event: ev.Quoted | ev.AwayQuoted | ev.Trade | ev.QuoteSideDropped | ev.Legging) -> None:
    if event.series in view.account.positions:
        view.series[event.series].keep_mark()


@folds(ev.Cancelled, ev.Replaced, ev.Routed, ev.Withheld, ev.Exposed, ev.HandedToPmm)
def _order_leaves(
    view: View, event: ev.Cancelled | ev.Replaced | ev.Routed | ev.Withheld | ev.Exposed | ev.HandedToPmm
) -> None:
    if (series := view.blotter.open[event.id].entry.series) in view.account.positions:
        view.series[series].keep_mark()


@folds(ev.QuotesPulled, ev.QuotesRemoved, ev.DayStarted)
def _quotes_leave(view: View, event: ev.QuotesPulled | ev.QuotesRemoved | ev.DayStarted) -> None:
    held = view.account.positions
    for series in held if isinstance(event, ev.DayStarted) else view.classes[event.symbol].series:
        if series in held:
            view.series[series].keep_mark()


def _book_deal(view: View, position: Position, qty: int, price: int, value: int | None) -> None:
    edge = 0 if value is None else qty * (value - price) * SHARES_PER_CONTRACT
    position.qty += qty
    position.cash -= qty * price * SHARES_PER_CONTRACT
    position.edge += edge
    view.account.edge += edge


def _book_fill(view: View, series: str, qty: int, price: int) -> None:
    account, book = view.account, view.series[series]
    position = account.positions.get(series) or account.positions.setdefault(series, Position(series, book.symbol))
    book.keep_mark()
    _book_deal(view, position, qty, price, book.mark())
    position.bought += max(0, qty)
    position.sold += max(0, -qty)
    position.last_price = price


@folds(ev.Trade)
def _traded(view: View, event: ev.Trade) -> None:
    if view.user not in (event.buyer, event.seller):
        return
    account, before = view.account, view.account.edge
    if event.buyer == view.user:
        _book_fill(view, event.series, event.qty, event.price)
    if event.seller == view.user:
        _book_fill(view, event.series, -event.qty, event.price)
    if (value := view.series[event.series].mark()) is not None:
        if view.class_of(event.series).settings.obvious_errors:
            view.reviews.marks.add(event, value)
        account.fill_edges[event.seq] = account.edge - before
        if len(account.fill_edges) > PAGE:
            del account.fill_edges[next(iter(account.fill_edges))]


@folds(*ev.REVIEWS)
def _reviewed(view: View, event: ev.Review) -> None:
    """A correction is booked against the mark that its trade had, so that the edge goes back with the cash."""
    account = view.account
    refund, before = account.option_fees.refund(event), account.edge
    if not isinstance(event, ev.Correction) or view.user not in (event.buyer, event.seller):
        return
    position = account.positions[event.series]
    for member, qty, price in corrections(event):
        if member == view.user:
            _book_deal(view, position, qty, price, view.reviews.marks.get(event.trade))
    if event.trade in account.fill_edges:
        account.fill_edges[event.trade] += account.edge - before
    if position.last_price == ev.traded_at(event):
        position.last_price = event.theoretical or event.price
    if isinstance(event, ev.TradeBusted):
        position.bought -= event.qty * (event.buyer == view.user)
        position.sold -= event.qty * (event.seller == view.user)
        position.fees -= refund
        account.fees -= refund
        account.fill_fees.pop(event.trade, None)
        account.fill_edges.pop(event.trade, None)


@folds.of_user(ev.Routed)
def _routed(view: View, event: ev.Routed) -> None:
    _book_fill(view, event.series, SIGN[event.side] * event.qty, event.price)


@folds(ev.Accepted)
def _accepted(view: View, event: ev.Accepted) -> None:
    view.account.option_fees.note(event)


@folds(ev.Trade, ev.Routed, ev.ComplexFill)
def _charged(view: View, event: ev.Trade | ev.Routed | ev.ComplexFill) -> None:
    if view.user not in ((event.buyer, event.seller) if isinstance(event, ev.Trade) else (event.member,)):
        return
    account, each = view.account, view.class_of(event.series)
    charges = account.option_fees.charges(event, each.settings, market_maker=each.role(view.user) is not None)
    for series, fee in charges:
        account.positions[series].fees += fee
        account.fees += fee
    if isinstance(event, ev.Trade):
        _note_fee(view, event.seq, sum(fee for _, fee in charges))
    elif charges and isinstance(event, ev.ComplexFill):  # Its legs are the user's latest trades.
        for (_, fee), leg in zip(reversed(charges), reversed(view.blotter.own_trades), strict=False):
            _note_fee(view, leg.seq, fee)


def _note_fee(view: View, seq: int, fee: int) -> None:
    fees = view.account.fill_fees
    fees[seq] = fees.get(seq, 0) + fee
    if len(fees) > PAGE:
        del fees[next(iter(fees))]


@folds.of_user(ev.StockTraded)
def _stock_traded(view: View, event: ev.StockTraded) -> None:
    _book_shares(view, event.symbol, SIGN[event.side] * event.qty, event.price)
    shares = view.account.shares[event.symbol]
    shares.pressure.add(event.at, event.side, event.qty, event.price - SIGN[event.side] * event.slippage)
    shares.fees, shares.last_trade = shares.fees + event.fee, event
    view.account.fees += event.fee


def _book_shares(view: View, symbol: str, qty: int, price: int) -> None:
    shares = view.account.shares.setdefault(symbol, Shares())
    shares.qty += qty
    shares.cash -= qty * price
    shares.bought += max(0, qty)
    shares.sold += max(0, -qty)


@folds.of_user(ev.Held)
def _held(view: View, event: ev.Held) -> None:
    account, series = view.account, event.series
    held: Position | Shares
    if series is None:
        held = account.shares.setdefault(event.symbol, Shares())
        view.classes[event.symbol].stock = view.classes[event.symbol].stock or event.price
    else:
        held = account.positions.setdefault(series, Position(series, event.symbol, last_price=event.price))
    held.qty += event.qty
    held.cash -= event.qty * event.price * (SHARES_PER_CONTRACT if series else 1)


@folds.of_user(ev.DeltaNeutralSet)
def _elected(view: View, event: ev.DeltaNeutralSet) -> None:
    view.account.delta_neutral = event.on


@folds(ev.SeriesExpired)
def _expired(view: View, event: ev.SeriesExpired) -> None:
    """Where no event will settle an expired position, pay it in cash by the stock's last price, or else by its own."""
    each = view.classes[event.symbol]
    for series in event.series:
        if position := view.account.positions.get(series):
            position.last_price, position.expired = mark(view, position), True
            if not reports_expiry(each.model, each.settings):
                value = position.last_price if each.stock is None else parse_series(series).intrinsic(each.stock)
                _close_out(position, position.qty * value * SHARES_PER_CONTRACT)


def _close_out(position: Position, amount: int) -> None:
    position.qty, position.cash = 0, position.cash + amount


@folds.of_user(ev.Exercised, ev.Assigned)
def _delivered(view: View, event: ev.Exercised | ev.Assigned) -> None:
    """The option keeps its intrinsic value, so the shares start with no gain or loss."""
    cost = parse_series(event.series).cost_of(event.shares)
    _close_out(view.account.positions[event.series], event.shares * event.price - cost)
    _book_shares(view, event.symbol, event.shares, event.price)


@folds.of_user(ev.CashSettled, ev.Lapsed)
def _settled(view: View, event: ev.CashSettled | ev.Lapsed) -> None:
    _close_out(view.account.positions[event.series], event.amount if isinstance(event, ev.CashSettled) else 0)


@folds.of_user(ev.DividendPaid)
def _dividend(view: View, event: ev.DividendPaid) -> None:
    view.account.carry.setdefault(event.symbol, Carry()).dividends += event.amount


@folds.of_user(ev.InterestPaid)
def _interest(view: View, event: ev.InterestPaid) -> None:
    view.account.carry.setdefault(event.symbol, Carry()).interest += event.amount
