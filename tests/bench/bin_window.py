"""The bin in the window, for `tests.bench.bin`. These are wall-clock times, so the machine should be otherwise idle."""

from itertools import pairwise
from time import perf_counter, thread_time

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from console.system.garbage_collection import no_full_collections
from tests.bench.window import Paints, desk_on, measure_f, run_live


def measure(_):
    app = QApplication.instance() or QApplication([])
    app.setQuitOnLastWindowClosed(False)
    f, _, _ = measure_f()
    with no_full_collections(), desk_on("bin") as desk:
        desk.advance_to("09:29:58")
        used, timer = [], QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda: used.append(thread_time()))
        timer.start()
        gaps, kept_up = run_live(desk, 45)
        timer.stop()
        turns = sorted(later - earlier for earlier, later in pairwise(used))
        delays = sorted(max(0, gap - 0.005) for gap in gaps)
        yield (
            f"Event-loop delay through the opening, 99th percentile, in F ({1000 * f:.1f} ms)",
            delays[len(delays) * 99 // 100] / f,
            3,
        )
        yield "The longest, in F", delays[-1] / f, 8
        yield "  processor time between ticks, 99th percentile, in F", turns[len(turns) * 99 // 100] / f, None
        yield "  and the longest", turns[-1] / f, None
        yield "Real seconds for a market second", 1 / kept_up, 1.02

        desk.widget("board")
        paints, start = Paints(desk.widget("chain").viewport()), perf_counter()
        QTest.mouseClick(desk.window.findChild(QObject, "pull_all"), Qt.MouseButton.LeftButton)
        while not paints.count:
            QApplication.processEvents()
        yield "Pull all, click to painted, in F", (perf_counter() - start) / f, 10
        while desk.window.desk.queued:
            QApplication.processEvents()
        yield "  until the last class shows it, in seconds", perf_counter() - start, None
        assert not any(each.risk_meters["simple"].quoted for each in desk.window.desk.view.classes.values())
