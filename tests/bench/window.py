"""The window against its targets: `xvfb-run -s "-screen 0 1920x1080x24" python -m tests.bench.window [PART ...]`.

The parts are `repaint`, `opening`, `chain`, `pull`, `start` and `paused`. F is one full repaint of the chain's visible
cells from a QStandardItemModel, in the same run. These are wall-clock times,
so the machine should be otherwise idle.
"""

import asyncio
import datetime
import os
import subprocess
import sys
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, process_time

import qasync
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTableView

from console.desk.pacer import pace
from console.testing import DeskDriver
from emulator.model import commands as do
from emulator.model.editions import NEWEST
from emulator.model.units import SECOND
from tests.bench.truths.markets import CHAINS, chain_folder

EXPIRIES = ", ".join(str(datetime.date(2027, 1, 8) + datetime.timedelta(weeks=week)) for week in range(20))
LARGE = f"""
steps = [
  {{ at = 09:29:45, do = "auto_open", member = "PMM", symbol = "BIG", on = true }},
  {{ do = "risk", member = "PMM", symbol = "BIG", period = 5, volume = 5000, percent = 50, vega = 5000, delta = 5000 }},
  {{ do = "auto_quote", member = "PMM", symbol = "BIG", on = true }},
]
[[classes]]
symbol = "BIG"
pmm = "PMM"
cmms = ["CMM1", "CMM2"]
expiries = [{EXPIRIES}]
strikes = {list(range(400, 600))}
simulate = {{ price = 500.00, volatility = 0.2, rate = 0.04, venues = ["AWAY"], opening_orders = 200 }}
"""
"""8,000 series."""

# Leaves as soon as the chain has been painted, with its rows, and the market's clock has moved.
DEMO = """
import os
from PySide6.QtCore import QTimer
from console.__main__ import main
from console.widgets.tables.table import Table
paint, clocks = Table.paintEvent, set()
def paint_and_leave(table, event):
    paint(table, event)
    if table.objectName() == "chain" and sum(bool(cell.text) for cell in table.source.cells(0)) > 3:
        clocks.add(table.window().desk.view.now)
        if len(clocks) > 1:
            os._exit(0)
        QTimer.singleShot(10, table.viewport().update)
Table.paintEvent = paint_and_leave
main()
"""


class Paints(QObject):
    """An unexposed window repaints in no time, so every figure checks that something was painted."""

    def __init__(self, widget):
        super().__init__(widget)
        self.count = 0
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.Paint
        return False


@contextmanager
def desk_on(source):
    with TemporaryDirectory() as folder:
        desk = DeskDriver(Path(folder)).open(source, (1920, 1080), NEWEST)
        try:
            yield desk
        finally:
            desk.quit()


def repaint_time(view, before=lambda: None):
    paints, times = Paints(view.viewport()), []
    for _ in range(41):
        start = perf_counter()
        before()
        view.viewport().repaint()
        times.append(perf_counter() - start)
    assert paints.count >= len(times)
    return median(times)


def plain_copy(table):
    """The cells that are in sight, in Qt's own model and view."""
    source, first = table.source, table.rowAt(0)
    model = QStandardItemModel()
    for row in range(first, table.rowAt(table.viewport().height() - 1) + 1):
        model.appendRow([QStandardItem(cell.text) for cell in source.cells(row)])
    view = QTableView()
    model.setParent(view)
    view.setModel(model)
    view.verticalHeader().hide()
    view.verticalHeader().setMinimumSectionSize(1)
    view.verticalHeader().setDefaultSectionSize(table.rowHeight(0))
    view.horizontalHeader().setMinimumSectionSize(1)
    for index in range(model.columnCount()):
        view.setColumnWidth(index, table.columnWidth(index))
    view.resize(table.size())
    view.show()
    QTest.qWaitForWindowExposed(view)
    return view


def measure_f():
    """F, the cells in it, and our own repaint with every cell worked out anew."""
    with desk_on(LARGE) as desk:
        desk.advance_to("09:30:02")
        table = desk.widget("chain")
        ours = repaint_time(table, table.source._cells.clear)
        plain = plain_copy(table)
        f, cells = repaint_time(plain), plain.model().rowCount() * plain.model().columnCount()
        plain.close()
    return f, cells, ours


def live(desk, seconds):
    """Runs the market against the wall clock, as the program does."""

    async def run():
        pacer = asyncio.create_task(pace(desk.window.desk))
        await asyncio.sleep(seconds)
        pacer.cancel()
        await asyncio.gather(pacer, return_exceptions=True)

    with qasync.QEventLoop(QApplication.instance()) as loop:
        loop.run_until_complete(run())


def run_live(desk, seconds):
    """The gaps between the ticks of a 5 ms timer, and the market seconds for a real one."""
    ticks, view, paints = [], desk.window.desk.view, Paints(desk.widget("chain").viewport())
    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(perf_counter()))
    timer.start()
    began, start = view.now, perf_counter()
    live(desk, seconds)
    timer.stop()
    assert paints.count > 20
    return [later - earlier for earlier, later in pairwise(ticks)], (view.now - began) / SECOND / (
        perf_counter() - start
    )


def opening(f):
    with desk_on(LARGE) as desk:
        gaps, kept_up = run_live(desk, 30)
        assert desk.window.desk.view.classes["BIG"].phase == "open"
    # A stall holds up every tick that was due in it, and each of those counts.
    delays = sorted(max(0, gap - 0.005 * due) for gap in gaps for due in range(1, max(1, int(gap / 0.005)) + 1))
    seen = sorted(max(0, gap - 0.005) for gap in gaps)
    yield "Event-loop delay, 99th percentile of timer ticks, in F", seen[len(seen) * 99 // 100] / f, 3
    yield "  the same over time, counting the ticks that a stall swallowed", delays[len(delays) * 99 // 100] / f, None
    yield "  the longest stall, in F", delays[-1] / f, None
    yield "Real seconds for a market second", 1 / kept_up, 1.01


def chain(_):
    """It needs the real chains."""
    if folder := chain_folder():
        with desk_on(folder / CHAINS["SPY"]) as desk:
            desk.advance_to("09:30:02")
            view, paints = desk.window.desk.view, Paints(desk.widget("chain").viewport())
            began, start, before = view.now, perf_counter(), process_time()
            live(desk, 30)
            used, took = process_time() - before, perf_counter() - start
            assert paints.count > 20
            yield "Percent of a core for the SPY chain in real time", 100 * used / took, 50
            yield "  real seconds for a market second", took * SECOND / (view.now - began), 1.02


def pull(f):
    with desk_on("demo") as desk:
        desk.advance_to("09:30:15")
        times, paints = [], Paints(desk.widget("chain").viewport())
        for _ in range(9):
            desk.window.desk.gateway.send(*(do.AutoQuote("PMM", each, True) for each in desk.window.desk.view.classes))
            desk.advance(1)
            before, start = paints.count, perf_counter()
            QTest.mouseClick(desk.window.findChild(QObject, "pull_all"), Qt.MouseButton.LeftButton)
            while paints.count == before:
                QApplication.processEvents()
            times.append(perf_counter() - start)
            assert {row["quotes"] for row in desk.rows("board")} == {"None"}
    yield "Pull all quotes, click to painted, in F", median(times) / f, 5


def start(_):
    compiled = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # As in an installation.

    def took():
        with TemporaryDirectory() as folder:
            began = perf_counter()
            subprocess.run([sys.executable, "-c", DEMO], env=compiled | {"OPENBELL_HOME": folder}, check=True)
            return perf_counter() - began

    yield "Start to a painted, running demo, in seconds", median(took() for _ in range(11)), None


def paused(_):
    with desk_on("demo") as desk:
        desk.advance_to("09:30:15")
        desk.click("pause")
        before = process_time()
        live(desk, 5)
        yield "Percent of a core while paused", 100 * (process_time() - before) / 5, 2


def main():
    app = QApplication([])
    app.setQuitOnLastWindowClosed(False)
    f, cells, ours = measure_f()
    print(f"F is {1000 * f:.1f} ms, for {cells} cells")
    parts = {
        "repaint": lambda f: [("Full repaint of the chain, in F", ours / f, 1.25)],
        "opening": opening, "chain": chain, "pull": pull, "start": start, "paused": paused,
    }  # fmt: skip
    missed = False
    for part in sys.argv[1:] or parts:
        for name, figure, most in parts[part](f):
            missed |= most is not None and figure > most
            verdict = "" if most is None else f"  {'within' if figure <= most else 'MISSES'} {most}"
            print(f"{name:<75}{figure:7.2f}{verdict}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
