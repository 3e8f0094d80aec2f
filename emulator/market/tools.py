"""A member's own tools: the auto-quoter's switch, and the standing rule for exposures."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from emulator.exchange import Exchange
from emulator.market.agenda import Agenda
from emulator.market.quoter import Quoter
from emulator.market.world import Actions, ClassWorld
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.ticks import TICKS
from emulator.model.units import MAX_PRICE, MAX_SIZE, SIGN

ToolCommand = do.AutoQuote | do.ReleaseQuote | do.AutoRespond


@dataclass(slots=True)
class Tools:
    worlds: dict[str, ClassWorld]
    standing_rules: dict[str, do.AutoRespond] = field(default_factory=dict)

    def carry_out(self, command: ToolCommand, exchange: Exchange, agenda: Agenda) -> Actions:
        def refusal(reason: str, message: str) -> ev.Rejected:
            return ev.Rejected(reason, message, member=command.member)

        if isinstance(command, do.AutoRespond):
            if not (0 < command.size <= MAX_SIZE and abs(command.edge) <= MAX_PRICE):
                yield refusal(
                    "bad_parameter", f"The largest size must be from 1 to {MAX_SIZE:,}, and the edge a price."
                )
                return
            self.standing_rules[command.member] = command
            yield ev.AutoRespondSet(command.member, command.on, command.edge, command.size)
            return

        symbol = command.symbol if isinstance(command, do.AutoQuote) else exchange.class_of(command.series)
        world = self.worlds.get(symbol or "")
        if world is None:
            yield refusal("not_simulated", "The auto-quoter needs a simulated market to take its values from.")
        elif not exchange.is_appointed(command.member, world.symbol):
            yield refusal("not_appointed", f"{command.member} is not appointed to {symbol}.")
        elif isinstance(command, do.AutoQuote) and not (0 < command.size <= MAX_SIZE and 0.1 <= command.width <= 100):
            yield refusal("bad_parameter", f"The size must be from 1 to {MAX_SIZE:,}, and the width from 0.1 to 100.")
        else:
            quoter = world.quoting.makers.setdefault(command.member, Quoter(command.member, 20, 1.0, on=False))
            if isinstance(command, do.AutoQuote):
                quoter.on, quoter.size, quoter.width = command.on, command.size, float(command.width)
                world.quoting.requote_all(quoter)
                yield ev.AutoQuoteSet(command.member, command.symbol, quoter.on, quoter.size, quoter.width)
            elif quoter.on:
                quoter.manual.discard(command.series)
                quoter.due[command.series] = None
            else:
                yield refusal("bad_parameter", f"The auto-quoter is off in {symbol}: switch it on first.")
            world.plan_flush(agenda, exchange.now)

    def answers(self, exposed: ev.Exposed, exchange: Exchange) -> Iterator[do.Respond]:
        """The responses that members' standing rules give to an exposure."""
        symbol = exchange.class_of(exposed.series)
        assert symbol is not None
        ticks = TICKS[exchange.settings(symbol).ticks]
        price = ticks.floor(exposed.price) if exposed.side == "buy" else ticks.ceil(exposed.price)
        theo = self._theo(symbol, exposed.series, exchange)
        for member, rule in self.standing_rules.items():
            if rule.on and price > 0 and theo is not None and SIGN[exposed.side] * (price - theo) >= rule.edge:
                yield do.Respond(exposed.id, f"{member}#rule{exposed.seq}", member, price, min(exposed.qty, rule.size))

    def _theo(self, symbol: str, series: str, exchange: Exchange) -> int | None:
        """As the desk shows it: the simulated value, or else the middle of the NBBO."""
        mark = self.worlds[symbol].values.marks.get(series) if symbol in self.worlds else None
        if mark is not None:
            return round(mark)
        bid, ask = exchange.national_best(series)
        return round(((bid or 0) + ask) / 2) if ask else None
