"""A `Market` plays a scenario, with the exchange and everyone around it on one clock."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from emulator.exchange import Exchange
from emulator.market import closing, expiry, market_control, night
from emulator.market.reviews import Reviews
from emulator.market.schedule import Schedule, Wake
from emulator.market.simulation.edition1.class_day import ClassDay
from emulator.market.simulation.edition2.class_market import ClassMarket
from emulator.market.simulation.edition3.class_market import build_class
from emulator.market.simulation.interface import SimulatedClass
from emulator.market.state import TOOLS, MarketState, Refused
from emulator.market.tools import auto_quoting, curves, following, positions, pull_all, standing_rules
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.measures.fees import OptionFees
from emulator.model.quote_terms import Profile, Terms
from emulator.model.scenario import Scenario
from emulator.model.settings import Listing
from emulator.model.top import Top
from emulator.model.units import CLOSING_BELL, DAY, OPENING_BELL, start_of_day
from emulator.pricing import calendar

# Importing one registers it.
_TOOL_MODULES = (auto_quoting, curves, following, market_control, positions, pull_all, standing_rules)
_MODELS: dict[int, Callable[[Scenario, Listing, int, Exchange, Schedule], SimulatedClass]] = {
    1: ClassDay.build,
    2: build_class,
    3: build_class,
}
_OF_NO_INTEREST = frozenset({ev.Valued, ev.Booked, ev.Cancelled, ev.BackupChanged, ev.CurvesMoved})
_TOPS = (ev.Bbo, ev.SeriesOpened)
_QUOTES = frozenset({ev.Quoted, ev.AwayQuoted, ev.ComplexQuoted})


@dataclass(slots=True, init=False, eq=False)
class Market:
    """The same scenario and the same commands at the same times give the same events, however time is sliced."""

    scenario: Scenario
    exchange: Exchange
    _state: MarketState
    _watchers: dict[str, SimulatedClass]
    """Each series has the simulated class that watches its best prices."""
    _reviews: Reviews
    _steps_done: int
    _events: list[ev.Event]

    def __init__(self, scenario: Scenario, progress: Callable[[float], None] = lambda _: None) -> None:
        """`progress` is told what share of the simulated classes has been built. It may raise, to stop that."""
        self.scenario = scenario
        self.exchange = Exchange(scenario.classes, seed=scenario.seed, date=scenario.date)
        self.exchange.advance_to(scenario.start)
        self._state = state = MarketState(scenario, self.exchange, scenario.date, OptionFees(scenario.user))
        state.accounts = {each.symbol: {} for each in scenario.classes}
        self._steps_done, self._events, self._watchers = 0, [], {}
        self._reviews = Reviews(scenario.seed, scenario.user, self.exchange, state.schedule)
        for index, listing in enumerate(each for each in scenario.classes if each.symbol in scenario.simulations):
            progress(index / len(scenario.simulations))
            simulated = state.simulated[listing.symbol] = _MODELS[scenario.simulations[listing.symbol].model](
                scenario, listing, index, self.exchange, state.schedule
            )
            self._watchers.update(dict.fromkeys(listing.series, simulated))
            state.stocks[listing.symbol] = simulated.price
            self._watch_for_errors(listing.symbol)
            self._act(curves.start_from_the_market(state, scenario.user, listing.symbol))
        self._plan_day(0)

    @property
    def now(self) -> int:
        return self.exchange.now

    @property
    def next_time(self) -> int | None:
        """Return the time at which something next happens by itself, if anything will."""
        times = (self.exchange.next_timer, self._next_step, self._state.schedule.next_time)
        due = [time for time in times if time is not None]
        return max(min(due), self.now) if due else None

    def advance_to(self, time: int) -> list[ev.Event]:
        """Play everything up to and including `time`. A step that starts the next day may take the clock beyond it."""
        self._play(time)
        return self._take_events()

    def send(self, command: do.Command) -> list[ev.Event]:
        """Carry out a command now, after anything else that is due now, and play what it sets off at once."""
        self._play(self.now)
        self._obey(command)
        self._play(self.now)
        return self._take_events()

    def finish_reviews(self) -> list[ev.Event]:
        """Bring forward the requests and rulings that a simulated market still has to come, as a night does."""
        self._act(self._reviews.finish_day())
        return self._take_events()

    def is_suspended(self, member: str) -> bool:
        """Return whether the member is between `pull_all` and `resume_all`, when its unattended trading must wait."""
        return member in self._state.suspensions

    def is_auto_quoting(self, member: str, symbol: str, book: do.Book) -> bool:
        simulated = self._state.simulated.get(symbol)
        status = simulated.auto_quoting.status_of(member) if simulated else None
        return status is not None and book in status.running

    def preview_quotes(
        self, member: str, symbol: str, terms: Terms, series: Iterable[str], profile: Profile | None = None
    ) -> dict[str, Top]:
        """Return what the auto-quoter would quote under a profile, or the one in force. Bad terms raise InputError."""
        try:
            return auto_quoting.preview(self._state, member, symbol, terms, series, profile)
        except Refused as refusal:
            raise InputError(refusal.args[1]) from None

    def _play(self, until: int) -> None:
        schedule = self._state.schedule
        while (time := self.next_time) is not None and time <= max(until, self.now):
            self._observe(self.exchange.advance_to(time))
            if (step := self._next_step) is not None and step <= time and not self._step_waits(time):
                self._steps_done += 1
                self._obey(self.scenario.steps[self._steps_done - 1].command)
            elif (due := schedule.next_time) is not None and due <= time:
                self._carry_out(schedule.pop())
        self._observe(self.exchange.advance_to(max(until, self.now)))

    @property
    def _next_step(self) -> int | None:
        steps = self.scenario.steps
        return steps[self._steps_done].at if self._steps_done < len(steps) else None

    def _step_waits(self, time: int) -> bool:
        """A stock trade at midnight waits until the price has taken in the dividend and interest already paid."""
        step, schedule = self.scenario.steps[self._steps_done], self._state.schedule
        if isinstance(step.command, do.TradeStock) and schedule.is_next("night"):
            simulated = self._state.simulated.get(step.command.symbol)
            if isinstance(simulated, ClassMarket) and simulated.carry_until(time // DAY) != (1, 0):
                return True
        others = (self.exchange.next_timer, schedule.next_time)
        return step.wait and any(due is not None and due <= time for due in others)

    def _carry_out(self, item: do.Command | Wake) -> None:
        """Carry out a scheduled item, unless the order that it was planned for has since moved on."""
        state, exchange = self._state, self.exchange
        match item:
            case Wake(task="close") if closing.is_put_off(state, item):
                pass
            case Wake(task="tick"):
                self._act(following.before_a_tick(state, item.symbol))
                self._act(state.simulated[item.symbol].wake(item))
                self._act(positions.hedge(state, item.symbol))
                if item.symbol in self._reviews.markets:
                    self._reviews.note_values(item.symbol)
            case Wake(task="curves"):
                self._act(following.before_the_bell(state, item.symbol))
            case Wake():
                self._act(state.simulated[item.symbol].wake(item))
                if item.task == "morning":
                    following.plan_morning(state, item.symbol)
            case do.Cancel() | do.Handle() if not exchange.is_open_order(item.id):
                pass
            case do.Handle() if exchange.takes_responses(item.id):
                pass
            case do.Respond() if not exchange.takes_responses(item.to):
                pass
            case do.RequestReview() | do.RuleOnTrade() if not exchange.would_take(item):
                pass
            case do.Reenter() if exchange.awaits_reinstatement(item.member):
                state.held_reentries.setdefault(item.member, []).append(item)
            case _:
                self._act([item])

    def _obey(self, command: do.Command) -> None:
        if isinstance(command, do.NextDay) and self.exchange.would_take(command):
            self._act(self._reviews.finish_day())
        self._act([command])

    def _act(self, actions: Iterable[do.Command | ev.Event]) -> None:
        for action in actions:
            if isinstance(action, ev.Event):
                self._observe(self.exchange.announce(action))
            elif (tool := TOOLS.get(type(action))) is None:
                self._observe(self.exchange.send(action))
            else:
                try:
                    self._act(tool(self._state, action))
                except Refused as refusal:
                    self._act([ev.Rejected(refusal.args[0], refusal.args[1], member=getattr(action, "member", None))])

    def _observe(self, events: list[ev.Event]) -> None:
        self._events += events
        for event in events:
            kind = type(event)
            if kind in _OF_NO_INTEREST or (kind in _QUOTES and getattr(event, "automated", False)):
                continue
            if isinstance(event, _TOPS):
                if watcher := self._watchers.get(event.series):
                    watcher.see_top(event)
            elif isinstance(event, ev.Accepted):
                self._state.fees.note(event)
            else:
                self._react(event)

    def _react(self, event: ev.Event) -> None:
        state = self._state
        if state.suspensions and (suspension := state.suspensions.get(getattr(event, "member", ""))):
            suspension.forget_overridden(event)
        if isinstance(event, ev.DayStarted):
            yesterday, state.date = state.date, event.date
            self._act(night.pass_night(state, yesterday))
            self._start_day(start_of_day(event.at))
            return
        if isinstance(event, ev.MarketRemoved) and any(
            event.member in each.rival_names for each in state.simulated.values()
        ):
            state.schedule.add(event.at, do.RequestReinstatement(event.member))
        if isinstance(event, ev.Reinstated):
            for reentry in state.held_reentries.pop(event.member, ()):
                state.schedule.add(event.at, reentry)
            for each in state.simulated.values():
                self._act(each.observe(event))
        if isinstance(event, ev.REVIEWS):
            self._follow_review(event)
        symbol = getattr(event, "symbol", None) or self.exchange.class_of(getattr(event, "series", ""))
        if symbol is None:
            return
        match event:
            case ev.StockPrice() | ev.UnderlyingOpened() if event.price is not None:
                if isinstance(event, ev.UnderlyingOpened) and event.price != state.stocks.get(symbol):
                    state.unsettled_until[symbol] = event.at + following.SETTLING
                state.stocks[symbol] = event.price
            case ev.Trade() | ev.Routed():
                positions.record(state, symbol, event)
                positions.charge(state, symbol, event)
                following.note_fill(state, symbol, event)
                if symbol not in state.simulated:  # In a simulated class, hedges wait for the stock's next tick.
                    self._act(positions.hedge(state, symbol))
                elif symbol in self._reviews.markets and isinstance(event, ev.Trade):
                    self._reviews.see_trade(symbol, event)
            case ev.ComplexFill():
                positions.charge(state, symbol, event)
                self._reviews.see_complex_fill(symbol, event)
            case ev.Configured():
                self._watch_for_errors(symbol)
                if "closes_at" in event.changed and symbol in state.simulated:
                    closing.plan(state, symbol)
            case ev.VolatilityShocked(followed=True):
                self._act(curves.move_with_the_market(state, event))
            case ev.StockGapped():
                state.unsettled_until[symbol] = event.at + following.SETTLING
            case ev.Exposed():
                standing_rules.answer_exposure(state, symbol, event)
            case ev.Directed():
                standing_rules.handle_directed(state, symbol, event)
            case ev.ClassClosed():
                state.closed_at[symbol] = event.at
            case ev.SeriesExpired():
                expiry.forget_unreported(state, event)
        if isinstance(event, ev.UnderlyingOpened) and event.counts:
            self._act(expiry.settle_due(state, symbol, start_of_day(event.at) + OPENING_BELL))
        if simulated := state.simulated.get(symbol):
            self._act(simulated.observe(event))
            if isinstance(event, ev.QuotesPulled) and event.reason == "disconnection":
                simulated.auto_quoting.follow_curves(event.member)  # The desk's own connection is sound.

    def _watch_for_errors(self, symbol: str) -> None:
        if isinstance(simulated := self._state.simulated.get(symbol), ClassMarket):
            self._reviews.watch(symbol, simulated.fair)

    def _follow_review(self, event: ev.Review) -> None:
        state, symbol = self._state, self.exchange.class_of(event.series)
        self._reviews.follow(event)
        refund = state.fees.refund(event)
        if symbol is not None and isinstance(event, ev.Correction):
            positions.correct(state, symbol, event)
            if refund:
                state.account(state.fees.member, symbol).cash += refund
            if symbol not in state.simulated:
                self._act(positions.hedge(state, symbol))

    def _plan_day(self, midnight: int) -> None:
        state, rivals = self._state, {}
        for simulated in state.simulated.values():
            morning = simulated.plan_day(midnight)
            settings = self.exchange.settings(simulated.symbol)
            if settings.closes_at != CLOSING_BELL:
                closing.plan(state, simulated.symbol)
            elif (close := calendar.closes_at(state.date, settings)) < CLOSING_BELL:
                # Edition 1's participants know of no half days.
                state.schedule.add(midnight + close, Wake(simulated.symbol, "close"))
            if self.scenario.simulations[simulated.symbol].directed_share:
                rivals.update(dict.fromkeys(simulated.rival_names, morning))
        for name, morning in rivals.items():
            state.schedule.add(morning, do.AcceptDirected(name, True))

    def _start_day(self, midnight: int) -> None:
        """Plan a new day, and drop what was planned for the last one, except re-entries."""
        schedule = self._state.schedule
        while (step := self._next_step) is not None and step < midnight:
            self._steps_done += 1
        reentries = [item for _, _, item in sorted(schedule.entries) if isinstance(item, do.Reenter)]
        schedule.entries.clear()
        self._reviews.start_day()
        self._plan_day(midnight)
        for reentry in reentries:
            schedule.add(midnight, reentry)

    def _take_events(self) -> list[ev.Event]:
        events, self._events = self._events, []
        return events
