"""The commands share these helpers for output, warnings, progress and opening a session."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import click

from emulator.model.units import format_time
from emulator.store.journal import Journal, Progress


def write_lines(lines: Iterable[bytes]) -> None:
    sys.stdout.buffer.write(b"".join(lines))
    sys.stdout.buffer.flush()


def warn(file: Path | None, text: str) -> None:
    print(f"openbell: {f'{file}: ' if file else ''}{text}", file=sys.stderr)


def open_session(file: Path) -> closing[Journal]:
    """Open a session to read, and leave its file as it is."""
    journal = Journal.open(file)
    if journal.copied_in_use:
        warn(file, journal.how_it_was_left())
    elif journal.recovered:
        warn(file, f"recovered: it was not closed, and is whole up to {format_time(journal.end().clock, 3)}")
    return closing(journal)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """Show progress on standard error, if that is a terminal."""
    bar = click.progressbar(length=1000, label=label, file=sys.stderr, hidden=not sys.stderr.isatty())
    with bar:
        yield lambda done: bar.update(max(0, round(1000 * done) - bar.pos))


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Lay rows out as a table, with the first column to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *rest in rows:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
