"""A user's bot, written against the manual of release 0.2.0. Never change it."""

from collections import Counter

from openbell import commands
from openbell.bot import Bot


class Hedger(Bot):
    def __init__(self):
        self.heard, self.fills, self.resting = Counter(), [], None

    def on_start(self):
        for symbol, listed in self.classes.items():
            if listed.role:
                self.risk(symbol, period=5, volume=60, percent=500, vega=4000, delta=4000, book="simple")
        self.send(commands.AcceptDirected(self.member, False))

    def on_change(self, symbol):
        for series, value in self.values(symbol).items():
            self.quote_around(series, value, half_width=2, size=20)

    def on_ready(self, symbol):
        self.later(0.5, self.rotate, symbol)

    def on_open(self, symbol):
        self.heard["open"] += 1
        listed = self.classes[symbol]
        self.resting = self.order(listed.series[0], "buy", 1, listed.ticks.floor(5), tif="day")
        self.later(1, self.cancel, self.resting)

    def on_stock(self, symbol, price):
        self.heard["stock"] += 1

    def on_fill(self, fill):
        self.fills.append(fill)
        self.trade_stock(fill.symbol, -round(self.net_delta(fill.symbol)))

    def on_exposure(self, event):
        self.respond(event.id, event.price, 1)

    def on_removal(self, event):
        self.heard["removal", event.book, *event.limits] += 1
        self.later(1, self.reenter, event.symbol)

    def on_market_removal(self, event):
        self.send(commands.RequestReinstatement(self.member))

    def on_reject(self, event):
        self.heard["reject"] += 1

    def on_event(self, event):
        self.heard[type(event).__name__] += 1


if __name__ == "__main__":
    Hedger().run()
