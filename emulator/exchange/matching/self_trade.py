"""Self-trade prevention: a market maker's resting order or quote is removed before its own incoming one reaches it."""

from emulator.exchange.core import ledger
from emulator.exchange.core.book import Interest
from emulator.exchange.core.state import ExchangeState

RULE = "804"


def is_prevented(state: ExchangeState, incoming: Interest) -> bool:
    """Return whether self-trade prevention applies. Auctions are exempt, and so are rotations, which never ask."""
    return (
        incoming.member in state.market_makers
        and incoming.capacity == "firm"
        and incoming.place != "auction"
        and state.classes[incoming.book.symbol].settings.self_trade_prevention
    )


def is_own(incoming: Interest, resting: Interest) -> bool:
    """Return whether the member would trade with itself. An order for an affiliate's customer is not its own."""
    return resting.member == incoming.member and resting.capacity == "firm"


def remove(state: ExchangeState, resting: Interest) -> None:
    """An order is cancelled, and a quote loses that side. A response just lapses."""
    if resting.role == "order":
        ledger.cancel(state, resting, "self_trade", RULE)
    elif resting.role == "quote":
        ledger.drop_quote_side(state, resting, "self_trade", RULE)
