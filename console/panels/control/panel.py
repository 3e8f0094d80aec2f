"""The Market control panel."""

from typing import ClassVar

from PySide6.QtWidgets import QHBoxLayout

from console.desk.desk import Desk
from console.drills import permissions
from console.panels.base.paged import PagedPanel
from console.panels.control.auction_pages import AuctionPage, ComplexPage
from console.panels.control.exchange_page import ExchangePage
from console.panels.control.member_pages import MakersPage, OrderPage
from console.panels.control.simulation_page import SimulationPage
from console.widgets.controls import Label, column


class MarketControl(PagedPanel):
    name, title, keys = "control", "Market control", "Alt+0"
    page_kinds = (ExchangePage, SimulationPage, MakersPage, OrderPage, ComplexPage, AuctionPage)
    forms: ClassVar = {
        "control_open_stock": "open {symbol}'s stock at {control_stock_price} on {control_market}",
        "control_limit_state": "switch {symbol}'s limit state",
        "control_corporate_action": "take a corporate action in {symbol}",
        "control_delay": "delay {symbol}'s opening, or lift the delay",
        "control_waive": "let {symbol} open without its stock",
        "control_halt": "halt {symbol}",
        "control_close": "close {symbol}",
        "control_direct": "direct a rotation of {symbol} in {control_notice} s",
        "control_next_day": "end today and start {control_date}",
        "control_set_pace": "make {symbol} {control_pace}",
        "control_set_pace_all": "make every class {control_pace}",
        "control_gap": "gap {symbol} by {control_gap_percent}%",
        "control_shock": "shock {symbol}'s volatility by {control_shock_points} points",
        "control_shock_market": "shock the market by {control_market_percent}% and {control_market_points} points",
        "control_sweep": "{control_sweep_side} {control_sweep_qty} in each of {control_sweep_count} {symbol} "
        "{control_sweep_right}",
        "control_drop": "switch {control_rival} out of {symbol}, or back in",
        "control_freeze": "freeze or unfreeze your feed of {symbol}",
        "control_connection": "cut your bot's connection, or restore it",
        "control_away": "set {control_venue}'s {series} to {control_away_bid_size} at {control_away_bid}, "
        "{control_away_ask_size} at {control_away_ask}",
        "control_quote": "set {control_maker}'s {series} to {control_quote_bid_size} at {control_quote_bid}, "
        "{control_quote_ask_size} at {control_quote_ask}",
        "control_pull": "pull {control_maker}'s quotes in {symbol}",
        "control_reenter": "re-enter {control_maker} in {symbol}",
        "control_reinstate": "reinstate {control_maker}",
        "control_order_send": "{control_order_side} {control_order_qty} {series} at {control_order_price} for "
        "{control_order_member}",
        "control_complex_send": "{control_complex_side} {control_complex_qty} {strategy} at {control_complex_price} "
        "for {control_complex_member}",
        "control_auction": "auction an order to {auction_side} {auction_qty} {auction_what} at {auction_price}",
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.notice = Label(name="control_off", wrap=True)
        self.notice.setMargin(4)
        across = self.layout()
        assert isinstance(across, QHBoxLayout)
        across.removeWidget(self.stack)
        across.addLayout(column(self.notice, self.stack, spacing=0), 1)
        self.notice.hide()

    def refresh(self) -> None:
        off = permissions.notice(self.view)
        self.notice.say(off, "warn")
        self.notice.setVisible(bool(off))
        super().refresh()
