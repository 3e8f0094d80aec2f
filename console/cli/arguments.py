"""This module defines the arguments and options that several commands share."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from emulator.bots.process import USUAL_TIMEOUT, Program, arguments_of, parse_latency
from emulator.bots.runner import USUAL_LATENCY
from emulator.files.cells.spellings import parse_right, parse_ticker
from emulator.files.cells.values import parse_date, parse_time
from emulator.files.chains import Hints
from emulator.model.editions import NEWEST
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


LATENCY = Parsed("MS", parse_latency)
edition_option = click.option(
    "--edition", type=click.IntRange(1, NEWEST), metavar="N",
    help="Play in this edition, not the newest or a scenario's own.",
)  # fmt: skip


def bot_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the bot's options, which reach it as `bot`: a Program, or None."""

    @click.option("--bot", metavar="COMMAND", help="Start this program to act as the user.")
    @click.option("--latency", type=LATENCY, help="Milliseconds for the bot's steps to reach the exchange, not 1.")
    @click.option(
        "--bot-timeout", type=click.FloatRange(0.1, 86_400), metavar="SECONDS",
        help=f"How long to wait for each of its answers, not {USUAL_TIMEOUT:g}.",
    )  # fmt: skip
    @wraps(command)
    def with_bot(bot: str | None, latency: int | None, bot_timeout: float | None, **others: Any) -> None:
        if bot is None and (latency is not None or bot_timeout is not None):
            raise InputError(f"{'--bot-timeout' if latency is None else '--latency'} goes with --bot")
        if bot is not None:
            arguments_of(bot)  # A slip in it is told before anything is made.
        terms = (USUAL_LATENCY if latency is None else latency, bot_timeout or USUAL_TIMEOUT)
        command(bot=None if bot is None else Program(bot, *terms), **others)

    return with_bot


def chain_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that say what a chain file lacks, which reach it as `hints`."""

    @click.option("--symbol", type=Parsed("S", parse_ticker), help="The underlying's symbol, if a chain lacks it.")
    @click.option("--expiry", type=DATE, help="The expiry, if a chain lacks it.")
    @click.option("--date", type=DATE, help="The day of the prices, if a chain lacks it or holds several.")
    @click.option("--right", type=Parsed("call|put", parse_right), help="What the series are, if a chain does not say.")
    @wraps(command)
    def with_hints(**given: Any) -> None:
        hints = Hints(*(given.pop(name) for name in ("symbol", "expiry", "date", "right")))
        command(hints=hints, **given)

    return with_hints
