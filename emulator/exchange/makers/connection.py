"""When a market maker loses its connection, its quotes stand for the disconnection period and are then purged."""

from emulator.exchange.core import ledger
from emulator.exchange.core.dispatch import handles
from emulator.exchange.core.state import ExchangeState, Refusal, Timer
from emulator.model.commands import Disconnect, Reconnect, Refuse
from emulator.model.events import Disconnected, Reconnected


class PurgeDue(Timer, frozen=True):
    member: str
    symbol: str
    disconnection: int


@handles(Disconnect)
def disconnect(state: ExchangeState, command: Disconnect) -> None:
    """Start the disconnection period. A second disconnection, as when a cut-off bot ends, does not restart it."""
    member = command.member
    if member in state.disconnected:
        state.emit(Disconnected(member, command.why, None))
        return
    purges = {
        symbol: state.now + option_class.settings.disconnection_period
        for symbol, option_class in state.classes.items()
        if member in option_class.makers
    }
    lost = state.emit(Disconnected(member, command.why, min(purges.values(), default=None)))
    state.disconnected[member] = lost.seq
    for symbol, due in purges.items():
        state.set_timer(due, PurgeDue(member, symbol, lost.seq))


@handles(PurgeDue)
def purge(state: ExchangeState, timer: PurgeDue) -> None:
    """Purge a disconnected member's quotes. A purge is not a risk removal, so it needs no re-entry."""
    maker = state.classes[timer.symbol].makers.get(timer.member)
    if maker is not None and state.disconnected.get(timer.member) == timer.disconnection:
        ledger.pull_quotes(state, maker.both(), "disconnection")


@handles(Reconnect)
def reconnect(state: ExchangeState, command: Reconnect) -> None:
    if state.disconnected.pop(command.member, None) is not None:
        state.emit(Reconnected(command.member))


@handles(Refuse)
def refuse(state: ExchangeState, command: Refuse) -> None:
    raise Refusal(command.reason, command.message)
