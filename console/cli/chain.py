"""`openbell chain`: shows what is read from an option-chain file."""

import json
from pathlib import Path
from typing import Any

import click

from console.cli.arguments import DATE, FILE, Parsed
from console.cli.terminal import write_lines
from emulator.files import loading
from emulator.files.chains import Hints
from emulator.files.spellings import parse_right, parse_ticker
from emulator.model.instruments.symbols import date_name, series_name
from emulator.model.units import format_price


@click.command("chain")
@click.argument("file", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
@click.option("--symbol", type=Parsed("S", parse_ticker), help="The underlying's symbol, if the file lacks it.")
@click.option("--expiry", type=DATE, help="The expiry, if the file lacks it.")
@click.option("--date", type=DATE, help="The day of the prices, if the file lacks it or holds several.")
@click.option("--right", type=Parsed("call|put", parse_right), help="What the series are, if the file does not say.")
def command(file: Path, as_json: bool, **supplied: Any) -> None:
    """Show what is read from an option-chain file."""
    chain = loading.load_chain(file, Hints(**supplied))
    if as_json:
        write_lines([json.dumps(chain.to_wire()).encode(), b"\n"])
        return

    def price(cents: int | None) -> str:
        return format_price(cents) if cents else "-"

    lines = [f"Prices of {date_name(chain.date) if chain.date else 'an unknown day'}"]
    for each in chain.classes:
        lines.append(f"{each.symbol}: {len(each.prices):,} series, underlying {price(each.underlying_price)}")
        lines += [f"  {series_name(p.series):<30}{price(p.bid):>10}{price(p.ask):>10}" for p in each.prices]
    lines += [f"Skipped line {line}: {why}" for line, why in chain.skipped]
    lines += chain.remarks
    write_lines(f"{line}\n".encode(errors="replace") for line in lines)
