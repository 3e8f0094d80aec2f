"""The class board: what needs the user first, with its cure on the row, and acts on all the classes that are chosen."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton

from console.desk.desk import Desk
from console.desk.sending.risk_drafts import APPLY_AND_REENTER
from console.desk.user.presets import Preset, saved_presets
from console.panels.base.forms import NoForm
from console.panels.base.panel import Panel
from console.panels.board.curing import Curing
from console.panels.board.overview import Overview
from console.panels.board.rows import COLUMNS, can_pull, can_reenter, cells_of
from console.panels.board.table import BoardTable
from console.views.market.needs import GROUPS, Group
from console.views.market.rotation_steps import cure
from console.views.state.classes import ClassView
from console.widgets.cells import BLANK, Cell
from console.widgets.controls import Label, column, named, no_mnemonic, row, set_tone
from console.widgets.fields import Choice
from console.widgets.tables.table import Table
from emulator.model import commands as do
from emulator.model import events as ev
from emulator.model.errors import InputError
from emulator.model.sentences import imbalance_cause

_MOST_NAMED = 4


def pulls(user: str, each: ClassView) -> list[do.PullQuotes]:
    """One for each book in which the user has quotes, or the auto-quoter could send some, now or on resuming."""
    return [
        do.PullQuotes(user, each.symbol, book) for book in each.risk_meters if each.role(user) and can_pull(each, book)
    ]


def _names(classes: Sequence[ClassView], joint: str = ", ") -> str:
    return joint.join(each.symbol for each in classes) if len(classes) <= _MOST_NAMED else f"{len(classes):,} classes"


class _Card(Label):
    """Lies over the window under a row, so that it moves nothing and a short board does not cut it off."""

    def __init__(self, board: "Board") -> None:
        super().__init__(name="board_cure", wrap=True)
        self.setParent(board)
        self.setAccessibleName("The cure")
        self._board = board
        self.hide()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._board.drop_cure()


class Board(Panel):
    name, title, keys = "board", "Classes", "Ctrl+1"
    forms: ClassVar = {
        "rotate": "rotate {board_chosen}",
        "cure_class": "show the cure for {symbol}",
        "auto_open": "switch auto-open in {board_chosen}",
        "pull_class": "pull your quotes in {board_chosen}",
        "board_reenter": "re-enter {board_chosen}",
    }
    row_menus: ClassVar = {
        "board": (
            "rotate", "cure_class", "auto_open", "", "pull_class", "board_reenter", "", "show_chain", "show_rotation",
            "show_risk", "show_quoter", "show_settings",
        )
    }  # fmt: skip

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.overview, self._curing = Overview(desk), Curing(self)
        self._picked: list[str] = []
        """The selected classes, in the order in which they were chosen."""
        self._card = _Card(self)
        self._cited: list[ev.Imbalance] = []
        """Those that the note gives. It goes when one of them is no longer so."""
        self.table = BoardTable(self._cells)
        self.table.selectionModel().selectionChanged.connect(self._note_order)
        self.table.chosen.connect(self._chosen)
        self.table.reselected.connect(self._reselected)
        self.table.pushed.connect(self._pushed)
        self.table.pointer_left.connect(self.refresh)
        groups: dict[Group | None, str] = {None: "All classes", **{key: title for key, (title, _) in GROUPS.items()}}
        self.group = Choice("board_show", "Show", "The classes to list. Those that need you come first.", groups)
        self.group.activated.connect(self._filter)
        hint = "Lists the classes whose symbols start so. Several may be given, with spaces between."
        self.search = named(QLineEdit(placeholderText="Symbol"), "board_symbol", "Symbol", hint)
        self.search.setMaximumWidth(5 * self.fontMetrics().height())
        self.search.textChanged.connect(self._filter)
        self.target = Label(strong=True, name="board_chosen")
        self.target.setToolTip("What the buttons act on. Ctrl-click, Shift-click or Ctrl+A chooses several classes.")
        presets = named(QPushButton("Preset"), "board_preset", "Preset", "Give the chosen classes a preset.")
        presets.setMenu(menu := named(QMenu(self), "board_preset_menu", "Presets"))
        menu.aboutToShow.connect(partial(self._list_presets, menu))
        self._tools = row(
            self.group,
            self.search,
            None,
            self.target,
            self.button("rotate", "Rotate", "Rotate the selected classes, in the order chosen", "F7", self._rotate),
            self.button("auto_open", "Auto-open", "Switch auto-open", "Shift+F7", self._switch_auto_open),
            self.button("pull_class", "Pull", "Pull quotes in the selected classes", "Shift+F12", self._pull),
            self.button("board_reenter", "Re-enter", "Re-enter the selected classes", "", self._reenter),
            presets,
            margin=1,
        )
        self.action("cure_class", "Cure the imbalance", "", self._cure)
        self.note.setWordWrap(True)
        self.note.setIndent(4)
        self._box = column(self._tools, self.table, self.note)
        self.setLayout(self._box)
        self.setFocusProxy(self.table)

    def sizeHint(self) -> QSize:
        rows = min(6, max(2, len(self.view.classes)))
        return QSize(900, self.table.height_for(rows) + self.fontMetrics().height() + 12)

    def full_height(self) -> int:
        """On one line a class: a workspace asks only where the board has the window's whole width."""
        line = self.fontMetrics().height()
        return max(2, len(self.view.classes)) * (line + 4) + 2 * line + 20

    def height_within(self, room: int) -> int:
        """A short board ends in a whole row."""
        if room >= self.full_height():
            return self.full_height()
        above = self._tools.sizeHint().height() + self.table.heading.sizeHint().height()
        pitch = self.fontMetrics().height() + 4
        return above + max(2, round((room - above) / pitch)) * pitch - 2

    def attempt(self, act: Callable[[], object]) -> bool:
        self._cited = []
        done = super().attempt(act)
        self.refresh()
        return done

    def _fit_note(self) -> None:
        """It stands between the filters and the buttons if it fits there, or else at the foot. No row moves."""
        now = (self.desk.previews.imbalances(one.symbol) for one in self._cited)
        if any(not found or cure(found[0]) != cure(one) for one, found in zip(self._cited, now, strict=True)):
            self._cited = []
            self.note.say("")
        metrics, text = self.note.fontMetrics(), self.note.text()
        lines = min(4 if self.table.folded else 2, 1 + metrics.horizontalAdvance(text) * 11 // (10 * self.width()))
        beside = metrics.horizontalAdvance(text) + 40 < self.target.x() - self.search.geometry().right()
        if text and beside != (self._tools.indexOf(self.note) >= 0):
            (self._box if beside else self._tools).removeWidget(self.note)
            if beside:
                self._tools.insertWidget(2, self.note, 1000)
            else:
                self._box.addWidget(self.note)
        self.note.setFixedHeight(((1 if beside else lines) * metrics.lineSpacing() + 2) * bool(text))

    # What is listed

    def show_only(self, group: Group | None) -> None:
        self.group.choose(group)
        self.search.clear()
        self._filter()

    def _filter(self) -> None:
        self.overview.update()
        self.table.show_rows(self._listed(also=()))
        self.table.scrollToTop()
        self._note_order()
        self._curing.dismiss()
        self._reselected()
        self.desk.changed.emit()

    def _listed(self, also: Sequence[str]) -> list[ClassView]:
        needs, group = self.overview.needs, self.group.optional()
        starts = tuple(self.search.text().upper().replace(",", " ").split()) or ("",)
        self.table.empty = "No class matches the filter."
        symbols = [
            symbol
            for symbol, need in needs.items()
            if symbol in also or ((group is None or group in need.groups) and symbol.upper().startswith(starts))
        ]
        return [self.view.classes[symbol] for symbol in sorted(symbols, key=lambda symbol: needs[symbol].rank)]

    def refresh(self) -> None:
        """A chosen class stays in the list when it stops matching the filter."""
        self.overview.update()
        self._curing.refresh()
        self.table.keep_up(self._listed(also=self._picked))
        if (symbol := self.desk.selection.symbol) not in self._picked and not self.table.selecting:
            if symbol in self.table.source.keys:
                self.table.select(symbol, "symbol")
            elif self._picked:
                self.table.selectionModel().clear()
        set_tone(self.search, "warn" if self.search.text() else "")
        chosen = self.chosen()
        self.target.say(f"{chosen[0].symbol}:" if len(chosen) == 1 else f"{len(chosen):,} classes:")
        self._fit_note()
        self._show_card()

    def start_over(self) -> None:
        self.overview.reset()
        self._curing.dismiss()
        super().start_over()
        self._picked, self._cited = [], []
        self.group.choose(None)
        self.search.blockSignals(True)
        self.search.clear()
        self.search.blockSignals(False)

    def _cells(self, each: ClassView) -> list[Cell]:
        symbol, overview = each.symbol, self.overview
        holds = self.desk.previews.holds(each)
        cells = cells_of(self.view, each, holds, overview.exposures.get(symbol), overview.profits.get(symbol))
        if "rotate" in cells and len(self._picked) > 1 and symbol in self._picked[:9]:
            cells["rotate"] = cells["rotate"]._replace(text=f"Rotate {self._picked.index(symbol) + 1}")
        if "cure" in cells and self._curing.symbol == symbol and self._curing.ready:
            cells["cure"] = Cell("Send", "accent", tip="Send the cure that is shown.", shape="button")
        for book in each.risk_meters:
            column_id = "reenter" if book == "simple" else "complex_reenter"
            if column_id in cells and (symbol, book) in self.desk.risk_drafts.pending:
                cells[column_id] = Cell(
                    "● Apply", "bad", tip=f"{APPLY_AND_REENTER}, on your new limits.", shape="button"
                )
                cells["why"] = cells["why"]._replace(text=f"● New limits: apply and re-enter. {cells['why'].tip}")
        return [cells.get(one.id, BLANK) for one in COLUMNS]

    # What is chosen

    def chosen(self) -> list[ClassView]:
        """The selected rows; with none, the class that the rest of the desk shows."""
        symbol = self.desk.selection.symbol
        return [self.view.classes[one] for one in (self._picked if symbol in self._picked else [symbol])]

    def form_of(self, name: str) -> str | NoForm:
        """One class is named over the chain as well. Several are shown only by their rows."""
        if name in ("rotate", "auto_open", "pull_class") and len(self.chosen()) == 1:
            return NoForm.CHOSEN_CLASS
        return super().form_of(name)

    def subject(self, table: Table[Any]) -> str:
        return _names(self.chosen())

    def _note_order(self) -> None:
        keys = self.table.source.keys
        selected = [
            str(keys[row]) for row in sorted(index.row() for index in self.table.selectionModel().selectedRows())
        ]
        kept = [symbol for symbol in self._picked if symbol in selected]
        self._picked = kept + [symbol for symbol in selected if symbol not in kept]

    def _chosen(self, each: ClassView) -> None:
        self.desk.selection.choose_class(
            each.symbol if each.symbol in self._picked or not self._picked else self._picked[-1]
        )
        self.refresh()

    def _reselected(self) -> None:
        if self._picked and self.desk.selection.symbol not in self._picked:
            self.desk.selection.choose_class(self._picked[0])
        self.refresh()

    # The cure

    def _cure(self) -> None:
        self._curing.click(self.option_class)
        self.refresh()

    def drop_cure(self) -> None:
        self._curing.dismiss()
        self.refresh()

    def selection_moved(self) -> None:
        super().selection_moved()
        if self._curing.symbol != self.desk.selection.symbol:
            self._curing.dismiss()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._curing.symbol:
            self.drop_cure()
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._curing.dismiss()
        self._card.hide()
        super().hideEvent(event)

    def _show_card(self) -> None:
        """A cure that is out of sight cannot be sent."""
        card, table, window = self._card, self.table, self.window()
        keys, symbol = table.source.keys, self._curing.symbol
        top = table.rowViewportPosition(keys.index(symbol)) if symbol in keys else -1
        if not 0 <= top < table.viewport().height():
            self._curing.dismiss()
            card.hide()
            return
        if card.parentWidget() is not window:
            card.setParent(window)
        card.say(self._curing.text)
        card.ensurePolished()
        width = min(table.width() - 12, 52 * self.fontMetrics().height())
        height, corner = card.heightForWidth(width), table.viewport().mapTo(window, QPoint(6, top))
        below = corner.y() + table.row_height()
        card.setGeometry(corner.x(), below if below + height <= window.height() else corner.y() - height, width, height)
        card.show()
        card.raise_()

    # Acts

    def _pushed(self, each: ClassView, column_id: str) -> None:
        user, symbol = self.view.user, each.symbol
        acts: dict[str, Callable[[], object]] = {
            "cure": lambda: self._curing.click(each),
            "rotate": lambda: self._rotate_one(each),
            "auto": lambda: self.send(do.AutoOpen(user, symbol, not each.auto_open)),
            "pull": lambda: self.send(do.PullQuotes(user, symbol), f"Pulled {symbol}'s single-series quotes."),
            "reenter": lambda: self.desk.risk_drafts.reenter([(symbol, "simple")]),
            "resume": lambda: self.send(do.AutoQuote(user, symbol, True)),
            "complex_pull": lambda: self.send(
                do.PullQuotes(user, symbol, "complex"), f"Pulled {symbol}'s complex quotes."
            ),
            "complex_reenter": lambda: self.desk.risk_drafts.reenter([(symbol, "complex")]),
        }
        self.attempt(acts[column_id])

    def _rotate_one(self, each: ClassView, *, show: bool = True) -> None:
        self.send(do.Rotate(self.view.user, each.symbol), f"{each.symbol} rotated.")
        if each.imbalances:
            first = each.imbalances[0]
            self._cited.append(first)
            if show:
                self.desk.selection.choose_series(first.series)
            raise InputError(f"{each.symbol} stays shut: {imbalance_cause(first, root=False)}. {cure(first)}")

    def _rotate(self) -> None:
        """One class's refusal does not hold up the next. Among several, those that are open are passed over."""
        chosen, done = self.chosen(), []
        refusals: list[str] = []
        for each in [one for one in chosen if one.phase != "open"] or chosen[:1]:
            try:
                self._rotate_one(each, show=not refusals)
                done.append(each)
            except InputError as error:
                refusals.append(str(error))
        rotated = [f"Rotated {_names(done, ', then ')}."] if done else []
        if refusals:
            more = [f"And {len(refusals) - 2:,} more did not open."] * (len(refusals) > 2)
            raise InputError(" ".join([*refusals[:2], *more, *rotated]))
        self.note.say(rotated[0], "dim")

    def _switch_auto_open(self) -> None:
        """On for all, unless it is on for all already."""
        chosen, user = self.chosen(), self.view.user
        own = [each for each in chosen if each.pmm == user] or chosen[:1]
        on = not all(each.auto_open for each in own)
        commands = [do.AutoOpen(user, each.symbol, on) for each in own if each.auto_open != on]
        self.send_all(commands, f"Switched auto-open {'on' if on else 'off'} in {_names(own)}.")

    def _pull(self) -> None:
        user, chosen = self.view.user, self.chosen()
        quoted = [each for each in chosen if pulls(user, each)]
        done = (
            f"Pulled your quotes in {_names(quoted)}." if quoted else f"There was nothing to pull in {_names(chosen)}."
        )
        self.send_all([pull for each in quoted for pull in pulls(user, each)], done)

    def _reenter(self) -> None:
        view, chosen = self.view, self.chosen()
        if view.market_limit.out:
            raise InputError("The exchange must reinstate you first.")
        removed = [(each, book) for each in chosen for book in each.risk_meters if can_reenter(view, each, book)]
        if not removed:
            raise InputError(f"Nothing is removed in {_names(chosen)}.")
        drafts, sets = self.desk.risk_drafts, [(each.symbol, book) for each, book in removed]
        done = "Applied your drafts and re-entered" if any(key in drafts.pending for key in sets) else "Re-entered"
        drafts.reenter(sets)
        self.note.say(f"{done} {_names(list(dict(removed)))}.", "dim")

    def _list_presets(self, menu: QMenu) -> None:
        """Those kept in the Quoter panel, and the first chosen class's own parameters."""
        chosen, presets = self.chosen(), dict(sorted(saved_presets(self.desk.profile).load().items()))
        entries = [(f"“{name}”", preset) for name, preset in presets.items()]
        entries += [(f"{chosen[0].symbol}'s parameters", Preset.of(chosen[0]))] * (len(chosen) > 1)
        menu.clear()
        for name, preset in entries:
            entry = menu.addAction(no_mnemonic(f"Apply {name} to {_names(chosen)}"))
            entry.triggered.connect(partial(self._preset_picked, name, preset, chosen))
        if not presets:
            menu.addAction("Keep a preset in the Quoter panel to list it here").setEnabled(False)

    def _preset_picked(self, name: str, preset: Preset, chosen: Sequence[ClassView]) -> None:
        def apply() -> None:
            own = [each for each in chosen if each.role(self.view.user)]
            commands = [command for each in own for command in preset.commands(self.view.user, each)]
            if not commands:
                raise InputError(f"Nothing in {name} applies to {_names(chosen)}.")
            self.send_all(commands, f"Applied {name} to {_names(own)}.")

        self.attempt(apply)
