"""The stock's opening, and the exchange's own decisions through the day."""

import datetime

from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.widgets.controls import STRETCH, Label, Line, row
from console.widgets.fields import Choice, Field, price_field, seconds_field
from emulator.files.values import parse_date
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.units import format_seconds
from emulator.pricing.calendar import next_trading_day

_MARKETS: dict[do.StockMarket | None, str] = {
    None: "every market", "listing": "its listing market", "volume": "its busiest market", "other": "another market",
}  # fmt: skip


class ExchangePage(Page):
    title = "The day"

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        make = self.sender_of
        self.stock_caption, self.class_caption = Label(strong=True), Label(strong=True)
        self.price = price_field("control_stock_price", "Stock price", "Blank keeps the last price.").blank_means(
            "last"
        )
        self.market = Choice("control_market", "Stock market", "Where the stock opens (701(b)(1)).", _MARKETS)
        self.notice = seconds_field("control_notice", "Notice", "Orders and quotes rest for this long first.").starting(
            5_000_000
        )
        self.date = Field("control_date", "Next day", "The next trading day.", parse_date, str, 10)
        panel.for_the_class(self.price)
        opening = make(
            "open_stock",
            "Open stock",
            "Open, or reopen, the stock",
            "Ctrl+M, O",
            lambda: do.UnderlyingOpen(self.symbol, self.price.optional(), self.market.value()),
        )
        self.limit = make(
            "limit_state",
            "Enter limit state",
            "Switch the limit-up/limit-down state",
            "Ctrl+M, L",
            lambda: do.LimitState(self.symbol, not panel.option_class.limit_state),
        )
        action = make(
            "corporate_action",
            "Corporate action",
            "Take a corporate action",
            "Ctrl+M, X",
            lambda: do.CorporateAction(self.symbol),
        )
        self.delay = make(
            "delay",
            "Delay opening",
            "Delay the opening, or lift the delay",
            "Ctrl+M, D",
            lambda: do.Delay(self.symbol, not panel.option_class.delayed),
        )
        waive = make(
            "waive",
            "Open without the stock",
            "Let the class open without its stock",
            "Ctrl+M, W",
            lambda: do.OpenWithoutUnderlying(self.symbol),
        )
        halt = make("halt", "Halt", "Halt this class", "Ctrl+M, H", lambda: do.Halt(self.symbol))
        close = make("close", "Close", "Close this class", "Ctrl+M, C", lambda: do.Close(self.symbol))
        direct = make(
            "direct",
            "Direct a rotation",
            "Direct a rotation",
            "Ctrl+M, R",
            lambda: do.DirectRotation(self.symbol, self.notice.optional() or 0),
        )
        open_all = panel.button(
            "control_open_all", "Open all stocks", "Open, or reopen, every stock", "Ctrl+M, Shift+O", self._open_all
        )
        halt_all = make("halt_all", "Halt all", "Halt every class", "Ctrl+M, Shift+H", do.Halt)
        close_all = make("close_all", "Close all", "Close every class", "Ctrl+M, Shift+C", do.Close)
        next_day = panel.button(
            "control_next_day", "Start the next day", "Start the next day", "Ctrl+M, N", self._next_day
        )
        self.connection = panel.button(
            "control_connection",
            "Cut the connection",
            "Cut the bot's connection, or restore it",
            "Ctrl+M, J",
            self._connection,
        )
        self.connection_state = Line(tone="dim", name="control_connection_state")
        self.lay_out(
            (self.stock_caption, row(opening, "at", self.price, "on", self.market, self.limit, action, STRETCH)),
            (self.class_caption, row(self.delay, waive, halt, close, direct, "in", self.notice, "s", STRETCH)),
            (Label("Market", strong=True), row(open_all, halt_all, close_all, next_day, "on", self.date, STRETCH)),
            (Label("Your bot", strong=True), row(self.connection, self.connection_state)),
        )

    def refresh(self) -> None:
        each, today = self.panel.option_class, self.desk.view.date
        self.stock_caption.say(f"{each.symbol} stock")
        self.class_caption.say(f"{each.symbol} options")
        self.limit.setText("Leave limit state" if each.limit_state else "Enter limit state")
        self.delay.setText("Lift the delay" if each.delayed else "Delay opening")
        self.connection.setText("Restore the connection" if self._is_cut else "Cut the connection")
        stands = f"{each.symbol} quotes stand for {format_seconds(each.settings.disconnection_period)} s after a cut."
        self.connection_state.say(stands if self.desk.bot.is_running else "None is attached.")
        weekday = today + datetime.timedelta(days={4: 3, 5: 2}.get(today.weekday(), 1))
        self.date.follow(next_trading_day(today) if self.desk.view.on_calendar else weekday)

    @property
    def _is_cut(self) -> bool:
        runner = self.desk.bot.runner
        return runner is not None and runner.attached and runner.hold == "cut"

    def _connection(self) -> None:
        if not self.desk.bot.is_running:
            raise InputError("No bot is attached, so there is no connection to cut: see Quotes, Bot.")
        if self._is_cut:
            self.panel.send(do.Reconnect(self.view.user), "Done: the bot is connected again.")
        else:
            self.panel.send(do.Disconnect(self.view.user), "Done: the bot is cut off.")

    def _open_all(self) -> None:
        shut = [each for each in self.desk.view.classes.values() if not each.underlying_open and each.phase != "closed"]
        if not shut:
            raise InputError("No class is waiting for its stock.")
        for each in shut:
            self.panel.send(do.UnderlyingOpen(each.symbol), "Done: every stock is open.")

    def _next_day(self) -> None:
        self.panel.send(do.NextDay(self.date.value()), "Done: a new day.")
        self.date.settle()
        self.desk.runner.advance(self.desk.runner.quiet_until() - self.desk.view.now)
