"""Standing rules answer exposures and directed orders without a person."""

from emulator.market.simulation.interface import Actions
from emulator.market.state import MarketState, Refused, tool
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.instruments.ticks import TICKS
from emulator.model.units import MAX_PRICE, MAX_SIZE, SIGN


def _check(rule: do.AutoRespond | do.AutoHandle) -> None:
    if not (0 < rule.size <= MAX_SIZE and abs(rule.edge) <= MAX_PRICE):
        raise Refused("bad_parameter", f"The largest size must be from 1 to {MAX_SIZE:,}, and the edge a price.")


@tool(do.AutoRespond)
def set_exposure_rule(state: MarketState, rule: do.AutoRespond) -> Actions:
    _check(rule)
    state.exposure_rules[rule.member] = rule
    yield ev.AutoRespondSet(rule.member, rule.on, rule.edge, rule.size)


@tool(do.AutoHandle)
def set_directed_rule(state: MarketState, rule: do.AutoHandle) -> Actions:
    _check(rule)
    state.directed_rules[rule.member] = rule
    yield ev.AutoHandleSet(rule.member, rule.action, rule.edge, rule.size)


def answer_exposure(state: MarketState, symbol: str, exposed: ev.Exposed) -> None:
    ticks = TICKS[state.exchange.settings(symbol).ticks]
    price = ticks.floor(exposed.price) if exposed.side == "buy" else ticks.ceil(exposed.price)
    for member, rule in state.exposure_rules.items():
        theo = state.theo(member, symbol, exposed.series)
        if rule.on and price > 0 and theo is not None and SIGN[exposed.side] * (price - theo) >= rule.edge:
            response = do.Respond(exposed.id, f"{member}#rule{exposed.seq}", member, price, min(exposed.qty, rule.size))
            state.schedule.add(exposed.at, response)


def handle_directed(state: MarketState, symbol: str, order: ev.Directed) -> None:
    rule = state.directed_rules.get(order.member)
    if rule is None or rule.action == "off":
        return
    price, theo = state.exchange.pim_price(order.id), state.theo(order.member, symbol, order.series)
    worth_it = price is not None and theo is not None and SIGN[order.side] * (price - theo) >= rule.edge
    if rule.action == "pim" and worth_it and order.qty <= rule.size:
        state.schedule.add(order.at, do.Handle(order.member, order.id, "pim"))
    # It is dropped if the auction has started, and is there for one that the exchange refuses.
    state.schedule.add(order.at, do.Handle(order.member, order.id, "release"))
