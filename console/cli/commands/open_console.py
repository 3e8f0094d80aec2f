"""`openbell [FILE]` opens the window, once it is known that there can be one."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Literal

import click

from console.cli.arguments import FILE, bot_options, chain_options, edition_option
from console.cli.display import require_window_system
from console.system import signals
from emulator.bots.process import Program
from emulator.files import loading
from emulator.files.chains import Hints
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario


@click.command("open", hidden=True)
@click.argument("file", type=FILE, required=False)
@edition_option
@chain_options
@bot_options
def command(file: Path | None, bot: Program | None, hints: Hints, edition: int | None) -> None:
    open_window(file, bot=bot, hints=hints, edition=edition)


def open_window(
    source: Path | Scenario | None,
    tour: Literal["guided", "auto"] | None = None,
    bot: Program | None = None,
    hints: Hints | None = None,
    edition: int | None = None,
) -> None:
    """Open the console on a file, a scenario or the demo. Raise an InputError if that cannot be done."""
    # Qt does not survive an exception in the middle of its import, so a signal waits for the end of that.
    with suppress(KeyboardInterrupt), signals.stopping() as stop:
        stop.deferred = True
        if isinstance(source, Path):
            loading.is_session(source)  # A missing file matters more than a missing display.
        require_window_system()
        from console.app import run_console  # This module is the only way from the command line to Qt.

        if not stop.asked:
            run_console(source, stop, tour, bot, hints, edition)


def show_error(message: str) -> None:
    """Show the message in a box, if there is a screen for one."""
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return
    try:
        require_window_system()
    except InputError:
        if sys.platform == "win32":
            ctypes.windll.user32.MessageBoxW(None, message, "Openbell", 0x10)  # With the icon of an error.
        return
    from console import app

    app.show_error(message)
