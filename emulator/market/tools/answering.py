"""Standing rules: answering exposures and directed orders without a person."""

from emulator.market.stage import Refused, Stage, tool
from emulator.market.world import Actions
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.ticks import TICKS
from emulator.model.units import MAX_PRICE, MAX_SIZE, SIGN


def _check(rule: do.AutoRespond | do.AutoHandle) -> None:
    if not (0 < rule.size <= MAX_SIZE and abs(rule.edge) <= MAX_PRICE):
        raise Refused("bad_parameter", f"The largest size must be from 1 to {MAX_SIZE:,}, and the edge a price.")


@tool(do.AutoRespond)
def set_exposure_rule(stage: Stage, rule: do.AutoRespond) -> Actions:
    _check(rule)
    stage.exposure_rules[rule.member] = rule
    yield ev.AutoRespondSet(rule.member, rule.on, rule.edge, rule.size)


@tool(do.AutoHandle)
def set_directed_rule(stage: Stage, rule: do.AutoHandle) -> Actions:
    _check(rule)
    stage.directed_rules[rule.member] = rule
    yield ev.AutoHandleSet(rule.member, rule.action, rule.edge, rule.size)


def answer_exposure(stage: Stage, symbol: str, exposed: ev.Exposed) -> None:
    ticks = TICKS[stage.exchange.settings(symbol).ticks]
    price = ticks.floor(exposed.price) if exposed.side == "buy" else ticks.ceil(exposed.price)
    for member, rule in stage.exposure_rules.items():
        theo = stage.theo(member, symbol, exposed.series)
        if rule.on and price > 0 and theo is not None and SIGN[exposed.side] * (price - theo) >= rule.edge:
            response = do.Respond(exposed.id, f"{member}#rule{exposed.seq}", member, price, min(exposed.qty, rule.size))
            stage.agenda.add(exposed.at, response)


def handle_directed(stage: Stage, symbol: str, order: ev.Directed) -> None:
    rule = stage.directed_rules.get(order.member)
    if rule is None or rule.action == "off":
        return
    price, theo = stage.exchange.pim_price(order.id), stage.theo(order.member, symbol, order.series)
    worth_it = price is not None and theo is not None and SIGN[order.side] * (price - theo) >= rule.edge
    if rule.action == "pim" and worth_it and order.qty <= rule.size:
        stage.agenda.add(order.at, do.Handle(order.member, order.id, "pim"))
    # It is dropped if the auction has started, and is there for one that the exchange refuses.
    stage.agenda.add(order.at, do.Handle(order.member, order.id, "release"))
