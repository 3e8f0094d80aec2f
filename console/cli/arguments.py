"""The types of the commands' arguments and options."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from emulator.files.values import parse_date, parse_time
from emulator.model.errors import InputError

FILE = click.Path(path_type=Path, readable=False)


class Parsed(click.ParamType[Any, Any]):
    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> object:
        try:
            return self._parse(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


TIME, DATE = Parsed("HH:MM:SS", parse_time), Parsed("DATE", parse_date)
