"""This page steers the simulated market: pace, gaps, shocks, sweeps, earnings, a frozen feed and a CMM's absence."""

from typing import ClassVar, Literal

from console.panels.base.forms import Action
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.panels.control.member_pages import sweep_strategies
from console.panels.orders.ticket import SIDES
from console.views import figures
from console.views.market.guard_status import feed_age
from console.views.volatility.earnings import earnings_note
from console.widgets.controls import STRETCH, Line, row
from console.widgets.fields import Choice, Flag, date_field, number_field, whole_field
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.pricing import calendar

_PACES: dict[do.Pace, str] = {"calm": "Calm", "normal": "Normal", "fast": "Fast"}
_RIGHTS: dict[Literal["call", "put", "straddle", "strategy"], str] = {
    "call": "calls", "put": "puts", "straddle": "straddle legs", "strategy": "strategies",
}  # fmt: skip

_PACE_HELP = (
    "How far the stock moves, how many orders come, how often it jumps. In edition 3 the options are repriced at once, "
    "and the pace lasts until the close."
)
_SIDE_HELP = "What the sweeper does. In edition 3's strategies, Buy bets on a rise and Sell on a fall."


class SimulationPage(Page):
    title = "Simulation"
    commands: ClassVar = {
        "control_set_pace": Action("Set this class's pace", "Ctrl+M, T", "make {symbol} {control_pace}"),
        "control_set_pace_all": Action("Set every class's pace", "Ctrl+M, Shift+T", "make every class {control_pace}"),
        "control_gap": Action("Gap the stock", "Ctrl+M, G", "gap {symbol} by {control_gap_percent}%"),
        "control_shock": Action(
            "Shock volatility", "Ctrl+M, V", "shock {symbol}'s volatility by {control_shock_points} points"
        ),
        "control_sweep": Action(
            "Send a sweep",
            "Ctrl+M, K",
            "{control_sweep_side} {control_sweep_qty} in each of {control_sweep_count} {symbol} {control_sweep_right}",
        ),
        "control_earnings": Action(
            "Set the earnings date", "Ctrl+M, Shift+V", "have {symbol} report earnings on {control_earnings_date}"
        ),
        "control_earnings_clear": Action("Clear the earnings date", "", "clear {symbol}'s earnings date"),
        "control_drop": Action(
            "Switch the competitor out or back in", "Ctrl+M, Y", "switch {control_rival} out of {symbol}, or back in"
        ),
        "control_shock_market": Action(
            "Shock the whole market",
            "Ctrl+M, Shift+G",
            "shock the market by {control_market_percent}% and {control_market_points} points",
        ),
        "control_freeze": Action(
            "Freeze or unfreeze your feed of this stock", "Ctrl+M, Z", "freeze or unfreeze your feed of {symbol}"
        ),
        "control_freeze_all": Action("Freeze or unfreeze all your stock feeds", "Ctrl+M, Shift+Z"),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        make = self.sender_of
        self.pace = Choice("control_pace", "Pace", _PACE_HELP, _PACES)
        self.percent = number_field("control_gap_percent", "Gap", "In percent. A minus sign gaps it down.").starting(-3)
        self.points = number_field("control_shock_points", "Shock", "In points of volatility.").starting(5)
        self.informed = Flag(
            "control_informed", "Informed traders go for stale quotes", "After a gap or a shock.", True
        )
        self.side = Choice("control_sweep_side", "Side", _SIDE_HELP, SIDES)
        self.right = Choice("control_sweep_right", "What it sweeps", "Strategies are on the complex book.", _RIGHTS)
        self.qty = whole_field("control_sweep_qty", "Size", "At most: contracts, or a strategy's units.").starting(75)
        self.count = whole_field("control_sweep_count", "How many", "The busiest series go first.", 3).starting(8)
        self.aim = Line(name="control_sweep_aim")
        for choice in (self.side, self.right):
            choice.currentIndexChanged.connect(self._say_aim)
        self.rival: Choice[str] = Choice("control_rival", "Competitor", "A simulated market maker in this class.", {})
        self.rival.setPlaceholderText("none")
        here = make("control_set_pace", "This class", lambda: self._pace(self.symbol))
        everywhere = make("control_set_pace_all", "All classes", self._pace)
        gap = make("control_gap", "Gap the stock", self._gap)
        shock = make("control_shock", "Shock volatility", self._shock)
        sweep = panel.button("control_sweep", "Send a sweep", self._sweep)
        self.drop = make("control_drop", "Drop out", self._competitor)
        self.market_percent = number_field(
            "control_market_percent", "Market-wide move", "In percent. Each stock moves by its own beta times this."
        ).starting(-4)
        self.market_points = number_field(
            "control_market_points", "Market-wide volatility", "In points, in every class."
        ).starting(8)
        market = make("control_shock_market", "Shock the market", self._shock_all)
        self.freeze = panel.button("control_freeze", "Freeze", self._freeze)
        self.freeze_all = panel.button("control_freeze_all", "Freeze all", self._freeze_all)
        self.feed = Line(name="control_feed")
        self.day = date_field("control_earnings_date", "Earnings date", "The report comes before this day's open.")
        self.day.blank_means("next day")
        self.gap_size = number_field(
            "control_earnings_move", "Move", "The gap's standard deviation, in percent. Blank: three times a day's."
        ).blank_means("usual")
        report = make("control_earnings", "Set", self._earnings)
        clear = make("control_earnings_clear", "Clear", lambda: do.SetEarnings(self.symbol))
        self.earnings = Line(name="control_earnings_state")
        self.lay_out(
            ("Pace", row(self.pace, here, everywhere, STRETCH, "Competitor", self.rival, self.drop)),
            ("Jump", row(gap, "by", self.percent, "%", shock, "by", self.points, "points", self.informed, STRETCH)),
            ("All stocks", row(market, "by", self.market_percent, "% and", self.market_points, "points", STRETCH)),
            ("Sweep", row(sweep, self.side, self.qty, "in each of", self.count, self.right, self.aim)),
            ("Earnings", row(report, "for", self.day, "±", self.gap_size, "%", clear, self.earnings)),
            ("Your feed", row(self.freeze, self.freeze_all, self.feed)),
        )

    def refresh(self) -> None:
        each = self.option_class
        self.pace.follow(each.pace)
        self._say_aim()
        self.earnings.say(earnings_note(self.view, each), "dim")
        rivals = [member for member in (*each.cmms, each.pmm) if member != self.view.user]
        self.rival.offer({member: member for member in rivals})
        if rivals and self.rival.optional() is None:
            self.rival.choose(rivals[0])
        self.drop.setText("Bring back" if self.rival.optional() in each.dropped_out else "Drop out")
        self.freeze.setText("Unfreeze" if each.pricing.frozen else "Freeze")
        self.freeze_all.setText("Unfreeze all" if self._any_frozen else "Freeze all")
        true, seen = figures.price(each.stock), figures.price(each.stock_seen)
        if age := feed_age(self.view, each):
            self.feed.say(f"{each.symbol} is really at {true}. You have seen {seen} for {age}.", "warn")
        else:
            self.feed.say(f"{each.symbol} is live at {true}." if true else "", "dim")

    @property
    def _sweeps_strategies_on_news(self) -> bool:
        return self.right.value() == "strategy" and self.option_class.most_strategies is not None

    def _say_aim(self) -> None:
        aim = f"on the side that gains by a {'rise' if self.side.value() == 'buy' else 'fall'}"
        self.aim.say(aim if self._sweeps_strategies_on_news else "", "dim")

    @property
    def _any_frozen(self) -> bool:
        return any(each.pricing.frozen for each in self.view.classes.values())

    def _freeze(self) -> None:
        self.panel.send(do.FreezeFeed(self.view.user, not self.option_class.pricing.frozen, self.symbol))

    def _freeze_all(self) -> None:
        self.panel.send(do.FreezeFeed(self.view.user, not self._any_frozen))

    def _shock_all(self) -> do.ShockMarket:
        return do.ShockMarket(self.market_percent.value(), self.market_points.value(), self.informed.value())

    def _pace(self, symbol: str | None = None) -> do.SetPace:
        self.pace.settle()
        return do.SetPace(self.pace.value(), symbol)

    def _gap(self) -> do.GapStock:
        return do.GapStock(self.symbol, self.percent.value(), self.informed.value())

    def _shock(self) -> do.ShockVolatility:
        return do.ShockVolatility(self.symbol, self.points.value(), self.informed.value())

    def _earnings(self) -> do.SetEarnings:
        day = self.day.optional() or calendar.next_trading_day(self.view.date)
        return do.SetEarnings(self.symbol, day, self.gap_size.optional())

    def _sweep(self) -> None:
        side, right, qty, count = self.side.value(), self.right.value(), self.qty.value(), self.count.value()
        if right == "strategy" and not self._sweeps_strategies_on_news:
            sweep_strategies(self.panel, side, qty, count)
        elif right == "strategy" and not self.view.strategies.books.get(self.symbol):
            raise InputError(f"No strategy of {self.symbol} has a price on the complex book.")
        else:
            self.panel.send(do.Sweep(self.symbol, side, right, qty, count), "Done: send a sweep.")

    def _competitor(self) -> do.Competitor:
        return do.Competitor(self.rival.value(), self.symbol, self.rival.value() in self.option_class.dropped_out)
