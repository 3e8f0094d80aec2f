"""The Class panel edits the selected class's settings, and the user's appointment to it."""

from functools import partial
from typing import ClassVar

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QGridLayout, QWidget

from console.desk.desk import Desk
from console.panels.base.forms import Action
from console.panels.base.panel import Panel
from console.widgets.controls import STRETCH, Label, Line, column, row
from console.widgets.fields import (
    AnyField,
    Choice,
    Field,
    Flag,
    name_field,
    on_enter,
    price_field,
    seconds_field,
    settle,
    whole_field,
)
from emulator.files.cells.values import parse_time
from emulator.model import commands as do
from emulator.model.errors import InputError
from emulator.model.settings import POSITION_TIERS, SettingValue
from emulator.model.units import format_time

_PER_ROW = 4


def _fields() -> dict[str, AnyField]:
    fields: list[AnyField] = [
        Choice("ticks", "Increments", "The steps between prices, below 3.00 and from 3.00 (710).",
               {"penny": "0.01 / 0.05", "standard": "0.05 / 0.10", "penny_all": "0.01"}),
        Choice("underlying_market", "Waits for", "The stock market whose opening counts (701(b)(1)).",
               {"first": "first market", "listing": "listing market", "volume": "busiest market"}),
        Choice("routing", "Routed by", "Who sends a customer's order to a better away price (803.02, 1901).",
               {"exchange": "the exchange", "pmm": "the PMM"}),
        Choice("complex_priority", "Complex priority", "How one price on the complex book is shared (722(b)(3)(i)).",
               {"time": "time", "customer": "customer first", "pro_rata": "pro-rata"}),
        seconds_field("rapid_delay", "Rapid delay, s", "How long after the stock opens the rapid opening is tried."),
        seconds_field("rapid_interval", "Rapid interval, s", "How long the rapid opening waits between tries."),
        seconds_field("exposure", "Exposure, s", "How long an order is exposed at the away price; at most 1 s."),
        Choice("legging_max_legs", "Legs that leg in", "The most legs that trade with the leg books (722(b)(3)(ii)).",
               {2: "2", 3: "3"}),
        price_field("rapid_margin", "Rapid margin", "A quote this far through the away market blocks a rapid try."),
        seconds_field("pmm_handling", "PMM handling, s", "How long the PMM has for an order handed to it (803(c))."),
        seconds_field("auction", "Auction, s", "How long an auction takes responses (716, 723)."),
        Choice("position_limit", "Position limit", "Contracts on one side of the market (412).", {}),
        Flag("multi_listed", "Multiply listed", "The rapid opening waits for another exchange (condition C)."),
        Flag("price_check", "Price check", "Reject limits more than 1.00 and 1% through our best price."),
        Flag("legging_orders", "Legging orders", "Show two-leg orders on the leg books (715(k))."),
        name_field("hedge_group", "Hedge group", "Classes of one group combine their deltas (413(a)(7))."),
        Flag("self_trade_prevention", "Self-trade prevention",
             "A market maker's order or quote removes its own resting one instead of trading with it."),
        Flag("complex_price_check", "Complex price check",
             "Refuse net prices more than 1.00 through the legs' national market, or outside a vertical's range."),
        Choice("settlement", "Expiry delivers", "What a position that expires in the money becomes.",
               {"shares": "shares", "cash": "cash"}),
        Flag("trading_calendar", "Trading calendar",
             "No trading on weekends or holidays, half days close at 13:00, and SPX last trades the day before."),
        Flag("obvious_errors", "Obvious errors", "A trade at a plainly wrong price can be busted or adjusted (720)."),
        seconds_field("disconnection_period", "Purge after, s", "How long a disconnected bot's quotes stand."),
        Field("closes_at", "Closes at", "When a simulated class closes. Its stock stands still from 16:00.",
              parse_time, partial(format_time, decimals=0), 8),
    ]  # fmt: skip
    return _by_setting(fields)


def _cost_fields() -> dict[str, dict[str, AnyField]]:
    rebate = "A rebate is negative."
    options: list[AnyField] = [
        price_field("fee_maker", "Maker", f"A market maker's fill that rested, responded or opened. {rebate}"),
        price_field("fee_taker", "Taker", f"A market maker's order or quote that traded on arrival. {rebate}"),
        price_field("fee_firm", "Firm", f"Your own order in a class where you are no market maker. {rebate}"),
        price_field("fee_professional", "Professional", f"An order that you enter for a Professional. {rebate}"),
        price_field("fee_priority", "Priority Customer", f"An order that you enter for a Priority Customer. {rebate}"),
        price_field("fee_routing", "Routed", "A fill on another exchange, in place of the other fees."),
    ]
    stock: list[AnyField] = [
        price_field("stock_fee", "Fee, $ per 100 shares", "The fee for 100 shares, rounded up to a cent a trade."),
        price_field("stock_spread", "Spread, $", "The stock's bid-ask spread. Each trade pays half."),
        whole_field("stock_impact", "Impact, bp at $1 million",
                    "How many basis points $1 million of your recent trades pushes the stock's price."),
    ]  # fmt: skip
    return {"Fees, $ a contract": _by_setting(options), "Stock": _by_setting(stock)}


def _by_setting(fields: list[AnyField]) -> dict[str, AnyField]:
    by_setting = {field.objectName(): field for field in fields}
    for name, field in by_setting.items():
        field.setObjectName(f"setting_{name}")
    return by_setting


class SettingsPanel(Panel):
    name, title, keys = "settings", "Class", "Ctrl+,"
    commands: ClassVar = {
        "settings_apply": Action("Apply the class settings", "Ctrl+L, A"),
        "settings_all": Action("Apply the changed settings to all classes", "Ctrl+L, L"),
        "appointed": Action("Take up or leave this class as CMM", "Ctrl+L, C", "take up or leave {symbol} as CMM"),
        "backup": Action(
            "Volunteer as back-up PMM, or stop", "Ctrl+L, B", "switch your offer to back up {symbol}'s PMM"
        ),
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._symbol = ""
        self.fields = _fields()
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(4)
        for number, field in enumerate(self.fields.values()):
            line, place = number // _PER_ROW, 3 * (number % _PER_ROW)
            if isinstance(field, Flag):
                grid.addWidget(field, line, place, 1, 2)
            else:
                grid.addWidget(Label(field.label, "dim"), line, place)
                grid.addWidget(field, line, place + 1)
            grid.setColumnMinimumWidth(place + 2, 4)
        grid.setColumnStretch(3 * _PER_ROW, 1)
        costs = []
        for title, group in _cost_fields().items():
            self.fields |= group
            labelled = (part for field in group.values() for part in (Label(field.label, "dim"), field))
            costs.append(row(Label(title, strong=True), *labelled))
        on_enter(self.fields.values(), lambda: self.attempt(self._apply))
        self.heading, self.makers = Label(strong=True, name="settings_heading"), Label(name="settings_makers")
        self.style_of_exercise = Label(name="settings_exercise")
        hint = "Take up or leave the appointment. Leaving pulls your quotes (802)."
        self.appointed = self.switch("appointed", "I am a CMM here", hint, self._switch_appointment)
        hint = "Stand in wherever you quote and the PMM does not (803.03)."
        self.backup = self.switch("backup", "I volunteer as back-up PMM", hint, self._switch_backup)
        apply = self.button("settings_apply", "Apply", self._apply)
        to_all = self.button("settings_all", "Apply changes to all classes", self._apply_to_all)
        top = row(self.heading, self.style_of_exercise, self.makers, self.appointed, self.backup, STRETCH, spacing=16)
        fees, bottom = row(costs[0], STRETCH), row(costs[1], row(apply, to_all, self.note), spacing=24)
        self.help = Line(tone="dim", name="settings_help")
        for control in (*self.fields.values(), self.appointed, self.backup):
            control.installEventFilter(self)
        self.setLayout(column(top, grid, fees, bottom, self.help, STRETCH, spacing=5, margin=3))
        self.setFocusProxy(self.fields["ticks"])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A tooltip's rule cannot be clicked, so the help of the setting in hand is also written out."""
        if event.type() == QEvent.Type.FocusIn and isinstance(watched, QWidget):
            self.help.say(f"{watched.accessibleName()}: {watched.accessibleDescription()}")
        return False

    def refresh(self) -> None:
        each, user = self.option_class, self.view.user
        if each.symbol != self._symbol:
            self._symbol = each.symbol
            settle(self.fields.values())
        tiers = self.fields["position_limit"]
        assert isinstance(tiers, Choice)
        tiers.offer({tier: f"{tier:,}" for tier in sorted({*POSITION_TIERS, each.settings.position_limit})})
        for name, field in self.fields.items():
            field.follow(getattr(each.settings, name))
        self.heading.say(each.symbol)
        self.style_of_exercise.say(f"{each.settings.exercise.title()} exercise.")
        cmms, backups = (", ".join(some) or "none" for some in (each.cmms, each.backups))
        self.makers.say(f"PMM: {each.pmm}.  CMMs: {cmms}.  Back-up PMMs: {backups}.")
        for flag, on in ((self.appointed, user in each.cmms), (self.backup, user in each.backups)):
            flag.setChecked(on)
            flag.setEnabled(each.pmm != user)

    def _changes(self) -> dict[str, SettingValue]:
        changes = {
            name: field.optional() if name == "hedge_group" and isinstance(field, Field) else field.value()
            for name, field in self.fields.items()
            if field.edited
        }
        if not changes:
            raise InputError("Change a setting first.")
        return changes

    def _apply(self) -> None:
        self.send(do.Configure(self._changes(), self._symbol), f"Applied to {self._symbol}.")
        settle(self.fields.values())

    def _apply_to_all(self) -> None:
        self.send(do.Configure(self._changes()), "Applied to every class.")
        settle(self.fields.values())

    def _switch_appointment(self) -> None:
        each, user = self.option_class, self.view.user
        self.send(do.Appoint(user, each.symbol, user not in each.cmms))

    def _switch_backup(self) -> None:
        each, user = self.option_class, self.view.user
        self.send(do.Backup(user, each.symbol, user not in each.backups))
