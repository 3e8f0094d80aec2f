"""These functions say what a trade in the stock would cost the user, and what one did cost."""

from console.views.state.account import Shares
from console.views.view import View
from emulator.model.events import StockTraded
from emulator.model.measures import fees
from emulator.model.sentences import dollars
from emulator.model.units import SIGN, Side, format_price


def expected(view: View, symbol: str, side: Side, qty: int) -> StockTraded | None:
    """Return the trade that this stock order would make if it were sent now."""
    each, shares = view.classes[symbol], view.account.shares.get(symbol) or Shares()
    if not each.stock or qty <= 0:
        return None
    slippage = shares.pressure.slippage(each.settings, view.now, side, qty, each.stock)
    price, fee = each.stock + SIGN[side] * slippage, fees.stock_fee(each.settings, qty)
    return StockTraded(view.user, symbol, side, qty, price, slippage, fee)


def cost(trade: StockTraded) -> str:
    return dollars(trade.qty * trade.slippage + trade.fee)


def receipt(trade: StockTraded) -> str:
    verb = "Bought" if trade.side == "buy" else "Sold"
    done = f"{verb} {trade.qty:,} {trade.symbol} at {format_price(trade.price)}."
    parts = f"{dollars(trade.qty * trade.slippage)} in slippage, {dollars(trade.fee)} in fees"
    return f"{done} It cost {cost(trade)}: {parts}." if trade.slippage or trade.fee else done
