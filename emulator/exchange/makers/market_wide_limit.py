"""Under the market-wide limit, ISE's "speed bump", too many quote removals take a member out of every class."""

from emulator.exchange.core import ledger
from emulator.exchange.core.checks import check_market_maker
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Maker, MarketLimit, Refusal, Timer
from emulator.model.commands import MarketRisk, Reinstate, RequestReinstatement
from emulator.model.events import MarketRemoved, MarketRiskSet, Reinstated, ReinstatementRequested
from emulator.model.settings import REINSTATEMENT_WAIT
from emulator.model.units import DAY, MAX_SIZE, MILLISECOND, format_seconds, format_time

RULE = "804(g)"


class ReinstatementDue(Timer, frozen=True):
    member: str


@handles(MarketRisk)
def set_parameters(state: ExchangeState, command: MarketRisk) -> None:
    check_market_maker(state, command.member, RULE)
    if not MILLISECOND <= command.period <= DAY:
        message = f"The period must be from 0.001 to 86,400 s, not {format_seconds(command.period)}."
        raise Refusal("bad_parameter", message, RULE)
    if not 0 <= command.removals <= MAX_SIZE:
        raise Refusal("bad_parameter", f"The removals must be from 0 to {MAX_SIZE:,}, not {command.removals:,}.", RULE)
    limit = state.market_limits.setdefault(command.member, MarketLimit())
    _drop_old_removals(state, limit)  # A longer period must not bring back removals that had stopped counting.
    limit.parameters = command if command.on else None
    _drop_old_removals(state, limit)
    state.emit(MarketRiskSet(command.member, command.period, command.removals, command.on, rule=RULE))


def _drop_old_removals(state: ExchangeState, limit: MarketLimit) -> None:
    period = limit.parameters.period if limit.parameters else 0
    limit.removals = [(time, symbol) for time, symbol in limit.removals if state.now - time < period]


def count_removal(state: ExchangeState, maker: Maker) -> None:
    """Count a quote removal. One in the same instant as a market-wide removal belongs to it, and is not counted."""
    limit = state.market_limits.get(maker.member)
    if limit is None or (parameters := limit.parameters) is None or limit.removed:
        return
    _drop_old_removals(state, limit)
    limit.removals.append((state.now, maker.symbol))
    if len(limit.removals) <= parameters.removals:
        return
    symbols = tuple(symbol for _, symbol in limit.removals)
    state.emit(MarketRemoved(maker.member, len(symbols), parameters.removals, parameters.period, symbols, rule=RULE))
    limit.removals, limit.removed = [], True
    for option_class in state.classes.values():
        if appointed := option_class.makers.get(maker.member):
            ledger.pull_quotes(state, appointed.both(), "market_wide", RULE)


def is_removed(state: ExchangeState, member: str) -> bool:
    return member in state.market_limits and state.market_limits[member].removed


def check_not_removed(state: ExchangeState, member: str) -> None:
    if is_removed(state, member):
        message = f"{member} passed its market-wide limit: ask the exchange to reinstate it."
        raise Refusal("reinstatement_required", message, RULE)


@handles(RequestReinstatement)
def request(state: ExchangeState, command: RequestReinstatement) -> None:
    if not is_removed(state, command.member):
        raise Refusal("bad_parameter", f"{command.member} has had no market-wide removal to be reinstated from.", RULE)
    limit = state.market_limits[command.member]
    if (due := limit.reinstatement_due) is not None:
        raise Refusal("bad_parameter", f"The exchange has been asked, and answers at {format_time(due, 0)}.", RULE)
    limit.reinstatement_due = due = state.now + REINSTATEMENT_WAIT
    state.set_timer(due, ReinstatementDue(command.member))
    state.emit(ReinstatementRequested(command.member, due, rule=RULE))


@handles(ReinstatementDue)
def answer_request(state: ExchangeState, timer: ReinstatementDue) -> None:
    if state.market_limits[timer.member].reinstatement_due == state.now:
        reinstate(state, Reinstate(timer.member))


def answer_requests_overnight(state: ExchangeState) -> None:
    for member, limit in state.market_limits.items():
        if limit.reinstatement_due is not None:
            reinstate(state, Reinstate(member))


@handles(Reinstate)
def reinstate(state: ExchangeState, command: Reinstate) -> None:
    """Reinstate a member after a market-wide removal. Nothing happens if it has had none."""
    check_market_maker(state, command.member, RULE)
    if is_removed(state, command.member):
        limit = state.market_limits[command.member]
        limit.removed, limit.reinstatement_due = False, None
        state.emit(Reinstated(command.member, rule=RULE))
