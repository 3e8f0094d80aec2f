"""This has the File menu's commands for sessions, and the banners about the session's file."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QAction, QDesktopServices
from PySide6.QtWidgets import QMenu, QWidget

from console.desk.desk import Desk
from console.desk.jobs import Jobs
from console.desk.storage import session_loading, summaries
from console.desk.storage.session_loading import LoadedSession, Progress
from console.desk.user.profile import SUFFIX
from console.panels.base.banner import Banner, Offer
from console.panels.base.panel import make_action
from console.review.debrief import page
from console.system import output
from console.views import figures
from console.widgets.controls import named, no_mnemonic, plain_tip
from console.widgets.dialogs import ask_for_file
from emulator.bots.environment import outside_the_bundle
from emulator.files.grid import PACKED
from emulator.files.shipped import BINS
from emulator.model.instruments.symbols import date_name
from emulator.model.units import format_time
from emulator.store.journal import Damaged, Journal

_LONGEST_TITLE = 60
_SESSIONS = f"Openbell sessions (*{SUFFIX})"
_OPENABLE = f"Sessions, scenarios and chains (*{SUFFIX} *.toml *.json *.csv *.dat *.txt {PACKED});;All files (*)"


class SessionMenu(QObject):
    def __init__(self, window: QWidget, desk: Desk, jobs: Jobs) -> None:
        super().__init__(window)
        self._window, self._desk, self._jobs = window, desk, jobs
        self.unfinished: session_loading.Unfinished | None = None
        self._message: Banner | None = None
        self._damage_told: Damaged | None = None
        jobs.progressed.connect(self._tell_of_damage)
        self.recent = named(QMenu("Recent", window), "menu_recent", "Recent sessions")
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        self.actions: list[QAction] = [
            make_action(window, "new", "New demo market", "Ctrl+N", lambda: self.open(None)),
            *(
                make_action(window, f"new_bin_{size}", f"New bin of {size} classes", "", partial(self.open, Path(name)))
                for size, name in BINS.items()
            ),
            make_action(window, "restart", "New session on this market", "Ctrl+Shift+N", self._restart),
            make_action(window, "open", "Open…", "Ctrl+O", self._ask_to_open),
            make_action(window, "recent", "Recent sessions…", "Ctrl+Shift+O", self._pop_up_recent),
            make_action(window, "save_copy", "Save a copy…", "Ctrl+S", self._ask_to_copy),
            make_action(window, "go_on", "Go on in another file…", "Ctrl+Alt+S", self._go_on),
        ]

    def tell(self, text: str, tone: str = "accent", offers: Sequence[Offer] = ()) -> None:
        self._message = Banner("message", tone, text, [*offers, Offer("dismiss", "Dismiss", self._dismiss)])
        self._desk.changed.emit()

    def fail(self, why: str) -> None:
        if self._damage is not None and why == str(self._damage):
            self._desk.changed.emit()  # It has a banner of its own.
        else:
            self.tell(f"✕ {why}", "bad")

    @property
    def _damage(self) -> Damaged | None:
        """Return the damage found so far in the session's file. A large file is checked only as it is read."""
        journal = self._desk.journal
        return journal.damage[0] if journal is not None and journal.damage else None

    def _tell_of_damage(self) -> None:
        """Raise the banner when a job finds damage, since nothing else would while the market is paused."""
        if self._damage is not self._damage_told:
            self._damage_told = self._damage
            self._desk.changed.emit()

    def _recovery(self, damage: Damaged) -> list[Offer]:
        def recover() -> None:
            self._desk.clock.set_paused(True)
            self.load("Recovering", partial(session_loading.recover, damage.path, self._desk.profile))

        return [Offer("recover", "Recover into a copy", recover)] if damage.recoverable else []

    def banners(self) -> Iterator[Banner]:
        desk, failure = self._desk, self._desk.failure
        if damage := self._damage:
            yield Banner("damage", "bad", f"✕ {damage.finding}", self._recovery(damage))
        if failure is not None and failure.unsaved:
            offers = [
                Offer("again", "Go on in the spare" if failure.in_a_spare else "Try again", desk.saver.save_again),
                Offer("elsewhere", "Save elsewhere…", self._ask_to_move),
            ]
            why = "" if failure.in_a_spare else "it cannot be saved: "
            yield Banner("trouble", "bad", f"✕ The market is paused, as {why}{failure.message}", offers)
        elif failure is not None:
            text = f"✕ The market stopped on an error in Openbell ({failure.message}). All that was shown is saved."
            yield Banner("trouble", "bad", text, [Offer("reopen", "Reopen the session", self._reopen)])
        if self._message is not None:
            yield self._message
        elif desk.loaded.remark and not (damage and desk.loaded.remark == str(damage)):
            offers = [Offer("dismiss", "Dismiss", self._dismiss)]
            if desk.loaded.session is None and desk.journal is not None:
                text = "Go on from its last state" if desk.loaded.diverged else "Go on in a copy…"
                offers.insert(0, Offer("go_on", text, self._go_on))
            yield Banner("remark", "warn", desk.loaded.remark, offers)
        elif self.unfinished is not None:
            path, title, clock = self.unfinished
            offers = [
                Offer("resume", "Resume it", partial(self.open, path)),
                Offer("dismiss", "Dismiss", self._dismiss),
            ]
            yield Banner(
                "resume", "accent", f"Your last session, “{title}”, stopped at {format_time(clock, 0)}.", offers
            )

    def _dismiss(self) -> None:
        if self._message is not None:
            self._message = None
        elif self._desk.loaded.remark:
            self._desk.loaded.remark = ""
        else:
            self.unfinished = None
        self._desk.changed.emit()

    # Opening

    def load(self, label: str, work: Callable[[Progress], LoadedSession]) -> None:
        """Load a session in the background. The one on the desk stays until the new one is ready."""

        def attempt(progress: Progress) -> LoadedSession | Damaged:
            try:
                return work(progress)
            except Damaged as damage:
                return damage

        def done(result: LoadedSession | Damaged) -> None:
            if isinstance(result, LoadedSession):
                self.put_on_desk(result)
            elif result is self._damage:
                self._desk.changed.emit()
            else:
                self.tell(f"✕ {result.finding}", "bad", self._recovery(result))

        self._jobs.start(label, attempt, done, self.fail, lasting=True)

    def put_on_desk(self, opened: LoadedSession) -> None:
        self.unfinished = self._message = None
        selection, again = self._desk.selection, opened.resumed and opened.scenario is self._desk.loaded.scenario
        series = selection.series
        self._desk.load(opened)
        if again and series is not None:
            selection.choose_series(series)

    def declines(self, path: Path) -> bool:
        """Refuse to read the file that is being written, since closing it again would drop SQLite's locks on it."""
        journal = self._desk.journal
        with suppress(OSError):
            if journal is not None and journal.writable and path.samefile(journal.path):
                self.tell("That session is the one on the desk.")
                return True
        return False

    def open(self, path: Path | None) -> None:
        if path is not None and self.declines(path):
            return
        self.load(
            f"Opening {path.name if path else 'the demo'}", partial(session_loading.open_file, path, self._desk.profile)
        )

    def _restart(self) -> None:
        scenario, profile = self._desk.loaded.scenario, self._desk.profile
        self.load("Starting again", lambda progress: session_loading.start_again(scenario, profile, progress))

    def _go_on(self) -> None:
        """Carry on in another file, for a session that can no longer be saved where it is."""
        desk, profile = self._desk, self._desk.profile

        def in_a_copy(path: Path) -> None:
            desk.clock.set_paused(True)
            self.load(
                "Copying", self._desk.reading(lambda journal, tell: session_loading.resume_in_copy(journal, path, tell))
            )

        if desk.failure is not None and desk.failure.unsaved:
            self._ask_to_move()
        elif desk.loaded.diverged:
            self.load(
                "Starting anew",
                self._desk.reading(lambda journal, tell: session_loading.continue_as_new(journal, profile, tell)),
            )
        elif desk.journal is not None:
            ask_for_file(self._window, "Go on in a copy", self._suggestion(SUFFIX), _SESSIONS, in_a_copy, save=True)

    def _reopen(self) -> None:
        self._desk.saver.close()
        if (journal := self._desk.journal) is not None:
            self.open(journal.real_path)

    def _ask_to_open(self) -> None:
        ask_for_file(self._window, "Open", self._desk.profile.sessions, _OPENABLE, self.open)

    def _list_recent(self) -> None:
        self.recent.clear()
        for number, path in enumerate(self._desk.profile.recent(), 1):
            action = self.recent.addAction(f"&{number % 10}  {no_mnemonic(self._describe(path))}")
            action.setToolTip(plain_tip(str(path)))
            action.setObjectName(f"action_recent_{number}")
            action.triggered.connect(lambda _=False, path=path: self.open(path))

    def _describe(self, path: Path) -> str:
        """Describe a recent session by its title, market date, clock and P&L, and by when it was last used."""
        desk = self._desk
        on_desk = desk.journal is not None and desk.journal.path.resolve() == path
        summary = summaries.of_loaded(desk.loaded, path) if on_desk else summaries.of_file(desk.profile, path)
        if summary is None:
            return f"{path.name}\tcannot be read"
        title = " ".join(summary.title.split())[:_LONGEST_TITLE] or path.stem
        profit = "" if summary.profit is None else f"  ·  P&L {figures.headline_money(summary.profit)}"
        used = "on the desk" if on_desk else f"used {datetime.datetime.fromtimestamp(summary.changed_at):%b %d, %H:%M}"
        return f"{title}  ·  {date_name(summary.date)}  {format_time(summary.clock, 0)}{profit}\t{used}"

    def _pop_up_recent(self) -> None:
        self.recent.popup(self._window.mapToGlobal(self._window.rect().topLeft()))

    # Saving

    def _suggestion(self, ending: str) -> Path:
        journal = self._desk.journal
        return Path.home() / f"{journal.path.stem if journal else 'session'}{ending}"

    def ask_to_save(
        self,
        title: str,
        ending: str,
        kinds: str,
        write: Callable[[Journal, Path, Progress], object],
        *,
        to_view: bool = False,
    ) -> None:
        """Ask for a file, then write something made from the session to it, off the window's thread."""
        opened = self._desk.loaded

        def chosen(path: Path) -> None:
            if self._desk.loaded is not opened:
                self.fail("Nothing was saved, as another session has come onto the desk.")
                return
            work = self._desk.reading(lambda journal, progress: write(journal, path, progress))
            self._jobs.start(
                title, work, lambda _: self._saved(path, to_view), self.fail, lane=f"saving {path}", lasting=True
            )

        if opened.journal is None:
            self.fail("This session has no file yet.")
        else:
            ask_for_file(self._window, title, self._suggestion(ending), kinds, chosen, save=True)

    def save_debrief(self) -> None:
        def write(journal: Journal, path: Path, progress: Progress) -> None:
            output.check_target(path)
            output.write_text(path, page.render(journal, progress))

        self.ask_to_save("Write the debrief", ".html", "Web pages (*.html)", write, to_view=True)

    def _saved(self, path: Path, to_view: bool) -> None:
        def show() -> None:
            with outside_the_bundle():
                QDesktopServices.openUrl(QUrl.fromLocalFile(path.resolve()))

        self.tell(f"Saved {path}.", offers=[Offer("view", "Open it", show)] if to_view else [])

    def _ask_to_copy(self) -> None:
        self.ask_to_save(
            "Save a copy", f"-copy{SUFFIX}", _SESSIONS, lambda journal, path, _: journal.copy_to(path, replace=True)
        )

    def _ask_to_move(self) -> None:
        ask_for_file(
            self._window, "Save elsewhere", self._suggestion(SUFFIX), _SESSIONS, self._desk.saver.save_again, save=True
        )
