"""The tools and the simulated classes share this state, and a command finds its tool here."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from emulator.exchange import Exchange
from emulator.market.account import Account
from emulator.market.schedule import Schedule
from emulator.market.simulation.interface import Actions, SimulatedClass
from emulator.market.suspension import Suspension
from emulator.model.commands import AutoHandle, AutoRespond, Command, Reenter
from emulator.model.instruments.symbols import parse_series
from emulator.model.measures.fees import OptionFees
from emulator.model.scenario import Scenario
from emulator.pricing import european
from emulator.pricing.parabola_surface import inputs_at_price
from emulator.pricing.smile_surface import SmileSurface
from emulator.pricing.surface import Surface

C = TypeVar("C", bound=Command)


class Refused(Exception):
    """A tool raises this before it has changed anything. It becomes a `rejected` event."""


@dataclass(slots=True)
class MarketState:
    scenario: Scenario
    exchange: Exchange
    date: datetime.date
    """This is the day whose night is still to be settled."""
    fees: OptionFees
    """Only the user's option fees are kept."""
    schedule: Schedule = field(default_factory=Schedule)
    simulated: dict[str, SimulatedClass] = field(default_factory=dict)
    accounts: dict[str, dict[str, Account]] = field(default_factory=dict)
    """Accounts are kept by class, and then by member."""
    stocks: dict[str, int] = field(default_factory=dict)
    closed_at: dict[str, int] = field(default_factory=dict)
    """Each class last closed at this time."""
    adjusted_prices: dict[str, int] = field(default_factory=dict)
    """An adjusted contract's last price is all that is known of its worth."""
    exposure_rules: dict[str, AutoRespond] = field(default_factory=dict)
    directed_rules: dict[str, AutoHandle] = field(default_factory=dict)
    delta_neutral: set[str] = field(default_factory=set)
    held_reentries: dict[str, list[Reenter]] = field(default_factory=dict)
    """These automatic re-entries wait for their member's reinstatement."""
    suspensions: dict[str, Suspension] = field(default_factory=dict)
    """A member has a suspension from its Pull all until it resumes."""
    first_fits: dict[str, SmileSurface] = field(default_factory=dict)
    """In a class with `own_curves`, every member's curves start from this fit to the market's first prices."""
    unsettled_until: dict[str, int] = field(default_factory=dict)
    """A class's quotes are catching up with a gap in its stock until this time."""

    def account(self, member: str, symbol: str) -> Account:
        accounts = self.accounts[symbol]
        return accounts.get(member) or accounts.setdefault(member, Account())

    def check_listed(self, symbol: str) -> None:
        if symbol not in self.accounts:
            raise Refused("unknown_class", f"{symbol} is not a listed class.")

    def simulated_class(self, symbol: str, what: str) -> SimulatedClass:
        self.check_listed(symbol)
        if symbol not in self.simulated:
            raise Refused("not_simulated", f"{what} needs a simulated market, and {symbol} has none.")
        return self.simulated[symbol]

    def second_edition(self, symbol: str | None, what: str) -> list[SimulatedClass]:
        """Return the named class, or every class, that is simulated as in edition 2 or later. Refuse if none is."""
        named = [self.simulated_class(symbol, what)] if symbol else self.simulated.values()
        if found := [each for each in named if self.scenario.simulations[each.symbol].model > 1]:
            return found
        edition = max(2, self.scenario.edition)  # The message is in an event, which a kept scenario must repeat.
        raise Refused("not_simulated", f"{what} needs the simulated market of edition {edition}.")

    def stock(self, symbol: str) -> int:
        self.check_listed(symbol)
        if symbol not in self.stocks:
            raise Refused("no_stock_price", f"{symbol}'s stock has no price yet: open it at one.")
        return self.stocks[symbol]

    def middle(self, series: str) -> float | None:
        bid, ask = self.exchange.national_best(series) if self.exchange.class_of(series) else (None, None)
        return ((bid or 0) + ask) / 2 if ask else None

    def surface(self, member: str, symbol: str) -> Surface | None:
        """Return the member's curves. Without any it has the simulated market's, unless those are hidden."""
        account, simulated = self.accounts[symbol].get(member), self.simulated.get(symbol)
        shared = simulated.surface if simulated and symbol not in self.first_fits else None
        return (account.surface if account else None) or shared

    def theo(self, member: str, symbol: str, series: str) -> int | None:
        """Return a series' value as the desk shows it: by the member's curve, or else the middle of the NBBO."""
        surface, account, value = self.surface(member, symbol), self.accounts[symbol].get(member), None
        if surface:
            stock = self.stocks[symbol]
            value = surface.value(series, account.price_seen(stock) if account else stock, self.exchange.now)
        value = value or self.middle(series)
        return None if value is None else round(value)

    def deltas(self, member: str, symbol: str, series: Sequence[str]) -> dict[str, float | None]:
        """Return deltas by the member's curves, or else by the volatility that each option's own price implies."""
        surface, stock, now = self.surface(member, symbol), self.stocks.get(symbol), self.exchange.now
        if stock is None:
            return dict.fromkeys(series)
        deltas = (
            dict(zip(series, surface.deltas(series, stock, now), strict=True)) if surface else dict.fromkeys(series)
        )
        for each in series:
            if deltas[each] is None and not (surface and parse_series(each).expiry in surface.curves):
                price = self.middle(each)
                inputs = inputs_at_price(each, round(price), stock, self.scenario.date, now) if price else None
                deltas[each] = european.greeks(inputs).delta if inputs else None
        return deltas


Tool = Callable[[MarketState, Any], Actions]
TOOLS: dict[type[Command], Tool] = {}
"""A Market carries out these commands itself. A module of tools registers them; nothing central lists them."""


def tool(kind: type[C]) -> Callable[[Callable[[MarketState, C], Actions]], Callable[[MarketState, C], Actions]]:
    def register(act: Callable[[MarketState, C], Actions]) -> Callable[[MarketState, C], Actions]:
        TOOLS[kind] = act
        return act

    return register
