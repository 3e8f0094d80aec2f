"""Opening a file that could be a scenario, an option chain or a saved session. They are told apart by content."""

import datetime
import re
from pathlib import Path

from emulator.files import cboe, text
from emulator.files.chain import Chain
from emulator.files.expectations import Expectations
from emulator.files.scenario import read_scenario
from emulator.files.typed import inside
from emulator.model.errors import InputError
from emulator.model.scenario import Scenario

_SQLITE = b"SQLite format 3\0"
_TOML_LINE = re.compile(
    r"""^[ \t]*(["']?[\w.-]+["']?[ \t]*=|\[\[?[ \t]*[\w.]+[ \t]*\]\]?[ \t]*(#.*)?$)""", re.MULTILINE
)


def resource(name: str) -> Path:
    """A file that ships with the program: beside the packages in a checkout, inside this one in a wheel."""
    package = Path(__file__).resolve().parents[1]
    in_checkout = package.parent / "resources" / name
    return (
        in_checkout if in_checkout.exists() and not (package / "_resources").exists() else package / "_resources" / name
    )


def is_session(path: Path) -> bool:
    with inside(str(path)):
        return text.read_bytes(path, len(_SQLITE)) == _SQLITE


def _is_scenario(content: str) -> bool:
    return content.lstrip().startswith("{") or bool(_TOML_LINE.search(re.sub(r"(?i)^sep=.\n", "", content[:20_000])))


def load(path: Path | None) -> tuple[Scenario, Expectations, list[tuple[int, str]]]:
    """The market that a scenario or a chain describes (the demo's for None), its checks, and any rows left out."""
    path = path or resource("demo.toml")
    with inside(str(path)):
        content = text.decode(text.read_bytes(path))
        if _is_scenario(content):
            return (*read_scenario(content), [])
        chain = cboe.read_quote_table(content)
        return chain.to_scenario(path.name), Expectations(), chain.skipped


def load_scenario(path: str | Path) -> Scenario:
    """Read a scenario file, or build a simulated market on an option chain. Raises InputError."""
    return load(Path(path))[0]


def load_chain(path: Path, symbol: str | None = None, date: datetime.date | None = None) -> Chain:
    saved = is_session(path)
    with inside(str(path)):
        if saved:
            raise InputError("this is a saved session, not an option chain")
        return cboe.read_quote_table(text.decode(text.read_bytes(path)), symbol, date)
