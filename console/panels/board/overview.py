"""Every class's needs, Greeks and P&L, for the board and the counts. A large bin's are worked out less often."""

from collections import Counter
from typing import NamedTuple

from console.desk.desk import Desk
from console.panels.base.throttle import Throttle
from console.views.market.needs import Group, Need, need_of
from console.views.positions import valuation
from console.views.positions.greeks import held_options
from console.views.positions.pnl import profit, stock_profit
from emulator.model.units import SECOND
from emulator.pricing.european import Greeks

_REPRICED_AT_ONCE = 20  # Classes, the longest unpriced first.
_MOVE_THAT_REPRICES = 0.005


class Exposure(NamedTuple):
    delta: float = 0.0
    """In shares."""
    vega: float = 0.0
    """Dollars for a point of volatility."""
    unpriced: int = 0


class _Priced(NamedTuple):
    at: int
    stock: int
    model: object
    greeks: dict[str, Greeks | None]


class Overview:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.reset()

    def reset(self) -> None:
        self.needs: dict[str, Need] = {}
        self.counts: Counter[Group] = Counter()
        self.exposures: dict[str, Exposure] = {}
        self.profits: Counter[str] = Counter()
        """In cents."""
        self._priced: dict[str, _Priced] = {}
        self._for_needs, self._for_profits, self._for_greeks = (Throttle(self._desk) for _ in range(3))
        self._last, self._acts = (0, 0), 0

    def update(self) -> None:
        """What happens while the clock stands is the user's doing, and shows at once."""
        view = self._desk.view
        self._acts += view.now == self._last[0] and view.seq != self._last[1]
        self._last = view.now, view.seq
        held, quarter = len(view.account.positions), view.now // round(self._desk.clock.speed * SECOND / 4)
        if self._for_needs.due(len(view.classes), self._acts, quarter, self._desk.market is None):
            self._find_needs()
        if self._for_profits.due(held // 5, self._acts):
            self._mark()
        if self._for_greeks.due(held, self._acts):
            self._price()
        self.counts["inbox"] = len(view.inbox.live)

    def _find_needs(self) -> None:
        view, holds = self._desk.view, self._desk.previews.holds
        asking = {view.class_of(item.series).symbol for item in view.inbox.live.values()}
        self.needs = {
            symbol: need_of(view, each, holds(each), in_inbox=symbol in asking) for symbol, each in view.classes.items()
        }
        self.counts = Counter(group for need in self.needs.values() for group in need.groups)

    def _mark(self) -> None:
        view = self._desk.view
        self.profits = Counter({symbol: stock_profit(view, symbol) for symbol in view.account.shares})
        self.profits.update({symbol: carry.total for symbol, carry in view.account.carry.items()})
        for position in view.account.positions.values():
            self.profits[position.symbol] += profit(view, position)

    def _price(self) -> None:
        """While the market runs, classes take turns. A new series, or a move in the stock or curve, cannot wait."""
        view, held = self._desk.view, held_options(self._desk.view, None)
        in_turn = sorted(held.keys() & self._priced, key=lambda symbol: (self._priced[symbol].at, symbol))
        due = set(in_turn[:_REPRICED_AT_ONCE] if self._desk.clock.running else in_turn)
        self.exposures = {symbol: Exposure(shares.qty) for symbol, shares in view.account.shares.items()}
        for symbol, options in held.items():
            each, last = view.classes[symbol], self._priced.get(symbol)
            stock, surface = each.stock or 0, each.pricing.surface
            model = dict(surface.curves) if surface else view.seq
            if (
                last is None
                or options.keys() - last.greeks
                or abs(stock - last.stock) > _MOVE_THAT_REPRICES * stock
                or (surface and model != last.model)
                or (symbol in due and last[:3] != (view.now, stock, model))
            ):
                found = valuation.greeks(view, symbol, list(options))
                last = self._priced[symbol] = _Priced(view.now, stock, model, {one: found.get(one) for one in options})
            priced = [(shares, greeks) for one, shares in options.items() if (greeks := last.greeks[one])]
            self.exposures[symbol] = Exposure(
                self.exposures.get(symbol, Exposure()).delta + sum(shares * greeks.delta for shares, greeks in priced),
                sum(shares * greeks.vega for shares, greeks in priced) / 100,
                len(options) - len(priced),
            )
