"""Preferences, presets and drill results are each kept in a small JSON file in the user's folder."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Generic, TypeVar

import msgspec

from emulator.model.errors import InputError

T = TypeVar("T")


class JsonFile(Generic[T]):
    def __init__(self, path: Path, kind: type[T]) -> None:
        self._path, self._kind = path, kind

    def load(self) -> T:
        """Read the value, which is empty if there is no file. A damaged file is set aside, so that it can be mended."""
        try:
            return msgspec.json.decode(self._path.read_bytes(), type=self._kind)
        except OSError:
            pass
        except (msgspec.DecodeError, UnicodeDecodeError):
            with suppress(OSError):
                self._path.replace(self._path.with_suffix(".damaged"))
        return self._kind()

    def save(self, value: T) -> None:
        draft = self._path.with_suffix(f".{os.getpid()}.part")
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(msgspec.json.format(msgspec.json.encode(value)))
            draft.replace(self._path)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise InputError(f"Cannot write {self._path}: {error.strerror}.") from None
