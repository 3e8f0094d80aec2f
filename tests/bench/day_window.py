"""The real console, playing the demo to the close at its top speed. For `day`, it prints the market's clock, its
memory in bytes and its processor seconds, as it goes. It reads /proc, so it needs Linux."""

import os
import time
from pathlib import Path

from console import cli
from console.window.main_window import MainWindow
from console.window.strips.toolbar import SPEEDS
from emulator.model.units import CLOSING_BELL, MINUTE


def main():
    show, due = MainWindow.show, 0

    def watch(window):
        nonlocal due
        desk = window.desk
        assert desk.failure is None, desk.failure
        if desk.view.now >= min(due, CLOSING_BELL):
            due = desk.view.now + MINUTE
            memory = int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
            print(desk.view.now, memory, time.process_time(), flush=True)
            docks = list(window.docks)
            window.bring_up(docks[due // MINUTE % len(docks)])  # Every panel has its turns in sight.
        if desk.view.now >= CLOSING_BELL:
            window.close()

    def show_and_run(window):
        show(window)
        window.desk.clock.speed = SPEEDS[-1]
        window.desk.changed.connect(lambda: watch(window))

    MainWindow.show = show_and_run
    cli.main([])


if __name__ == "__main__":
    main()
