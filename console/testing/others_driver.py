"""This part of the desk driver acts for the exchange and for other members, in Market control."""

from typing import Literal

from console.panels.orders.ticket import DURATIONS
from console.testing.arguments import explaining_arguments
from console.testing.nearest import hint
from console.testing.selection_driver import SelectionDriver
from console.testing.strategies import Strategy
from emulator.model.commands import TimeInForce
from emulator.model.errors import InputError
from emulator.model.instruments.symbols import parse_series
from emulator.model.units import Capacity, Side

Money = float | str


@explaining_arguments
class OthersDriver(SelectionDriver):
    def send_order(
        self, series: str, side: Side, qty: int, price: Money | None = None, *, member: str = "EAM1",
        capacity: Capacity = "priority", directed_to: str = "", tif: TimeInForce | None = None,
    ) -> str:  # fmt: skip
        """Send another member's order in a series or a strategy, at market if it has no price."""
        assert tif is None or tif in DURATIONS, f"there is no time in force {tif!r}. {hint(tif, DURATIONS)}"
        typed = {"member": member, "qty": qty, "price": "" if price is None else price}
        if self._names_a_strategy(series):
            assert not directed_to, "a complex order cannot be directed"
            ticket = "control_complex"
            self.select_strategy(series)
        else:
            ticket, typed["directed_to"] = "control_order", directed_to
            self.select_series(series)
        for name, value in typed.items():
            self.type(f"{ticket}_{name}", value)
        self.choose(f"{ticket}_side", side.title())
        self.choose(f"{ticket}_capacity", capacity.title())
        before = self.text(f"{ticket}_tif")
        if tif:
            self.choose(f"{ticket}_tif", DURATIONS[tif])
        self.click(f"{ticket}_send")
        refusal = self.confirm("control")
        if tif:
            self.choose(f"{ticket}_tif", before)  # The ticket would keep it for the next order.
        return refusal

    def _names_a_strategy(self, instrument: str) -> bool:
        if isinstance(instrument, Strategy) or not isinstance(instrument, str):
            return True
        try:
            parse_series(instrument)
        except InputError as error:
            name, listed = self._list_strategy(instrument), [row["strategy"] for row in self.rows("strategies")]
            if name not in listed:
                raise InputError(f"{error}. Nor is it a strategy in the Complex panel. {hint(name, listed)}") from None
            return True
        return False

    def _quote_strategy_as(self, member: str, name: str, bid: Money, ask: Money, size: int | None) -> str:
        self.select_strategy(name)
        self.type("control_complex_maker", member)
        self._fill_in("control_net", {"bid": bid, "ask": ask, "bid_size": size, "ask_size": size})
        self.click("control_complex_quote")
        return self.confirm("control")

    def sweep(
        self, symbol: str, side: Side = "buy", right: Literal["call", "put", "straddle", "strategy"] = "call",
        qty: int = 75, count: int = 8,
    ) -> str:  # fmt: skip
        """Sweep `count` series or strategies. In edition 3, `"buy"` takes whichever strategies gain by a rise."""
        self.select_class(symbol)
        self.choose("control_sweep_side", side.title())
        self.choose("control_sweep_right", "strategies" if right == "strategy" else right)
        self._fill_in("control_sweep", {"qty": qty, "count": count})
        self.click("control_sweep")
        return self.refusal("control")

    def open_underlying(self, symbol: str) -> str:
        self.select_class(symbol)
        self.click("control_open_stock")
        return self.refusal("control")

    def shock_market(self, percent: float, points: float = 0) -> str:
        self.type("control_market_percent", percent)
        self.type("control_market_points", points)
        self.click("control_shock_market")
        return self.refusal("control")

    def set_earnings(self, symbol: str, date: str | None, move: float | None = None) -> str:
        """Have a class report before the open on a date such as `"2027-01-05"`, or with None clear its date."""
        self.select_class(symbol)
        self._fill_in("control_earnings", {"date": date or "", "move": move or ""})
        self.click("control_earnings" if date else "control_earnings_clear")
        return self.refusal("control")

    def freeze_feed(self, symbol: str | None = None, on: bool = True) -> str:
        """Freeze the user's price of one stock or all."""
        if symbol:
            self.select_class(symbol)
        name = "control_freeze" if symbol else "control_freeze_all"
        frozen = self.text(name).startswith("Unfreeze")
        if frozen and on and not symbol:  # While any is frozen, the button only unfreezes.
            self.click(name)
            frozen = False
        if frozen != on:
            self.click(name)
        return self.refusal("control")

    def rule_on_trade(self, theoretical: Money, **where: str) -> str:
        """Rule, as the exchange, on the oldest request for a review whose cells match."""
        if where or self.rows("control_reviews"):
            self.click_cell("control_reviews", "series", holding="", double=False, **where)
        self.type("control_theoretical", theoretical)
        self.click("control_rule")
        return self.refusal("control")

    def reinstate(self, member: str) -> str:
        """Reinstate a member, as the exchange."""
        self.type("control_maker", member)
        self.click("control_reinstate")
        return self.refusal("control")
