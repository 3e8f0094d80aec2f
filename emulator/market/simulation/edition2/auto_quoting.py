"""This module runs members' auto-quoters in one class: their profiles, their guards, their stops and starts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from emulator.market.account import Account
from emulator.market.schedule import Wake
from emulator.market.simulation.adjustments import adjusted
from emulator.market.simulation.edition2 import guards
from emulator.market.simulation.edition2.auto_quoter import LATENCY, AutoQuoter, GuardStop
from emulator.market.simulation.edition2.fair_values import no_ints
from emulator.market.simulation.edition2.quoters import Quoter
from emulator.market.simulation.edition2.quoting import Quoting
from emulator.market.simulation.edition2.stock import Stock
from emulator.market.simulation.interface import Actions, QuoterStatus, controls_event, running_books
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.strategies import is_strategy
from emulator.model.quote_terms import Profile, Terms
from emulator.model.top import NO_TOP, Top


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

    def status_of(self, member: str) -> QuoterStatus | None:
        quoter = self.quoting.makers.get(member)
        if not isinstance(quoter, AutoQuoter):
            return None
        stop = quoter.stop
        running = running_books(quoter.on, quoter.strategies)
        if stop and stop.resumes is not None:
            running = running_books(True, stop.strategies)
        return QuoterStatus(running, ("simple",) if stop else (), frozenset(quoter.typed))

    def _profile_for(self, quoter: AutoQuoter) -> Profile:
        if quoter.profile != "auto":
            return quoter.profile
        if self.quoting.exchange.phase(self.quoting.symbol) != "open":
            return "opening"
        return "fast" if self.stock.pace == "fast" or self._now < self.fast_until else "normal"

    def choose_profile(self, quoter: AutoQuoter) -> None:
        quoter.in_force = self._profile_for(quoter)

    def switch_profiles(self) -> Actions:
        for quoter in self._quoters():
            if (profile := self._profile_for(quoter)) != quoter.in_force:
                quoter.in_force = profile
                self.requote(quoter)
                yield controls_event(quoter, self.quoting.symbol)

    def requote(self, quoter: AutoQuoter) -> None:
        self.quoting.makers[quoter.name] = quoter
        quoter.apply_terms(self.quoting.fair)
        self.restart([quoter])

    def restart(self, quoters: Iterable[Quoter]) -> None:
        fair = self.quoting.fair
        for quoter in quoters if fair.is_marked else ():
            if isinstance(quoter, AutoQuoter):
                quoter.mark_again(fair, fair.stock, self._now)
                self._plan_stale_check(quoter)
            self.quoting.restart(quoter)

    def follow_curves(self, member: str) -> None:
        self.restart(quoter for quoter in self._quoters() if quoter.name == member)

    def notice_curves(self, member: str) -> None:
        """Requote only the series whose values have moved enough, now that the member's curves have drifted."""
        quoter, fair = self.quoting.makers.get(member), self.quoting.fair
        if isinstance(quoter, AutoQuoter) and quoter.on:
            quoter.notice(fair, no_ints(), fair.stock, self._now)
            self.quoting.plan(quoter)

    def release(self, quoter: AutoQuoter, instrument: str) -> None:
        quoter.typed.discard(instrument)
        self.quoting.replenish(quoter, instrument)

    def readjust(self, quoter: AutoQuoter, series: Sequence[str]) -> Actions:
        """Send adjusted quotes at once. One that a guard objects to waits for the next turn, when the guard acts."""
        quoting, fair = self.quoting, self.quoting.fair
        self.requote(quoter)
        if not (quoter.on and quoting.may_quote(quoter, "simple")):
            return
        if quoter.adjustments:
            yield from self._withdraw_pulled(quoter)
        crossing, found = self._crossing(quoter), (fair.place(each) for each in series if each not in quoter.typed)
        free = [place for place in found if not (place is None or place in crossing or quoter.has_pulled(place))]
        if free:
            places = np.array(free, dtype=np.int64)
            yield quoter.mass_quote(quoter.record_sent(fair, places, *quoter.wanted(fair, places, quoting.ticks)))

    def preview(self, quoter: AutoQuoter, terms: Terms, series: Iterable[str]) -> dict[str, Top]:
        fair = self.quoting.fair
        sides = dict.fromkeys(series, NO_TOP)
        places = np.array([place for place in map(fair.place, sides) if place is not None], dtype=np.int64)
        values = quoter.own_values(fair, fair.stock, self._now)[places]
        bids, asks = quoter.on_terms(fair, places, values, (terms.size, terms.width, terms.lean), self.quoting.ticks)
        for place, bid, ask in zip(places.tolist(), bids.tolist(), asks.tolist(), strict=True):
            name, quote = fair.series[place], Top(bid or None, terms.size if bid else 0, ask, terms.size)
            sides[name] = adjusted(quote, quoter.adjustments.get(name), self.quoting.ticks)
        return sides

    def quoted_strategies(self) -> list[str]:
        """List the strategies in which a price was typed, or a member's auto-quoter has a quote."""
        typed = (each for maker in self.quoting.makers.values() for each in maker.typed if is_strategy(each))
        return sorted({*typed, *(each for quoter in self._quoters() for each in quoter.net_prices)})

    def observe(self, quoter: AutoQuoter, event: ev.QuotesRemoved | ev.QuotesPulled) -> Actions:
        symbol, stop = self.quoting.symbol, quoter.stop
        if isinstance(event, ev.QuotesRemoved):
            if (quoter.on or (stop and stop.resumes)) and quoter.reenter_after:
                self.quoting.schedule.add(event.at + quoter.reenter_after, do.Reenter(quoter.name, symbol, event.book))
        elif event.reason == "requested":
            was = (quoter.on, quoter.strategies)
            setattr(quoter, "on" if event.book == "simple" else "strategies", False)
            if was != (quoter.on, quoter.strategies):
                yield controls_event(quoter, symbol)
            if event.book == "simple":
                yield from self._clear(quoter)
            elif stop:
                quoter.stop = replace(stop, strategies=False)
        if quoter.held and event.book == "simple":
            yield from self._clear(quoter)

    # Guards

    def switched(self, quoter: AutoQuoter, strategies_given: bool) -> Actions:
        """Drop a guard's plan to resume when the member switches the quoter. Switching on resumes what it stopped."""
        if quoter.stop and quoter.on and not strategies_given:
            quoter.strategies = quoter.stop.strategies
        if quoter.stop or not quoter.on:
            yield from self._clear(quoter)

    def _clear(self, quoter: AutoQuoter) -> Actions:
        if quoter.stop or quoter.held:
            quoter.stop, quoter.held, quoter.failed = None, set(), None
            yield ev.GuardCleared(quoter.name, self.quoting.symbol)

    def _check_stock_guards(self, quoter: AutoQuoter) -> ev.GuardTripped | None:
        """Check the guards on the stock's price, unless the quoter cannot quote the class anyway."""
        exchange, symbol = self.quoting.exchange, self.quoting.symbol
        if quoter.on and exchange.phase(symbol) != "halted" and exchange.is_appointed(quoter.name, symbol):
            return guards.on_the_stock(quoter, symbol, self.quoting.fair.stock, self._now)
        return None

    def _note_stock_price(self, quoter: AutoQuoter) -> None:
        if self.quoting.exchange.phase(self.quoting.symbol) != "halted":
            quoter.seen = quoter.account.price_seen(self.quoting.fair.stock)

    def watch_the_stock(self) -> None:
        """Wake each quoter whose guard would trip, or that has quotes held back. A guard acts on its next turn."""
        for quoter in self._quoters():
            if len(quoter.due) and self._check_stock_guards(quoter):
                quoter.due[0] = True
            else:
                self._note_stock_price(quoter)
            if quoter.held:
                quoter.due[list(quoter.held)] = True
            self.quoting.plan(quoter)

    def forget_the_stock(self) -> None:
        """Forget the stock's last price, so that the reopening after a halt does not trip the guard against jumps."""
        for quoter in self._quoters():
            quoter.seen = 0

    def _plan_stale_check(self, quoter: AutoQuoter) -> None:
        """Schedule a check for when a frozen feed will be stale, which does not depend on the stock ticking."""
        frozen, limit = quoter.account.frozen_feed, quoter.account.guards.stale
        if frozen and limit and frozen[0] + limit > self._now:
            self.quoting.schedule.add(frozen[0] + limit, Wake(self.quoting.symbol, "guards"))

    def send(self, quoter: AutoQuoter, wake: Wake) -> Actions:
        """Send the quotes that the terms call for once the quoter's latency is over, unless a guard objects."""
        quoting, symbol, limits = self.quoting, self.quoting.symbol, quoter.account.guards
        tripped = self._check_stock_guards(quoter)
        self._note_stock_price(quoter)
        crossing = self._crossing(quoter) if quoter.on and quoting.may_quote(quoter, "simple") else {}
        if not tripped and limits.most_crossed and len(crossing) > limits.most_crossed:
            tripped = ev.GuardTripped(
                quoter.name, symbol, "crossings", float(len(crossing)), float(limits.most_crossed)
            )
        if tripped is not None:
            quoter.planned = False
            yield from self._stop(quoter, tripped)
            return
        held = crossing if limits.no_cross else {}
        if held and not quoter.held:
            yield ev.GuardTripped(quoter.name, symbol, "cross", float(len(held)), 0.0)
        elif quoter.held and not held:
            yield ev.GuardCleared(quoter.name, symbol)
        quoter.due[list(quoter.held - held.keys())] = True
        quoter.held, quoter.failed = set(held), None
        if quoter.adjustments:
            yield from self._withdraw_pulled(quoter)
        yield from quoting.requote(wake, held)

    def _withdraw_pulled(self, quoter: AutoQuoter) -> Actions:
        """Withdraw the quotes that an adjustment pulls. A `spent` series may still hold a released typed quote."""
        if quoter.on and self.quoting.may_quote(quoter, "simple"):
            places = np.flatnonzero(quoter.pulled & (quoter.spent | (quoter.asks > 0)))
            quoter.bids[places], quoter.asks[places], quoter.spent[places] = 0, 0, False
            series = (self.quoting.fair.series[place] for place in places.tolist())
            if entries := tuple(do.QuoteEntry(each, automated=True) for each in series if each not in quoter.typed):
                yield do.MassQuote(quoter.name, entries)
        quoter.due[quoter.pulled] = False

    def _crossing(self, quoter: AutoQuoter) -> dict[int, tuple[int, int]]:
        found = guards.crossing(quoter, self.quoting)
        return {place: prices for place, prices in found.items() if not quoter.has_pulled(place)}

    def _stop(self, quoter: AutoQuoter, tripped: ev.GuardTripped) -> Actions:
        symbol, wait = self.quoting.symbol, quoter.account.guards.resume_after
        stop = GuardStop(self._now + wait if wait else None, quoter.strategies)
        quoter.held, again = set(), quoter.failed == tripped.guard
        yield replace(tripped, resumes=stop.resumes, again=again)
        if again:  # It has sent nothing, so any quote that stands was typed meanwhile.
            yield do.AutoQuote(quoter.name, symbol, False, strategies=False)
        else:
            yield do.PullQuotes(quoter.name, symbol)
            if stop.strategies:
                yield do.PullQuotes(quoter.name, symbol, "complex")
        quoter.stop, quoter.failed = stop, tripped.guard
        if stop.resumes is not None:
            self.quoting.schedule.add(stop.resumes, Wake(symbol, "resume"))

    def resume(self) -> Actions:
        """Restart each stopped auto-quoter whose wait is over, or ended while the class was closed."""
        for quoter in self._quoters():
            if quoter.stop and quoter.stop.resumes is not None and quoter.stop.resumes <= self._now:
                failed, symbol = quoter.failed, self.quoting.symbol
                if self.quoting.exchange.is_appointed(quoter.name, symbol):
                    yield do.AutoQuote(quoter.name, symbol, True)
                    quoter.failed = failed
                else:
                    yield from self._clear(quoter)
