"""This page opens the stock, and makes the exchange's own decisions through the day."""

import datetime
from typing import ClassVar

from console.panels.base.forms import Action
from console.panels.base.paged import Page
from console.panels.base.panel import Panel
from console.widgets.controls import STRETCH, Label, Line, row
from console.widgets.fields import Choice, Field, price_field, seconds_field
from emulator.files.cells.values import parse_date
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.units import SECOND, format_seconds
from emulator.pricing.calendar import next_trading_day

_MARKETS: dict[do.StockMarket | None, str] = {
    None: "every market", "listing": "its listing market", "volume": "its busiest market", "other": "another market",
}  # fmt: skip


class ExchangePage(Page):
    title = "The day"
    commands: ClassVar = {
        "control_open_stock": Action(
            "Open, or reopen, the stock",
            "Ctrl+M, O",
            "open {symbol}'s stock at {control_stock_price} on {control_market}",
        ),
        "control_limit_state": Action(
            "Switch the limit-up/limit-down state", "Ctrl+M, L", "switch {symbol}'s limit state"
        ),
        "control_corporate_action": Action(
            "Take a corporate action", "Ctrl+M, X", "take a corporate action in {symbol}"
        ),
        "control_delay": Action(
            "Delay the opening, or lift the delay", "Ctrl+M, D", "delay {symbol}'s opening, or lift the delay"
        ),
        "control_waive": Action(
            "Let the class open without its stock", "Ctrl+M, W", "let {symbol} open without its stock"
        ),
        "control_halt": Action("Halt this class", "Ctrl+M, H", "halt {symbol}"),
        "control_close": Action("Close this class", "Ctrl+M, C", "close {symbol}"),
        "control_direct": Action(
            "Direct a rotation", "Ctrl+M, R", "direct a rotation of {symbol} in {control_notice} s"
        ),
        "control_open_all": Action("Open, or reopen, every stock", "Ctrl+M, Shift+O"),
        "control_halt_all": Action("Halt every class", "Ctrl+M, Shift+H"),
        "control_close_all": Action("Close every class", "Ctrl+M, Shift+C"),
        "control_next_day": Action("Start the next day", "Ctrl+M, N", "end today and start {control_date}"),
        "control_connection": Action(
            "Cut the bot's connection, or restore it", "Ctrl+M, J", "cut your bot's connection, or restore it"
        ),
    }

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        make = self.sender_of
        self.stock_caption, self.class_caption = Label(strong=True), Label(strong=True)
        self.price = price_field("control_stock_price", "Stock price", "Blank keeps the last price.")
        self.price.blank_means("last")
        self.market = Choice("control_market", "Stock market", "Where the stock opens (701(b)(1)).", _MARKETS)
        self.notice = seconds_field("control_notice", "Notice", "Orders and quotes rest for this long first.")
        self.notice.starting(5 * SECOND)
        self.date = Field("control_date", "Next day", "The next trading day.", parse_date, str, 10)
        panel.for_the_class(self.price)
        opening = make(
            "control_open_stock",
            "Open stock",
            lambda: do.UnderlyingOpen(self.symbol, self.price.optional(), self.market.value()),
        )
        self.limit = make(
            "control_limit_state",
            "Enter limit state",
            lambda: do.LimitState(self.symbol, not panel.option_class.limit_state),
        )
        action = make("control_corporate_action", "Corporate action", lambda: do.CorporateAction(self.symbol))
        self.delay = make(
            "control_delay", "Delay opening", lambda: do.Delay(self.symbol, not panel.option_class.delayed)
        )
        waive = make("control_waive", "Open without the stock", lambda: do.OpenWithoutUnderlying(self.symbol))
        halt = make("control_halt", "Halt", lambda: do.Halt(self.symbol))
        close = make("control_close", "Close", lambda: do.Close(self.symbol))
        direct = make(
            "control_direct", "Direct a rotation", lambda: do.DirectRotation(self.symbol, self.notice.optional() or 0)
        )
        open_all = panel.button("control_open_all", "Open all stocks", self._open_all)
        halt_all = make("control_halt_all", "Halt all", do.Halt)
        close_all = make("control_close_all", "Close all", do.Close)
        next_day = panel.button("control_next_day", "Start the next day", self._next_day)
        self.connection = panel.button("control_connection", "Cut the connection", self._connection)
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
