"""The same flow through three matching engines from PyPI, each by its own API. Each run returns the volume traded.

Two of them raise an exception at a cancel for an order that has gone, so they are spared those.
"""

import liquibook
import pyorderbook
from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side


def with_pyorderbook(messages):
    book, make = pyorderbook.Book(), {"buy": pyorderbook.bid, "sell": pyorderbook.ask}

    def run():
        volume, entered = 0, {}
        for order_id, side, price, qty in messages:
            if side is None:
                if (order := entered.pop(order_id, None)) and order.quantity:
                    book.cancel(order)
                continue
            order = entered[order_id] = make[side]("XYZ", price, qty)
            book.match(order)
            volume += qty - order.quantity
        return volume

    return run


def with_lightmatchingengine(messages):
    engine, sides = LightMatchingEngine(), {"buy": Side.BUY, "sell": Side.SELL}

    def run():
        volume, entered = 0, {}
        for order_id, side, price, qty in messages:
            if side is None:
                if (order := entered.pop(order_id, None)) and order.leaves_qty:
                    engine.cancel_order(order.order_id, "XYZ")
                continue
            order, _ = engine.add_order("XYZ", price, qty, sides[side])
            entered[order_id] = order
            volume += order.cum_qty
        return volume

    return run


class _Tally(liquibook.OrderListener):
    """liquibook reports fills only through a listener, and calls it for the other events too."""

    volume = 0

    def on_fill(self, order, matched, qty, price):
        self.volume += qty

    def on_accept(self, order):
        pass

    def on_cancel(self, order):
        pass

    def on_cancel_reject(self, order, reason):
        pass


def with_liquibook(messages):
    book, tally, entered = liquibook.DepthOrderBook(), _Tally(), {}
    book.set_order_listener(tally)

    def run():
        for order_id, side, price, qty in messages:
            if side is None:
                book.cancel(entered[order_id])
                continue
            order = entered[order_id] = liquibook.SimpleOrder(side == "buy", price, qty)
            book.add(order)
        return tally.volume

    return run


PEERS = {
    "pyorderbook": with_pyorderbook,
    "lightmatchingengine": with_lightmatchingengine,
    "liquibook": with_liquibook,
}
