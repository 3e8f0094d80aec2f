"""The profile is the user's data folder, with its sessions and the preferences that outlast them."""

import datetime
import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

import msgspec

from console.system.data_folder import data_folder
from console.system.json_file import JsonFile
from emulator.model.editions import NEWEST
from emulator.model.errors import InputError
from emulator.store.file.location import readable

SUFFIX = ".openbell"
_RECENT = 10
_ESCAPED = "bytes:"


def stored_name(path: Path) -> str:
    """Write an absolute path so that JSON can hold it. One that is not UTF-8 is percent-encoded."""
    return str(path) if readable(path) == str(path) else _ESCAPED + quote(os.fsencode(path))


def _path_of(name: str) -> Path:
    return Path(os.fsdecode(unquote_to_bytes(name.removeprefix(_ESCAPED))) if name.startswith(_ESCAPED) else name)


class SavedWorkspace(msgspec.Struct):
    saved: bytes = b""
    """Reset goes back to this arrangement, which the user named. A standard workspace has none."""
    latest: bytes = b""


class SessionSummary(msgspec.Struct):
    title: str
    date: datetime.date
    clock: int
    profit: int | None
    changed_at: float
    """This is the file's modification time."""


class Preferences(msgspec.Struct):
    recent: list[str] = []
    summaries: dict[str, SessionSummary] = {}
    theme: str = "dark"
    zoom: int = 100
    sound: bool = False
    chain_columns: list[str] | None = None
    """None shows as many columns as fit."""
    geometry: bytes = b""
    workspace: str = "opening"
    workspaces: dict[str, SavedWorkspace] = {}


class Profile:
    def __init__(self, folder: Path | None = None, edition: int = NEWEST) -> None:
        self.edition = edition
        """The window opens shipped markets, drills and chains in this edition. It is the newest, except in a test."""
        self.folder = folder or data_folder()
        self.sessions = self.folder / "sessions"
        self.scratch = Path(os.path.realpath(self.folder)) / "tour"
        """Sessions in this folder are not kept, and are never listed."""
        self._file = JsonFile(self.folder / "preferences.json", Preferences)
        self.preferences = self._file.load()

    def save(self) -> None:
        """Preferences are not worth stopping for: a folder that cannot be written is reported by the session."""
        with suppress(InputError):
            self._file.save(self.preferences)

    def is_scratch(self, session: Path) -> bool:
        return session.parent.parent == self.scratch

    def new_session_path(self, title: str, branch_of: Path | None = None) -> Path:
        """A branch of a session that is not kept is not kept either."""
        folder = branch_of.parent if branch_of and self.is_scratch(branch_of) else self.sessions
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        words = re.sub(r"[^a-z0-9]+", "-", title.lower())[:40].strip("-") or "session"
        stem = f"{datetime.datetime.now():%Y-%m-%d-%H%M%S}-{words}"
        paths = (folder / f"{stem}{f'-{number}' if number > 1 else ''}{SUFFIX}" for number in count(1))
        return next(path for path in paths if path != branch_of and not os.path.lexists(path))

    def recent(self) -> list[Path]:
        return [path for path in map(_path_of, self.preferences.recent) if os.path.isfile(path)]  # noqa: PTH113 (never raises)

    def remember(self, session: Path) -> None:
        if self.is_scratch(session):
            return
        paths = dict.fromkeys((session.resolve(), *self.recent()))
        self.preferences.recent = [*map(stored_name, paths)][:_RECENT]
        self.save()
