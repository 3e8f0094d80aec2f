"""`openbell schema` prints the JSON Schema of scenario files."""

import click

from emulator.files.scenarios.json_schema import schema_text


@click.command("schema")
def command() -> None:
    """Print the JSON Schema of scenario files."""
    click.echo(schema_text(), nl=False)
