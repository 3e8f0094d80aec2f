"""This handles the File menu's imports and exports, and files that are dropped on the window."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.panels.base.panel import make_action
from console.widgets.dialogs import ask_for_file
from console.window.importing.chain_dialog import ChainDialog
from console.window.importing.sheet_dialog import SheetDialog
from console.window.menus.session_menu import SessionMenu
from emulator.files import loading, text
from emulator.files.chains import ChainFile
from emulator.files.grid import PACKED, Delimited, Grid, Progress, read_grid
from emulator.files.sheets import looks_like_sheet, quote_rows, risk_rows
from emulator.model.errors import InputError

_CHAINS = f"Option chains (*.csv *.json *.jsonl *.dat *.tsv *.txt {PACKED});;All files (*)"
_SHEETS = f"Sheets (*.csv *.tsv *.txt {PACKED});;All files (*)"
_DRAGGING = (QEvent.Type.DragEnter, QEvent.Type.DragMove, QEvent.Type.Drop)


class ImportMenu(QObject):
    def __init__(
        self, window: QWidget, desk: Desk, jobs: Jobs, sessions: SessionMenu,
        save: Callable[[str, Sequence[Sequence[str]]], None],
    ) -> None:  # fmt: skip
        """`save` asks where to write rows as CSV, given a name to suggest."""
        super().__init__(window)
        self._window, self._desk, self._jobs, self._sessions, self._save = window, desk, jobs, sessions, save
        self._folder = Path.home()
        entries = (
            ("import_chain", "Import an option chain…", "Ctrl+I, C", partial(self._ask, _CHAINS, self._import_chain)),
            (
                "import_sheet",
                "Import quotes or risk parameters…",
                "Ctrl+I, S",
                partial(self._ask, _SHEETS, self._import_sheet),
            ),
            ("paste_sheet", "Paste quotes or risk parameters…", "Ctrl+Shift+V", self._paste),
            ("export_quotes", "Export my quotes…", "Ctrl+E, Q", self._export_quotes),
            ("export_risk", "Export my risk parameters…", "Ctrl+E, R", self._export_risk),
        )
        self.actions = [make_action(window, *entry) for entry in entries]
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    # Importing

    def _ask(self, kinds: str, then: Callable[[Path], None]) -> None:
        def chosen(path: Path) -> None:
            self._folder = path.parent
            if not self._sessions.declines(path):
                then(path)

        ask_for_file(self._window, "Import", self._folder, kinds, chosen)

    def _close_previews(self) -> None:
        for dialog in (*self._window.findChildren(ChainDialog), *self._window.findChildren(SheetDialog)):
            dialog.close()

    def _preview_chain(self, name: str, fetch: Callable[[Progress], ChainFile]) -> None:
        self._close_previews()
        ChainDialog(self._window, self._jobs, self._sessions, self._desk.profile, name, fetch).begin()

    def _preview_sheet(self, name: str, fetch: Callable[[Progress], Grid]) -> None:
        self._close_previews()
        SheetDialog(self._window, self._jobs, self._desk, self._sessions.tell, name, fetch).begin()

    def _import_chain(self, path: Path) -> None:
        self._preview_chain(path.name, partial(loading.require_chain, path))

    def _import_sheet(self, path: Path) -> None:
        self._preview_sheet(path.name, lambda progress: read_grid(text.read_bytes(path), progress))

    def _paste(self) -> None:
        pasted = QApplication.clipboard().text()
        if pasted.strip():
            self._preview_sheet("", lambda _: Delimited(text.tidy(pasted)))
        else:
            self._sessions.fail("The clipboard holds no text. Copy the cells in your spreadsheet, with their headings.")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent) or event.type() not in _DRAGGING:
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        event.setDropAction(Qt.DropAction.CopyAction)  # After a move, a file manager would delete the file.
        event.accept()
        if event.type() == QEvent.Type.Drop:
            if len(paths) > 1:
                self._sessions.fail("Drop one file at a time.")
            elif not self._sessions.declines(paths[0]):
                self._dropped(paths[0])
        return True

    def _dropped(self, path: Path) -> None:
        def look(progress: Progress) -> tuple[ChainFile | None, bool]:
            file = loading.open_chain(path, progress)
            try:
                return file, file is not None and looks_like_sheet(file.grid)
            except InputError:
                return file, False  # The chain dialog will say what is wrong with it.

        def route(found: tuple[ChainFile | None, bool]) -> None:
            file, is_sheet = found
            if file is None:
                self._sessions.open(path)
            elif is_sheet:
                self._preview_sheet(path.name, lambda _: file.grid)
            else:
                self._preview_chain(path.name, lambda _: file)

        self._jobs.start(f"Reading {path.name}", look, route, self._sessions.fail, lasting=True)

    # Exporting

    def _export_quotes(self) -> None:
        view = self._desk.view
        books = [*view.series.items(), *(each for books in view.strategies.books.values() for each in books.items())]
        quotes = [(name, book.quotes[view.user]) for name, book in books if view.user in book.quotes]
        if quotes:
            self._save(f"quotes-{view.date}", quote_rows(quotes))
        else:
            self._sessions.fail("You have no quotes to export.")

    def _export_risk(self) -> None:
        view = self._desk.view
        sets = [one.parameters for each in view.classes.values() for one in each.risk_meters.values() if one.parameters]
        if sets:
            self._save(f"risk-{view.date}", risk_rows(sets))
        else:
            self._sessions.fail("You have set no risk parameters to export.")
