"""A panel's note says what became of the user's last act there. It is shown whole, and only while it is true."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from console.desk.desk import Desk
from console.panels.base.queries import Query
from console.widgets.callout import Callout
from console.widgets.controls import Label, Line
from console.widgets.tables.sheet import Sheet
from emulator.model.units import SECOND

_LASTS_MS = 30_000


def refusal_facts(desk: Desk) -> tuple[object, ...]:
    """Return what could change a refusal: the selected class's state, and how many commands the user has sent."""
    view, each = desk.view, desk.selection.option_class
    meters = [(meter.parameters, bool(meter.removed)) for meter in each.risk_meters.values()]
    return (
        desk.gateway.sent, desk.live, view.date, bool(view.market_limit.out), each.phase, each.underlying_open,
        each.delayed, each.limit_state, each.auto_quoting, bool(each.pricing.stopped), each.role(view.user),
        each.settings, meters,
    )  # fmt: skip


class NoteKeeper(QObject):
    asking = Signal(bool)
    """The signal says whether a query now waits for its answer."""

    def __init__(self, panel: QWidget, name: str, desk: Desk, note: Callable[[], Label]) -> None:
        super().__init__(panel)
        self._panel, self._name, self._desk, self._note = panel, name, desk, note
        self.query: Query | None = None
        self._try_again: Callable[[], bool] | None = None
        self._judged_at = (0, 0)
        self._callout: Callout | None = None
        self._grounds: list[tuple[Callable[[], object], object]] = []
        """These are the facts that the note rests on, each with its value when the note was written."""
        self._fading = QTimer(self, singleShot=True, interval=_LASTS_MS)
        self._fading.timeout.connect(self.clear)

    def clear(self) -> None:
        note, query, self.query, self._try_again, self._grounds = self._note(), self.query, None, None, []
        note.say("")
        if self._callout is not None:
            self._callout.put_away()
        if query is not None:
            self.asking.emit(False)

    def rests_on(self, fact: Callable[[], object]) -> None:
        """Clear the note as soon as this fact changes."""
        self._grounds.append((fact, fact()))

    def keep(self) -> None:
        """Keep the new note until it fades or stops being true, and show it whole if it is a warning cut short."""
        note = self._note()
        if self.query is not None or not note.text():
            return
        self._fading.start()
        self.rests_on(lambda: refusal_facts(self._desk))
        tone = note.property("tone")
        is_cut = not note.wordWrap() and note.fontMetrics().horizontalAdvance(note.text()) > note.width()
        if tone in ("bad", "warn") and is_cut and self._panel.height() > 3 * note.height():
            self._call_out(tone, asks=False)

    def ask(self, query: Query, try_again: Callable[[], bool], *, take_keyboard: bool) -> None:
        self.query, self._try_again = query, try_again
        self._fading.start()
        self._judged_at = self._moment()
        callout = self._call_out("warn", asks=True)
        if take_keyboard:
            callout.take_keyboard()
        self.asking.emit(True)

    def _moment(self) -> tuple[int, int]:
        return self._desk.view.now // SECOND, self._desk.gateway.sent

    def _call_out(self, tone: str, *, asks: bool) -> Callout:
        note = self._note()
        if self._callout is None:
            self._callout = Callout(self._panel, self._name, note)
            self._callout.confirmed.connect(self.confirm)
            self._callout.dismissed.connect(self.clear)
        self._callout.say(note.text().removeprefix("✕ ") if asks else note.text(), tone, asks=asks)
        if isinstance(note, Line):
            note.mute()
        return self._callout

    def confirm(self) -> None:
        if self._try_again is not None and self._try_again():
            for sheet in self._panel.findChildren(Sheet):
                sheet.stop_editing()

    def check(self) -> None:
        """Clear the note if it is no longer true."""
        if any(fact() != then for fact, then in self._grounds):
            self.clear()
        elif self.query is not None and self._judged_at != self._moment():
            self._judge_again(self.query)

    def _judge_again(self, query: Query) -> None:
        """Reword or drop the query, since the market has moved and its figures with it."""
        self._judged_at = self._moment()
        if self._callout is None or not (doubt := query.doubt()):
            self.clear()
            return
        words, note = f"{doubt} {query.again}", self._note()
        note.say(f"✕ {words}")
        if isinstance(note, Line):
            note.mute()
        self._callout.reword(words)
