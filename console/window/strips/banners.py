"""The alert strip shows the most urgent alert with its buttons, and keeps the rest behind "N more".

It never changes height, takes the keyboard or stops the market.
"""

from collections.abc import Sequence
from functools import partial
from itertools import count

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QFrame, QScrollArea, QWidget

from console.panels.base.banner import Banner
from console.widgets.controls import Line, button, column, holder, named, no_mnemonic, row, set_tone

_URGENCY = {"bad": 1, "warn": 2, "accent": 3}
_MOST_LISTED, _ROWS_IN_SIGHT = 50, 10


_Key = tuple[str, ...]


def _key(banner: Banner) -> _Key:
    return (banner.name, *(offer.name for offer in banner.offers))


def _urgency(banner: Banner) -> int:
    """Rank an alert. One that affects the whole desk comes first, and the answer to the user's last act is urgent."""
    answer = banner.name in ("message", "past", "undo", "pulled_all", "resumed")
    return 0 if banner.name == "trouble" else 1 if answer else _URGENCY.get(banner.tone, 3)


class _Alert(QFrame):
    def __init__(self, banner: Banner) -> None:
        super().__init__()
        self.setObjectName(f"banner_{banner.name}")
        self.banner, self.line = banner, Line(name=f"banner_{banner.name}_text")
        self._buttons = [
            button(f"banner_{banner.name}_{offer.name}", offer.text, partial(self._take_up, number))
            for number, offer in enumerate(banner.offers)
        ]
        for each in self._buttons:
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        line = row(self.line, *self._buttons)
        line.setContentsMargins(6, 0, 4, 0)
        self.setLayout(line)

    def _take_up(self, number: int) -> None:
        self.banner.offers[number].act()

    def follow(self, banner: Banner | None, waiting: str = "") -> None:
        """Show the alert as it is now. `banner` is None once the alert is no longer true."""
        self.banner = banner or self.banner
        self.line.say(banner.text if banner else f"Cleared. {waiting}".rstrip(), "" if banner else "dim")
        set_tone(self, banner.tone if banner else "", "banner")
        for each, offer in zip(self._buttons, self.banner.offers, strict=True):
            each.setText(no_mnemonic(offer.text))
            each.setAccessibleName(offer.text)
            each.setEnabled(banner is not None)

    def discard(self) -> None:
        for each in (self, *self.findChildren(QWidget)):
            each.setObjectName("")  # Its successor may have the same names before this one has gone.
        self.hide()
        self.deleteLater()


class Banners(QWidget):
    """While the pointer is on the strip or its list, every alert keeps its place. One that has stopped being true
    says so and its buttons go dead, so a second click cannot fall on the next one's."""

    def __init__(self, window: QWidget) -> None:
        super().__init__()
        named(self, "alerts", "Alerts")
        self._given: Sequence[Banner] = ()
        self._arrivals: dict[tuple[str, str], int] = {}
        self._counter = count()
        self._alerts: dict[_Key, _Alert] = {}
        """These alerts have widgets: first the one in the strip, then those in the list."""
        self._calm = Line(name="alerts_calm")
        self._calm.setIndent(6)
        self._place = row(self._calm)
        self.more = button("alerts_more", "More alerts", self._toggle, "Show or hide the other alerts.")
        self.more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        policy = self.more.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.more.setSizePolicy(policy)
        line = row()
        line.addLayout(self._place, 1)
        line.addWidget(self.more)
        self.setLayout(line)
        self._rows = column(None)
        self.list = named(QScrollArea(window, widgetResizable=True), "alerts_list", "Other alerts")
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setWidget(holder(self._rows))
        self.list.hide()

    def say_needs(self, needs: str) -> None:
        """Set the text that the strip shows while it has no alert."""
        self._calm.say(needs or "No alerts.", "warn" if needs else "dim")

    def texts(self) -> list[str]:
        """Return the text of every alert, whether it is in the strip or behind it."""
        return [banner.text for banner in self._given]

    def holds(self, name: str) -> bool:
        """Tell whether a control of this name belongs to one of the alerts."""
        return any(
            name.removeprefix(f"banner_{each.name}") in ("", "_text", *(f"_{offer.name}" for offer in each.offers))
            for each in self._given
        )

    def _in_order(self) -> dict[_Key, Banner]:
        """Order the alerts by urgency, and then the latest first. An alert with a new message counts as new."""
        arrivals = [(each.name, each.text if each.name in ("message", "undo") else "") for each in self._given]
        now = next(self._counter)
        self._arrivals = {arrival: self._arrivals.get(arrival, now) for arrival in arrivals}
        ranked = sorted(
            zip(self._given, arrivals, strict=True), key=lambda pair: (_urgency(pair[0]), -self._arrivals[pair[1]])
        )
        return {_key(banner): banner for banner, _ in ranked}

    def show_banners(self, banners: Sequence[Banner]) -> None:
        """Show these alerts. Each keeps its widgets for as long as it stays, so that a click is never lost."""
        self._given = banners
        wanted, listing = self._in_order(), not self.list.isHidden()
        held = list(self._alerts) if self.underMouse() or (listing and self.list.underMouse()) else []
        keys = list(dict.fromkeys([*held, *wanted]))[: 1 + _MOST_LISTED * listing]
        if keys != list(self._alerts):
            self._arrange(keys, wanted)
        others = [banner for key, banner in wanted.items() if key != keys[0]]
        for key, alert in self._alerts.items():
            alert.follow(wanted.get(key), f"Next: {others[0].text}" if others and key == keys[0] else "")
        self._calm.setVisible(not keys)
        self.more.setFixedWidth(self.fontMetrics().horizontalAdvance("000 more ▼") + 24)
        self.more.setText(f"{len(others):,} more {'▲' if listing else '▼'}")
        self.more.setVisible(bool(others) or len(keys) > 1)
        set_tone(self.more, "bad" if any(each.tone == "bad" for each in others) else "")
        if listing and len(keys) < 2:
            self._toggle()
        elif listing:
            rows = min(len(keys) - 1, _ROWS_IN_SIGHT)
            corner = self.mapTo(self.window(), QPoint(0, self.height()))
            self.list.setGeometry(corner.x(), corner.y(), self.width() - self.more.width(), rows * self.height() + 2)

    def start_over(self) -> None:
        """Drop the alerts that are no longer true, wherever the pointer is."""
        self._arrange([], {})
        self.show_banners(self._given)

    def _arrange(self, keys: list[_Key], wanted: dict[_Key, Banner]) -> None:
        for key, alert in self._alerts.items():
            self._place.removeWidget(alert)
            self._rows.removeWidget(alert)
            if key not in keys:
                alert.discard()
        self._alerts = {key: self._alerts.get(key) or _Alert(wanted[key]) for key in keys}
        for number, alert in enumerate(self._alerts.values()):
            alert.setMinimumHeight(self.height() if number else 0)
            if number:
                self._rows.insertWidget(number - 1, alert)
            else:
                self._place.addWidget(alert, 1)
            alert.show()

    def _toggle(self) -> None:
        app, opening = QApplication.instance(), self.list.isHidden()
        assert app is not None
        self.list.setVisible(opening)
        self.list.raise_()
        (app.installEventFilter if opening else app.removeEventFilter)(self)
        self.show_banners(self._given)

    def leaveEvent(self, event: QEvent) -> None:
        if self.list.isHidden():
            self.show_banners(self._given)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Close the open list on Escape, or on a click anywhere else."""
        if event.type() == QEvent.Type.MouseButtonPress and isinstance(event, QMouseEvent):
            point = event.globalPosition().toPoint()
            if not any(each.rect().contains(each.mapFromGlobal(point)) for each in (self, self.list)):
                self._toggle()
        elif event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self._toggle()
            return True
        return False
