"""Rule 720: a party asks for a trade's review, and the exchange upholds the trade, adjusts its price or busts it.

A ruling changes no book: it restores no order, and undoes no removal, stop or hedge.
"""

from itertools import takewhile

from msgspec.structs import replace

from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Refusal, TradeRecord
from emulator.model.commands import RequestReview, RuleOnTrade
from emulator.model.events import Review, ReviewRequested, Trade, TradeAdjusted, TradeBusted, TradeUpheld
from emulator.model.folds.reviewable import TIME_TO_ASK
from emulator.model.measures.error_amounts import RULE, adjusted_price, is_error
from emulator.model.units import MAX_PRICE, SIDES, Side, format_time

_TOO_LATE = "A review must be asked for within 20 minutes of the trade, and on the same day"


# A party may ask within 20 minutes, once.


@handles(RequestReview)
def request_review(state: ExchangeState, command: RequestReview) -> None:
    for record, side in open_to_review(state, command):
        trade = record.trade
        _close_to(state, trade, (*record.closed_to, side))
        _tell(state, ReviewRequested(*_figures(trade), side, command.member, _other_legs(state, record), rule=RULE))


def open_to_review(state: ExchangeState, command: RequestReview) -> list[tuple[TradeRecord, Side]]:
    """Return the named trades that the member may still ask about, each with its side. Refuse if there is none."""
    if not (named := _named(state, command)):
        raise _not_on_record(state, command)
    if not (own := [(record, side) for record in named if (side := _side_of(record.trade, command))]):
        raise Refusal("not_party", f"{command.member} was not a party to {_subject(command)}.", RULE)
    if not (timely := [(record, side) for record, side in own if _is_in_time(state, record.trade)]):
        raise Refusal("too_late", f"{_TOO_LATE}: this one was at {format_time(own[-1][0].trade.at, 0)}.", RULE)
    if not (fresh := [(record, side) for record, side in timely if side not in record.closed_to]):
        raise Refusal("reviewed", f"There has already been a request or a ruling on {_subject(command)}.", RULE)
    return fresh


def _is_in_time(state: ExchangeState, trade: Trade) -> bool:
    return state.now - trade.at <= TIME_TO_ASK and trade.seq > state.trades.forgotten


def _side_of(trade: Trade, command: RequestReview) -> Side | None:
    """A member that was on both sides asks as the buyer, unless it names the order that sold."""
    if trade.seller == command.member and (trade.buyer != command.member or trade.sell_id == (command.id or "")):
        return "sell"
    return "buy" if trade.buyer == command.member else None


def _not_on_record(state: ExchangeState, command: RequestReview) -> Refusal:
    if not any(each.settings.obvious_errors for each in state.classes.values()):
        return Refusal("not_reviewable", "Trades are not reviewed here, as the setting obvious_errors is off.", RULE)
    forgotten = state.trades.forgotten
    if forgotten and (command.id in state.used_ids if command.trade is None else 0 < command.trade <= forgotten):
        return Refusal("too_late", f"{_TOO_LATE}.", RULE)
    return Refusal("not_party", f"There is no record of {_subject(command)} that can be reviewed.", RULE)


# The exchange then rules, with a theoretical price.


@handles(RuleOnTrade)
def rule_on_trade(state: ExchangeState, command: RuleOnTrade) -> None:
    theoretical = command.theoretical
    if not 0 <= theoretical <= MAX_PRICE:
        raise Refusal("bad_price", "The theoretical price must be from 0.00 to 99,999.99.", RULE)
    # Errors go first, so that no leg is upheld and then busted with another.
    requests = sorted(awaiting(state, command), key=lambda each: not is_error(each.side, each.price, theoretical))
    for request in requests:
        if (request.trade, request.side) in state.trades.requests:
            _rule(state, request, theoretical)


def awaiting(state: ExchangeState, command: RuleOnTrade) -> list[ReviewRequested]:
    """Return the request on each named trade: the earlier one, if both sides have asked. Refuse if there is none."""
    sides, requests, found = [command.side] if command.side else SIDES, state.trades.requests, []
    for record in _named(state, command):
        if asked := [requests[key] for side in sides if (key := (record.trade.seq, side)) in requests]:
            found.append(min(asked, key=lambda request: request.seq))
    if not found:
        raise Refusal("not_requested", f"No request for a review of {_subject(command)} awaits a ruling.", RULE)
    return found


def _rule(state: ExchangeState, request: ReviewRequested, theoretical: int) -> None:
    record, side = _record(state, request.trade), request.side
    trade = record.trade
    if not is_error(side, trade.price, theoretical):
        _tell(state, TradeUpheld(*_figures(trade), side, theoretical, rule=RULE))
    elif record.has_priority_customer or record.first_leg:
        _correct(state, trade, TradeBusted(*_figures(trade), side, theoretical, rule=RULE))
        for leg in (_record(state, seq).trade for seq in request.with_trades):
            _correct(state, leg, TradeBusted(*_figures(leg), None, None, rule=RULE))
    else:
        adjusted = replace(trade, price=adjusted_price(side, trade.price, theoretical))
        _correct(state, trade, TradeAdjusted(*_figures(adjusted), side, theoretical, trade.price, rule=RULE))


def pass_night(state: ExchangeState) -> None:
    """No request may be made on a later day. One that was made waits for its ruling, unless a series has expired."""
    for request in list(state.trades.requests.values()):
        trades = [_record(state, seq).trade for seq in (request.trade, *request.with_trades)]
        if any(trade.series not in state.books for trade in trades):
            _tell(state, TradeUpheld(*_figures(trades[0]), request.side, None, rule=RULE))
    state.trades.forget_before(state.now)


# The record of trades


def _named(state: ExchangeState, command: RequestReview | RuleOnTrade) -> list[TradeRecord]:
    if command.trade is None and command.id is None:
        raise Refusal("bad_parameter", "Name a trade by its seq, or an order by its id.", RULE)
    records = state.trades if command.trade is None else filter(None, [state.trades.get(command.trade)])
    return [each for each in records if command.id is None or command.id in (each.trade.buy_id, each.trade.sell_id)]


def _subject(command: RequestReview | RuleOnTrade) -> str:
    return f"a trade of order {command.id}" if command.trade is None else f"trade {command.trade}"


def _record(state: ExchangeState, seq: int) -> TradeRecord:
    record = state.trades.get(seq)
    assert record is not None
    return record


def _other_legs(state: ExchangeState, record: TradeRecord) -> tuple[int, ...]:
    if not record.first_leg:
        return ()
    records = state.trades.notes[state.trades.place(record.first_leg) :]
    legs = takewhile(lambda each: each.first_leg == record.first_leg, records)
    return tuple(each.trade.seq for each in legs if each.trade.seq != record.trade.seq)


def _figures(trade: Trade) -> tuple[int, str, int, int, str, str]:
    return trade.seq, trade.series, trade.price, trade.qty, trade.buyer, trade.seller


def _close_to(state: ExchangeState, trade: Trade, sides: tuple[Side, ...]) -> None:
    if (place := state.trades.place(trade.seq)) is not None:
        state.trades.notes[place] = replace(state.trades.notes[place], closed_to=sides)


def _correct(state: ExchangeState, trade: Trade, correction: TradeAdjusted | TradeBusted) -> None:
    _close_to(state, trade, SIDES)
    _tell(state, correction)


def _tell(state: ExchangeState, event: Review) -> None:
    state.trades.follow(state.emit(event))
