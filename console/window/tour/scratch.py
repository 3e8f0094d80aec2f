"""A tour keeps its sessions in a scratch folder, which goes when it ends, or at the next start after a crash."""

import shutil
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from PySide6.QtCore import QLockFile

from console.desk.user.profile import SUFFIX, Profile
from emulator.model.errors import InputError


class Scratch:
    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, QLockFile(f"{folder}.lock")
        self._lock.setStaleLockTime(0)  # It holds for as long as its process lives.

    @classmethod
    def make(cls, profile: Profile) -> "Scratch":
        scratch = cls(profile.scratch / uuid4().hex)
        try:
            profile.scratch.mkdir(parents=True, exist_ok=True)
            scratch._lock.tryLock(0)
            scratch._folder.mkdir()
        except OSError as error:
            raise InputError(f"The tour cannot write in {profile.scratch}: {error.strerror}.") from None
        return scratch

    @classmethod
    def sweep(cls, profile: Profile) -> None:
        """Remove the folders of tours that are no longer running."""
        with suppress(OSError):
            for name in {path.stem for path in profile.scratch.iterdir()}:
                if (scratch := cls(profile.scratch / name))._lock.tryLock(0):
                    scratch.remove()

    def new_path(self, stem: str) -> Path:
        return self._folder / f"{stem}-{uuid4().hex[:6]}{SUFFIX}"

    def remove(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        self._lock.unlock()
        with suppress(OSError):  # Another tour may be running.
            self._folder.parent.rmdir()
