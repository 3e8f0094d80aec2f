"""The real program in a process of its own, for tests that kill it. Each is forked from one that has done the
importing, so fifty of them cost seconds."""

import multiprocessing
import os
import sys
from contextlib import contextmanager

LONGEST = 120
"""Seconds. Only a failure waits for it."""


@contextmanager
def started(main, folder, *args):
    """Yields the process, and a pipe on which it says when it is under way. Its output goes to `out` and `err`."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["console.app", "console.cli"])
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(main, folder, writer, [*map(str, args)]))
    process.start()
    writer.close()
    try:
        yield process, reader
    finally:
        process.kill()
        process.join()
        reader.close()


def under_way(pipe):
    assert pipe.poll(LONGEST)
    return pipe.recv()


def _run(main, folder, pipe, args):
    from emulator.store import checkpoints

    os.environ.update(OPENBELL_HOME=str(folder / "home"), QT_QPA_PLATFORM="offscreen")
    for stream, name in ((sys.stdout, "out"), (sys.stderr, "err")):
        os.dup2(os.open(folder / name, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), stream.fileno())
    checkpoints.LEAST_SPACING = 500
    main(pipe, args)


def headless(pipe, args):
    from console import cli
    from console.cli.commands import run

    write = run.write_lines

    def write_and_tell(lines):
        write(lines)
        run.write_lines = write
        pipe.send(None)

    run.write_lines = write_and_tell
    cli.main(args)


def window(pipe, args):
    """`args` is a file, then the menu entries and buttons to press. It trades, and prints each state that it shows."""
    from PySide6.QtCore import QTimer
    from PySide6.QtGui import QAction
    from PySide6.QtWidgets import QPushButton

    from console import cli
    from console.window.main_window import MainWindow
    from emulator.model.commands import Order

    show, refresh = MainWindow.show, MainWindow.refresh

    def refresh_and_print(self):
        os.write(1, b"%d %d\n" % (self.desk.view.now, self.desk.view.seq))
        refresh(self)

    def trade(desk):
        desk.gateway.send(Order(desk.gateway.new_id(), "EAM1", "firm", next(iter(desk.view.series)), "buy", 1, 5))

    def begin(self):
        banners, self.desk.clock.speed = self.banners.texts(), 60.0
        self.desk.clock.set_paused(False)
        trade(self.desk)
        timer = QTimer(self, interval=5)
        timer.timeout.connect(lambda: trade(self.desk))
        timer.start()
        for name in args[1:]:
            action = self.findChild(QAction, f"action_{name}")
            action.trigger() if action else self.findChild(QPushButton, name).click()
        pipe.send((self.desk.journal.path, banners))

    def show_and_begin(self):
        show(self)
        QTimer.singleShot(0, lambda: begin(self))

    MainWindow.show, MainWindow.refresh = show_and_begin, refresh_and_print
    cli.main(args[:1])
