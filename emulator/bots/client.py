"""A bot in Python is a subclass of `Bot`. Prices are whole cents, and events are those of `openbell.events`."""

import sys
from contextlib import redirect_stdout, suppress
from heapq import heappop
from typing import Any

import msgspec

from emulator.bots.known_market import Fill, OptionClass
from emulator.bots.protocol import VERSION
from emulator.bots.trader import Trader
from emulator.bots.wire_reader import from_wire, read_time
from emulator.model import events as ev
from emulator.model.top import NO_TOP, top_of
from emulator.model.units import DAY, SIGN, format_time

_CHANGES_A_CLASS = (
    ev.StockPrice, ev.UnderlyingOpened, ev.UnderlyingWaived, ev.ClassOpened, ev.CurveFitted, ev.CurveSet, ev.RiskSet,
    ev.CurvesMoved, ev.Reentered, ev.Appointed, ev.Configured,
)  # fmt: skip
_CHANGES_ALL = (ev.Reinstated, ev.AllResumed, ev.Reconnected, ev.DayStarted)
_ONLY_OF_QUOTES = ("reentry_required", "reinstatement_required", "no_risk_parameters", "crossed_quote", "bad_price")
_MAY_MAKE_READY = (ev.UnderlyingOpened, ev.UnderlyingWaived, ev.DelaySet)


class Bot(Trader):
    """Override the `on_` methods that you care about. By the time one is called, all of the turn's events have been
    applied. Of what happened before it started, or while it was stopped, it is told only what still stands."""

    # What happens

    def on_start(self) -> None: ...
    def on_change(self, symbol: str) -> None:
        """The class may be quoted, and its quotes need working out again: its stock or its curves have moved, a quote
        has traded, or quoting is possible again."""

    def on_stock(self, symbol: str, price: int) -> None: ...
    def on_ready(self, symbol: str) -> None:
        """You are the class's PMM, and could open it now."""

    def on_imbalance(self, event: ev.Imbalance) -> None: ...
    def on_open(self, symbol: str) -> None: ...
    def on_fill(self, fill: Fill) -> None: ...
    def on_exposure(self, event: ev.Exposed) -> None:
        """An exposed order waits for responses. The event's `side` is the order's."""

    def on_removal(self, event: ev.QuotesRemoved) -> None: ...
    def on_market_removal(self, event: ev.MarketRemoved) -> None: ...
    def on_reject(self, event: ev.Rejected) -> None:
        print(f"{format_time(self.now, 3)} rejected: {event.message}", file=sys.stderr)

    def on_event(self, event: ev.Event) -> None:
        """This is called for every event as it happens. A field that would name another member is None."""

    # The protocol

    def run(self) -> None:
        """Take turns on standard input and output until Openbell ends. What is printed goes to standard error."""
        if sys.stdin.isatty():
            sys.exit(f"This is a bot. Start it with: openbell --bot {sys.argv[0]}")
        out = sys.stdout.buffer
        with redirect_stdout(sys.stderr), suppress(BrokenPipeError):
            for line in sys.stdin.buffer:
                out.write(self.answer(line))
                out.flush()

    def answer(self, line: bytes) -> bytes:
        message = msgspec.json.decode(line)
        if "protocol" in message:
            self._begin(message)
            return msgspec.json.encode({"steps": [], "wake": message["at"]}) + b"\n"
        self.now = read_time(message["at"])
        self._take_turn([event for event in map(from_wire, message["events"]) if event is not None])
        answer: dict[str, object] = {"steps": self._steps}
        if self._plans and self._plans[0][0] // DAY == self._clock // DAY:
            answer["wake"] = format_time(self._plans[0][0])
        self._steps = []
        return msgspec.json.encode(answer, enc_hook=lambda number: number.item()) + b"\n"

    def _begin(self, greeting: dict[str, Any]) -> None:
        if greeting["protocol"] != VERSION:
            raise RuntimeError(f"this client speaks protocol {VERSION}, not {greeting['protocol']}")
        super()._begin(greeting)
        self._started = False

    def _take_turn(self, events: list[ev.Event]) -> None:
        changed: dict[str, None] = {} if self._started else dict.fromkeys(self.classes)
        for event in events:
            self._apply(event)
            self._follow(event, changed)
        if not self._started:
            self._started = True
            self.on_start()
        self._tell(events)
        while self._plans and self._plans[0][0] <= self._clock:
            _, _, act, arguments = heappop(self._plans)
            act(*arguments)
        for symbol in filter(self.may_quote, changed):
            self.on_change(symbol)

    def _follow(self, event: ev.Event, changed: dict[str, None]) -> None:
        """Keep track of which quotes stand, and of which classes have changed."""
        match event:
            case ev.Bbo():
                pass
            case ev.Quoted():
                self._sent.setdefault(event.series, top_of(event))
            case ev.AwayQuoted():
                if (listed := self.class_of.get(event.series)) and not listed.surface:
                    changed[listed.symbol] = None
            case ev.Trade() | ev.QuoteSideDropped() if listed := self.class_of.get(event.series):
                if isinstance(event, ev.QuoteSideDropped) or self._fills(event):
                    self._sent[event.series] = self.quotes.get(event.series, NO_TOP)
                    changed |= {listed.symbol: None} if isinstance(event, ev.Trade) else {}
            case ev.TradeBusted() if self.member in (event.buyer, event.seller) and event.series in self.class_of:
                changed[self.class_of[event.series].symbol] = None
            case ev.QuotesRemoved(book="simple") | ev.QuotesPulled(book="simple"):
                self._forget(self.classes[event.symbol])
            case ev.StockTraded():
                with suppress(ValueError):  # It may have been the person's.
                    self._shares_on_the_way.remove((event.symbol, SIGN[event.side] * event.qty))
            case ev.Rejected():
                self._sent = dict(self.quotes)  # Some of what was sent may not have been taken.
                if event.id is None and event.reason not in _ONLY_OF_QUOTES:
                    self._shares_on_the_way = []
            case _ if isinstance(event, _CHANGES_ALL):
                self._sent = dict(self.quotes)
                changed |= dict.fromkeys(self.classes)
                if not isinstance(event, ev.Reinstated):  # What was on its way has been dropped.
                    self._shares_on_the_way = []
            case _ if isinstance(event, _CHANGES_A_CLASS):
                changed[event.symbol] = None

    def _tell(self, events: list[ev.Event]) -> None:
        refusals: set[tuple[str, str | None]] = set()
        for event in events:
            if event.at == self.now:
                self.on_event(event)
                for fill in self._fills(event):
                    self.on_fill(fill)
                if isinstance(event, ev.Exposed):
                    self.on_exposure(event)
                elif isinstance(event, ev.Rejected) and (event.message, event.id) not in refusals:
                    refusals.add((event.message, event.id))
                    self.on_reject(event)
        if any(isinstance(each, ev.Reconnected) for each in events):  # Its re-entry may have been lost.
            events = [*events, *(each for listed in self.classes.values() for each in listed.removals.values())]
        news = (x for x in events if isinstance(x, ev.StockPrice | ev.Imbalance | ev.ClassOpened | ev.QuotesRemoved))
        latest = {(type(x), x.symbol, getattr(x, "series", ""), getattr(x, "book", "")): x for x in news}
        for event in latest.values():
            self._tell_if_it_stands(event, self.classes[event.symbol])
        for symbol in dict.fromkeys(event.symbol for event in events if isinstance(event, _MAY_MAKE_READY)):
            if self.classes[symbol].is_ready and self.classes[symbol].role == "pmm":
                self.on_ready(symbol)
        if self.market_removal is not None and self.market_removal in events:
            self.on_market_removal(self.market_removal)

    def _tell_if_it_stands(self, event: ev.Event, listed: OptionClass) -> None:
        match event:
            case ev.StockPrice():
                self.on_stock(event.symbol, event.price)
            case ev.Imbalance() if event in listed.imbalances:
                self.on_imbalance(event)
            case ev.ClassOpened() if listed.phase == "open":
                self.on_open(event.symbol)
            case ev.QuotesRemoved() if listed.removals.get(event.book) is event:
                self.on_removal(event)


class InProcess:
    """This link leads to a bot that is an object in this program. What the bot raises is not caught."""

    def __init__(self, bot: Bot) -> None:
        self._bot, self._line = bot, b""

    def ask(self, line: bytes) -> None:
        self._line = line

    def answer(self, patience: float | None) -> bytes:
        return self._bot.answer(self._line)

    def close(self) -> None:
        pass
