"""The overview keeps every class's needs, Greeks and P&L. In a large bin it works them out a part at a time."""

from collections import Counter
from collections.abc import Iterable

from PySide6.QtCore import QObject, QTimer

from console.desk.desk import Desk
from console.panels.base.throttle import Throttle
from console.panels.board.class_greeks import Exposure, Exposures
from console.views.market.needs import Group, Need, need_of
from console.views.positions.pnl import profit, stock_profit
from emulator.pricing.stages import at_once

_CLASSES_AT_ONCE = 60
_POSITIONS_AT_ONCE, _CLASSES_PRICED_AT_ONCE = 100, 12


class Overview:
    def __init__(self, owner: QObject, desk: Desk) -> None:
        self._desk = desk
        self._next_turn = QTimer(owner, singleShot=True, interval=20)
        self._next_turn.timeout.connect(desk.changed)
        self.reset()

    def reset(self) -> None:
        self._desk.chores.drop(self)
        self.needs: dict[str, Need] = {}
        self.counts: Counter[Group] = Counter()
        self.profits: Counter[str] = Counter()
        """Each class's P&L is in cents."""
        self._exposures = Exposures()
        self._for_needs, self._for_profits, self._for_greeks, self._for_turn = (Throttle(self._desk) for _ in range(4))
        self._last, self._user_changes = (0, 0), 0
        self._unchecked: list[str] = []
        self.exposures_whole = False
        """Every class has been priced, at least roughly, since the session or the moment came on view."""

    @property
    def exposures(self) -> dict[str, Exposure]:
        return self._exposures.by_class

    @property
    def settling(self) -> bool:
        """The market stands still, but some classes' Greeks have yet to be renewed."""
        return self._exposures.waiting and not self._desk.clock.running

    def update(self) -> None:
        """Renew the figures. A change while the clock stands is the user's own doing, so it shows at once."""
        desk, view = self._desk, self._desk.view
        running, held, changes_before = desk.clock.running, len(view.account.positions), self._user_changes
        self._user_changes += view.now == self._last[0] and view.seq != self._last[1] and not desk.queued
        self._last = view.now, view.seq
        moved_on = self._for_turn.due(0)
        # Only the pacer comes back for what is left undone.
        if desk.clock.paced and running and len(view.classes) > _CLASSES_AT_ONCE:
            if self._user_changes != changes_before or not self.needs:
                self._find_needs(view.classes)
            elif moved_on:
                self._unchecked = self._unchecked or list(view.classes)
                self._find_needs(self._unchecked[:_CLASSES_AT_ONCE])
                del self._unchecked[:_CLASSES_AT_ONCE]
        elif self._for_needs.due(0, desk.market is None):
            self._find_needs(view.classes)
        if self._for_profits.due(held // 5, self._user_changes):
            self._mark_to_market()
        in_turns = desk.clock.paced and (held > _POSITIONS_AT_ONCE or len(view.classes) > _CLASSES_PRICED_AT_ONCE)
        if self._for_greeks.due(held, self._user_changes):
            self._exposures.survey(view, patient=in_turns and running)
        if not in_turns:
            self._exposures.finish(view)
        elif not (desk.queued or desk.seeking) and (moved_on or not running):
            self._price_in_turn()
        self.exposures_whole |= not self._exposures.has_new
        self.counts["inbox"] = len(view.inbox.live)

    def _price_in_turn(self) -> None:
        desk, exposures = self._desk, self._exposures
        exposures.take_in_new(desk.view)
        if not desk.clock.running:
            desk.chores.drop(self)
            at_once(exposures.take_turn(desk.view))
            if exposures.waiting:
                self._next_turn.start()
        elif exposures.waiting and exposures.rested and self not in desk.chores:
            desk.chores.start(self, exposures.take_turn(desk.view))

    def _find_needs(self, symbols: Iterable[str]) -> None:
        view, holds = self._desk.view, self._desk.previews.holds
        asking = {view.class_of(item.series).symbol for item in view.inbox.live.values()}
        for each in map(view.classes.__getitem__, symbols):
            self.needs[each.symbol] = need_of(view, each, holds(each), in_inbox=each.symbol in asking)
        self.counts = Counter(group for need in self.needs.values() for group in need.groups)

    def _mark_to_market(self) -> None:
        view = self._desk.view
        self.profits = Counter({symbol: stock_profit(view, symbol) for symbol in view.account.shares})
        self.profits.update({symbol: carry.total for symbol, carry in view.account.carry.items()})
        for position in view.account.positions.values():
            self.profits[position.symbol] += profit(view, position)
