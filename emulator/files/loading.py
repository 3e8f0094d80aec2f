"""This module opens a scenario, an option chain or a saved session, telling them apart by their content."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from emulator.files import shipped, text
from emulator.files.chains import ChainFile, Hints
from emulator.files.chains.hints import without_options
from emulator.files.chains.option_chain import Chain
from emulator.files.conversion import inside
from emulator.files.grid import Progress, no_progress, read_contents
from emulator.files.scenarios.expectations import Expectations
from emulator.files.scenarios.reader import edition_number, read_scenario
from emulator.model.editions import NEWEST, USUAL_IN_TESTS
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario

_SQLITE = b"SQLite format 3\0"
_TOML_LINE = re.compile(r"""\s*(["']?[\w.-]+["']?\s*=|\[\[?\s*[\w.]+\s*\]\]?\s*(#.*)?$)""")
_TOML_SCENARIO = re.compile(
    r"""^[^\S\n]*(["']?(classes|steps|expect|pmm)["']?[^\S\n]*=|\[\[?[ \t]*(classes|steps|expect|settings|bin)\b)""",
    re.M,
)
_SCENARIO_KEY = re.compile(r'"(bin|classes|steps|expect|pmm)"\s*:')
_CHAIN_WORD = re.compile(r"[Ss]trike|STRIKE|[Bb]id|BID|\d{6}[CPcp]\d")


def _is_shipped(path: Path) -> bool:
    """A market that ships with the program is named without a folder or an ending. A file of that name comes first."""
    return str(path) in shipped.MARKETS and not path.is_file()


def is_session(path: Path) -> bool:
    if _is_shipped(path):
        return False
    with suppress(OSError):
        if path.is_fifo():  # A pipe can be read only once.
            return False
    with inside(str(path)):
        header = text.read_bytes(path, 100)
    if path.suffix == ".openbell" and header == bytes(100):  # A disk that loses a sector leaves zeros.
        return True
    return header.startswith(_SQLITE) or (header[68:72] == b"OBEL" and b"\0" in header)  # Either may be damaged.


def _is_scenario(content: str) -> bool:
    if re.match(r"\s*(//[^\n]*\n\s*)*\{", content[:10_000]):
        # What `openbell chain --json` prints has classes too, and is a chain.
        return (bool(_SCENARIO_KEY.search(content)) and '"skipped"' not in content) or not _CHAIN_WORD.search(content)
    head = re.sub(r"(?i)^sep=.\n", "", content.lstrip()[:200_000])
    lines = [line for line in head.split("\n") if line.strip() and not line.lstrip().startswith("#")]
    # A table's title may look like `symbol = XYZ`, and a scenario may have a slip in its first line.
    return bool(_TOML_SCENARIO.search(head)) or all(map(_TOML_LINE.match, lines[:5]))


def _open(path: Path, progress: Progress) -> tuple[str, list[str]] | ChainFile:
    """Return a scenario's text and any remarks on it, or else the chain file."""
    data = text.read_bytes(path)
    if data.startswith(_SQLITE):
        raise InputError("this is a saved session, not an option chain or a scenario")
    with _within_memory():
        contents = read_contents(data, path.name, progress)
        if contents.sheets is None and _is_scenario(contents.text):
            return contents.text, list(contents.remarks)
        return ChainFile.from_contents(contents, progress)


@contextmanager
def _within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError("there is not enough memory to read it: save the rows that you need as CSV") from None


def refuse_hints(hints: Hints | None, what: str) -> None:
    """Refuse the options that describe a chain, for a source that is not one."""
    for name in ("symbol", "expiry", "date", "right"):
        if getattr(hints, name, None):
            raise InputError(f"--{name} goes with an option chain, not with {what}")


def keep_edition(session: Path, own: int, asked: int | None) -> None:
    """Refuse to play a saved session in any edition but its own."""
    if asked not in (None, own):
        raise InputError(f"{session}: a saved session keeps its edition, {own}")


def load(
    path: Path | None, progress: Progress = no_progress, hints: Hints | None = None,
    advise: Callable[[str], str] = without_options, *, edition: int | None = None, usual: int = NEWEST,
) -> tuple[Scenario, Expectations, list[str]]:  # fmt: skip
    """Return the market of a scenario or a chain (the demo for None), its expectations, and remarks for the user.

    The reader's advice names the command line's options. For a caller that has no `hints` to give, `advise` rewords it.
    Unless an `edition` is asked for, a scenario is in its own, and a shipped market or a chain is in the `usual` one.
    """
    if edition is not None:
        edition = edition_number(edition)
    if path is None or _is_shipped(path):
        refuse_hints(hints, "the demo" if path is None else f"the market '{path}'")
        name = str(path or "demo")
        edition = edition or (None if name == shipped.FIRST_DEMO else usual)
        path = shipped.market(name, edition)
    else:
        name = str(path)
    reworded = advise if hints is None else str
    with inside(name):
        opened = _open(path, progress)
        if isinstance(opened, tuple):
            refuse_hints(hints, "a scenario")
            return (*read_scenario(opened[0], edition), opened[1])
        try:
            with _within_memory():
                chain = opened.read(hints, progress).in_edition(edition or usual)
        except InputError as error:
            raise InputError(reworded(str(error))) from None
        remarks = chain.remarks
        if chain.skipped:
            line, why = chain.skipped[0]
            remarks.insert(0, f"Entries skipped: {len(chain.skipped):,}; the first, line {line}: {why}.")
        return chain.to_scenario(path.name), Expectations(), list(map(reworded, remarks))


def load_scenario(path: str | Path, edition: int | None = None) -> Scenario:
    """Read a scenario file, or build a simulated market on an option chain. Raises InputError.

    Without an `edition`, a scenario is in its own, and a shipped market or a chain is in edition 2.
    """
    return load(Path(path), edition=edition, usual=USUAL_IN_TESTS)[0]


def open_chain(path: Path, progress: Progress = no_progress) -> ChainFile | None:
    """Open a chain file, or return None if the file is a scenario or a saved session."""
    if is_session(path):
        return None
    with inside(str(path)):
        opened = _open(path, progress)
    return None if isinstance(opened, tuple) else opened


def require_chain(path: Path, progress: Progress = no_progress) -> ChainFile:
    """Open a file that must be a chain. The errors do not name the file."""
    opened = _open(path, progress)
    if isinstance(opened, tuple):
        raise InputError("not an option chain: it looks like a scenario")
    return opened


def load_chain(path: Path, hints: Hints | None = None) -> Chain:
    with inside(str(path)), _within_memory():
        return require_chain(path).read(hints)
