"""Opening the window, once it is known that there can be one."""

import gc
from contextlib import ExitStack, suppress
from pathlib import Path

from console import signals
from console.display import require_window_system
from emulator.files import loading
from emulator.model.scenario import Scenario


def open_window(source: Path | Scenario | None) -> None:
    """Raises InputError."""
    # Qt does not survive an exception in the middle of its import, so a signal waits for the end of that.
    with suppress(KeyboardInterrupt), signals.stopping() as stop, ExitStack() as ending:
        stop.deferred = True
        gc.disable()  # Starting makes many objects and no garbage. The console switches it on again.
        ending.callback(gc.enable)
        if isinstance(source, Path):
            loading.is_session(source)  # A missing file matters more than a missing display.
        require_window_system()
        from console.app import run_console

        if not stop.asked:
            run_console(source, stop)
