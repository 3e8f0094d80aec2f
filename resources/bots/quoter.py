"""A quoter for Openbell. Try it with `openbell --bot THIS_FILE`. Prices are cents."""

from openbell import events
from openbell.bot import Bot

SIZE = 20


class Quoter(Bot):
    def on_start(self) -> None:
        self.extra: dict[str, int] = {}  # The size that each imbalance lacked.
        self.opened: set[str] = set()
        for symbol, listed in self.classes.items():
            if listed.role:
                self.risk(symbol, period=5, volume=600, percent=80, vega=400, delta=400)

    def on_change(self, symbol: str) -> None:
        shut = self.classes[symbol].phase != "open"
        for series, value in self.values(symbol).items():
            half_width = (6 if shut else 3) + value / 100
            self.quote_around(series, value, half_width, SIZE + shut * self.extra.get(series, 0))

    def on_ready(self, symbol: str) -> None:
        wait = 1.5 if symbol in self.opened else 0.5  # For the quotes, and after a halt for the curves to follow too.
        self.later(wait, self.rotate, symbol)

    def on_open(self, symbol: str) -> None:
        self.opened.add(symbol)

    def on_imbalance(self, event: events.Imbalance) -> None:
        if self.classes[event.symbol].role == "pmm" and self.may_quote(event.symbol):
            self.extra[event.series] = min(500, self.extra.get(event.series, 0) + event.qty)
            self.on_change(event.symbol)
            self.later(1, self.rotate, event.symbol)

    def on_removal(self, event: events.QuotesRemoved) -> None:
        self.trade_stock(event.symbol, -round(self.net_delta(event.symbol)))
        self.later(5, self.reenter, event.symbol, event.book)


if __name__ == "__main__":
    Quoter().run()
