"""Running members' auto-quoters in one class: their profiles, their guards, and what stops and starts them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from emulator.market.account import Account
from emulator.market.schedule import Wake
from emulator.market.simulation.edition2 import guards
from emulator.market.simulation.edition2.auto_quoter import LATENCY, AutoQuoter
from emulator.market.simulation.edition2.quoters import Quoter
from emulator.market.simulation.edition2.quoting import Quoting
from emulator.market.simulation.edition2.stock import Stock
from emulator.market.simulation.interface import Actions, Sides
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy
from emulator.model.quote_terms import Profile, Terms


@dataclass(slots=True, eq=False)
class AutoQuoting:
    quoting: Quoting
    stock: Stock
    fast_until: int = 0

    @property
    def _now(self) -> int:
        return self.quoting.exchange.now

    def _quoters(self) -> list[AutoQuoter]:
        return [quoter for quoter in self.quoting.makers.values() if isinstance(quoter, AutoQuoter)]

    def auto_quoter(self, member: str, account: Account) -> AutoQuoter:
        quoter = self.quoting.makers.get(member)
        if not isinstance(quoter, AutoQuoter):
            quoter = AutoQuoter(member, LATENCY, on=False, account=account)
            quoter.start_day(self.quoting.fair, "")
        return quoter

    def _profile_for(self, quoter: AutoQuoter) -> Profile:
        if quoter.profile != "auto":
            return quoter.profile
        if self.quoting.exchange.phase(self.quoting.symbol) != "open":
            return "opening"
        return "fast" if self.stock.pace == "fast" or self._now < self.fast_until else "normal"

    def choose_profile(self, quoter: AutoQuoter) -> None:
        """The member has switched it on or off, so a guard's plan to do that is dropped."""
        quoter.in_force, quoter.resumes = self._profile_for(quoter), None

    def switch_profiles(self) -> Actions:
        for quoter in self._quoters():
            if (profile := self._profile_for(quoter)) != quoter.in_force:
                quoter.in_force = profile
                self.requote(quoter)
                yield quoter.state(self.quoting.symbol)

    def requote(self, quoter: AutoQuoter) -> None:
        self.quoting.makers[quoter.name] = quoter
        quoter.apply_terms(self.quoting.fair)
        self.restart([quoter])

    def restart(self, quoters: Iterable[Quoter]) -> None:
        fair = self.quoting.fair
        for quoter in quoters if fair.is_marked else ():
            if isinstance(quoter, AutoQuoter):
                quoter.remark(fair, fair.stock, self._now)
            self.quoting.restart(quoter)

    def follow_curves(self, member: str) -> None:
        self.restart(quoter for quoter in self._quoters() if quoter.name == member)

    def release(self, quoter: AutoQuoter, instrument: str) -> None:
        quoter.typed.discard(instrument)
        self.quoting.replenish(quoter, instrument)

    def preview(self, quoter: AutoQuoter, terms: Terms, series: Iterable[str]) -> dict[str, Sides]:
        fair = self.quoting.fair
        sides: dict[str, Sides] = dict.fromkeys(series, (None, 0, None, 0))
        places = np.array([place for place in map(fair.place, sides) if place is not None], dtype=np.int64)
        values = quoter.own_values(fair, fair.stock, self._now)[places]
        bids, asks = quoter.on_terms(fair, places, values, (terms.size, terms.width, terms.lean), self.quoting.ticks)
        for place, bid, ask in zip(places.tolist(), bids.tolist(), asks.tolist(), strict=True):
            sides[fair.series[place]] = (bid or None, terms.size if bid else 0, ask, terms.size)
        return sides

    def quoted_strategies(self) -> list[str]:
        """Those in which a price was typed, or a member's auto-quoter has one."""
        typed = (each for maker in self.quoting.makers.values() for each in maker.typed if is_strategy(each))
        return sorted({*typed, *(each for quoter in self._quoters() for each in quoter.net_prices)})

    def observe(self, quoter: AutoQuoter, event: ev.QuotesRemoved | ev.QuotesPulled) -> Actions:
        symbol = self.quoting.symbol
        if isinstance(event, ev.QuotesRemoved):
            if quoter.on and quoter.reenter_after:
                self.quoting.schedule.add(event.at + quoter.reenter_after, do.Reenter(quoter.name, symbol, event.book))
        elif event.reason == "requested":
            was, quoter.resumes = (quoter.on, quoter.strategies), None
            setattr(quoter, "on" if event.book == "simple" else "strategies", False)
            if was != (quoter.on, quoter.strategies):
                yield quoter.state(symbol)
        if quoter.holding and event.book == "simple":
            quoter.holding = False
            yield ev.GuardCleared(quoter.name, symbol)

    # Guards

    def watch_the_stock(self) -> None:
        """A guard acts when its quoter next could."""
        for quoter in self._quoters():
            if (
                quoter.on
                and len(quoter.due)
                and guards.on_the_stock(quoter, self.quoting.symbol, self.quoting.fair.stock, self._now)
            ):
                quoter.due[0] = True
                self.quoting.plan(quoter)
            else:
                quoter.seen = guards.price_seen(quoter, self.quoting.fair.stock)

    def send(self, quoter: AutoQuoter, wake: Wake) -> Actions:
        """Its latency is over: it sends what its terms say, unless a guard says otherwise."""
        quoting, symbol = self.quoting, self.quoting.symbol
        tripped = guards.on_the_stock(quoter, symbol, quoting.fair.stock, self._now) if quoter.on else None
        quoter.seen = guards.price_seen(quoter, quoting.fair.stock)
        crossing = guards.crossing(quoter, quoting) if quoter.on and quoting.may_quote(quoter, "simple") else {}
        limits = quoter.account.guards
        if limits.most_crossed and len(crossing) > limits.most_crossed:
            tripped = tripped or ev.GuardTripped(
                quoter.name, symbol, "crossings", float(len(crossing)), float(limits.most_crossed)
            )
        if tripped is not None:
            quoter.planned = False
            yield from self._stop(quoter, tripped)
            return
        held = crossing if limits.no_cross else {}
        if bool(held) != quoter.holding:
            quoter.holding = bool(held)
            yield (
                ev.GuardTripped(quoter.name, symbol, "cross", float(len(held)), 0.0)
                if held
                else ev.GuardCleared(quoter.name, symbol)
            )
        yield from quoting.requote(wake, held)

    def _stop(self, quoter: AutoQuoter, tripped: ev.GuardTripped) -> Actions:
        symbol, wait, strategies = self.quoting.symbol, quoter.account.guards.resume_after, quoter.strategies
        resumes = self._now + wait if wait else None
        quoter.holding = False
        yield replace(tripped, resumes=resumes)
        yield do.PullQuotes(quoter.name, symbol)
        if strategies:
            yield do.PullQuotes(quoter.name, symbol, "complex")
        if resumes is not None:
            quoter.resumes = (resumes, strategies)
            self.quoting.schedule.add(resumes, Wake(symbol, "resume", quoter.name))

    def resume(self, member: str) -> Actions:
        for quoter in self._quoters():
            if quoter.name == member and quoter.resumes and quoter.resumes[0] == self._now:
                yield do.AutoQuote(member, self.quoting.symbol, True, strategies=quoter.resumes[1])
