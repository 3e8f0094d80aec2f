"""The monkey chooses each step, lets time pass, and checks that nothing has gone wrong."""

from collections import Counter, deque
from contextlib import contextmanager
from random import Random

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QFileDialog,
    QLabel,
    QLineEdit,
    QMenuBar,
    QWidget,
)

from console.testing.driver import DeskDriver
from console.testing.errors import ErrorLog
from console.widgets.theme import apply as apply_theme
from emulator.model.units import SECOND
from tests.support.monkey import errands, hands
from tests.support.monkey.enclosure import enclosure
from tests.support.monkey.reopening import fault_in_reopening

RARE = {
    **dict.fromkeys(("quit", "tour", "theme", "zoom_in", "zoom_out", "new", "new_bin_20"), 0.08),
    **dict.fromkeys(("restart", "record", "inspect", "shortcuts", "drill_next", "drill_show"), 0.4),
}
"""These commands and controls are slow or take the window over, so they are chosen less often than the rest."""
NEVER = ("new_bin_50", "new_bin_200")
"""These take seconds, and reach nothing that the smallest bin does not."""
_EVENTS_AT_ONCE, _LARGE = 400, 1000
_LONGEST_STAY = 500


class Finding(AssertionError):
    pass


class Monkey:
    def __init__(self, seed, folder):
        self.seed, self.draw, self.folder = seed, Random(seed), folder
        self.steps = 0
        self.trail = deque(maxlen=25)
        self.met, self.used, self.tally = set(), Counter(), Counter()
        """These are the names of the controls and commands that it has met and used, and counts of what has passed."""
        self.saved, self.events = [], set()
        self._driver, self._errors, self._complaints = DeskDriver(folder / "home"), ErrorLog(), []
        self._left, self._place, self._stay = [], None, 0
        self._is_elsewhere = False
        """The desk has just gone to another session or moment, which is when stale state does harm."""

    @property
    def window(self):
        return self._driver.window

    @property
    def desk(self):
        return self.window.desk

    @contextmanager
    def at_the_desk(self):
        errands.lay_out_files(self.folder)
        with (
            enclosure(self.folder, self._complaints.append, self._lets_finish) as self._timers,
            self._errors.watching(),
        ):
            self._driver.settle = self.settle
            QApplication.clipboard().clear()
            try:
                with self._reporting():
                    self._start(self.folder / f"{self.draw.choice(list(errands.MARKETS))}.toml")
                yield self
                with self._reporting():
                    self.say("quit")
                    self._quit()
                    self._check()
            finally:
                self._quit()
                apply_theme("dark", 100)

    def wander(self, steps):
        for _ in range(steps):
            self.run(Monkey._move)

    def run(self, move):
        """Take one step, which is a move or an errand."""
        self.steps += 1
        with self._reporting():
            move(self)
            self._pass_time()
            self._check()

    def say(self, words):
        self.trail.append(f"{self.steps:>7}  {words}")

    # Moving

    def _move(self):
        draw, popup = self.draw, QApplication.activePopupWidget()
        dialogs = _dialogs()
        self._stay += 1 + 15 * (len(self.desk.view.series) > _LARGE and self.window.tour.guide is None)
        luck = draw.random()
        if popup is not None:
            self._work(popup)
        elif asking := [each for each in dialogs if isinstance(each, QFileDialog)]:
            self._answer(asking[-1])
        elif dialogs and luck < 0.12:
            self.say(f"close {dialogs[-1].objectName()}")
            dialogs[-1].close()
        elif dialogs and (luck < 0.85 or dialogs[-1].isModal()):
            self._activate(dialogs[-1])
            self._press_a_key() if luck < 0.3 else self._work_in(dialogs[-1])
        elif self._is_elsewhere:
            self._is_elsewhere = False
            errands.look_round(self)
        elif self._stay > _LONGEST_STAY:
            errands.open_a_file(self)
        elif self.window.tour.guide is not None and luck < 0.1:
            errands.follow_the_tour(self)
        elif (luck := draw.random()) < sum(errands.ERRANDS.values()) / 1000:
            draw.choices(list(errands.ERRANDS), errands.ERRANDS.values())[0](self)
        elif luck < 0.16:
            commands = [name for name in self.window.menus.commands if name not in NEVER]
            self.give(draw.choices(commands, [RARE.get(name, 1) for name in commands])[0], insist=draw.random() < 0.7)
        elif luck < 0.32:
            self._press_a_key()
        else:
            self._work_in(self._next_place())

    def _next_place(self):
        """Stay a while in the panel that was last used or has just come forward, as filling a form takes."""
        docks = [dock for dock in self.window.docks.values() if dock.in_sight]
        if self._place not in docks or self.draw.random() < 0.1:
            self._place = self.draw.choice([*docks, self.window])
        return self._place

    def _work_in(self, place):
        """Work a control in sight, favouring those that have been used least."""
        self._activate(place.window())
        controls = [each for each in QObject.findChildren(place, QWidget) if each.isVisible() and _is_a_control(each)]
        self.met.update(names := [each.objectName() for each in controls])
        weights = [
            RARE.get(name, 1) * (0.1 if isinstance(each, QLabel) else 1) / (1 + self.used[name]) ** 0.5
            for each, name in zip(controls, names, strict=True)
        ]
        for control in self.draw.choices(controls, weights, k=8) if controls else ():
            if not control.visibleRegion().isEmpty():
                self._work(control)
                return

    def _work(self, control):
        name = control.objectName() or type(control).__name__
        self.used[name] += 1
        hands.work(control, self.draw, lambda move: self.say(f"{name}: {move}"))

    def _press_a_key(self):
        if hands.keyboard() is None:
            self._activate(self.window)
        self.say(f"press {(keys := self.draw.choice(hands.KEYS))} in {hands.keyboard().objectName()}")
        hands.press(keys)

    def _activate(self, window):
        if QApplication.activeWindow() is not window:
            window.activateWindow()
            QApplication.processEvents()

    def give(self, name, *, insist=False):
        """Give a command by its keys if it has any. `insist` gives it again if it only brought its form forward."""
        window, held = self.window, []
        action, link = window.menus.commands[name], window.held_back.connect(lambda _: held.append(True))
        self.used[f"action_{name}"] += 1
        self._activate(window)
        for _ in range(1 + insist):
            self.say(f"give {name}")
            action.trigger() if action.shortcut().isEmpty() else hands.press(action.shortcut().toString())
            self.settle()
            if not held:
                break
        QObject.disconnect(link)
        if (owner := window.panels.owners.get(name)) and owner.name in window.docks:
            self._place = window.docks[owner.name]

    def click(self, name):
        if (button := QObject.findChild(self.window, QAbstractButton, name)) is not None and button.isVisible():
            self._work(button)
            self.settle()

    def _answer(self, dialog):
        """Name a file or cancel. Nothing else in the dialog is touched, since it can rename and delete files."""
        if self.draw.random() < 0.1:
            self.say("cancel the file dialog")
            dialog.reject()
            return
        if dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
            path = self.folder / f"saved-{self.draw.randrange(4)}.{dialog.defaultSuffix()}"
            self.saved += [path] * (path not in self.saved)
        else:
            path = errands.any_file(self)
        self.say(f"answer “{dialog.windowTitle()}” with {path.name}")
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        field.setCompleter(None)
        field.setText(str(path))
        QTest.keyClick(field, Qt.Key.Key_Return)

    # Time

    def _lets_finish(self, lane):
        """Tune plays the session many times over, so it is cancelled in all but a few short ones."""
        return lane != "tune" or (self.desk.loaded.view.seq < 300 and self.draw.random() < 0.3)

    def _deliver(self):
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def settle(self):
        """Wait until the window has no work in progress."""
        self._deliver()
        while self._driver.is_open and self.window.jobs.busy:
            self._timers.wait(20)
            self._deliver()

    def _pass_time(self):
        """Often no time passes, so that the next move comes before a job's result."""
        milliseconds = self.draw.choices((0, 50, 500, 40_000), (30, 60, 9, 1))[0]
        if self.window.isVisible():
            self._timers.wait(milliseconds)
            if self.desk.clock.running and milliseconds > 50:
                self.play(min(3, self.desk.clock.speed * milliseconds / 1000))
        self._deliver()
        if not self.window.isVisible():
            self._quit()
            self._check()
            self._start(self._driver.session_file if self._driver.session_file.exists() else self.folder / "busy.toml")

    def play(self, seconds):
        """Run the market as a frame of the pacer does, with a limit on events in place of its limit on time."""
        desk, events = self.desk, []
        until = max(desk.view.now, desk.runner.quiet_until()) + round(seconds * SECOND)
        desk.runner.play(until, lambda more: events.extend(more) or len(events) > _EVENTS_AT_ONCE)
        desk.changed.emit()
        desk.chores.do_a_stage() if desk.clock.running else desk.chores.clear()
        for _ in desk.saver.checkpoint_steps():
            pass

    # Sessions

    def _start(self, path):
        self.say(f"start on {path.name if path.parent == self.folder else 'the same session'}")
        desk = self._driver.open(path).window.desk
        desk.clock.paced = True
        desk.closing.connect(lambda: self._left.append(desk.loaded))
        desk.replaced.connect(self._count_session)
        desk.moment_changed.connect(self._count_moment)
        desk.happened.connect(lambda events: self.events.update(map(type, events)))
        commands = self.window.menus.commands
        for name in NEVER:
            commands[name].setEnabled(False)
        self.met.update(f"action_{name}" for name in commands)
        self.tally["starts"] += 1

    def _count_moment(self):
        self._is_elsewhere = True
        self.tally["rewinds"] += self.desk.playback is not None

    def _count_session(self):
        loaded, self._stay, self._is_elsewhere = self.desk.loaded, 0, True
        on_tour = loaded.journal is not None and self.desk.profile.is_scratch(loaded.journal.path)
        self.tally.update({
            "sessions": 1, "drills": loaded.scenario.drill is not None, "stops of the tour": on_tour,
            "second tries": loaded.again and loaded.resumed,
        })  # fmt: skip

    def _quit(self):
        while popup := QApplication.activePopupWidget():
            popup.close()
        self._driver.quit()

    # Checking

    def _check(self):
        if report := self._errors.take_report():
            raise Finding(report)
        if self._complaints:
            raise Finding("\n".join(self._complaints))
        if self._driver.is_open and self.desk.failure is not None:
            raise Finding(f"The market has stopped: {self.desk.failure.message}")
        while self._left:
            self._check_reopening(self._left.pop())

    def _check_reopening(self, left):
        on_desk = self.desk.journal if self._driver.is_open else None
        if left.journal is None or not left.journal.path.exists() or (on_desk and on_desk.path == left.journal.path):
            return
        if fault := fault_in_reopening(left):
            raise Finding(f"A session reopens differently: {fault}")
        self.tally.update({"sessions reopened": 1, "sessions with a night": left.view.date > left.scenario.date})

    @contextmanager
    def _reporting(self):
        try:
            yield
        except Exception as error:
            command = f"python -m tests.support.monkey {self.steps} --seed {self.seed}"
            heading = f"Seed {self.seed} failed at step {self.steps}. `{command}` repeats it. The last steps were:"
            finding = Finding("\n".join((heading, *self.trail, "", f"{type(error).__name__}: {error}")))
            raise finding from (None if isinstance(error, Finding) else error)


def _dialogs():
    """List the dialogs on show, with a modal one last."""
    if sum(window.isVisible() for window in QApplication.topLevelWindows()) < 2:
        return []  # That is much quicker to learn.
    shown = [each for each in QApplication.topLevelWidgets() if isinstance(each, QDialog) and each.isVisible()]
    return sorted(shown, key=lambda each: (each.isModal(), each.objectName(), each.windowTitle()))


def _is_a_control(widget):
    """A control has a name, and is more than a box round other controls."""
    name = widget.objectName()
    if not name or name.startswith("qt_") or name.endswith("_scroller") or not widget.isEnabled():
        return False
    return isinstance(widget, QMenuBar) or widget.layout() is None or name.endswith("_grip")
