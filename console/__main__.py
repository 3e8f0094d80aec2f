"""The program starts here."""

import atexit
import gc
import sys

from console.system import signals


def main() -> None:
    # A signal in the middle of the imports would end in a traceback, so it waits for the end of them.
    with signals.stopping() as stop:
        stop.deferred = True
        gc.disable()  # What is imported lasts for the whole run, so the garbage collector need not go through it.
        signals.outlast_the_terminal()
        from console import cli
    gc.freeze()
    gc.enable()
    if stop.asked:
        sys.exit(130)
    # Files have been closed by then. Collecting a bin's millions of objects one by one would take seconds more.
    atexit.register(gc.freeze)
    cli.main()


if __name__ == "__main__":
    main()
