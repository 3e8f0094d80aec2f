"""`openbell chain` shows what is read from an option-chain file."""

import json
from pathlib import Path

import click

from console.cli.arguments import FILE, chain_options
from console.cli.terminal import write_lines
from emulator.files import loading
from emulator.files.chains import Hints
from emulator.model.instruments.symbols import date_name, series_name
from emulator.model.units import format_price


@click.command("chain")
@click.argument("file", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
@chain_options
def command(file: Path, as_json: bool, hints: Hints) -> None:
    """Show what is read from an option-chain file."""
    chain = loading.load_chain(file, hints)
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
