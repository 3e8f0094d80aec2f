"""The enclosure makes a seed repeat, by taking the wall clock away, and keeps the monkey inside its own folder."""

import os
import re
import shlex
import sys
import tomllib
import warnings
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path
from unittest.mock import patch

from PySide6.QtCore import QThread, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QCursor, QDesktopServices
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from console.desk import jobs
from console.desk.playing import bot
from emulator.files.resources import resource

ROOT = Path(__file__).resolve().parents[3]
BOT = shlex.quote(resource("bots/minimal.py").as_posix())
_PYTEST = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["pytest"]["ini_options"]
_HARMLESS = re.compile("|".join(_PYTEST["qt_log_ignore"]))
_NEVER = 2**30  # Milliseconds.


class Timers:
    """The console's timers run on this time, in milliseconds, which passes only when the monkey waits."""

    def __init__(self):
        self.now = 0
        self._due = {}

    def in_place_of(self, start):
        def held(timer, interval=None):
            if interval is None:
                interval = timer.property("interval_meant") if timer.interval() == _NEVER else timer.interval()
            timer.setProperty("interval_meant", interval)
            self._due[timer] = self.now + interval
            start(timer, _NEVER)

        return held

    def wait(self, milliseconds):
        """Let time pass. Each timer that falls due fires once."""
        self.now += milliseconds
        for timer in sorted(self._due, key=self._due.get):
            if not (isValid(timer) and timer.isActive()):
                del self._due[timer]
            elif self._due[timer] <= self.now:
                timer.stop() if timer.isSingleShot() else timer.start()
                timer.timeout.emit()


def _wall_clocks():
    """List the clocks by which the window shares out its work, each as a module and a name in it."""
    ours = [module for name, module in sys.modules.items() if re.match(r"console\.(desk|panels|widgets|window)", name)]
    return [(module, name) for module in ours for name in ("monotonic", "perf_counter") if name in vars(module)]


def _leave_nested_menu():
    """A button's menu runs an event loop of its own, in which the monkey cannot move."""
    if QThread.currentThread().loopLevel() and (popup := QApplication.activePopupWidget()):
        popup.close()


@contextmanager
def enclosure(folder, complain, lets_finish):
    """Yield the timers. `complain` hears of each Qt warning, and `lets_finish` says whether a lane's job may run."""
    timers, start_job, start_bot = Timers(), jobs._Job.start, bot.BotProcess

    def work_at_once(job):
        """The work is done at once, on its thread. The window learns of it only when time has passed."""
        job.cancelled = not lets_finish(job.lane)
        start_job(job)
        job.join()

    def only_our_bot(program):
        """Whatever else has been typed as a bot's command is never run."""
        missing = shlex.quote((folder / "no such bot").as_posix())
        return start_bot(program if program.command == BOT else type(program)(missing))

    def hear(kind, _, text):
        if kind not in (QtMsgType.QtDebugMsg, QtMsgType.QtInfoMsg) and not _HARMLESS.match(text):
            complain(f"Qt warned: {text}")

    watchdog = QTimer(interval=20, timeout=_leave_nested_menu)
    watchdog.start()
    with ExitStack() as stack:
        stack.callback(watchdog.stop)
        stack.callback(qInstallMessageHandler, qInstallMessageHandler(hear))
        stack.callback(QCursor.setPos, QCursor.pos())
        for change in (
            chdir(folder),
            warnings.catch_warnings(action="error"),
            patch.dict(os.environ, HOME=str(folder), USERPROFILE=str(folder)),
            patch.object(QTimer, "start", timers.in_place_of(QTimer.start)),
            patch.object(QDesktopServices, "openUrl", lambda _: True),
            patch.object(QApplication, "beep", lambda: None),
            *(patch.object(*clock, lambda: timers.now / 1000) for clock in _wall_clocks()),
            patch.object(jobs._Job, "start", work_at_once),
            patch.object(bot, "BotProcess", only_our_bot),
            patch("console.desk.playing.runner._PATIENCE", None),
            patch("console.system.worker_pool.cores", lambda: 1),
        ):
            stack.enter_context(change)
        yield timers
