"""Previews are read-only questions to the market, about what a rotation or the auto-quoter would do now."""

from console.desk.playing.clock import Clock
from console.desk.state import DeskState
from console.views.market.class_status import Holds
from console.views.state.classes import ClassView
from emulator.model import events as ev
from emulator.model.quote_terms import Profile, Terms
from emulator.model.top import Top
from emulator.model.units import SECOND


class Previews:
    def __init__(self, state: DeskState, clock: Clock) -> None:
        self._state, self._clock = state, clock
        self._imbalances: dict[str, tuple[int, int, list[ev.Imbalance]]] = {}
        self._rotations: dict[str, tuple[int, list[ev.Event]]] = {}
        self._blocks: dict[str, tuple[int, int, ev.RapidBlocked | None]] = {}

    def reset(self) -> None:
        """Forget the answers, for a new session or another moment of this one."""
        self._imbalances, self._rotations, self._blocks = {}, {}, {}

    def rotation(self, series: str) -> list[ev.Event]:
        """Return what a rotation would do in the series now, or nothing if there is no exchange to ask."""
        if self._state.market is None:
            return []
        if series not in self._rotations or self._rotations[series][0] != self._state.view.seq:
            self._rotations[series] = (self._state.view.seq, self._state.market.exchange.preview(series))
        return self._rotations[series][1]

    def quotes(self, symbol: str, terms: Terms, series: list[str], profile: Profile) -> dict[str, Top]:
        """Return what the auto-quoter would send on these terms. Raise an InputError if it refuses them."""
        market = self._state.market
        return market.preview_quotes(self._state.view.user, symbol, terms, series, profile) if market else {}

    def imbalances(self, symbol: str) -> list[ev.Imbalance]:
        """Return what would keep the class shut if it rotated now. A large class is asked once a market second."""
        view, each = self._state.view, self._state.view.classes[symbol]
        if self._state.market is None or each.phase == "open":
            return each.imbalances
        seq, at, found = self._imbalances.get(symbol, (-1, 0, []))
        if self._is_old(each, seq, at):
            found = self._state.market.exchange.imbalances(symbol)
            self._imbalances[symbol] = (view.seq, view.now, found)
        return found

    def holds(self, each: ClassView) -> Holds:
        """Return the imbalances and the rapid-opening block that remain from the class's last try at opening."""
        market, view, blocked = self._state.market, self._state.view, each.blocked
        if market is not None and blocked is not None:
            seq, at, blocked = self._blocks.get(each.symbol, (-1, 0, None))
            if self._is_old(each, seq, at):
                blocked = market.exchange.rapid_block(each.symbol)
                self._blocks[each.symbol] = (view.seq, view.now, blocked)
        return Holds(self.imbalances(each.symbol) if each.imbalances else (), blocked)

    def _is_old(self, each: ClassView, seq: int, at: int) -> bool:
        view = self._state.view
        return seq != view.seq and not (self._clock.running and len(each.series) > 500 and 0 < view.now - at < SECOND)
