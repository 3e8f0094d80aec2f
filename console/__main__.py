"""Where the program starts."""

import sys

from console import signals


def main() -> None:
    # A signal in the middle of the imports would end in a traceback, so it waits for the end of them.
    with signals.stopping() as stop:
        stop.deferred = True
        from console import cli
    if stop.asked:
        sys.exit(130)
    cli.main()


if __name__ == "__main__":
    main()
